//! The polynomial of a block of keys, and the filter that drops the hashes too large to matter.

mod bucket;
mod exact;
mod filter;
mod horner;
mod narrow;
#[cfg(any(x86_kernels, neon_kernel))]
mod screen;
mod transpose;
mod two_level;

pub(crate) use bucket::{BUCKETS, Bucket, bucket_of};
use exact::Exact;
use filter::{Filter, Map, Progress};
pub(crate) use filter::{ROOM, Survivors};
use narrow::{Part, Splitter};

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
    pub(crate) fn map(&self, keys: &[u64], hashes: &mut [u64]) {
        debug_assert_eq!(keys.len(), hashes.len());
        let Some(mut splitter) = Splitter::new(self, keys) else {
            return self.exact().map(keys, hashes);
        };
        let mut done = 0;
        while done < keys.len() {
            let Part { keys, narrow } = splitter.part_from(done);
            let hashes = &mut hashes[done..][..keys.len()];
            match narrow {
                Some(function) => self.engine.run(Map { function, keys, hashes }),
                None => self.exact().map(keys, hashes),
            }
            done += keys.len();
        }
    }

    /// Starts to filter `keys`.
    #[inline]
    pub(crate) fn scan(&'a self, keys: &'a [u64]) -> Scan<'a> {
        Scan { kernel: self, keys, splitter: Splitter::new(self, keys), read: 0 }
    }

    /// The filter for keys of any range.
    fn filter(&self, keys: &[u64], limit: u64, out: Survivors<'_>) -> Progress {
        #[cfg(any(x86_kernels, neon_kernel))]
        if let Some(screen) = screen::Screen::of(self.exact(), &self.memo.form, keys.len(), limit) {
            return screen.filter(keys, limit, out);
        }
        self.exact().filter(keys, limit, out)
    }

    fn exact(&self) -> Exact<'a> {
        let Self { engine, r, coefficients, buckets, .. } = *self;
        Exact { engine, r, coefficients, buckets }
    }
}

/// One pass of the filter over a slice of keys.
pub(crate) struct Scan<'a> {
    kernel: &'a Kernel<'a>,
    keys: &'a [u64],
    splitter: Option<Splitter<'a>>,
    read: usize,
}

impl Scan<'_> {
    /// How many keys have been read.
    pub(crate) fn read(&self) -> usize {
        self.read
    }

    /// Hashes some more keys, of which one at least must be left, and writes the hashes below
    /// `limit ≤ P`. Returns their number. Indices count from the first key that this call reads.
    pub(crate) fn filter(&mut self, limit: u64, out: Survivors<'_>) -> usize {
        let Part { keys, narrow } = match &mut self.splitter {
            Some(splitter) => splitter.part_from(self.read),
            None => Part { keys: &self.keys[self.read..], narrow: None },
        };
        let progress = match narrow {
            Some(function) => self.kernel.engine.run(Filter { function, keys, limit, out }),
            None => self.kernel.filter(keys, limit, out),
        };
        self.read += progress.read;
        progress.kept
    }
}
