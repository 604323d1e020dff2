//! A polynomial in powers of a key's offset from a base.

use crate::field::{P, reduce, rotated};
use crate::kernel::isa::Lanes;
use crate::kernel::polynomial::horner::{BIAS, Evaluate};

/// A hash function, for the keys from `base` up that have its top four bits and are within the
/// span of the back end's offsets. Their field elements differ by as much as they do.
#[derive(Clone, Copy)]
pub(in crate::kernel::polynomial) struct Shifted<'a> {
    pub base: u64,
    /// No key is further above the base.
    pub reach: u64,
    /// From [`shift`].
    pub coefficients: &'a [u64],
}

/// Turns the canonical coefficients of `h(x)`, lowest degree first, into those of
/// `h(origin + 2^bits · x)`. The factor undoes the division in [`Lanes::narrow_step`].
pub(super) fn shift(coefficients: &mut [u64], origin: u64, bits: u32) {
    let degree = coefficients.len() - 1;
    if origin != 0 {
        // This is the Taylor shift, ordered so that the products of one pass are independent.
        for first in (0..degree).rev() {
            for at in first..degree {
                // Coefficients stay below 2^61 + 4, so the three terms add up to less than 2^63.
                let product = u128::from(coefficients[at + 1]) * u128::from(origin << 3);
                let sum = (product >> 64) as u64 + (product as u64 >> 3) + coefficients[at];
                coefficients[at] = (sum & P) + (sum >> 61);
            }
        }
    }
    let mut power = 0;
    for coefficient in coefficients {
        *coefficient = rotated(reduce(*coefficient), power);
        power += bits;
        power -= if power >= 61 { 61 } else { 0 };
    }
}

impl Shifted<'_> {
    /// The value before the last step of Horner's rule, the keys' offsets, and the constant term.
    #[inline(always)]
    fn all_but_last<L: Lanes>(self, lanes: L, keys: &[u64]) -> (L::Words, L::Offset, u64) {
        let [constant, middle @ .., leading] = self.coefficients else {
            unreachable!("a polynomial has at least two coefficients")
        };
        let d = lanes.offset(lanes.sub(lanes.load(keys), lanes.splat(self.base)));
        let mut h = lanes.splat(*leading);
        for &c in middle.iter().rev() {
            h = lanes.narrow_step(h, d, lanes.splat(c));
        }
        (h, d, *constant)
    }
}

impl Evaluate for Shifted<'_> {
    const NARROW: bool = true;

    #[inline(always)]
    fn evaluate<L: Lanes>(&mut self, lanes: L, keys: &[u64], bias: u64) -> L::Words {
        let (h, d, constant) = self.all_but_last(lanes, keys);
        lanes.narrow_step(h, d, lanes.splat(constant + bias))
    }

    /// The estimate is low by at most `slack`. With that added, it is never below the biased hash,
    /// and at most `slack` above it.
    #[inline(always)]
    fn evaluate_below<L: Lanes>(&mut self, lanes: L, keys: &[u64], limit: u64) -> Option<L::Words> {
        let (h, d, constant) = self.all_but_last(lanes, keys);
        let slack = 1026 * self.reach + (1 << 34);
        let estimate = lanes.narrow_estimate(h, d, lanes.splat(constant + BIAS + slack));
        if !lanes.may_be_below(estimate, limit + 2 * BIAS + slack) {
            return None;
        }
        Some(lanes.reduce(lanes.narrow_step(h, d, lanes.splat(constant))))
    }
}
