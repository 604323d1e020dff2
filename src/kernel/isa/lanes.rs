//! Field arithmetic on lanes, and the jobs that are written over it.

use super::simd::{Pair, Simd, on_both};

/// Field arithmetic on `WIDTH` independent lanes.
///
/// A *lazy* value is whatever [`step`](Self::step) returns: a word of the right residue, in a
/// range of the implementor's choosing. Canonical values are lazy values too.
pub(crate) trait Lanes: Simd {
    /// A multiplier, in the form that makes repeated products by it cheap.
    type Factor: Copy;

    /// [`field::element`](crate::field::element) in each lane.
    fn element(self, keys: Self::Words, spread: u64) -> Self::Words;
    /// Prepares a canonical multiplier.
    fn factor(self, x: Self::Words) -> Self::Factor;
    /// `h · x + c`, for lazy `h` and canonical `c`; lazy.
    ///
    /// `c` enters by wrapping addition alone, so adding to `c` adds the same to the result.
    fn step(self, h: Self::Words, x: &Self::Factor, c: Self::Words) -> Self::Words;
    /// Lazy to canonical. Also takes the sum of up to three canonical values.
    fn reduce(self, h: Self::Words) -> Self::Words;

    /// True if the low 61 bits of any lane are below `limit < 2^63`. It may be true, too, if they
    /// are less than 2^32 above.
    fn may_be_below(self, words: Self::Words, limit: u64) -> bool;
    /// Packs the canonical `hashes` below `limit < 2^63` at the front of `to`, in lane order.
    /// Returns those lanes as bits, and their number. May overwrite `WIDTH` words.
    fn keep(self, hashes: Self::Words, limit: u64, to: &mut [u64]) -> (u64, usize);
}

/// A computation that is written once and compiled for every instruction set.
pub(crate) trait Job {
    type Output;

    /// `one` is a single vector, whose width divides 8. `block` is as many vectors as it takes
    /// to keep the CPU busy during Horner's dependent steps.
    fn run<One: Lanes, Block: Lanes>(self, one: One, block: Block) -> Self::Output;
}

impl<A: Lanes, B: Lanes> Lanes for Pair<A, B> {
    type Factor = (A::Factor, B::Factor);

    on_both! {
        element(keys: Words; spread: u64) -> Words;
        factor(x: Words;) -> Factor;
        reduce(h: Words;) -> Words;
    }

    #[inline(always)]
    fn step(self, h: Self::Words, x: &Self::Factor, c: Self::Words) -> Self::Words {
        (self.0.step(h.0, &x.0, c.0), self.1.step(h.1, &x.1, c.1))
    }

    #[inline(always)]
    fn may_be_below(self, words: Self::Words, limit: u64) -> bool {
        self.0.may_be_below(words.0, limit) | self.1.may_be_below(words.1, limit)
    }

    #[inline(always)]
    fn keep(self, hashes: Self::Words, limit: u64, to: &mut [u64]) -> (u64, usize) {
        let (low, first) = self.0.keep(hashes.0, limit, to);
        let (high, second) = self.1.keep(hashes.1, limit, &mut to[first..]);
        (low | high << A::WIDTH, first + second)
    }
}
