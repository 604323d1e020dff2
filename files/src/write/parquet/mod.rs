//! The rows of Parquet files, copied into one.
//!
//! Values go column by column in their stored types, and never through Arrow's. So the schema stays
//! what it was to the letter, with its field ids, decimals and 96-bit timestamps. A row group that
//! loses no row is copied without being decoded.

mod categories;
mod encode;
mod footer;
mod pages;
mod statistics;

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use parquet::basic::{ColumnOrder, Compression};
use parquet::column::page::Page;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, RowGroupMetaData};
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::statistics::Statistics;
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor, Type};
use rayon::prelude::*;

use self::encode::{ChunkEncoder, Encoded, RowSource};
use self::footer::Footer;
use self::pages::Spill;
use super::pack::Packed;
use super::verdicts::{AddedColumns, RowJudge, Verdicts};
use crate::error::{Error, Result};
use crate::input::format::Format;
use crate::options::Reading;
use crate::records::columnar::file::Parquet;
use crate::records::columnar::guard::{decoding, encoding};

/// A row group that loses rows and has more unpacked bytes than this is split, for threads to
/// share. Each part must skip what lies before it, so there are few.
const PART_BYTES: u64 = 64 << 20;
const MOST_PARTS: u64 = 16;
/// Parts that are encoded at once.
const MOST_AT_ONCE: usize = 8;
/// The columns of a row group with more compressed bytes than this wait on disk.
const MOST_HELD: i64 = 16 << 20;
/// The rows of a page of categories. Up to so many are encoded in vain for each column chunk.
const CATEGORY_PAGE_ROWS: usize = 8192;

pub struct ParquetWriter {
    out: Packed,
    /// The bytes that have been written.
    length: i64,
    schema: SchemaDescPtr,
    /// For most columns, and for those of categories.
    properties: [WriterPropertiesPtr; 2],
    /// Those of the first input's columns.
    orders: Vec<ColumnOrder>,
    footer: Footer,
}

/// Rows that become one row group.
struct RowGroupPart {
    group: usize,
    rows: Range<usize>,
    verdicts: Verdicts,
    /// They are all the rows of their group, and can stay as they lie.
    is_intact: bool,
    /// It is the first part of its input to have a row, and gets the categories of all.
    is_leading: bool,
}

/// An input that is being copied.
struct InputColumns<'a> {
    input: &'a Parquet,
    reading: &'a Reading,
    /// For each column of categories, the dictionaries that the leading part must take in.
    categories: Vec<Option<Vec<Page>>>,
}

impl ParquetWriter {
    /// Takes its schema, its metadata and each column's codec from `first`.
    pub fn new(mut out: Packed, first: &Parquet, added: &AddedColumns) -> Result<Self> {
        let footer = decoding(Format::Parquet, || Footer::new(first, added))?;
        let metadata = first.metadata.metadata();
        let (file, old) = (metadata.file_metadata(), metadata.file_metadata().schema());
        let fields = [old.get_fields(), footer.added.root_schema().get_fields()].concat();
        let schema = Type::GroupType { basic_info: old.get_basic_info().clone(), fields };
        let schema = Arc::new(SchemaDescriptor::new(Arc::new(schema)));
        let orders = (0..file.schema_descr().num_columns()).map(|at| file.column_order(at));

        let chunks = metadata.row_groups().first().map_or(&[][..], RowGroupMetaData::columns);
        // A copied row group has no index of its pages, so none has.
        let mut usual = WriterProperties::builder()
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true)
            .set_compression(
                chunks.first().map_or(Compression::UNCOMPRESSED, ColumnChunkMetaData::compression),
            );
        for chunk in chunks {
            usual = usual.set_column_compression(chunk.column_path().clone(), chunk.compression());
        }
        let for_categories = usual
            .clone()
            .set_dictionary_page_size_limit(i32::MAX as usize)
            .set_data_page_row_count_limit(CATEGORY_PAGE_ROWS);
        let properties = [usual, for_categories].map(|it| Arc::new(it.build()));
        out.write_all(b"PAR1").map_err(Error::of_io)?;
        Ok(Self { out, length: 4, schema, properties, orders: orders.collect(), footer })
    }

    pub fn copy(
        &mut self,
        input: &Parquet,
        reading: &Reading,
        judge: &mut RowJudge<'_, '_>,
    ) -> Result<()> {
        let gathered = categories::of(input).into_iter().enumerate().map(|(at, holds_them)| {
            holds_them.then(|| categories::gathered(input, at)).transpose()
        });
        let categories = decoding(Format::Parquet, || gathered.collect::<Result<Vec<_>, _>>())?;
        let columns = InputColumns { input, reading, categories };
        let (mut parts, at_once) = (Vec::new(), rayon::current_num_threads().min(MOST_AT_ONCE));
        let mut has_rows = false;
        for (group, about) in input.metadata.metadata().row_groups().iter().enumerate() {
            let rows = usize::try_from(about.num_rows()).unwrap_or(0);
            let verdicts = judge.next(rows)?;
            let is_intact =
                !verdicts.kept.contains(&false) && about.columns().iter().all(lies_plainly);
            let each = rows.div_ceil(if is_intact { 1 } else { columns.parts_of(about) }).max(1);
            let mut written = 0;
            for (start, kept) in (0..).step_by(each).zip(verdicts.kept.chunks(each)) {
                let count = kept.iter().filter(|&&it| it).count();
                let added = verdicts.added.iter().map(|it| it.slice(written, count)).collect();
                let (rows, verdicts) =
                    (start..start + kept.len(), Verdicts { kept: kept.to_vec(), added });
                written += count;
                let is_leading = count > 0 && !std::mem::replace(&mut has_rows, true);
                parts.push(RowGroupPart { group, rows, verdicts, is_intact, is_leading });
                if parts.len() == at_once {
                    self.write(&columns, &std::mem::take(&mut parts))?;
                }
            }
        }
        self.write(&columns, &parts)
    }

    fn write(&mut self, from: &InputColumns<'_>, parts: &[RowGroupPart]) -> Result<()> {
        let spill = Spill::new(from.reading.temp_dir.clone().unwrap_or_else(std::env::temp_dir));
        let (schema, properties) = (&self.schema, &self.properties);
        let encode = |part: &RowGroupPart| -> Result<Vec<Option<Encoded>>> {
            let has_rows = part.verdicts.kept.contains(&true);
            let columns = (0..if has_rows { schema.num_columns() } else { 0 }).into_par_iter();
            columns.map(|at| from.encode(part, at, schema, properties, &spill)).collect()
        };
        let encoded: Vec<_> = parts.par_iter().map(encode).collect();
        for (part, chunks) in parts.iter().zip(encoded) {
            let chunks = chunks?;
            from.input.advance(part.rows.len(), from.reading);
            if !chunks.is_empty() {
                decoding(Format::Parquet, || self.append(from.input, part, chunks))?;
            }
        }
        Ok(())
    }

    /// Writes a row group. A chunk that is `None` is copied from the input.
    fn append(
        &mut self,
        input: &Parquet,
        part: &RowGroupPart,
        chunks: Vec<Option<Encoded>>,
    ) -> Result<(), ParquetError> {
        let (metadata, start) = (input.metadata.metadata(), self.length);
        let (about, mut columns) = (metadata.row_group(part.group), Vec::new());
        for (at, chunk) in chunks.into_iter().enumerate() {
            let Some(Encoded { pages, metadata: chunk }) = chunk else {
                let (chunk, theirs) = (about.column(at), metadata.file_metadata().column_order(at));
                pages::copy(&input.file, chunk, &mut self.out)?;
                let statistics = statistics::copied(chunk, theirs, self.orders[at]);
                columns.push(self.placed(chunk.clone(), statistics)?);
                continue;
            };
            pages.write_to(&mut self.out)?;
            let statistics = match about.columns().get(at) {
                None => chunk.statistics().cloned(),
                Some(_) if input.is_unsupported(at) => {
                    chunk.statistics().map(statistics::without_bounds)
                }
                Some(source) => statistics::encoded(&chunk, source, self.orders[at]),
            };
            columns.push(self.placed(chunk, statistics)?);
        }
        let group = RowGroupMetaData::builder(Arc::clone(&self.schema))
            .set_num_rows(part.verdicts.kept.iter().filter(|&&it| it).count() as i64)
            .set_total_byte_size(columns.iter().map(ColumnChunkMetaData::uncompressed_size).sum())
            .set_column_metadata(columns)
            .set_sorting_columns(about.sorting_columns().cloned())
            .set_file_offset(start)
            .set_ordinal(self.footer.groups.len().try_into()?);
        self.footer.groups.push(group.build()?);
        Ok(())
    }

    /// The metadata of the chunk that has just been written, with its offsets in the output.
    fn placed(
        &mut self,
        chunk: ColumnChunkMetaData,
        statistics: Option<Statistics>,
    ) -> Result<ColumnChunkMetaData, ParquetError> {
        let (dictionary, data) = (chunk.dictionary_page_offset(), chunk.data_page_offset());
        let shift = self.length - dictionary.unwrap_or(data);
        self.length += chunk.compressed_size();
        let mut placed = ColumnChunkMetaData::builder(chunk.column_descr_ptr())
            .set_compression(chunk.compression())
            .set_encodings_mask(*chunk.encodings_mask())
            .set_num_values(chunk.num_values())
            .set_total_compressed_size(chunk.compressed_size())
            .set_total_uncompressed_size(chunk.uncompressed_size())
            .set_dictionary_page_offset(dictionary.map(|it| it + shift))
            .set_data_page_offset(data + shift)
            .set_unencoded_byte_array_data_bytes(chunk.unencoded_byte_array_data_bytes())
            .set_definition_level_histogram(chunk.definition_level_histogram().cloned())
            .set_repetition_level_histogram(chunk.repetition_level_histogram().cloned());
        if let Some(statistics) = statistics {
            placed = placed.set_statistics(statistics);
        }
        if let Some(kinds) = chunk.page_encoding_stats() {
            placed = placed.set_page_encoding_stats(kinds.clone());
        }
        if let Some(bounds) = chunk.geo_statistics() {
            placed = placed.set_geo_statistics(Box::new(bounds.clone()));
        }
        placed.build()
    }

    pub fn finish(mut self) -> Result<Packed> {
        encoding(self.footer.write(&mut self.out)).map(|()| self.out)
    }
}

impl InputColumns<'_> {
    /// Into how many parts a row group that loses rows is split.
    fn parts_of(&self, group: &RowGroupMetaData) -> usize {
        // Each part would repeat the dictionary.
        let is_large = |(chunk, categories): (&ColumnChunkMetaData, &Option<_>)| {
            categories.is_some() && chunk.uncompressed_size() > MOST_HELD
        };
        match group.columns().iter().zip(&self.categories).any(is_large) {
            true => 1,
            false => {
                (group.total_byte_size().unsigned_abs() / PART_BYTES + 1).min(MOST_PARTS) as usize
            }
        }
    }

    /// One column of a part, or `None` if the input's chunk is sound and can be copied.
    fn encode(
        &self,
        part: &RowGroupPart,
        at: usize,
        schema: &SchemaDescriptor,
        [usual, for_categories]: &[WriterPropertiesPtr; 2],
        spill: &Spill,
    ) -> Result<Option<Encoded>> {
        self.reading.check_cancelled()?;
        let (file, group) =
            (&self.input.file, self.input.metadata.metadata().row_group(part.group));
        let (old, Verdicts { kept, added }) = (group.columns(), &part.verdicts);
        let categories = self.categories.get(at).and_then(Option::as_deref);
        let dictionaries = categories.map(|all| if part.is_leading { all } else { &[] });
        decoding(Format::Parquet, || -> Result<_, ParquetError> {
            let encoder = ChunkEncoder {
                column: &schema.columns()[at],
                properties: if categories.is_some() { for_categories } else { usual },
                // An added column follows the first.
                has_checksums: pages::has_checksums(file, old.get(at).unwrap_or(&old[0])),
                spill: (group.compressed_size() > MOST_HELD).then_some(spill),
            };
            let Some(chunk) = old.get(at) else {
                return encoder.added(&added[at - old.len()]).map(Some);
            };
            if part.is_intact && dictionaries.is_none_or(<[Page]>::is_empty) {
                encoder.has_checksums.then(|| pages::verify(file, chunk)).transpose()?;
                return Ok(None);
            }
            let (group_rows, first) = (group.num_rows() as usize, part.rows.start);
            encoder
                .filtered(&RowSource { file, chunk, group_rows, first }, kept, dictionaries)
                .map(Some)
        })
    }
}

/// Some writers give 0 as the place of a dictionary that is not there.
fn lies_plainly(chunk: &ColumnChunkMetaData) -> bool {
    chunk.dictionary_page_offset().is_none_or(|it| it > 0 && it < chunk.data_page_offset())
}
