//! What an instruction set must provide for the kernels to run on it.
//!
//! An implementor is a token: a value exists only once the CPU has been checked, so its methods
//! are safe. Everything is `#[inline(always)]`, to land inside the one `#[target_feature]` entry
//! point of that instruction set. For the same reason kernels use no closures: a closure is a
//! function of its own, compiled without the feature.

/// No implementor has more lanes than this.
pub(crate) const MAX_WIDTH: usize = 64;

/// Field arithmetic on `WIDTH` independent lanes.
///
/// A *lazy* value is whatever [`step`](Self::step) returns: a word of the right residue, in a
/// range of the implementor's choosing. Canonical values are lazy values too.
pub(crate) trait Lanes: Copy {
    const WIDTH: usize;
    /// One word in each lane.
    type Words: Copy;
    /// A multiplier, in the form that makes repeated products by it cheap.
    type Factor: Copy;

    fn splat(self, word: u64) -> Self::Words;
    /// Reads the first `WIDTH` words.
    fn load(self, from: &[u64]) -> Self::Words;
    /// Writes the first `WIDTH` words.
    fn store(self, words: Self::Words, to: &mut [u64]);
    /// Wrapping addition.
    fn add(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// Wrapping subtraction.
    fn sub(self, a: Self::Words, b: Self::Words) -> Self::Words;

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

/// Two sets of lanes side by side, whose instructions interleave.
#[derive(Clone, Copy)]
pub(crate) struct Pair<A, B>(pub A, pub B);

#[inline(always)]
pub(crate) fn twice<L: Copy>(lanes: L) -> Pair<L, L> {
    Pair(lanes, lanes)
}

#[inline(always)]
pub(crate) fn thrice<L: Copy>(lanes: L) -> Pair<Pair<L, L>, L> {
    Pair(twice(lanes), lanes)
}

impl<A: Lanes, B: Lanes> Lanes for Pair<A, B> {
    const WIDTH: usize = A::WIDTH + B::WIDTH;
    type Words = (A::Words, B::Words);
    type Factor = (A::Factor, B::Factor);

    #[inline(always)]
    fn splat(self, word: u64) -> Self::Words {
        (self.0.splat(word), self.1.splat(word))
    }

    #[inline(always)]
    fn load(self, from: &[u64]) -> Self::Words {
        (self.0.load(from), self.1.load(&from[A::WIDTH..]))
    }

    #[inline(always)]
    fn store(self, words: Self::Words, to: &mut [u64]) {
        self.0.store(words.0, to);
        self.1.store(words.1, &mut to[A::WIDTH..]);
    }

    #[inline(always)]
    fn add(self, a: Self::Words, b: Self::Words) -> Self::Words {
        (self.0.add(a.0, b.0), self.1.add(a.1, b.1))
    }

    #[inline(always)]
    fn sub(self, a: Self::Words, b: Self::Words) -> Self::Words {
        (self.0.sub(a.0, b.0), self.1.sub(a.1, b.1))
    }

    #[inline(always)]
    fn element(self, keys: Self::Words, spread: u64) -> Self::Words {
        (self.0.element(keys.0, spread), self.1.element(keys.1, spread))
    }

    #[inline(always)]
    fn factor(self, x: Self::Words) -> Self::Factor {
        (self.0.factor(x.0), self.1.factor(x.1))
    }

    #[inline(always)]
    fn step(self, h: Self::Words, x: &Self::Factor, c: Self::Words) -> Self::Words {
        (self.0.step(h.0, &x.0, c.0), self.1.step(h.1, &x.1, c.1))
    }

    #[inline(always)]
    fn reduce(self, h: Self::Words) -> Self::Words {
        (self.0.reduce(h.0), self.1.reduce(h.1))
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
