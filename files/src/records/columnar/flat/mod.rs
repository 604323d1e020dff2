//! Parquet columns without lists, read straight from their pages.
//!
//! The `parquet` crate finds the pages and checks their checksums. Its Arrow reader would then
//! expand every dictionary and copy every string, which costs more than sketching them. Here a
//! dictionary stays one, so that its values are hashed once, and a string stays in its page.

mod chunk;
mod hybrid;
mod pages;
mod plain;
mod pool;
mod snappy;

use minwise_arrow::Column;
use parquet::errors::{ParquetError, Result};

pub use self::chunk::ChunkReader;
pub use self::pool::Pool;
use super::file::Parquet;
use super::select::Selection;

/// The most rows in a batch, so that its values and keys stay in the cache.
const BATCH_ROWS: usize = 1 << 12;

enum FlatColumn {
    Pages(Box<ChunkReader>),
    /// The value that a folder gives every row.
    Constant(Vec<u8>),
}

/// The batches of the selected columns of one row group.
pub struct FlatBatches {
    columns: Vec<FlatColumn>,
    rows_left: u64,
}

impl FlatBatches {
    /// `None` if a column has a type, a nesting or an encoding that needs the Arrow reader.
    pub fn new(parquet: &Parquet, group: usize, selection: &Selection) -> Result<Option<Self>> {
        let mut columns = Vec::new();
        for selected in &selection.all {
            columns.push(match &selected.of_folder {
                Some(value) => FlatColumn::Constant(value.clone()),
                None => match ChunkReader::new(parquet, group, selected)? {
                    Some(reader) => FlatColumn::Pages(Box::new(reader)),
                    None => return Ok(None),
                },
            });
        }
        Ok(Some(Self { columns, rows_left: parquet.size_of(group, selection).0 }))
    }

    /// Its reader, if there is just one column and that is in the file.
    pub fn only_column(&mut self) -> Option<&mut ChunkReader> {
        if let [FlatColumn::Pages(reader)] = &mut self.columns[..] { Some(reader) } else { None }
    }

    /// The next rows of each column. A batch ends where a page of any of them does.
    pub fn next(&mut self) -> Result<Option<Vec<Column>>> {
        let mut rows = self.rows_left.min(BATCH_ROWS as u64) as usize;
        for column in &mut self.columns {
            if let FlatColumn::Pages(reader) = column {
                rows = rows.min(reader.rows_in_page()?);
            }
        }
        self.rows_left -= rows as u64;
        let each = self.columns.iter_mut().map(|column| match column {
            FlatColumn::Pages(reader) => reader.take(rows),
            FlatColumn::Constant(value) => Ok(Column::repeated(value, rows)),
        });
        if rows == 0 { Ok(None) } else { each.collect::<Result<_>>().map(Some) }
    }
}

fn damaged(cause: &str) -> ParquetError {
    ParquetError::General(cause.into())
}

fn cut_short() -> ParquetError {
    damaged("a page has fewer values than it states")
}
