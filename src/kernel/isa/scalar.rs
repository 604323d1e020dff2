//! The tuned scalar path: one widening multiply a step, and no reduction until the end.

use std::hint::select_unpredictable;

use super::lanes::{Job, Lanes, Offsets};
use super::simd::{Simd, methods, thrice, twice};
use crate::field::{self, P};

/// One lane in general-purpose registers. A lazy value is an `i64` above −2^62.
#[derive(Clone, Copy)]
pub(crate) struct Scalar;

#[inline(never)]
pub(crate) fn run<J: Job>(job: J) -> J::Output {
    job.run(Scalar, twice(thrice(Scalar)))
}

/// Keeps the compiler from packing scalar lanes into vectors, which are already busy.
#[inline(always)]
#[cfg_attr(not(any(x86_kernels, neon_kernel)), expect(unused_mut))]
fn pinned(mut word: u64) -> u64 {
    // SAFETY: there is no instruction.
    #[cfg(any(x86_kernels, neon_kernel))]
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags));
    }
    word
}

impl Simd for Scalar {
    const WIDTH: usize = 1;
    type Words = u64;
    type Mask = bool;

    methods! {
        fn splat(word: u64) -> u64 { word }
        fn load(from: &[u64]) -> u64 { from[0] }
        fn store(word: u64, to: &mut [u64]) -> () { to[0] = word }
        fn add(a: u64, b: u64) -> u64 { a.wrapping_add(b) }
        fn sub(a: u64, b: u64) -> u64 { a.wrapping_sub(b) }
        fn xor(a: u64, b: u64) -> u64 { a ^ b }
        fn or(a: u64, b: u64) -> u64 { a | b }
        fn and(a: u64, mask: u64) -> u64 { a & mask }
        fn shl(a: u64, bits: u32) -> u64 { a << bits }
        fn shr(a: u64, bits: u32) -> u64 { pinned(a >> bits) }
        fn rotate(a: u64, bits: u32) -> u64 { a.rotate_left(bits) }
        fn wrapping_mul(a: u64, factor: u64) -> u64 { a.wrapping_mul(factor) }
        fn lower_bound(a: u64, b: u64) -> u64 { a.min(b) }
        fn upper_bound(a: u64, b: u64) -> u64 { a.max(b) }
        fn less(a: u64, b: u64) -> bool { a < b }
        fn select(mask: bool, yes: u64, no: u64) -> u64 { select_unpredictable(mask, yes, no) }
        fn bits(mask: bool) -> u64 { mask.into() }
    }
}

impl Lanes for Scalar {
    const NARROW: Offsets = Offsets::HALF_WORD;
    /// Eight times the residue of least magnitude, which is below 2^60.
    type Factor = i64;
    /// The factor of `d / 2^32 ≡ d · 2^29`, which is below 2^60.
    type Offset = i64;

    #[inline(always)]
    fn element(self, key: u64, spread: u64) -> u64 {
        field::element(key, spread)
    }

    #[inline(always)]
    fn factor(self, x: u64) -> i64 {
        // From 2^60 up, the shift wraps to 8 · (x + 1 − 2^61) = 8 · (x − P).
        ((x + (x >> 60)) << 3) as i64
    }

    #[inline(always)]
    fn step(self, h: u64, x: &i64, c: u64) -> u64 {
        // The factor 8 makes the product's two words split it at bit 61. The high word is smaller
        // than 2^62 in magnitude and the other terms are in [0, 2^61), so the sum is lazy again.
        let product = i128::from(h as i64) * i128::from(*x);
        ((product >> 64) as u64).wrapping_add(c).wrapping_add(product as u64 >> 3)
    }

    #[inline(always)]
    fn offset(self, d: u64) -> i64 {
        (d << 32) as i64
    }

    #[inline(always)]
    fn narrow_step(self, h: u64, d: i64, c: u64) -> u64 {
        self.step(h, &d, c)
    }

    #[inline(always)]
    fn narrow_estimate(self, h: u64, d: i64, c: u64) -> u64 {
        self.step(h, &d, c)
    }

    #[inline(always)]
    fn reduce(self, h: u64) -> u64 {
        // Adding 3P makes a lazy value positive and leaves it below 2^64.
        field::reduce(h.wrapping_add(3 * P))
    }

    #[inline(always)]
    fn may_be_below(self, word: u64, limit: u64) -> bool {
        word & P < limit
    }

    #[inline(always)]
    fn keep(self, hash: u64, limit: u64, to: &mut [u64]) -> (u64, usize) {
        to[0] = hash;
        (u64::from(hash < limit), usize::from(hash < limit))
    }
}
