//! One column of one Parquet row group, encoded aside, so that threads can do several at once.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef};
use parquet::basic::Type;
use parquet::column::page::{Page, PageWriter};
use parquet::column::reader::ColumnReaderImpl;
use parquet::column::writer::ColumnWriterImpl;
use parquet::data_type::{self as stored, ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescPtr;

use super::categories;
use super::pages::{PageSink, Pages, Spill};
use crate::input::stream::raw::Cursor;

/// The unpacked bytes that are decoded at a time, roughly.
const STEP_BYTES: usize = 1 << 20;

/// A column chunk. The offsets in its metadata count from its first page.
pub struct Encoded {
    pub pages: Pages,
    pub metadata: ColumnChunkMetaData,
}

/// Where rows come from.
#[derive(Clone, Copy)]
pub struct RowSource<'a> {
    pub file: &'a Cursor,
    pub chunk: &'a ColumnChunkMetaData,
    pub group_rows: usize,
    /// The first row of the group to look at.
    pub first: usize,
}

impl RowSource<'_> {
    pub fn pages(&self) -> Result<SerializedPageReader<Cursor>> {
        SerializedPageReader::new(Arc::new(self.file.clone()), self.chunk, self.group_rows, None)
    }
}

/// How one column chunk is to be written.
#[derive(Clone, Copy)]
pub struct ChunkEncoder<'a> {
    pub column: &'a ColumnDescPtr,
    pub properties: &'a WriterPropertiesPtr,
    pub has_checksums: bool,
    /// Where its pages wait, if not in memory.
    pub spill: Option<&'a Spill>,
}

impl<'a> ChunkEncoder<'a> {
    /// The rows that are `kept`. A column of categories has `dictionaries` to put before its own.
    pub fn filtered(
        self,
        from: &RowSource<'_>,
        kept: &[bool],
        dictionaries: Option<&[Page]>,
    ) -> Result<Encoded> {
        macro_rules! of {
            ($type:ident) => {
                match dictionaries {
                    Some(first) => categories::filtered::<stored::$type>(self, from, kept, first),
                    None => self.encode::<stored::$type>(|to| {
                        for_each_batch::<stored::$type>(from, kept, |values, defined, repeated| {
                            to.write_batch(values, defined, repeated).map(drop)
                        })
                    }),
                }
            };
        }
        match self.column.physical_type() {
            Type::BOOLEAN => of!(BoolType),
            Type::INT32 => of!(Int32Type),
            Type::INT64 => of!(Int64Type),
            Type::INT96 => of!(Int96Type),
            Type::FLOAT => of!(FloatType),
            Type::DOUBLE => of!(DoubleType),
            Type::BYTE_ARRAY => of!(ByteArrayType),
            Type::FIXED_LEN_BYTE_ARRAY => of!(FixedLenByteArrayType),
        }
    }

    /// A column that is added: integers, booleans or text, with nulls.
    pub fn added(self, array: &ArrayRef) -> Result<Encoded> {
        let levels: Vec<i16> = (0..array.len()).map(|at| array.is_valid(at).into()).collect();
        macro_rules! of {
            ($type:ident, $values:expr) => {
                self.encode::<stored::$type>(|to| {
                    to.write_batch(&Vec::from_iter($values), Some(&levels), None).map(drop)
                })
            };
        }
        match self.column.physical_type() {
            Type::DOUBLE => of!(DoubleType, array.as_primitive::<Float64Type>().iter().flatten()),
            Type::INT64 => of!(Int64Type, array.as_primitive::<Int64Type>().iter().flatten()),
            Type::BOOLEAN => of!(BoolType, array.as_boolean().iter().flatten()),
            _ => of!(ByteArrayType, array.as_string::<i32>().iter().flatten().map(ByteArray::from)),
        }
    }

    fn encode<T: DataType>(
        self,
        fill: impl FnOnce(&mut ColumnWriterImpl<'_, T>) -> Result<()>,
    ) -> Result<Encoded> {
        let mut pages = Pages::default();
        let mut writer = self.writer(self.sink(&mut pages));
        fill(&mut writer)?;
        let metadata = writer.close()?.metadata;
        Ok(Encoded { pages, metadata })
    }

    pub fn sink<'b>(self, to: &'b mut Pages) -> PageSink<'b>
    where
        'a: 'b,
    {
        PageSink { to, spill: self.spill, has_checksums: self.has_checksums }
    }

    pub fn writer<'b, T: DataType>(self, to: impl PageWriter + 'b) -> ColumnWriterImpl<'b, T> {
        ColumnWriterImpl::new(Arc::clone(self.column), Arc::clone(self.properties), Box::new(to))
    }
}

/// Gives `write` the values and levels of the rows that are `kept`, a batch at a time.
///
/// Each value or null has a level of definition, which is the highest if there is a value; and one
/// of repetition, which is 0 where a row starts. A column leaves out levels that are always 0.
pub fn for_each_batch<T: DataType>(
    from: &RowSource<'_>,
    kept: &[bool],
    mut write: impl FnMut(&[T::T], Option<&[i16]>, Option<&[i16]>) -> Result<()>,
) -> Result<()> {
    let column = from.chunk.column_descr_ptr();
    let (highest, repeats) = (column.max_def_level(), column.max_rep_level() > 0);
    let mut reader = ColumnReaderImpl::<T>::new(column, Box::new(from.pages()?));
    let short = || ParquetError::EOF("a column has fewer rows than its row group".into());
    if reader.skip_records(from.first)? != from.first {
        return Err(short());
    }
    let row_bytes = from.chunk.uncompressed_size().unsigned_abs() as usize / from.group_rows.max(1);
    let (mut values, mut defined, mut repeated) = (Vec::new(), Vec::new(), Vec::new());
    for kept in kept.chunks((STEP_BYTES / row_bytes.max(1)).clamp(1, 1 << 12)) {
        let (rows, _, levels) = reader.read_records(
            kept.len(),
            Some(&mut defined),
            Some(&mut repeated),
            &mut values,
        )?;
        if rows != kept.len() {
            return Err(short());
        }
        let (mut row, mut value, mut kept_levels, mut kept_values) = (0, 0, 0, 0);
        for level in 0..levels {
            row += usize::from(level > 0 && (!repeats || repeated[level] == 0));
            let has_value = highest == 0 || defined[level] == highest;
            if kept[row] {
                for all in [&mut defined, &mut repeated].into_iter().filter(|it| !it.is_empty()) {
                    all[kept_levels] = all[level];
                }
                if has_value {
                    values.swap(kept_values, value);
                }
                (kept_levels, kept_values) =
                    (kept_levels + 1, kept_values + usize::from(has_value));
            }
            value += usize::from(has_value);
        }
        if kept_levels > 0 {
            write(&values[..kept_values], defined.get(..kept_levels), repeated.get(..kept_levels))?;
        }
        values.clear();
        defined.clear();
        repeated.clear();
    }
    Ok(())
}
