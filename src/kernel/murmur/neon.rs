//! Murmur's words on NEON: four lanes, as two vectors.
//!
//! NEON has no 64-bit multiply, and the scalar unit's is slow on some cores, so both work at once.

use std::arch::aarch64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::words::{Job, Pair, Scalar, WINDOWS, Words, twice, vector_methods};
use crate::kernel::isa::Neon;

type Wide = [uint64x2_t; 2];

pub(super) fn run<J: Job>(lanes: Neon, job: J) -> J::Output {
    job.run(twice(Pair(lanes, twice(twice(Scalar)))))
}

/// The bytes at `places` among the first 16.
#[inline]
#[target_feature(enable = "neon")]
fn gather(bytes: &[u8], places: [u64; 8]) -> Wide {
    let (bytes, places): (_, [uint8x16_t; 4]) = (pod_read_unaligned(&bytes[..16]), cast(places));
    cast([vqtbl1q_u8(bytes, places[0]), vqtbl1q_u8(bytes, places[1])])
}

/// Moves left by `bits`, or right if they are negative.
#[inline]
#[target_feature(enable = "neon")]
fn shift(a: Wide, bits: i64) -> Wide {
    [vshlq_u64(a[0], vdupq_n_s64(bits)), vshlq_u64(a[1], vdupq_n_s64(bits))]
}

impl Words for Neon {
    const WIDTH: usize = 4;
    type Word = Wide;
    type Choice = Wide;

    vector_methods! {
        fn splat(word: u64) -> Wide { [vdupq_n_u64(word); 2] }
        fn load_pairs(from: &[[u64; 2]]) -> [Wide; 2] {
            let [a, b, c, d] = cast([from[0], from[1], from[2], from[3]]);
            [[vuzp1q_u64(a, b), vuzp1q_u64(c, d)], [vuzp2q_u64(a, b), vuzp2q_u64(c, d)]]
        }
        fn windows(bytes: &[u8]) -> Wide { gather(bytes, WINDOWS[0]) }
        fn swapped_windows(bytes: &[u8]) -> Wide { gather(bytes, WINDOWS[1]) }
        fn add(a: Wide, b: Wide) -> Wide { [vaddq_u64(a[0], b[0]), vaddq_u64(a[1], b[1])] }
        fn xor(a: Wide, b: Wide) -> Wide { [veorq_u64(a[0], b[0]), veorq_u64(a[1], b[1])] }
        fn and(a: Wide, mask: u64) -> Wide {
            [vandq_u64(a[0], vdupq_n_u64(mask)), vandq_u64(a[1], vdupq_n_u64(mask))]
        }
        fn shl(a: Wide, bits: u32) -> Wide { shift(a, bits.into()) }
        fn shr(a: Wide, bits: u32) -> Wide { shift(a, -i64::from(bits)) }
        fn rotate(a: Wide, bits: u32) -> Wide {
            let (high, low) = (shift(a, bits.into()), shift(a, i64::from(bits) - 64));
            [vorrq_u64(high[0], low[0]), vorrq_u64(high[1], low[1])]
        }
        fn times(a: Wide, factor: u64) -> Wide {
            // Of the four products of halves, one lies wholly above bit 64, and two half so.
            let [first, second] = cast(a);
            let (low, high) = (vuzp1q_u32(first, second), vuzp2q_u32(first, second));
            let cross = vmlaq_n_u32(vmulq_n_u32(low, (factor >> 32) as u32), high, factor as u32);
            [
                vmlal_n_u32(vshll_n_u32::<32>(vget_low_u32(cross)), vget_low_u32(low), factor as u32),
                vmlal_high_n_u32(vshll_high_n_u32::<32>(cross), low, factor as u32),
            ]
        }
        fn less(a: Wide, b: Wide) -> Wide { [vcltq_u64(a[0], b[0]), vcltq_u64(a[1], b[1])] }
        fn select(choice: Wide, yes: Wide, no: Wide) -> Wide {
            [vbslq_u64(choice[0], yes[0], no[0]), vbslq_u64(choice[1], yes[1], no[1])]
        }
        fn bits(choice: Wide) -> u64 {
            let [first, second] = cast(choice);
            vaddvq_u32(vandq_u32(vuzp1q_u32(first, second), cast([1u32, 2, 4, 8]))).into()
        }
    }
}
