//! The polynomial of a block of keys, and the filter that drops the hashes too large to matter.

mod bucket;
mod exact;
mod filter;
mod horner;
#[cfg(any(x86_kernels, neon_kernel))]
mod screen;
mod transpose;
mod two_level;

pub(crate) use bucket::{BUCKETS, Bucket, bucket_of};
use exact::Exact;
pub(crate) use filter::{Progress, ROOM, Survivors};

use super::isa::Engine;

/// A hash function as the kernels see it.
#[derive(Clone, Copy)]
pub(crate) struct Kernel<'a> {
    pub engine: Engine,
    /// The multiplier of a key's top four bits, below 2^56.
    pub r: u64,
    /// At least two, canonical, lowest degree first.
    pub coefficients: &'a [u64],
    /// For a two-level function, whose eight coefficients then pick one of these.
    pub buckets: Option<&'a [Bucket; BUCKETS]>,
    #[cfg_attr(not(any(x86_kernels, neon_kernel)), expect(dead_code))]
    pub memo: &'a Memo,
}

/// What the kernels work out about a function on first use, and keep.
#[derive(Default)]
pub(crate) struct Memo {
    #[cfg(any(x86_kernels, neon_kernel))]
    form: std::sync::OnceLock<Option<Box<screen::Form>>>,
}

impl<'a> Kernel<'a> {
    /// Hashes every key into `hashes`, which is as long.
    pub(crate) fn map(self, keys: &[u64], hashes: &mut [u64]) {
        debug_assert_eq!(keys.len(), hashes.len());
        self.exact().map(keys, hashes);
    }

    /// Hashes keys and writes the hashes below `limit ≤ P`, until the keys or the room run out.
    pub(crate) fn filter(self, keys: &[u64], limit: u64, out: Survivors<'_>) -> Progress {
        #[cfg(any(x86_kernels, neon_kernel))]
        if let Some(screen) = screen::Screen::of(self.exact(), &self.memo.form, keys.len(), limit) {
            return screen.filter(keys, limit, out);
        }
        self.exact().filter(keys, limit, out)
    }

    fn exact(self) -> Exact<'a> {
        let Self { engine, r, coefficients, buckets, .. } = self;
        Exact { engine, r, coefficients, buckets }
    }
}
