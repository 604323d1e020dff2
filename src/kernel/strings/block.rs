//! Strings as the kernel takes them: an array of addresses and an array of lengths.

use std::marker::PhantomData;

/// The strings that are hashed together: one for each bit of a mask.
pub(crate) const BLOCK: usize = 64;

/// How far beyond a string the kernels prefetch, in bytes. Strings mostly lie in order.
const AHEAD: usize = 8192;

/// Each start and length is that of a `&'a [u8]`.
#[repr(C, align(64))]
pub(crate) struct Block<'a> {
    starts: [*const u8; BLOCK],
    lengths: [usize; BLOCK],
    /// Whether 16 bytes can be read at every start, however short its string.
    padded: bool,
    strings: PhantomData<&'a [u8]>,
}

impl<'a> Block<'a> {
    /// Empty strings.
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {
            starts: [b"".as_ptr(); BLOCK],
            lengths: [0; BLOCK],
            padded: false,
            strings: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, at: usize, string: &'a [u8]) {
        (self.starts[at], self.lengths[at]) = (string.as_ptr(), string.len());
    }

    /// # Safety
    ///
    /// `start` and `length` are those of a `&'a [u8]`, or string `at` is set again before it is read.
    #[inline(always)]
    pub(super) unsafe fn set_unchecked(&mut self, at: usize, start: *const u8, length: usize) {
        (self.starts[at], self.lengths[at]) = (start, length);
    }

    /// # Safety
    ///
    /// If `padded`, 16 bytes can be read at every start, and this is called again once the strings
    /// change.
    #[inline(always)]
    pub(super) unsafe fn set_padded(&mut self, padded: bool) {
        self.padded = padded;
    }

    #[cfg(any(x86_kernels, feature = "compat"))]
    #[inline(always)]
    pub(crate) fn is_padded(&self) -> bool {
        self.padded
    }

    #[inline(always)]
    pub(crate) fn get(&self, at: usize) -> &'a [u8] {
        // SAFETY: the type's invariant.
        unsafe { std::slice::from_raw_parts(self.starts[at], self.lengths[at]) }
    }

    #[cfg(x86_kernels)]
    #[inline(always)]
    pub(super) fn starts(&self) -> &[*const u8; BLOCK] {
        &self.starts
    }

    #[inline(always)]
    pub(crate) fn lengths(&self) -> &[usize; BLOCK] {
        &self.lengths
    }
}

/// Many strings, not yet checked.
pub(crate) trait Source<'a>: Copy {
    /// `None` if there is no such string, or it lies outside its buffer.
    fn string(self, at: usize) -> Option<&'a [u8]>;

    /// Puts `count` strings from `first` on in `block`. False if one lies outside its buffer.
    fn set(self, first: usize, count: usize, block: &mut Block<'a>) -> bool;

    /// Sets 1 to [`BLOCK`] strings, and returns a bit for each.
    ///
    /// # Errors
    ///
    /// The index of the first that lies outside its buffer.
    #[inline(always)]
    fn locate(self, first: usize, count: usize, block: &mut Block<'a>) -> Result<u64, usize> {
        // With a constant count, the usual case needs no loop for a remainder.
        let found = if count == BLOCK {
            self.set(first, BLOCK, block)
        } else {
            self.set(first, count, block)
        };
        if found {
            return Ok(u64::MAX >> (BLOCK - count));
        }
        Err((first..first + count).find(|&at| self.string(at).is_none()).unwrap_or(first))
    }
}

/// Asks for memory well beyond `address`, as far as the second-level cache. It is only a hint.
#[inline(always)]
pub(crate) fn prefetch_beyond<T>(address: *const T) {
    let address = address.cast::<i8>().wrapping_add(AHEAD);
    #[cfg(x86_kernels)]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch faults on no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address)
    }
    #[cfg(not(x86_kernels))]
    let _ = address;
}
