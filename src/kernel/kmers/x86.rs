//! K-mers on AVX2, and on AVX-512 with the double shifts of VBMI2.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::roll::{BY_LOW_BITS, Bases, Place, Room};
use crate::kernel::isa::{Avx2, Avx512};

pub(super) fn on_avx2(cpu: Avx2, place: &mut Place, bases: &[u8], keys: &mut Vec<u64>) {
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn enter(cpu: Avx2, place: &mut Place, bases: &[u8], keys: &mut Vec<u64>) {
        place.roll(cpu, bases, keys);
    }
    // SAFETY: the token proves that the CPU has the features of `enter`.
    unsafe { enter(cpu, place, bases, keys) }
}

pub(super) fn on_avx512(cpu: Avx512<true>, place: &mut Place, bases: &[u8], keys: &mut Vec<u64>) {
    #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi2,bmi1,bmi2")]
    fn enter(cpu: Avx512<true>, place: &mut Place, bases: &[u8], keys: &mut Vec<u64>) {
        place.roll(cpu, bases, keys);
    }
    // SAFETY: the token proves that the CPU has the features of `enter`.
    unsafe { enter(cpu, place, bases, keys) }
}

/// For each key, `first + step · i`.
const fn counts(first: i64, step: i64) -> [i64; 32] {
    let mut counts = [0; 32];
    let mut at = 0;
    while at < 32 {
        counts[at] = first + step * at as i64;
        at += 1;
    }
    counts
}

/// How far each strand's low word moves down, and how far its high word moves up.
static DOWN: [[i64; 32]; 2] = [counts(62, -2), counts(0, 2)];
static UP: [[i64; 32]; 2] = [counts(2, 2), counts(64, -2)];

impl Bases for Avx2 {
    #[inline(always)]
    fn pack(self, text: &[u8; 32]) -> (usize, [u64; 2]) {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { pack(cast(*text)) }
    }

    #[inline(always)]
    fn expand(self, strands: [u128; 2], mask: u64, count: usize, keys: &mut Room) {
        // SAFETY: `self` proves that the CPU has AVX2, and each store is of four keys.
        unsafe {
            let masks = _mm256_set1_epi64x(mask as i64);
            for (row, four) in keys.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                if 4 * row >= count {
                    break;
                }
                let mut both = [masks; 2];
                for strand in 0..2 {
                    let low = _mm256_set1_epi64x(strands[strand] as i64);
                    let high = _mm256_set1_epi64x((strands[strand] >> 64) as i64);
                    // A shift by 64 gives zero.
                    let low = _mm256_srlv_epi64(low, cast(DOWN[strand].as_chunks::<4>().0[row]));
                    let high = _mm256_sllv_epi64(high, cast(UP[strand].as_chunks::<4>().0[row]));
                    both[strand] = _mm256_and_si256(_mm256_or_si256(low, high), masks);
                }
                // The comparison is signed, so it errs where the top bits differ: only if k is 32.
                let [forward, reverse] = both;
                let mut greater = _mm256_cmpgt_epi64(forward, reverse);
                if mask == u64::MAX {
                    greater = _mm256_xor_si256(greater, _mm256_xor_si256(forward, reverse));
                }
                let lesser = _mm256_blendv_pd(cast(forward), cast(reverse), cast(greater));
                _mm256_storeu_pd(four.as_mut_ptr().cast(), lesser);
            }
        }
    }
}

impl Bases for Avx512<true> {
    #[inline(always)]
    fn pack(self, text: &[u8; 32]) -> (usize, [u64; 2]) {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { pack(cast(*text)) }
    }

    #[inline(always)]
    fn expand(self, strands: [u128; 2], mask: u64, count: usize, keys: &mut Room) {
        // SAFETY: `self` proves that the CPU has AVX-512 VBMI2, and each store is of eight keys.
        unsafe {
            let masks = _mm512_set1_epi64(mask as i64);
            for (row, eight) in keys.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                if row == 2 && count <= 16 {
                    break;
                }
                let mut both = [masks; 2];
                for strand in 0..2 {
                    let low = _mm512_set1_epi64(strands[strand] as i64);
                    let high = _mm512_set1_epi64((strands[strand] >> 64) as i64);
                    let counts = cast(DOWN[strand].as_chunks::<8>().0[row]);
                    both[strand] = _mm512_and_si512(_mm512_shrdv_epi64(low, high, counts), masks);
                }
                _mm512_storeu_si512(eight.as_mut_ptr().cast(), _mm512_min_epu64(both[0], both[1]));
            }
        }
    }
}

/// [`Bases::pack`].
#[inline]
#[target_feature(enable = "avx2")]
fn pack(text: __m256i) -> (usize, [u64; 2]) {
    let [letters, codes] = [cast([BY_LOW_BITS[0]; 2]), cast([BY_LOW_BITS[1]; 2])];
    // A byte from 128 up picks zero, so it is no base.
    let upper = _mm256_and_si256(text, _mm256_set1_epi8(!0x20));
    let is_base = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(letters, text), upper);
    let run = _mm256_movemask_epi8(is_base).trailing_ones() as usize;

    // Each four codes become two bytes: in falling order, then in rising order.
    let codes = _mm256_shuffle_epi8(codes, text);
    let falling = _mm256_maddubs_epi16(codes, _mm256_set1_epi32(0x01_04_10_40));
    let rising = _mm256_maddubs_epi16(_mm256_set1_epi32(0x40_10_04_01), codes);
    let both = _mm256_or_si256(falling, _mm256_slli_epi16::<8>(rising));
    let both = _mm256_madd_epi16(both, _mm256_set1_epi16(1));
    const GATHER: [[u8; 16]; 2] = [[12, 8, 4, 0, 1, 5, 9, 13, 0, 0, 0, 0, 0, 0, 0, 0]; 2];
    let halves = _mm256_shuffle_epi8(both, cast(GATHER));
    let words = _mm256_permutevar8x32_epi32(halves, cast([4, 0, 1, 5, 0, 0, 0, 0]));
    let [falling, rising, ..]: [u64; 4] = cast(words);
    (run, [falling, !rising])
}
