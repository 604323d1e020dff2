//! Values in Parquet's plain encoding, as columns.

use arrow_buffer::{Buffer, MutableBuffer, NullBuffer};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field};
use minwise_arrow::Column;
use parquet::basic::Type as Physical;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use super::cut_short;
use crate::records::views::{leading, view};

/// How the plain values of a column are laid out.
#[derive(Clone, Copy)]
enum Encoded {
    /// So many bytes, as Arrow has them.
    Fixed(usize),
    /// A decimal's unscaled value in so many bytes, the highest first.
    BigEndian(usize),
    /// Each string follows its length in four bytes.
    Strings,
}

pub struct Plain {
    encoded: Encoded,
    /// The column's own field, with a type that has the same keys and the width that is stored.
    field: Field,
}

impl Plain {
    /// `None` if the values need more than a copy to become those of `field`.
    pub fn new(leaf: &ColumnDescriptor, field: &Field) -> Option<Self> {
        use DataType as T;

        let own = match field.data_type() {
            T::Dictionary(_, values) => values,
            other => other,
        };
        let scale = match *own {
            T::Decimal32(_, it)
            | T::Decimal64(_, it)
            | T::Decimal128(_, it)
            | T::Decimal256(_, it) => Some(it),
            _ => None,
        };
        let length = usize::try_from(leaf.type_length()).unwrap_or(0);
        let (data_type, encoded) = match (leaf.physical_type(), own, scale) {
            _ if cfg!(target_endian = "big") => return None,
            (Physical::INT32, _, Some(scale)) => (T::Decimal32(9, scale), Encoded::Fixed(4)),
            (Physical::INT64, _, Some(scale)) => (T::Decimal64(18, scale), Encoded::Fixed(8)),
            (Physical::FIXED_LEN_BYTE_ARRAY, _, Some(scale)) => match length {
                1..=8 => (T::Decimal64(18, scale), Encoded::BigEndian(length)),
                9..=16 => (T::Decimal128(38, scale), Encoded::BigEndian(length)),
                _ => return None,
            },
            (Physical::INT32, T::Int8 | T::Int16, _) => (T::Int32, Encoded::Fixed(4)),
            (Physical::INT32, T::Date64, _) => (T::Date32, Encoded::Fixed(4)),
            (Physical::INT32 | Physical::FLOAT, ..) if own.primitive_width() == Some(4) => {
                (own.clone(), Encoded::Fixed(4))
            }
            (Physical::INT64 | Physical::DOUBLE, ..) if own.primitive_width() == Some(8) => {
                (own.clone(), Encoded::Fixed(8))
            }
            (Physical::FIXED_LEN_BYTE_ARRAY, T::FixedSizeBinary(_), _) if length > 0 => {
                (own.clone(), Encoded::Fixed(length))
            }
            (Physical::BYTE_ARRAY, ..) if own.is_string() || own.is_binary() => {
                (T::BinaryView, Encoded::Strings)
            }
            _ => return None,
        };
        Some(Self { encoded, field: field.clone().with_data_type(data_type) })
    }

    /// The column of the next `count` values from `at` on, with a gap for each of `nulls`.
    pub fn take(
        &self,
        page: &Buffer,
        at: &mut usize,
        count: usize,
        nulls: Option<NullBuffer>,
    ) -> Result<Column> {
        let rest = &page[*at..];
        let width = match self.encoded {
            Encoded::Fixed(width) | Encoded::BigEndian(width) => width,
            Encoded::Strings => 4,
        };
        let bytes = count.checked_mul(width).and_then(|it| rest.get(..it)).ok_or_else(cut_short)?;
        let values: Buffer = match self.encoded {
            Encoded::Strings => {
                let views = spread(views(page, at, count)?, nulls.as_ref());
                return Ok(Column::from_views(views, page.clone()).with_nulls(nulls));
            }
            Encoded::BigEndian(8) => {
                let each = bytes.as_chunks().0.iter().copied().map(i64::from_be_bytes);
                spread(each.collect(), nulls.as_ref()).into()
            }
            Encoded::BigEndian(..8) => {
                spread(big_endian(rest, width, count, |it| it as i64), nulls.as_ref()).into()
            }
            Encoded::BigEndian(_) => {
                spread(big_endian(rest, width, count, |it| it), nulls.as_ref()).into()
            }
            Encoded::Fixed(_) => match (&nulls, width) {
                (None, _) => Buffer::from_slice_ref(bytes),
                (_, 4) => spread::<u32>(
                    bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect(),
                    nulls.as_ref(),
                )
                .into(),
                (_, 8) => spread::<u64>(
                    bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect(),
                    nulls.as_ref(),
                )
                .into(),
                (Some(nulls), _) => {
                    let mut all = MutableBuffer::from_len_zeroed(nulls.len() * width);
                    for (row, value) in nulls.valid_indices().zip(bytes.chunks(width)) {
                        all[row * width..][..width].copy_from_slice(value);
                    }
                    all.into()
                }
            },
        };
        *at += bytes.len();
        let len = nulls.as_ref().map_or(count, NullBuffer::len);
        let data = ArrayData::builder(self.field.data_type().clone())
            .len(len)
            .add_buffer(values)
            .build()?;
        let column =
            Column::new(&self.field, &data).map_err(|it| ParquetError::External(it.into()))?;
        Ok(column.with_nulls(nulls))
    }
}

/// Moves each value to its row. A null's row gets any value.
pub fn spread<T: Copy + Default>(mut values: Vec<T>, nulls: Option<&NullBuffer>) -> Vec<T> {
    let Some(nulls) = nulls else { return values };
    values.push(T::default());
    let mut next = 0;
    let each = nulls.iter().map(|is_valid| {
        next += usize::from(is_valid);
        values[next - usize::from(is_valid)]
    });
    each.collect()
}

/// `bytes` holds at least `count` integers of `width` bytes.
fn big_endian<T>(bytes: &[u8], width: usize, count: usize, narrow: impl Fn(i128) -> T) -> Vec<T> {
    let each = (0..count).map(|at| {
        let word = leading(&bytes[at * width..]).swap_bytes() as i128;
        narrow(word >> (128 - 8 * width))
    });
    each.collect()
}

/// Arrow's views of the next strings. A short string with its length is already a view, but for the
/// bytes that follow it.
fn views(page: &[u8], at: &mut usize, count: usize) -> Result<Vec<u128>> {
    // Each string's place waits for the length of the one before, so nothing else is on that path.
    let (mut views, mut rest) = (vec![0; count], &page[*at..]);
    for slot in &mut views {
        let word = leading(rest);
        let (start, length) = ((page.len() - rest.len() + 4) as u32, word as u32 as usize);
        rest = rest.get(length.saturating_add(4)..).ok_or_else(cut_short)?;
        *slot = view(word, start);
    }
    *at = page.len() - rest.len();
    Ok(views)
}
