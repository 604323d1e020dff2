//! NEON: four lanes, as two vectors of words or one vector of halves.
//!
//! The vector unit and the 64-bit multiplier work side by side, so a block has lanes of both. The
//! mixes are the best that `peers/model/model.py` finds on llvm-mca's models of ARM cores.

use std::arch::aarch64::*;
use std::arch::asm;

use bytemuck::{cast, pod_read_unaligned};

use super::lanes::Job;
use super::scalar::Scalar;
use super::simd::{Pair, Simd, WINDOWS, intrinsics, plain_memory, thrice, twice};
use super::vector::Vector;

/// NEON is part of every target for which this file is built.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon;

type Wide = [uint64x2_t; 2];

impl Neon {
    /// Whether the 64-bit multiplier is fast enough to take half of the lanes.
    ///
    /// No feature tells of that, but it came with the cores of Armv8.3, as this one did: Neoverse
    /// V1 and Apple's M1 have both, and Neoverse N1 has neither. Cortex-X1 has the multiplier alone
    /// and Cortex-A510 the feature alone, but on their models the two mixes are within 2%.
    fn multiplies_fast(self) -> bool {
        std::arch::is_aarch64_feature_detected!("jsconv")
    }
}

pub(super) fn run<J: Job>(job: J) -> J::Output {
    if Neon.multiplies_fast() { half_scalar(job) } else { mostly_vector(job) }
}

/// Eight NEON lanes and eight scalar ones. The narrow step spares only the vector unit, and so has
/// 24 NEON lanes.
#[inline(never)]
fn half_scalar<J: Job>(job: J) -> J::Output {
    if J::NARROW {
        job.run(Neon, twice(Pair(thrice(Pair(Neon, Scalar)), Scalar)))
    } else {
        job.run(Neon, twice(Pair(Neon, twice(twice(Scalar)))))
    }
}

/// Sixteen NEON lanes and four scalar ones.
#[inline(never)]
fn mostly_vector<J: Job>(job: J) -> J::Output {
    job.run(Neon, twice(twice(Pair(Neon, Scalar))))
}

impl Simd for Neon {
    const WIDTH: usize = 4;
    type Words = Wide;
    type Mask = Wide;

    plain_memory!();

    intrinsics! {
        fn splat(word: u64) -> Wide { [vdupq_n_u64(word); 2] }
        fn add(a: Wide, b: Wide) -> Wide { [vaddq_u64(a[0], b[0]), vaddq_u64(a[1], b[1])] }
        fn sub(a: Wide, b: Wide) -> Wide { [vsubq_u64(a[0], b[0]), vsubq_u64(a[1], b[1])] }
        fn and(a: Wide, mask: u64) -> Wide {
            [vandq_u64(a[0], vdupq_n_u64(mask)), vandq_u64(a[1], vdupq_n_u64(mask))]
        }
        fn shl(a: Wide, bits: u32) -> Wide {
            let by = vdupq_n_s64(bits.into());
            [vshlq_u64(a[0], by), vshlq_u64(a[1], by)]
        }
        fn shr(a: Wide, bits: u32) -> Wide {
            let by = vdupq_n_s64(-i64::from(bits));
            [vshlq_u64(a[0], by), vshlq_u64(a[1], by)]
        }
        fn xor(a: Wide, b: Wide) -> Wide { [veorq_u64(a[0], b[0]), veorq_u64(a[1], b[1])] }
        fn or(a: Wide, b: Wide) -> Wide { [vorrq_u64(a[0], b[0]), vorrq_u64(a[1], b[1])] }
        fn wrapping_mul(a: Wide, factor: u64) -> Wide {
            // Of four partial products, one lies above bit 64, and two need only their low halves.
            let [first, second] = cast(a);
            let (low, high) = (vuzp1q_u32(first, second), vuzp2q_u32(first, second));
            let cross = vmlaq_n_u32(vmulq_n_u32(low, (factor >> 32) as u32), high, factor as u32);
            [
                vmlal_n_u32(vshll_n_u32::<32>(vget_low_u32(cross)), vget_low_u32(low), factor as u32),
                vmlal_high_n_u32(vshll_high_n_u32::<32>(cross), low, factor as u32),
            ]
        }
        fn lower_bound(a: Wide, b: Wide) -> Wide {
            cast([vminq_u32(cast(a[0]), cast(b[0])), vminq_u32(cast(a[1]), cast(b[1]))])
        }
        fn upper_bound(a: Wide, b: Wide) -> Wide {
            cast([vmaxq_u32(cast(a[0]), cast(b[0])), vmaxq_u32(cast(a[1]), cast(b[1]))])
        }
        fn less(a: Wide, b: Wide) -> Wide { [vcltq_u64(a[0], b[0]), vcltq_u64(a[1], b[1])] }
        fn select(mask: Wide, yes: Wide, no: Wide) -> Wide {
            [vbslq_u64(mask[0], yes[0], no[0]), vbslq_u64(mask[1], yes[1], no[1])]
        }
        fn bits(mask: Wide) -> u64 {
            let [first, second] = cast(mask);
            vaddvq_u32(vandq_u32(vuzp1q_u32(first, second), cast([1u32, 2, 4, 8]))).into()
        }
        fn load_pairs(from: &[[u64; 2]]) -> [Wide; 2] {
            let [a, b, c, d] = cast([from[0], from[1], from[2], from[3]]);
            [[vuzp1q_u64(a, b), vuzp1q_u64(c, d)], [vuzp2q_u64(a, b), vuzp2q_u64(c, d)]]
        }
    }

    #[inline(always)]
    fn load_windows<const BIG: bool>(self, bytes: &[u8]) -> Wide {
        let [first, second, _, _] = cast(WINDOWS[usize::from(BIG)]);
        let bytes = pod_read_unaligned(&bytes[..16]);
        // SAFETY: the target has NEON.
        cast(unsafe { [vqtbl1q_u8(bytes, first), vqtbl1q_u8(bytes, second)] })
    }
}

impl Vector for Neon {
    type Half = uint32x4_t;

    intrinsics! {
        fn low(a: Wide) -> uint32x4_t {
            vuzp1q_u32(vreinterpretq_u32_u64(a[0]), vreinterpretq_u32_u64(a[1]))
        }
        fn high(a: Wide) -> uint32x4_t {
            vuzp2q_u32(vreinterpretq_u32_u64(a[0]), vreinterpretq_u32_u64(a[1]))
        }
        fn times(a: uint32x4_t, b: uint32x4_t) -> Wide {
            [vmull_u32(vget_low_u32(a), vget_low_u32(b)), vmull_high_u32(a, b)]
        }
        fn any_near(words: Wide, limit: u64) -> bool {
            let leading = vandq_u32(Neon.high(words), vdupq_n_u32((1 << 29) - 1));
            u64::from(vminvq_u32(leading)) <= limit >> 32
        }
        fn add_times_nibble(keys: Wide, word: u64) -> Wide {
            // The high half of `word` is multiplied in 32-bit lanes, which `split` wants anyway.
            let nibble = vshrq_n_u32::<28>(Neon.high(keys));
            let sum = Neon.add(keys, Neon.times(nibble, vdupq_n_u32(word as u32)));
            let (low, high) = (Neon.low(sum), vmlaq_n_u32(Neon.high(sum), nibble, (word >> 32) as u32));
            cast([vzip1q_u32(low, high), vzip2q_u32(low, high)])
        }
        fn narrow_leading_terms(h: Wide, d: uint32x4_t, c: Wide) -> Wide {
            // Adds only the high halves of the default's three terms, and so loses less than
            // 3 · 2^32 more.
            let sum = vaddq_u32(Neon.high(Neon.times(Neon.high(h), d)), Neon.high(c));
            let sum = vsraq_n_u32::<3>(sum, vmulq_u32(Neon.low(h), d));
            cast([vzip1q_u32(vdupq_n_u32(0), sum), vzip2q_u32(vdupq_n_u32(0), sum)])
        }
        fn split(x: Wide) -> [uint32x4_t; 4] {
            // The same four parts as the default's, from halves: `high` is below 2^29.
            let (low, high) = (Neon.low(x), Neon.high(x));
            let (bits_30, bits_31) = (vdupq_n_u32((1 << 30) - 1), vdupq_n_u32((1 << 31) - 1));
            [
                vandq_u32(low, bits_30),
                vsliq_n_u32::<2>(vshrq_n_u32::<30>(low), high),
                vandq_u32(vsliq_n_u32::<3>(vshrq_n_u32::<29>(low), high), bits_30),
                vandq_u32(vsliq_n_u32::<2>(vshrq_n_u32::<27>(high), low), bits_31),
            ]
        }
    }

    /// The default's arithmetic, with its ranges. From intrinsics the compiler unpacks the upper
    /// lanes of `x` ahead of the loop, which doubles its registers, and it parts the shifts from
    /// their additions.
    #[inline(always)]
    fn multiply_add(self, h: Wide, x: &[uint32x4_t; 4], c: Wide) -> Wide {
        let [mut first, mut second] = c;
        // SAFETY: the target has these instructions, and they touch only the named registers.
        unsafe {
            asm!(
                "umull  {a:v}.2d, {low:v}.2s, {x_high:v}.2s",
                "umlal  {a:v}.2d, {high:v}.2s, {y_high:v}.2s",
                "umull2 {b:v}.2d, {low:v}.4s, {x_high:v}.4s",
                "umlal2 {b:v}.2d, {high:v}.4s, {y_high:v}.4s",
                "umlal  {first:v}.2d, {low:v}.2s, {x_low:v}.2s",
                "umlal  {first:v}.2d, {high:v}.2s, {y_low:v}.2s",
                "umlal2 {second:v}.2d, {low:v}.4s, {x_low:v}.4s",
                "umlal2 {second:v}.2d, {high:v}.4s, {y_low:v}.4s",
                "usra   {first:v}.2d, {a:v}.2d, #31",
                "usra   {second:v}.2d, {b:v}.2d, #31",
                "shl    {a:v}.2d, {a:v}.2d, #33",
                "shl    {b:v}.2d, {b:v}.2d, #33",
                "usra   {first:v}.2d, {a:v}.2d, #3",
                "usra   {second:v}.2d, {b:v}.2d, #3",
                low = in(vreg) self.low(h),
                high = in(vreg) self.high(h),
                x_low = in(vreg) x[0],
                x_high = in(vreg) x[1],
                y_low = in(vreg) x[2],
                y_high = in(vreg) x[3],
                first = inout(vreg) first,
                second = inout(vreg) second,
                a = out(vreg) _,
                b = out(vreg) _,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        [first, second]
    }

    /// The default's arithmetic, with its ranges. From intrinsics the compiler unpacks `d` as it
    /// does `x` above, and turns each product by 2^29 into three instructions.
    #[inline(always)]
    fn narrow_multiply_add(self, h: Wide, d: uint32x4_t, c: Wide) -> Wide {
        let (first, second);
        // SAFETY: the target has these instructions, and they touch only the named registers.
        unsafe {
            asm!(
                "umull  {first:v}.2d, {low:v}.2s, {d:v}.2s",
                "umull2 {second:v}.2d, {low:v}.4s, {d:v}.4s",
                "uzp2   {product_high:v}.4s, {first:v}.4s, {second:v}.4s",
                "uzp1   {product_low:v}.4s, {first:v}.4s, {second:v}.4s",
                "uaddw  {first:v}.2d, {c0:v}.2d, {product_high:v}.2s",
                "uaddw2 {second:v}.2d, {c1:v}.2d, {product_high:v}.4s",
                "umlal  {first:v}.2d, {high:v}.2s, {d:v}.2s",
                "umlal2 {second:v}.2d, {high:v}.4s, {d:v}.4s",
                "umlal  {first:v}.2d, {product_low:v}.2s, {weight:v}.2s",
                "umlal2 {second:v}.2d, {product_low:v}.4s, {weight:v}.4s",
                low = in(vreg) self.low(h),
                high = in(vreg) self.high(h),
                d = in(vreg) d,
                c0 = in(vreg) c[0],
                c1 = in(vreg) c[1],
                weight = in(vreg) vdupq_n_u32(1 << 29),
                first = out(vreg) first,
                second = out(vreg) second,
                product_low = out(vreg) _,
                product_high = out(vreg) _,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        [first, second]
    }
}
