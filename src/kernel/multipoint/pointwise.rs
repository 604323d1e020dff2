//! Row-by-row work on transformed polynomials. Every slice is the [`halves`] of complex rows.

use super::roots::Number;
use super::rows::{Complex, Row, RowLanes, each_vector, halves};
use crate::field::{self, P};
use crate::kernel::isa::{Job, Lanes};

/// `rows ← rows · by`.
pub(super) struct Multiply<'a> {
    pub rows: &'a mut [Row],
    pub by: &'a [Row],
}

impl Job for Multiply<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, lanes: One, _: Block) {
        let Complex { re, im } = halves(self.rows);
        let (by_re, by_im) = self.by.split_at(re.len());
        for ((re, im), (by_re, by_im)) in re.iter_mut().zip(im).zip(by_re.iter().zip(by_im)) {
            each_vector!(lane of One, {
                let value = Complex { re: lanes.get(re, lane), im: lanes.get(im, lane) };
                let by = Complex {
                    re: lanes.factor(lanes.get(by_re, lane)),
                    im: lanes.factor(lanes.get(by_im, lane)),
                };
                let product = lanes.complex_mul(value, &by);
                lanes.put(product.re, re, lane);
                lanes.put(product.im, im, lane);
            });
        }
    }
}

/// `rows ← numerators / rows`, where no lane of any row is zero.
///
/// `n / d` is `n · conj(d) / norm(d)`, and the norms share one inversion: on the way out each
/// quotient is multiplied by the norms before it, and on the way back divided by those up to it.
pub(super) struct Divide<'a> {
    pub numerators: &'a [Number],
    pub rows: &'a mut [Row],
    /// Scratch, as long as `numerators`.
    pub norms: &'a mut [Row],
}

impl Job for Divide<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, lanes: One, _: Block) {
        let Complex { re, im } = halves(self.rows);
        let mut running = Row::all(1);
        for (at, numerator) in self.numerators.iter().enumerate() {
            each_vector!(lane of One, {
                let (a, b) = (lanes.get(&re[at], lane), lanes.get(&im[at], lane));
                let swapped = Complex { re: lanes.factor(b), im: lanes.factor(a) };
                let norm = lanes.mul_add(a, &swapped.im, lanes.mul(b, &swapped.re));
                let before = lanes.factor(lanes.get(&running, lane));
                // n · conj(d) = −i · n · (b + ai).
                let turned = Complex {
                    re: lanes.mul(lanes.splat(numerator.im), &before),
                    im: lanes.mul(lanes.splat(P - numerator.re), &before),
                };
                let product = lanes.complex_mul(turned, &swapped);
                lanes.put(product.re, &mut re[at], lane);
                lanes.put(product.im, &mut im[at], lane);
                lanes.put(norm, &mut self.norms[at], lane);
                lanes.put(lanes.mul(norm, &before), &mut running, lane);
            });
        }
        invert(lanes, &mut running);
        for ((re, im), norm) in re.iter_mut().zip(im).zip(self.norms).rev() {
            each_vector!(lane of One, {
                let inverse = lanes.factor(lanes.get(&running, lane));
                lanes.put(lanes.mul(lanes.get(norm, lane), &inverse), &mut running, lane);
                lanes.put(lanes.mul(lanes.get(re, lane), &inverse), re, lane);
                lanes.put(lanes.mul(lanes.get(im, lane), &inverse), im, lane);
            });
        }
    }
}

/// Raises each lane to the power `P − 2`.
#[inline(always)]
fn invert<L: Lanes>(lanes: L, row: &mut Row) {
    let mut power = std::mem::replace(row, Row::all(1));
    for bit in 0..61 {
        each_vector!(lane of L, {
            let square = lanes.get(&power, lane);
            let factor = lanes.factor(square);
            lanes.put(lanes.mul(square, &factor), &mut power, lane);
            if (P - 2) >> bit & 1 == 1 {
                lanes.put(lanes.mul(lanes.get(row, lane), &factor), row, lane);
            }
        });
    }
}

/// Adds the real part of `weight · rows` to `sums`, which are half as many real rows.
pub(super) struct AddRealPart<'a> {
    pub weight: Number,
    pub rows: &'a [Row],
    pub sums: &'a mut [Row],
}

impl Job for AddRealPart<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, lanes: One, _: Block) {
        let of_re = lanes.factor(lanes.splat(self.weight.re));
        let of_im = lanes.factor(lanes.splat(field::negate(self.weight.im)));
        let (re, im) = self.rows.split_at(self.sums.len());
        for ((re, im), sum) in re.iter().zip(im).zip(self.sums) {
            each_vector!(lane of One, {
                let partial = lanes.mul_add(lanes.get(re, lane), &of_re, lanes.get(sum, lane));
                lanes.put(lanes.mul_add(lanes.get(im, lane), &of_im, partial), sum, lane);
            });
        }
    }
}
