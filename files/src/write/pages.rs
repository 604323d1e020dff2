//! One column of one Parquet row group, encoded aside, so that threads can do several at once.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef};
use bytes::Bytes;
use parquet::basic::Type;
use parquet::column::reader::ColumnReaderImpl;
use parquet::column::writer::{ColumnCloseResult, ColumnWriterImpl};
use parquet::data_type::{self as stored, ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::file::writer::{SerializedPageWriter, SerializedRowGroupWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use crate::input::stream::raw::Cursor;

/// The columns of a row group with more compressed bytes than this wait on disk, if they are large.
pub const MOST_HELD: i64 = 16 << 20;
/// The unpacked bytes that are decoded at a time, roughly.
const STEP_BYTES: usize = 1 << 20;

pub struct Encoded {
    held: Held,
    about: ColumnCloseResult,
}

enum Held {
    Memory(Bytes),
    Disk(Cursor),
}

impl Encoded {
    pub fn append_to<W: Write + Send>(
        self,
        group: &mut SerializedRowGroupWriter<'_, W>,
    ) -> Result<()> {
        match &self.held {
            Held::Memory(bytes) => group.append_column(bytes, self.about),
            Held::Disk(file) => group.append_column(file, self.about),
        }
    }
}

/// Where rows come from.
pub struct RowSource<'a> {
    pub file: &'a Cursor,
    pub chunk: &'a ColumnChunkMetaData,
    pub group_rows: usize,
    /// The first row of the group to look at.
    pub first: usize,
}

/// The rows that are `kept`. With `spill`, a large result waits in that folder.
pub fn filtered(
    from: &RowSource<'_>,
    kept: &[bool],
    column: &ColumnDescPtr,
    properties: &WriterPropertiesPtr,
    spill: Option<PathBuf>,
) -> Result<Encoded> {
    let spill = spill.filter(|_| from.chunk.compressed_size() > MOST_HELD / 64);
    let spill = spill.map(tempfile::tempfile_in).transpose()?;
    macro_rules! of {
        ($type:ident) => {
            encode::<stored::$type>(column, properties, spill, |to| copy(from, kept, to))
        };
    }
    match column.physical_type() {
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
pub fn added(
    array: &ArrayRef,
    column: &ColumnDescPtr,
    properties: &WriterPropertiesPtr,
) -> Result<Encoded> {
    let levels: Vec<i16> = (0..array.len()).map(|at| array.is_valid(at).into()).collect();
    macro_rules! of {
        ($type:ident, $values:expr) => {
            encode::<stored::$type>(column, properties, None, |to| {
                to.write_batch(&Vec::from_iter($values), Some(&levels), None).map(drop)
            })
        };
    }
    match column.physical_type() {
        Type::INT64 => of!(Int64Type, array.as_primitive::<Int64Type>().iter().flatten()),
        Type::BOOLEAN => of!(BoolType, array.as_boolean().iter().flatten()),
        _ => of!(ByteArrayType, array.as_string::<i32>().iter().flatten().map(ByteArray::from)),
    }
}

fn encode<T: DataType>(
    column: &ColumnDescPtr,
    properties: &WriterPropertiesPtr,
    mut spill: Option<File>,
    fill: impl FnOnce(&mut ColumnWriterImpl<'_, T>) -> Result<()>,
) -> Result<Encoded> {
    let mut bytes = Vec::new();
    let mut out = TrackedWrite::<&mut (dyn Write + Send)>::new(match &mut spill {
        Some(file) => file,
        None => &mut bytes,
    });
    let pages = Box::new(SerializedPageWriter::new(&mut out));
    let mut writer = ColumnWriterImpl::<T>::new(Arc::clone(column), Arc::clone(properties), pages);
    fill(&mut writer)?;
    let about = writer.close()?;
    out.into_inner()?;
    let held = spill
        .map_or_else(|| Held::Memory(bytes.into()), |file| Held::Disk(Cursor::new(Arc::new(file))));
    Ok(Encoded { held, about })
}

/// Each value or null has a level of definition, which is the highest if there is a value; and one
/// of repetition, which is 0 where a row starts. A column leaves out levels that are always 0.
fn copy<T: DataType>(
    from: &RowSource<'_>,
    kept: &[bool],
    to: &mut ColumnWriterImpl<'_, T>,
) -> Result<()> {
    let column = from.chunk.column_descr_ptr();
    let (highest, repeats) = (column.max_def_level(), column.max_rep_level() > 0);
    let pages =
        SerializedPageReader::new(Arc::new(from.file.clone()), from.chunk, from.group_rows, None)?;
    let mut reader = ColumnReaderImpl::<T>::new(column, Box::new(pages));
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
            to.write_batch(
                &values[..kept_values],
                defined.get(..kept_levels),
                repeated.get(..kept_levels),
            )?;
        }
        values.clear();
        defined.clear();
        repeated.clear();
    }
    Ok(())
}
