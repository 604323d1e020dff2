//! The rows of Parquet files, copied into one.
//!
//! Values go column by column in their stored types, and never through Arrow's. So the schema stays
//! what it was to the letter, with its field ids, decimals and 96-bit timestamps. A row group that
//! loses no row is copied without being decoded.

use std::ops::Range;
use std::sync::Arc;

use arrow_schema::Schema;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowSchemaConverter, encode_arrow_schema};
use parquet::basic::Compression;
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, KeyValue, RowGroupMetaData};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use rayon::prelude::*;
use serde_json::json;

use super::annotation::{Columns, ValueKind};
use super::pack::Packed;
use super::pages::{self, Encoded};
use super::verdicts::{RowJudge, Verdicts, extended};
use crate::error::Result;
use crate::input::format::Format;
use crate::options::Reading;
use crate::records::columnar::file::Parquet;
use crate::records::columnar::guard::{decoding, encoding};

/// Spark takes a file's columns from here, if it is there.
const SPARK_SCHEMA: &str = "org.apache.spark.sql.parquet.row.metadata";
/// A row group that loses rows and has more unpacked bytes than this is split, for threads to
/// share. Each part must skip what lies before it, so there are few.
const PART_BYTES: u64 = 64 << 20;
const MOST_PARTS: u64 = 16;
/// Parts that are encoded at once.
const MOST_AT_ONCE: usize = 8;

pub struct ParquetWriter {
    to: SerializedFileWriter<Packed>,
}

/// Rows that become one row group.
struct RowGroupPart {
    group: usize,
    rows: Range<usize>,
    verdicts: Verdicts,
    /// They are all the rows of their group, and can stay as they lie.
    is_intact: bool,
}

impl ParquetWriter {
    /// Takes its schema, its metadata and each column's codec from `first`.
    pub fn new(out: Packed, first: &Parquet, columns: Columns<'_>) -> Result<Self> {
        let (metadata, arrow) =
            (first.metadata.metadata(), extended(first.metadata.schema(), columns)?);
        let (file, old) = (metadata.file_metadata(), metadata.file_metadata().schema());
        let added = Schema::new(arrow.fields()[arrow.fields().len() - columns.len()..].to_vec());
        let added = encoding(ArrowSchemaConverter::new().convert(&added))?;
        let fields = [old.get_fields(), added.root_schema().get_fields()].concat();
        let schema = Type::GroupType { basic_info: old.get_basic_info().clone(), fields };

        let pairs = file
            .key_value_metadata()
            .map(|all| all.iter().map(|it| updated(it, &arrow, columns)).collect());
        let chunks = metadata.row_groups().first().map_or(&[][..], RowGroupMetaData::columns);
        // A copied row group has no index of its pages, so none has.
        let mut properties = WriterProperties::builder()
            .set_key_value_metadata(pairs)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true)
            .set_compression(
                chunks.first().map_or(Compression::UNCOMPRESSED, ColumnChunkMetaData::compression),
            );
        for chunk in chunks {
            properties =
                properties.set_column_compression(chunk.column_path().clone(), chunk.compression());
        }
        let to = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties.build()));
        Ok(Self { to: encoding(to)? })
    }

    pub fn copy(
        &mut self,
        input: &Parquet,
        reading: &Reading,
        judge: &mut RowJudge<'_, '_>,
    ) -> Result<()> {
        let (mut parts, at_once) = (Vec::new(), rayon::current_num_threads().min(MOST_AT_ONCE));
        for (group, about) in input.metadata.metadata().row_groups().iter().enumerate() {
            let rows = usize::try_from(about.num_rows()).unwrap_or(0);
            let verdicts = judge.next(rows)?;
            let is_intact =
                !verdicts.kept.contains(&false) && about.columns().iter().all(lies_plainly);
            let count = (about.total_byte_size().unsigned_abs() / PART_BYTES + 1).min(MOST_PARTS);
            let each = rows.div_ceil(if is_intact { 1 } else { count as usize }).max(1);
            let mut written = 0;
            for (start, kept) in (0..).step_by(each).zip(verdicts.kept.chunks(each)) {
                let count = kept.iter().filter(|&&it| it).count();
                let added = verdicts.added.iter().map(|it| it.slice(written, count)).collect();
                let (rows, verdicts) =
                    (start..start + kept.len(), Verdicts { kept: kept.to_vec(), added });
                written += count;
                parts.push(RowGroupPart { group, rows, verdicts, is_intact });
                if parts.len() == at_once {
                    self.write(input, &std::mem::take(&mut parts), reading)?;
                }
            }
        }
        self.write(input, &parts, reading)
    }

    fn write(&mut self, input: &Parquet, parts: &[RowGroupPart], reading: &Reading) -> Result<()> {
        let (schema, properties) = (self.to.schema_descr(), self.to.properties());
        let about = |part: &RowGroupPart| input.metadata.metadata().row_group(part.group);
        let encode = |part: &RowGroupPart| -> Result<Vec<Option<Encoded>>> {
            reading.check_cancelled()?;
            let (old, Verdicts { kept, added }) = (about(part).columns(), &part.verdicts);
            let columns = schema.columns().par_iter().enumerate().filter(|_| kept.contains(&true));
            let each = |(at, column)| match old.get(at) {
                Some(_) if part.is_intact => Ok(None),
                Some(chunk) => {
                    let from = pages::RowSource {
                        file: &input.file,
                        chunk,
                        group_rows: about(part).num_rows() as usize,
                        first: part.rows.start,
                    };
                    let is_large = about(part).compressed_size() > pages::MOST_HELD;
                    let spill = is_large
                        .then(|| reading.temp_dir.clone().unwrap_or_else(std::env::temp_dir));
                    decoding(Format::Parquet, || {
                        pages::filtered(&from, kept, column, properties, spill)
                    })
                    .map(Some)
                }
                None => {
                    encoding(pages::added(&added[at - old.len()], column, properties)).map(Some)
                }
            };
            columns.map(each).collect()
        };
        let encoded: Vec<_> = parts.par_iter().map(encode).collect();
        let file = input.metadata.metadata().file_metadata();
        for (part, columns) in parts.iter().zip(encoded) {
            let columns = columns?;
            input.advance(part.rows.len(), reading);
            if columns.is_empty() {
                continue;
            }
            let mut group = encoding(self.to.next_row_group())?;
            for (at, column) in columns.into_iter().enumerate() {
                encoding(match column {
                    Some(encoded) => encoded.append_to(&mut group),
                    None => as_it_lies(
                        about(part).column(at),
                        part.rows.len(),
                        file.column_orders().is_some(),
                    )
                    .and_then(|chunk| group.append_column(&input.file, chunk)),
                })?;
            }
            encoding(group.close())?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Packed> {
        encoding(self.to.into_inner())
    }
}

/// Some writers give 0 as the place of a dictionary that is not there.
fn lies_plainly(chunk: &ColumnChunkMetaData) -> bool {
    chunk.dictionary_page_offset().is_none_or(|it| it > 0 && it < chunk.data_page_offset())
}

/// Without `has_orders`, its least and greatest values are of an order that the new file does not
/// declare.
fn as_it_lies(
    chunk: &ColumnChunkMetaData,
    rows: usize,
    has_orders: bool,
) -> Result<ColumnCloseResult, ParquetError> {
    let is_current = has_orders && chunk.statistics().is_none_or(|it| !it.is_min_max_deprecated());
    let metadata = if is_current {
        chunk.clone()
    } else {
        chunk.clone().into_builder().clear_statistics().build()?
    };
    let (bytes_written, rows_written) = (chunk.compressed_size().unsigned_abs(), rows as u64);
    Ok(ColumnCloseResult {
        bytes_written,
        rows_written,
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    })
}

/// An entry of the metadata, with the added columns if it lists the file's.
fn updated(pair: &KeyValue, arrow: &Schema, columns: Columns<'_>) -> KeyValue {
    let for_spark = || {
        let mut schema: serde_json::Value = serde_json::from_str(pair.value.as_ref()?).ok()?;
        schema.get_mut("fields")?.as_array_mut()?.extend(columns.iter().map(|&(name, kind)| {
            let of = match kind {
                ValueKind::Int => "long",
                ValueKind::Bool => "boolean",
                ValueKind::Text => "string",
            };
            json!({ "name": name, "type": of, "nullable": true, "metadata": {} })
        }));
        Some(schema.to_string())
    };
    let value = match pair.key.as_str() {
        _ if columns.is_empty() => None,
        ARROW_SCHEMA_META_KEY => Some(encode_arrow_schema(arrow)),
        SPARK_SCHEMA => for_spark(),
        _ => None,
    };
    KeyValue::new(pair.key.clone(), value.or_else(|| pair.value.clone()))
}
