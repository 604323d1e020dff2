//! Many strings at once, in the layouts of columns.

use std::fmt;

use crate::error::{Error, Result};
use crate::kernel::Engine;
use crate::kernel::strings::{self, Layout};

/// The keys that are handed on at a time. They stay in the first-level cache.
const BATCH: usize = 1024;

/// Many byte strings, borrowed where they lie. This is the fastest way from strings to keys.
///
/// Making one costs nothing: offsets and views are checked as they are read.
///
/// ```
/// use minwise::{Key, Strings};
///
/// let mut keys = Vec::new();
/// Strings::from_offsets(b"teacoffee", &[0, 3, 3, 9]).push_keys(&mut keys)?;
/// assert_eq!(keys, ["tea".key(), "".key(), "coffee".key()]);
///
/// assert!(Strings::from_offsets(b"tea", &[0, 4]).push_keys(&mut keys).is_err());
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Strings<'a>(Layout<'a>);

/// The types of offsets: `i32`, `i64`, `u32` and `u64`.
pub trait Offset: Sized {
    #[doc(hidden)]
    fn layout<'a>(bytes: &'a [u8], offsets: &'a [Self]) -> Layout<'a>;
}

macro_rules! offsets {
    ($($type:ty => $layout:ident($($most:expr)?)),*) => {$(
        impl Offset for $type {
            fn layout<'a>(bytes: &'a [u8], offsets: &'a [Self]) -> Layout<'a> {
                Layout::$layout(bytes, bytemuck::cast_slice(offsets), $($most)?)
            }
        }
    )*};
}

// A negative `i64` reads as an offset beyond any slice.
offsets!(i32 => Narrow(u32::MAX / 2), u32 => Narrow(u32::MAX), i64 => Wide(), u64 => Wide());

impl<'a> Strings<'a> {
    /// String `i` is `bytes[offsets[i]..offsets[i + 1]]`, as in Arrow's string and binary arrays.
    /// Offsets are `i32`, `i64`, `u32` or `u64`.
    pub fn from_offsets<O: Offset>(bytes: &'a [u8], offsets: &'a [O]) -> Self {
        Self(O::layout(bytes, offsets))
    }

    /// Arrow's string or binary views, and the buffers that hold those of more than 12 bytes.
    pub fn from_views(views: &'a [[u8; 16]], buffers: &'a [&'a [u8]]) -> Self {
        Self(Layout::Views(views, buffers))
    }

    /// Strings that lie anywhere. Reading these never fails.
    pub fn from_slices(slices: &'a [&'a [u8]]) -> Self {
        Self(Layout::Slices(slices))
    }

    /// The number of strings.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no string.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One string.
    ///
    /// # Errors
    ///
    /// If there is no string `at`, or it lies outside its buffer.
    #[inline]
    pub fn get(&self, at: usize) -> Result<&'a [u8]> {
        self.0.get(at).ok_or_else(|| self.fault(at))
    }

    /// Appends the [`Key`](crate::Key) of each string, in order.
    ///
    /// # Errors
    ///
    /// If a string ends before it starts, or lies outside its buffer. `keys` is then as it was.
    pub fn push_keys(&self, keys: &mut Vec<u64>) -> Result<()> {
        let before = keys.len();
        keys.resize(before + self.len(), 0);
        self.write_keys(0, &mut keys[before..]).inspect_err(|_| keys.truncate(before))
    }

    /// Gives `take` the key of each string, in order, some at a time.
    pub(crate) fn for_each_batch(&self, mut take: impl FnMut(&[u64])) -> Result<()> {
        let mut keys = [0; BATCH];
        for first in (0..self.len()).step_by(BATCH) {
            let keys = &mut keys[..BATCH.min(self.len() - first)];
            self.write_keys(first, keys)?;
            take(keys);
        }
        Ok(())
    }

    fn write_keys(&self, first: usize, keys: &mut [u64]) -> Result<()> {
        strings::hash(Engine::selected(), self.0, first, keys).map_err(|at| self.fault(at))
    }

    #[cfg(feature = "compat")]
    pub(super) fn layout(&self) -> Layout<'a> {
        self.0
    }

    #[cold]
    pub(super) fn fault(&self, at: usize) -> Error {
        Error::invalid(match self.0 {
            _ if at >= self.len() => format!("there is no string {at} among {}", self.len()),
            Layout::Narrow(bytes, ..) | Layout::Wide(bytes, _) => format!(
                "the offsets of string {at} fall, or are not from 0 to {}, the number of bytes",
                bytes.len()
            ),
            _ => format!("the view of string {at} points outside its buffers"),
        })
    }
}

/// Writes the key of each of `slices` into `keys`, which is as long.
pub(super) fn keys_of_slices(slices: &[&[u8]], keys: &mut [u64]) {
    let outcome = strings::hash(Engine::selected(), Layout::Slices(slices), 0, keys);
    debug_assert!(outcome.is_ok(), "slices need no check");
}

impl fmt::Debug for Strings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Strings").field("len", &self.len()).finish_non_exhaustive()
    }
}
