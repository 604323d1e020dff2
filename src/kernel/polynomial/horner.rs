//! Horner's rule across lanes.

use crate::kernel::isa::Lanes;

/// The low 61 bits of a lazy value differ from its residue by its top three bits, so by less than
/// 8 either way. A residue near zero could thus look like one near 2^61, and be dropped. With
/// this added first, a residue `v < limit` always shows as less than `v + 2 · BIAS`.
pub(super) const BIAS: u64 = 8;

/// A hash function that can be evaluated on a block of keys.
pub(super) trait Evaluate {
    /// See [`Job::NARROW`](crate::kernel::isa::Job::NARROW).
    const NARROW: bool = false;

    /// The lazy hashes of the first `L::WIDTH` keys, each with `bias` added by wrapping.
    fn evaluate<L: Lanes>(&mut self, lanes: L, keys: &[u64], bias: u64) -> L::Words;

    /// The canonical hashes of those keys, unless a quick test shows that none is below `limit ≤ P`.
    #[inline(always)]
    fn evaluate_below<L: Lanes>(&mut self, lanes: L, keys: &[u64], limit: u64) -> Option<L::Words> {
        let biased = self.evaluate(lanes, keys, BIAS);
        if !lanes.may_be_below(biased, limit + 2 * BIAS) {
            return None;
        }
        Some(lanes.reduce(lanes.sub(biased, lanes.splat(BIAS))))
    }
}

/// A polynomial with at least two canonical coefficients, lowest degree first.
///
/// `C` is an array where the loop gains from unrolling, and a slice otherwise.
pub(super) struct Polynomial<C> {
    pub spread: u64,
    pub coefficients: C,
}

impl<C: AsRef<[u64]>> Evaluate for Polynomial<C> {
    #[inline(always)]
    fn evaluate<L: Lanes>(&mut self, lanes: L, keys: &[u64], bias: u64) -> L::Words {
        let x = lanes.factor(lanes.element(lanes.load(keys), self.spread));
        horner(lanes, &x, self.coefficients.as_ref(), bias)
    }
}

/// `Σ coefficients[i] · x^i`, lazy, with `bias` added by wrapping.
#[inline(always)]
pub(super) fn horner<L: Lanes>(
    lanes: L,
    x: &L::Factor,
    coefficients: &[u64],
    bias: u64,
) -> L::Words {
    let [constant, middle @ .., leading] = coefficients else {
        unreachable!("a polynomial has at least two coefficients")
    };
    let mut h = lanes.splat(*leading);
    for &c in middle.iter().rev() {
        h = lanes.step(h, x, lanes.splat(c));
    }
    lanes.step(h, x, lanes.splat(constant + bias))
}
