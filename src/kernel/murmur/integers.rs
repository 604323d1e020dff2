//! Murmur of integers, as four or eight little-endian bytes, and the filter of hashes.
//!
//! ```text
//! for each block of integers:
//!     h = their hashes, with no last folds and one product fewer: less than 2^32 from the exact hash
//!     for each lane where h may be below the limit:        nearly never
//!         hash that integer exactly, and keep it if it is
//! ```

use super::rounds::{Bits, State};
use crate::kernel::isa::{Job, Lanes, Scalar, Simd, prefetch};

/// The hash of an integer's low `length` bytes.
#[derive(Clone, Copy)]
pub(super) struct Integer<const LENGTH: u64> {
    pub seed: u64,
    pub bits: Bits,
}

impl<const LENGTH: u64> Integer<LENGTH> {
    #[inline(always)]
    fn state<W: Simd>(self, w: W, integers: &[u64]) -> State<W> {
        let mut state = State::new(w, self.seed);
        state.take_first(w.and(w.load(integers), u64::MAX >> (64 - 8 * LENGTH)));
        state
    }

    #[inline(always)]
    pub(super) fn hash<W: Simd>(self, w: W, integers: &[u64]) -> W::Words {
        self.bits.of(w, self.state(w, integers).finish(w.splat(LENGTH)))
    }
}

/// Replaces each integer with its hash.
pub(super) struct Map<'a, const LENGTH: u64>(pub Integer<LENGTH>, pub &'a mut [u64]);

impl<const LENGTH: u64> Job for Map<'_, LENGTH> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, W: Lanes>(self, _: One, w: W) {
        let mut blocks = self.1.chunks_exact_mut(W::WIDTH);
        for block in &mut blocks {
            w.store(self.0.hash(w, block), block);
        }
        for integer in blocks.into_remainder() {
            *integer = self.0.hash(Scalar, &[*integer]);
        }
    }
}

/// Appends the 63-bit hashes of `integers` that are below `limit`.
pub(super) struct Below<'a> {
    pub seed: u64,
    pub integers: &'a [u64],
    /// Below 2^62, so that the rough test cannot wrap.
    pub limit: u64,
    pub hashes: &'a mut Vec<u64>,
}

impl Job for Below<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, W: Lanes>(self, _: One, w: W) {
        const SLACK: u64 = 1 << 32;
        let function = Integer::<8> { seed: self.seed, bits: Bits::High63 };
        let bound = w.splat(2 * self.limit + 2 * SLACK);
        let mut keep = |integer: u64| {
            let hash = function.hash(Scalar, &[integer]);
            if hash < self.limit {
                self.hashes.push(hash);
            }
        };
        let mut blocks = self.integers.chunks_exact(W::WIDTH);
        for block in &mut blocks {
            prefetch::ahead_of(block);
            let rough = function.state(w, block).finish_roughly(w.splat(8));
            let mut near = w.bits(w.less(w.add(rough, w.splat(SLACK)), bound));
            while near != 0 {
                keep(block[near.trailing_zeros() as usize]);
                near &= near - 1;
            }
        }
        blocks.remainder().iter().copied().for_each(keep);
    }
}

/// Writes the indices of the `hashes` below `limit` to `places`, which is as long, and counts them.
pub(super) struct Places<'a> {
    pub hashes: &'a [u64],
    pub limit: u64,
    pub places: &'a mut [usize],
}

impl Job for Places<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<One: Lanes, W: Lanes>(self, _: One, w: W) -> usize {
        let (mut first, mut count) = (0, 0);
        for block in self.hashes.chunks_exact(W::WIDTH) {
            let mut below = w.bits(w.less(w.load(block), w.splat(self.limit)));
            while below != 0 {
                self.places[count] = first + below.trailing_zeros() as usize;
                (below, count) = (below & (below - 1), count + 1);
            }
            first += W::WIDTH;
        }
        for place in first..self.hashes.len() {
            self.places[count] = place;
            count += usize::from(self.hashes[place] < self.limit);
        }
        count
    }
}
