//! The screen on NEON, with scalar lanes beside it.

use std::arch::aarch64::*;

use super::block::{self, Rough, Words};
use super::form::Form;
use crate::kernel::isa::{Neon, Pair, Scalar, Vector, thrice, twice};

#[inline(never)]
pub(super) fn mark(v: Neon, form: &Form, rows: &[[u64; 8]], limit: u64, marks: &mut [u8]) {
    if v.multiplies_fast() {
        block::mark(twice(v), twice(Pair(v, twice(twice(Scalar)))), form, rows, limit, marks);
    } else {
        block::mark(twice(v), Pair(twice(twice(Pair(v, Scalar))), v), form, rows, limit, marks);
    }
}

/// In units of 2^−29. With `y = b_low · 2^32 + 8 · b_high ≡ b · 2^32`, a product of two words is
/// `a · b ≡ T = a_low · b + a_high · y < 2^98`. Taking `T / 2^61` for `T / p` loses less than 32
/// units, so 96 for the three. Dropping the low half of their sum loses less than 1, and the
/// constant less than 2. Nothing is rounded up.
const SLACK: u64 = 99;

/// An estimate in units of 2^−29, and what is still to be added to it, in units of 2^−61.
type Sum = (uint32x4_t, [uint64x2_t; 2]);

impl Rough for Neon {
    type Lanes = Self;
    type Sum = Sum;

    #[inline(always)]
    fn lanes(self) -> Self {
        self
    }

    #[inline(always)]
    fn linear(self, form: &Form, m1: Words<Self>, m2: Words<Self>) -> Sum {
        let zero = (self.low(self.broadcast(0)), self.broadcast(0));
        add_product(
            self,
            add_product(self, zero, m1, self.broadcast(form.r1)),
            m2,
            self.broadcast(form.r2),
        )
    }

    #[inline(always)]
    fn marks(self, form: &Form, limit: u64, sum: Sum, m3: Words<Self>, m4: Words<Self>) -> u64 {
        let (coarse, fine) = add_product(self, sum, m3, m4);
        let start = ((form.constant(limit) >> 32) + SLACK) as u32;
        let bound = ((limit >> 32) + SLACK + 2) as u32;
        // SAFETY: the token proves that the CPU has NEON.
        unsafe {
            let total = vaddq_u32(vaddq_u32(coarse, vdupq_n_u32(start)), self.high(fine));
            let marked =
                vcltq_u32(vandq_u32(total, vdupq_n_u32((1 << 29) - 1)), vdupq_n_u32(bound));
            vaddvq_u32(vandq_u32(marked, bytemuck::cast([1u32, 2, 4, 8]))).into()
        }
    }
}

#[inline(always)]
fn add_product(v: Neon, (coarse, fine): Sum, a: Words<Neon>, b: Words<Neon>) -> Sum {
    let (a_low, a_high, b_low, b_high) = (v.low(a), v.high(a), v.low(b), v.high(b));
    // SAFETY: the token proves that the CPU has NEON.
    unsafe {
        let (y_low, y_high) = (vshlq_n_u32::<3>(b_high), vsraq_n_u32::<29>(b_low, b_high));
        let fine = v.plus(v.plus(fine, v.times(a_low, b_low)), v.times(a_high, y_low));
        (vmlaq_u32(vmlaq_u32(coarse, a_low, b_high), a_high, y_high), fine)
    }
}

/// In units of 2^−64. A signed product is `low + 2^64 · high ≡ T = low + 8 · high`, with
/// `|T| < 2^66`, so `T / 2^61` is within 2^8 units of `T / p`, on either side. Count 3 · 2^8 as
/// taken off the sum, so that it is never too high. The constant loses less than 8 more.
const SCALAR_SLACK: u64 = 6 * 256 + 8;

impl Rough for Scalar {
    type Lanes = Self;
    /// In units of 2^−61.
    type Sum = u64;

    #[inline(always)]
    fn lanes(self) -> Self {
        self
    }

    #[inline(always)]
    fn linear(self, form: &Form, m1: u64, m2: u64) -> u64 {
        product(m1, form.r1).wrapping_add(product(m2, form.r2))
    }

    #[inline(always)]
    fn marks(self, form: &Form, limit: u64, sum: u64, m3: u64, m4: u64) -> u64 {
        let start = (form.constant(limit) << 3).wrapping_add(SCALAR_SLACK - 3 * 256);
        let total = start.wrapping_add(sum.wrapping_add(product(m3, m4)) << 3);
        u64::from(total < (limit << 3) + SCALAR_SLACK + 8)
    }
}

#[inline(always)]
fn product(a: u64, b: u64) -> u64 {
    let product = i128::from(a as i64) * i128::from(b as i64);
    (product as u64).wrapping_add(((product >> 64) as u64) << 3)
}
