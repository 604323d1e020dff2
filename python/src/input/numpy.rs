//! NumPy's arrays of numbers, booleans and times, and their like, as Arrow's.

use std::iter;

use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer};
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType};
use minwise_files::arrow::Error;
use pyo3::buffer::{ElementType, PyUntypedBuffer};

use crate::boundary::buffer;
use crate::error::Result;

/// An array that Arrow cannot describe is copied about this many elements at a time.
const CHUNK: usize = 1 << 16;

/// The chunks of a vector, or of a matrix as a list for each row. `times` is the type of the dates or
/// times that its 64-bit integers count, if they do.
pub fn chunks(
    buffer: PyUntypedBuffer,
    times: Option<DataType>,
) -> Option<Box<dyn Iterator<Item = Result<ArrayData>>>> {
    use DataType as T;

    let width = buffer.item_size();
    let types = match ElementType::from_format(buffer.format()) {
        ElementType::SignedInteger { .. } => &[T::Int8, T::Int16, T::Int32, T::Int64][..],
        ElementType::UnsignedInteger { .. } => &[T::UInt8, T::UInt16, T::UInt32, T::UInt64],
        ElementType::Float { .. } => &[T::Float16, T::Float32, T::Float64],
        ElementType::Bool => &[T::Boolean],
        _ => return None,
    };
    let element = types.iter().find(|it| it.primitive_width().unwrap_or(1) == width)?;
    let element = times.unwrap_or_else(|| element.clone());
    let swapped = match buffer.format().to_bytes() {
        [b'<', ..] => cfg!(target_endian = "big"),
        [b'>' | b'!', ..] => cfg!(target_endian = "little"),
        [.., b'c'] => return None,
        _ => false,
    };
    let (rows, columns) = (*buffer.shape().first()?, buffer.shape().get(1).copied());
    let (each, listed) = (columns.unwrap_or(1), columns.map(i32::try_from).transpose().ok()?);
    let (bytes, stride) = buffer::span(buffer)?;

    let array = move |bytes: Buffer, rows: usize| {
        let flat = flat(&element, bytes, rows * each);
        let whole = flat.and_then(|flat| match listed {
            Some(size) => {
                let lists = T::new_fixed_size_list(element.clone(), size, true);
                ArrayData::builder(lists).len(rows).add_child_data(flat).build()
            }
            None => Ok(flat),
        });
        Ok(whole.map_err(|_| Error::Malformed)?)
    };
    if stride == width as isize && !swapped && bytes.as_ptr().addr().is_multiple_of(width) {
        return Some(Box::new(iter::once(array(bytes, rows))));
    }
    let (strided, step) = (Strided { bytes, stride, swapped }, CHUNK.div_ceil(each.max(1)));
    Some(Box::new((0..rows).step_by(step).map(move |start| {
        let count = step.min(rows - start);
        let copy = match width {
            1 => Strided::copy::<1>,
            2 => Strided::copy::<2>,
            4 => Strided::copy::<4>,
            _ => Strided::copy::<8>,
        };
        array(copy(&strided, start * each, count * each), count)
    })))
}

/// NumPy has a byte for each boolean, and the least count for a time that is missing.
fn flat(
    of: &DataType,
    mut bytes: Buffer,
    len: usize,
) -> std::result::Result<ArrayData, ArrowError> {
    let mut nulls = None;
    if *of == DataType::Boolean {
        bytes = BooleanBuffer::collect_bool(len, |at| bytes[at] != 0).into_inner();
    } else if of.is_temporal() && len > 0 {
        let counts = &bytes.typed_data::<i64>()[..len];
        let present = || BooleanBuffer::collect_bool(len, |at| counts[at] != i64::MIN);
        nulls = counts.contains(&i64::MIN).then(|| NullBuffer::new(present()));
    }
    ArrayData::builder(of.clone()).len(len).add_buffer(bytes).nulls(nulls).build()
}

/// Elements that need not be aligned, adjacent, ascending in memory, or in this machine's order.
struct Strided {
    bytes: Buffer,
    stride: isize,
    swapped: bool,
}

impl Strided {
    fn copy<const WIDTH: usize>(&self, start: usize, count: usize) -> Buffer {
        let first = if self.stride < 0 { self.bytes.len().saturating_sub(WIDTH) } else { 0 };
        let mut words = vec![0u64; (count * WIDTH).div_ceil(8)];
        let places = bytemuck::cast_slice_mut(&mut words).as_chunks_mut::<WIDTH>().0;
        for (at, place) in (start..start + count).zip(places) {
            let from = first.wrapping_add_signed(at as isize * self.stride);
            place.copy_from_slice(&self.bytes[from..from + WIDTH]);
            if self.swapped {
                place.reverse();
            }
        }
        Buffer::from_vec(words)
    }
}
