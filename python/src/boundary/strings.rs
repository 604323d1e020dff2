//! The bytes of a list of strings, without touching a reference count.
//!
//! Each string is an object of its own and would cost a cache miss, so later ones are prefetched
//! while the texts of a block are found. The block then goes to the crate's string kernel.

use std::ptr::null_mut;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use super::layout::Layout;
use crate::error::Result;

/// The strings that go to the kernel together.
pub const BLOCK: usize = 128;
/// How many strings ahead the prefetches run.
const AHEAD: usize = 32;

/// Takes a block of strings. It must run no Python code, and as it is `Send` it can hold no token.
pub trait Take: FnMut(&[&[u8]]) -> Result<()> + Send {}
impl<F: FnMut(&[&[u8]]) -> Result<()> + Send> Take for F {}

/// A list or a tuple, and not a subclass, which might iterate in its own way.
pub struct Sequence<'a, 'py> {
    object: &'a Bound<'py, PyAny>,
    size: unsafe extern "C" fn(*mut ffi::PyObject) -> isize,
    item: unsafe extern "C" fn(*mut ffi::PyObject, isize) -> *mut ffi::PyObject,
}

impl<'a, 'py> Sequence<'a, 'py> {
    pub fn of(object: &'a Bound<'py, PyAny>) -> Option<Self> {
        if object.is_exact_instance_of::<PyList>() {
            Some(Self { object, size: ffi::PyList_Size, item: ffi::PyList_GetItem })
        } else if object.is_exact_instance_of::<PyTuple>() {
            Some(Self { object, size: ffi::PyTuple_Size, item: ffi::PyTuple_GetItem })
        } else {
            None
        }
    }

    /// The present length. Any Python code, or another thread, may change it.
    pub fn len(&self) -> usize {
        // SAFETY: the function is the one for the object's type, and the GIL is held.
        unsafe { (self.size)(self.object.as_ptr()) as usize }
    }

    pub fn get(&self, at: usize) -> Option<Bound<'py, PyAny>> {
        // SAFETY: as in `len`; within the length, the result is a borrowed reference.
        (at < self.len()).then(|| unsafe {
            Bound::from_borrowed_ptr(
                self.object.py(),
                (self.item)(self.object.as_ptr(), at as isize),
            )
        })
    }

    /// Lends the bytes of up to `most` items from `start` on, and returns how many. It stops at or
    /// shortly before the first that is not a plain `str` or `bytes`.
    pub fn with_slices(&self, start: usize, most: usize, take: impl Take) -> Result<usize> {
        let layout = Layout::get(self.object.py());
        let count = self.len().saturating_sub(start).min(most);
        // SAFETY: each closure lends the sequence's own items, within a length that holds until
        // Python code runs.
        unsafe {
            match layout {
                Some(known) => {
                    let items = known.items(self.object);
                    lend_each(count, |at| items[start + at], layout, take)
                }
                None => {
                    let item = |at| (self.item)(self.object.as_ptr(), (start + at) as isize);
                    lend_each(count, item, None, take)
                }
            }
        }
    }
}

/// # Safety
///
/// The GIL is held, and below `count`, `item` gives objects that live until Python code runs.
#[inline]
unsafe fn lend_each(
    count: usize,
    item: impl Fn(usize) -> *mut ffi::PyObject,
    layout: Option<Layout>,
    mut take: impl Take,
) -> Result<usize> {
    (0..count.min(AHEAD)).for_each(|at| prefetch(item(at).cast()));
    let mut texts = [&[][..]; BLOCK];
    for done in (0..count).step_by(BLOCK) {
        let texts = &mut texts[..BLOCK.min(count - done)];
        for (at, text) in (done..).zip(texts.iter_mut()) {
            if at + AHEAD < count {
                prefetch(item(at + AHEAD).cast());
            }
            // SAFETY: no Python code runs before the slice's last use, as a failure returns at once.
            let Some(bytes) = (unsafe { bytes_of(item(at), layout) }) else { return Ok(done) };
            *text = bytes;
        }
        take(texts)?;
    }
    Ok(count)
}

/// The UTF-8 of a plain `str`, or the content of a plain `bytes`.
///
/// # Safety
///
/// The GIL is held, and `object` stays alive for `'a`. If this returns `None`, Python code may have
/// run.
#[inline]
unsafe fn bytes_of<'a>(object: *mut ffi::PyObject, layout: Option<Layout>) -> Option<&'a [u8]> {
    let (mut start, mut length) = (null_mut(), 0);
    // SAFETY: each function gets the type that it wants, and gives bytes that the object owns.
    unsafe {
        if ffi::PyUnicode_CheckExact(object) != 0 {
            if let Some(text) = layout.and_then(|known| known.ascii(object)) {
                return Some(text);
            }
            start = ffi::PyUnicode_AsUTF8AndSize(object, &mut length).cast_mut();
            if start.is_null() {
                // Half of a surrogate pair, which is left to the general path.
                ffi::PyErr_Clear();
            }
        } else if ffi::PyBytes_CheckExact(object) != 0 {
            ffi::PyBytes_AsStringAndSize(object, &mut start, &mut length);
        }
        (!start.is_null()).then(|| std::slice::from_raw_parts(start.cast(), length as usize))
    }
}

/// Asks for an object's header and the start of its content.
#[inline]
fn prefetch(object: *const i8) {
    #[cfg(target_arch = "x86_64")]
    for offset in [8, 72] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 CPU has SSE, and a prefetch never faults.
        unsafe { _mm_prefetch(object.wrapping_add(offset), _MM_HINT_T0) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = object;
}
