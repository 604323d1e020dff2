//! The table of a two-level function.

/// The number of buckets.
pub(crate) const BUCKETS: usize = 1 << 10;

/// One bucket's canonical coefficients, lowest degree first: a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Bucket(pub [u64; 8]);

/// The bucket of a key, from the first polynomial's canonical value.
#[inline(always)]
pub(crate) fn bucket_of(value: u64) -> usize {
    value as usize % BUCKETS
}
