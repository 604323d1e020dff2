//! The portable path: whatever vector unit the build target guarantees, through `wide`.

use bytemuck::cast;
use wide::{u32x4, u32x8, u64x4};

use super::lanes::Job;
use super::simd::{Simd, methods, plain_memory, twice};
use super::vector::Vector;

#[derive(Clone, Copy)]
struct Portable;

#[inline(never)]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    job.run(Portable, twice(Portable))
}

/// A product of words would leave the vector unit, so multiply packed halves.
#[inline(always)]
fn narrow(words: u64x4) -> u32x4 {
    let [a, b, c, d] = words.to_array();
    u32x4::from_array([a as u32, b as u32, c as u32, d as u32])
}

impl Simd for Portable {
    const WIDTH: usize = 4;
    type Words = u64x4;
    type Mask = u64x4;

    plain_memory!();

    methods! {
        fn splat(word: u64) -> u64x4 { u64x4::splat(word) }
        fn add(a: u64x4, b: u64x4) -> u64x4 { a + b }
        fn sub(a: u64x4, b: u64x4) -> u64x4 { a - b }
        fn xor(a: u64x4, b: u64x4) -> u64x4 { a ^ b }
        fn or(a: u64x4, b: u64x4) -> u64x4 { a | b }
        fn and(a: u64x4, mask: u64) -> u64x4 { a & u64x4::splat(mask) }
        fn shl(a: u64x4, bits: u32) -> u64x4 { a << bits }
        fn shr(a: u64x4, bits: u32) -> u64x4 { a >> bits }
        fn wrapping_mul(a: u64x4, factor: u64) -> u64x4 { a * u64x4::splat(factor) }
        fn lower_bound(a: u64x4, b: u64x4) -> u64x4 { cast(u32x8::min(cast(a), cast(b))) }
        fn upper_bound(a: u64x4, b: u64x4) -> u64x4 { cast(u32x8::max(cast(a), cast(b))) }
        fn less(a: u64x4, b: u64x4) -> u64x4 { a.simd_lt(b) }
        fn select(mask: u64x4, yes: u64x4, no: u64x4) -> u64x4 { yes & mask | no & !mask }
        fn bits(mask: u64x4) -> u64 { cast::<_, wide::f64x4>(mask).to_bitmask().into() }
    }
}

impl Vector for Portable {
    type Half = u32x4;

    methods! {
        fn low(a: u64x4) -> u32x4 { narrow(a) }
        fn high(a: u64x4) -> u32x4 { narrow(a >> 32u32) }
        fn times(a: u32x4, b: u32x4) -> u64x4 { a.widening_mul(b) }
    }

    /// Takes the sign of the difference, because SSE2 has no 64-bit comparison.
    #[inline(always)]
    fn below(self, a: u64x4, limit: u64) -> u32 {
        self.bits(a - u64x4::splat(limit)) as u32
    }
}
