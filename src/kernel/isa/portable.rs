//! The portable path: whatever vector unit the build target guarantees, through `wide`.

use bytemuck::cast;
use wide::{u32x4, u64x4};

use super::lanes::{Job, twice};
use super::vector::{Vector, plain_memory};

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

impl Vector for Portable {
    const LANES: usize = 4;
    type Wide = u64x4;
    type Half = u32x4;

    plain_memory!();

    #[inline(always)]
    fn broadcast(self, word: u64) -> u64x4 {
        u64x4::splat(word)
    }

    #[inline(always)]
    fn plus(self, a: u64x4, b: u64x4) -> u64x4 {
        a + b
    }

    #[inline(always)]
    fn minus(self, a: u64x4, b: u64x4) -> u64x4 {
        a - b
    }

    #[inline(always)]
    fn and(self, a: u64x4, mask: u64) -> u64x4 {
        a & u64x4::splat(mask)
    }

    #[inline(always)]
    fn shl(self, a: u64x4, bits: u32) -> u64x4 {
        a << bits
    }

    #[inline(always)]
    fn shr(self, a: u64x4, bits: u32) -> u64x4 {
        a >> bits
    }

    #[inline(always)]
    fn low(self, a: u64x4) -> u32x4 {
        narrow(a)
    }

    #[inline(always)]
    fn high(self, a: u64x4) -> u32x4 {
        narrow(a >> 32u32)
    }

    #[inline(always)]
    fn times(self, a: u32x4, b: u32x4) -> u64x4 {
        a.widening_mul(b)
    }

    #[inline(always)]
    fn below(self, a: u64x4, limit: u64) -> u32 {
        // The sign of the difference: SSE2 has no 64-bit comparison.
        cast::<_, wide::f64x4>(a - u64x4::splat(limit)).to_bitmask()
    }
}
