//! The screen on NEON, with scalar lanes beside it.

use std::arch::aarch64::*;
use std::arch::asm;

use super::block::{self, Factor, Rough, Words};
use super::form::Form;
use crate::kernel::isa::{Lanes, Neon, Pair, Scalar, Simd, Vector, thrice, twice};

/// Twelve NEON lanes and four scalar ones.
pub(super) fn mark(v: Neon, form: &Form, rows: &[[u64; 8]], limit: u64, marks: &mut [u8]) {
    mark_by(v, Pair(thrice(Pair(Scalar, v)), Scalar), form, rows, limit, marks);
}

/// Not inlined, so that the compiler knows that `form` does not change.
#[inline(never)]
pub(super) fn mark_by(
    v: Neon,
    block: impl Rough,
    form: &Form,
    rows: &[[u64; 8]],
    limit: u64,
    marks: &mut [u8],
) {
    block::mark(twice(v), block, form, rows, limit, marks);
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

    /// A step accumulates into its constant. Loading it afresh spares the vector pipes two copies.
    #[inline(always)]
    fn step<const AT: usize>(self, form: &Form, m: Words<Self>, x: &Factor<Self>) -> Words<Self> {
        const { assert!(AT < 5) };
        let (first, second);
        // SAFETY: it reads one entry of a borrowed array, as the assertion ensures.
        unsafe {
            asm!(
                "ldp {:q}, {:q}, [{}, #{}]",
                out(vreg) first,
                out(vreg) second,
                in(reg) &form.wide_chain,
                const 32 * AT,
                options(readonly, nostack, preserves_flags),
            );
        }
        let [first, second] = self.multiply_add(m, x, [first, second]);
        [pin_vector(first), pin_vector(second)]
    }

    #[inline(always)]
    fn linear(self, form: &Form, m1: Words<Self>, m2: Words<Self>) -> Sum {
        let parts = |r: u64| {
            let (low, high) = (r as u32, (r >> 32) as u32);
            bytemuck::cast::<_, uint32x4_t>([low, high << 3, high, low.wrapping_add(high >> 29)])
        };
        let (coarse, first, second);
        // SAFETY: the target has these instructions, and they touch only the named registers.
        unsafe {
            asm!(
                "umull  {first:v}.2d, {low1:v}.2s, {r1:v}.s[0]",
                "umlal  {first:v}.2d, {high1:v}.2s, {r1:v}.s[1]",
                "umull2 {second:v}.2d, {low1:v}.4s, {r1:v}.s[0]",
                "umlal2 {second:v}.2d, {high1:v}.4s, {r1:v}.s[1]",
                "mul    {coarse:v}.4s, {low1:v}.4s, {r1:v}.s[2]",
                "mla    {coarse:v}.4s, {high1:v}.4s, {r1:v}.s[3]",
                "umlal  {first:v}.2d, {low2:v}.2s, {r2:v}.s[0]",
                "umlal  {first:v}.2d, {high2:v}.2s, {r2:v}.s[1]",
                "umlal2 {second:v}.2d, {low2:v}.4s, {r2:v}.s[0]",
                "umlal2 {second:v}.2d, {high2:v}.4s, {r2:v}.s[1]",
                "mla    {coarse:v}.4s, {low2:v}.4s, {r2:v}.s[2]",
                "mla    {coarse:v}.4s, {high2:v}.4s, {r2:v}.s[3]",
                low1 = in(vreg) self.low(m1),
                high1 = in(vreg) self.high(m1),
                low2 = in(vreg) self.low(m2),
                high2 = in(vreg) self.high(m2),
                r1 = in(vreg) parts(form.r1),
                r2 = in(vreg) parts(form.r2),
                coarse = out(vreg) coarse,
                first = out(vreg) first,
                second = out(vreg) second,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        (coarse, [first, pin_vector(second)])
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
        let fine = v.add(v.add(fine, v.times(a_low, b_low)), v.times(a_high, y_low));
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
    fn step<const AT: usize>(self, form: &Form, m: u64, x: &i64) -> u64 {
        pin(Lanes::step(self, pin(m), x, form.chain[AT]))
    }

    #[inline(always)]
    fn linear(self, form: &Form, m1: u64, m2: u64) -> u64 {
        pin(product(pin(m1), form.r1).wrapping_add(product(m2, form.r2)))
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

/// The word itself, computed before the next pin and used after the last one. Left alone, the
/// compiler gathers the scalar lanes' work in one place, and the two units take turns to be idle.
#[inline(always)]
fn pin(mut word: u64) -> u64 {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(reg) word, options(nomem, nostack, preserves_flags)) };
    word
}

/// [`pin`], for a vector.
#[inline(always)]
fn pin_vector(mut words: uint64x2_t) -> uint64x2_t {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {:v} */", inout(vreg) words, options(nomem, nostack, preserves_flags)) };
    words
}
