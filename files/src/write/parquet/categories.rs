//! Columns of categories, which must keep their dictionary.
//!
//! pandas, pyarrow and R take a categorical's categories, and their order, from the dictionary page.
//! The column writer makes its own, of the values that it meets, in that order. So it is first shown
//! the old dictionary as leading rows, and the data pages of those rows are thrown away.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parquet::basic::{Encoding, PageType, Type};
use parquet::column::page::{
    CompressedPage, Page, PageMetadata, PageReader, PageWriteSpec, PageWriter,
};
use parquet::column::reader::ColumnReaderImpl;
use parquet::column::writer::ColumnWriterImpl;
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::PageEncodingStats;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::encode::{ChunkEncoder, Encoded, RowSource, for_each_batch};
use super::pages::{PageSink, Pages};
use crate::records::columnar::file::Parquet;
use crate::records::columnar::nesting::leaves;
use crate::write::pandas;

/// Row groups whose different dictionaries add up to more bytes than this each keep only their own.
const MOST_GATHERED: usize = 4 << 20;

/// For each of Parquet's columns, whether it holds categories.
pub fn of(input: &Parquet) -> Vec<bool> {
    let leaves = leaves(input.metadata.schema().fields());
    let named = input.pair(pandas::KEY).map(pandas::categoricals).unwrap_or_default();
    let each = input.metadata.parquet_schema().columns().iter().enumerate().map(|(at, column)| {
        let of = leaves.get(at).map(|it| it.data_type());
        column.physical_type() != Type::BOOLEAN
            && (matches!(of, Some(arrow_schema::DataType::Dictionary(..)))
                || matches!(column.path().parts(), [name] if named.contains(name)))
    });
    each.collect()
}

fn dictionary(from: &RowSource<'_>) -> Result<Option<Page>> {
    Ok(from.pages()?.get_next_page()?.filter(Page::is_dictionary_page))
}

/// The dictionaries of a column's row groups, if they differ. A reader joins them in order, so with
/// them all in the first row group that is written, it does not matter which others are dropped.
pub fn gathered(input: &Parquet, column: usize) -> Result<Vec<Page>> {
    let (mut all, mut bytes) = (Vec::<Page>::new(), 0);
    for group in input.metadata.metadata().row_groups().iter().filter(|it| it.num_rows() > 0) {
        let (chunk, group_rows) = (group.column(column), group.num_rows() as usize);
        if let Some(page) =
            dictionary(&RowSource { file: &input.file, chunk, group_rows, first: 0 })?
            && all.last().is_none_or(|last| last.buffer() != page.buffer())
        {
            bytes += page.buffer().len();
            if bytes > MOST_GATHERED {
                return Ok(Vec::new());
            }
            all.push(page);
        }
    }
    Ok(if all.len() > 1 { all } else { Vec::new() })
}

/// The rows that are `kept`, with a dictionary of the entries of `first` and then the chunk's own.
pub fn filtered<T: DataType>(
    encoder: ChunkEncoder<'_>,
    from: &RowSource<'_>,
    kept: &[bool],
    first: &[Page],
) -> Result<Encoded> {
    let (mut pages, unwanted) = (Pages::default(), AtomicU64::new(0));
    let writer =
        encoder.writer::<T>(AfterLeading { to: encoder.sink(&mut pages), rows: &unwanted });
    let mut leading = Leading { writer, rows: 0, last: None };
    for page in first.iter().cloned().chain(dictionary(from)?) {
        leading.push(&entries::<T>(page, encoder.column)?)?;
    }
    // Values that are stored outside the dictionary are categories too, in their order.
    let is_all_indices = from.chunk.page_encoding_stats_mask().is_some_and(|it| {
        it.is_only(Encoding::RLE_DICTIONARY) || it.is_only(Encoding::PLAIN_DICTIONARY)
    });
    if !is_all_indices {
        let (whole, all) = (RowSource { first: 0, ..*from }, vec![true; from.group_rows]);
        for_each_batch::<T>(&whole, &all, |values, _, _| leading.push(values))?;
    }
    let (mut writer, rows) = leading.finish(encoder.properties.data_page_row_count_limit())?;
    unwanted.store(rows, Relaxed);

    // The statistics must be those of the real rows, so a second writer takes only them.
    let mut unused = Pages::default();
    let mut counter = encoder.writer::<T>(PageSink { spill: None, ..encoder.sink(&mut unused) });
    for_each_batch::<T>(from, kept, |values, defined, repeated| {
        writer.write_batch(values, defined, repeated)?;
        counter.write_batch(values, defined, repeated).map(drop)
    })?;
    let (written, counted) = (writer.close()?.metadata, counter.close()?.metadata);
    if written.num_values() != counted.num_values() {
        return Err(ParquetError::General("its categories cannot be kept".into()));
    }
    let kinds = [
        (PageType::DICTIONARY_PAGE, Encoding::PLAIN, 1),
        (PageType::DATA_PAGE, Encoding::RLE_DICTIONARY, pages.data_pages),
    ];
    let kinds =
        kinds.map(|(page_type, encoding, count)| PageEncodingStats { page_type, encoding, count });
    let metadata = counted
        .into_builder()
        .set_total_compressed_size(written.compressed_size())
        .set_total_uncompressed_size(written.uncompressed_size())
        .set_dictionary_page_offset(written.dictionary_page_offset())
        .set_data_page_offset(written.data_page_offset())
        .set_page_encoding_stats(kinds.into());
    Ok(Encoded { pages, metadata: metadata.build()? })
}

/// A writer that is being shown the categories, a row for each.
struct Leading<'a, T: DataType> {
    writer: ColumnWriterImpl<'a, T>,
    rows: u64,
    last: Option<T::T>,
}

impl<'a, T: DataType> Leading<'a, T> {
    fn push(&mut self, values: &[T::T]) -> Result<()> {
        let Some(last) = values.last() else { return Ok(()) };
        let defined = vec![self.writer.get_descriptor().max_def_level(); values.len()];
        self.writer.write_batch(values, Some(&defined), Some(&vec![0; values.len()]))?;
        (self.rows, self.last) = (self.rows + values.len() as u64, Some(last.clone()));
        Ok(())
    }

    /// Repeats the last category until its page is full, so that the real rows start a new one.
    fn finish(mut self, page_rows: usize) -> Result<(ColumnWriterImpl<'a, T>, u64)> {
        while let waiting @ 1.. = (self.rows - self.writer.get_total_rows_written()) as usize {
            let last = self.last.clone().expect("a row is waiting");
            self.push(&vec![last; page_rows.saturating_sub(waiting).max(1)])?;
        }
        Ok((self.writer, self.rows))
    }
}

/// Throws away the data pages of the leading rows. A writer with a dictionary holds back all of its
/// pages until it is closed, and by then their number is known.
struct AfterLeading<'a> {
    to: PageSink<'a>,
    rows: &'a AtomicU64,
}

impl PageWriter for AfterLeading<'_> {
    fn write_page(&mut self, page: CompressedPage) -> Result<PageWriteSpec> {
        if page.page_type() == PageType::DICTIONARY_PAGE || self.rows.load(Relaxed) == 0 {
            return self.to.write_page(page);
        }
        self.rows.fetch_sub(page.num_values().into(), Relaxed);
        // The writer takes no notice of an index page.
        Ok(PageWriteSpec { page_type: PageType::INDEX_PAGE, ..PageWriteSpec::new() })
    }

    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

/// The entries of a dictionary page, which is laid out as a plain data page without levels is.
fn entries<T: DataType>(page: Page, column: &ColumnDescPtr) -> Result<Vec<T::T>> {
    let flat = ColumnDescriptor::new(column.self_type_ptr(), 0, 0, column.path().clone());
    let (buf, num_values) = (page.buffer().clone(), page.num_values());
    if num_values as usize > buf.len() {
        return Err(ParquetError::EOF("a dictionary has fewer entries than it states".into()));
    }
    let page = Page::DataPage {
        buf,
        num_values,
        encoding: Encoding::PLAIN,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    let mut reader = ColumnReaderImpl::<T>::new(Arc::new(flat), Box::new(HeldPages([page].into())));
    let mut values = Vec::new();
    reader.read_records(num_values as usize, None, None, &mut values)?;
    Ok(values)
}

struct HeldPages(VecDeque<Page>);

impl Iterator for HeldPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.0.pop_front().map(Ok)
    }
}

impl PageReader for HeldPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.next().transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        let levels = self.0.front().map(|it| it.num_values() as usize);
        Ok(levels.map(|it| PageMetadata { num_rows: None, num_levels: Some(it), is_dict: false }))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }
}
