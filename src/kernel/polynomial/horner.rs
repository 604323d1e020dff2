//! Horner's rule across lanes.

use crate::kernel::isa::Lanes;

/// A hash function that can be evaluated on a block of keys.
pub(super) trait Evaluate {
    /// The lazy hashes of the first `L::WIDTH` keys, each with `bias` added by wrapping.
    fn evaluate<L: Lanes>(&mut self, lanes: L, keys: &[u64], bias: u64) -> L::Words;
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
