//! Field arithmetic on lanes, and the jobs that are written over it.

use super::simd::{Pair, Simd, on_both};

/// The small multipliers that [`Lanes::narrow_step`] takes.
#[derive(Clone, Copy)]
pub(crate) struct Offsets {
    /// They are below this.
    pub span: u64,
    /// Each step also divides by 2 to this power.
    pub shift: u32,
}

impl Offsets {
    /// Those of a multiplier of 32 × 32 bits.
    pub(super) const HALF_WORD: Self = Self { span: 1 << 31, shift: 32 };
}

/// Field arithmetic on `WIDTH` independent lanes.
///
/// A *lazy* value is whatever [`step`](Self::step) returns: a word of the right residue, in a
/// range of the implementor's choosing. Canonical values are lazy values too.
pub(crate) trait Lanes: Simd {
    const NARROW: Offsets;
    /// A multiplier, in the form that makes repeated products by it cheap.
    type Factor: Copy;
    /// The same for a multiplier below `NARROW.span`.
    type Offset: Copy;

    /// [`field::element`](crate::field::element) in each lane.
    fn element(self, keys: Self::Words, spread: u64) -> Self::Words;
    /// Prepares a canonical multiplier.
    fn factor(self, x: Self::Words) -> Self::Factor;
    /// `h · x + c`, for lazy `h` and canonical `c`; lazy.
    ///
    /// `c` enters by wrapping addition alone, so adding to `c` adds the same to the result.
    fn step(self, h: Self::Words, x: &Self::Factor, c: Self::Words) -> Self::Words;
    /// Prepares a multiplier below `NARROW.span`.
    fn offset(self, d: Self::Words) -> Self::Offset;
    /// `h · d / 2^NARROW.shift + c`; lazy. It is [`step`](Self::step) in fewer instructions, for an
    /// `h` that is canonical or came from this method. `c` may exceed p by less than 2^32.
    fn narrow_step(self, h: Self::Words, d: Self::Offset, c: Self::Words) -> Self::Words;
    /// [`narrow_step`](Self::narrow_step) less its small terms, which are at most `1026 · d + 2^34`
    /// in all. Only the low 61 bits count, and `c` is below 2^61 + 2^54.
    fn narrow_estimate(self, h: Self::Words, d: Self::Offset, c: Self::Words) -> Self::Words;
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
    /// Whether its steps are [`Lanes::narrow_step`], which may need another block to fill the CPU.
    const NARROW: bool = false;
    type Output;

    /// `one` is a single vector, whose width divides 8. `block` is as many vectors as it takes
    /// to keep the CPU busy during Horner's dependent steps.
    fn run<One: Lanes, Block: Lanes>(self, one: One, block: Block) -> Self::Output;
}

impl<A: Lanes, B: Lanes> Lanes for Pair<A, B> {
    const NARROW: Offsets = {
        assert!(A::NARROW.span == B::NARROW.span && A::NARROW.shift == B::NARROW.shift);
        A::NARROW
    };
    type Factor = (A::Factor, B::Factor);
    type Offset = (A::Offset, B::Offset);

    on_both! {
        element(keys: Words; spread: u64) -> Words;
        factor(x: Words;) -> Factor;
        offset(d: Words;) -> Offset;
        narrow_step(h: Words, d: Offset, c: Words;) -> Words;
        narrow_estimate(h: Words, d: Offset, c: Words;) -> Words;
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
