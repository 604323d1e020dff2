//! Asking for keys before they are needed.
//!
//! A kernel has so many instructions for each cache line that the CPU cannot look far enough ahead
//! to hide the wait for memory.

/// In keys: 12 KiB, which is a third of a microsecond of the fastest hashing.
const DISTANCE: usize = 1536;

/// Fetches as many keys as `keys` has, from further on.
#[inline(always)]
pub(crate) fn ahead_of(keys: &[u64]) {
    for at in 0..keys.len().div_ceil(8) {
        line(keys.as_ptr().wrapping_add(DISTANCE + 8 * at));
    }
}

/// Fetches the cache line of any address. It is only a hint.
#[inline(always)]
#[cfg_attr(not(x86_kernels), expect(unused_variables))]
pub(crate) fn line<T>(address: *const T) {
    #[cfg(x86_kernels)]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch faults on no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast())
    }
}
