//! The bottom of the tree, where schoolbook arithmetic beats a transform.

use super::rows::{Row, RowLanes, each_vector};
use crate::kernel::isa::{Job, Lanes, Simd, twice};

/// The points of a leaf, in each lane.
pub(super) const LEAF: usize = 32;

/// Writes the coefficients of `Π (z − x)` but the leading 1. Both slices have [`LEAF`] rows.
pub(super) struct Expand<'a> {
    pub points: &'a [Row],
    pub product: &'a mut [Row],
}

impl Job for Expand<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, lanes: One, _: Block) {
        // The product so far fills the end of the slice, so multiplying by z moves nothing.
        let mut product = [Row::all(0); LEAF + 1];
        product[LEAF] = Row::all(1);
        each_vector!(lane of One, {
            for (point, lowest) in self.points.iter().zip((0..LEAF).rev()) {
                let x = lanes.factor(lanes.reduce(lanes.negative(lanes.get(point, lane))));
                for at in lowest..LEAF {
                    let (above, here) = (&product[at + 1], &product[at]);
                    let sum = lanes.mul_add(lanes.get(above, lane), &x, lanes.get(here, lane));
                    lanes.put(sum, &mut product[at], lane);
                }
            }
        });
        self.product.copy_from_slice(&product[..LEAF]);
    }
}

/// Replaces each point `x` by `1 + x^(2^squarings)` times the last coefficient of
/// `window · product / (z − x)`. Every slice has [`LEAF`] rows.
///
/// That coefficient is `r(x)`, where `r` is the upper half of `window · product`.
pub(super) struct Finish<'a> {
    pub points: &'a mut [Row],
    /// As [`Expand`] wrote it.
    pub product: &'a [Row],
    pub window: &'a [Row],
    pub squarings: u32,
}

impl Job for Finish<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, lanes: One, _: Block) {
        let mut r = [Row::all(0); LEAF];
        r.copy_from_slice(self.window);
        each_vector!(lane of One, {
            for (degree, coefficient) in self.product.iter().enumerate() {
                let coefficient = lanes.factor(lanes.get(coefficient, lane));
                for (sum, term) in r.iter_mut().zip(&self.window[LEAF - degree..]) {
                    let term = lanes.get(term, lane);
                    lanes.put(lanes.mul_add(term, &coefficient, lanes.get(sum, lane)), sum, lane);
                }
            }
            // Four points at a time keep the multiplier busy during Horner's dependent steps.
            let four = twice(twice(lanes));
            for [a, b, c, d] in self.points.as_chunks_mut().0 {
                let low = (lanes.get(a, lane), lanes.get(b, lane));
                let mut power = (low, (lanes.get(c, lane), lanes.get(d, lane)));
                let x = four.factor(power);
                let mut value = four.splat(0);
                for coefficient in r.iter().rev() {
                    let term = lanes.get(coefficient, lane);
                    value = four.step(value, &x, ((term, term), (term, term)));
                }
                for _ in 0..self.squarings {
                    power = four.mul(power, &four.factor(power));
                }
                let (low, high) = four.mul_add(value, &four.factor(power), four.reduce(value));
                lanes.put(low.0, a, lane);
                lanes.put(low.1, b, lane);
                lanes.put(high.0, c, lane);
                lanes.put(high.1, d, lane);
            }
        });
    }
}
