//! The memory of NumPy's arrays, and their like, in place through the buffer protocol.

use std::panic::AssertUnwindSafe;
use std::ptr::NonNull;
use std::sync::Arc;

use arrow_buffer::Buffer;
use pyo3::buffer::PyUntypedBuffer;

/// The bytes from the lowest element to the end of the highest, and the distance from one element
/// to the next. It takes a vector with any stride, or a C-ordered matrix.
pub fn span(buffer: PyUntypedBuffer) -> Option<(Buffer, isize)> {
    let (width, count) = (buffer.item_size(), buffer.item_count());
    let stride = match buffer.strides() {
        _ if buffer.suboffsets().is_some() => return None,
        [stride] => *stride,
        [_, _] if buffer.is_c_contiguous() => width as isize,
        _ => return None,
    };
    let Some(steps) = count.checked_sub(1) else { return Some((Buffer::default(), stride)) };
    let (first, reach) =
        (NonNull::new(buffer.buf_ptr().cast::<u8>())?, steps * stride.unsigned_abs());
    // SAFETY: the exporter keeps its elements in one allocation until `buffer` is released, which
    // the result does last. As with NumPy's own functions, the caller must not write to the array
    // during the call.
    let bytes = unsafe {
        let lowest = first.sub(if stride < 0 { reach } else { 0 });
        Buffer::from_custom_allocation(lowest, reach + width, Arc::new(AssertUnwindSafe(buffer)))
    };
    Some((bytes, stride))
}
