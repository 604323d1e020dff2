//! Murmur's words on AVX-512 and AVX2.
//!
//! A job has four vectors in step, since one hash is a long chain of products. Scalar lanes beside
//! them gained nothing on Emerald Rapids.

use std::arch::asm;
use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::words::{Job, WINDOWS, Words, tail, twice, vector_methods};
use crate::kernel::isa::{Avx2, Avx512};
use crate::kernel::strings::Block;

pub(super) fn run_avx512<J: Job>(lanes: Avx512<false>, job: J) -> J::Output {
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
    fn enter<J: Job>(lanes: Avx512<false>, job: J) -> J::Output {
        job.run(twice(twice(lanes)))
    }
    // SAFETY: `lanes` proves that the CPU has the features of `enter`.
    unsafe { enter(lanes, job) }
}

pub(super) fn run_avx2<J: Job>(lanes: Avx2, job: J) -> J::Output {
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn enter<J: Job>(lanes: Avx2, job: J) -> J::Output {
        job.run(twice(twice(lanes)))
    }
    // SAFETY: `lanes` proves that the CPU has the features of `enter`.
    unsafe { enter(lanes, job) }
}

/// On Golden Cove this instruction waits for the old value of its destination, which the compiler
/// takes to be free. So the destination is one of the factors.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn multiply(mut a: __m512i, b: __m512i) -> __m512i {
    // SAFETY: this function has the instruction's feature, and it touches only these registers.
    unsafe {
        asm!(
            "vpmullq {a}, {a}, {b}",
            a = inout(zmm_reg) a,
            b = in(zmm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    a
}

impl Words for Avx512<false> {
    const WIDTH: usize = 8;
    const MULTIPLIES: bool = true;
    type Word = __m512i;
    type Choice = __mmask8;

    vector_methods! {
        fn splat(word: u64) -> __m512i { _mm512_set1_epi64(word as i64) }
        fn load_pairs(from: &[[u64; 2]]) -> [__m512i; 2] {
            let [a, b]: [__m512i; 2] = pod_read_unaligned(cast_slice(&from[..8]));
            let (even, odd) = ([0u64, 2, 4, 6, 8, 10, 12, 14], [1u64, 3, 5, 7, 9, 11, 13, 15]);
            [_mm512_permutex2var_epi64(a, cast(even), b), _mm512_permutex2var_epi64(a, cast(odd), b)]
        }
        fn windows(bytes: &[u8]) -> __m512i {
            let bytes = _mm512_broadcast_i32x4(pod_read_unaligned(&bytes[..16]));
            _mm512_shuffle_epi8(bytes, cast(WINDOWS[0]))
        }
        fn swapped_windows(bytes: &[u8]) -> __m512i {
            let bytes = _mm512_broadcast_i32x4(pod_read_unaligned(&bytes[..16]));
            _mm512_shuffle_epi8(bytes, cast(WINDOWS[1]))
        }
        fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn and(a: __m512i, mask: u64) -> __m512i {
            _mm512_and_si512(a, _mm512_set1_epi64(mask as i64))
        }
        fn shl(a: __m512i, bits: u32) -> __m512i {
            _mm512_sllv_epi64(a, _mm512_set1_epi64(bits.into()))
        }
        fn shr(a: __m512i, bits: u32) -> __m512i {
            _mm512_srlv_epi64(a, _mm512_set1_epi64(bits.into()))
        }
        fn rotate(a: __m512i, bits: u32) -> __m512i {
            _mm512_rolv_epi64(a, _mm512_set1_epi64(bits.into()))
        }
        fn times(a: __m512i, factor: u64) -> __m512i {
            multiply(a, _mm512_set1_epi64(factor as i64))
        }
        fn less(a: __m512i, b: __m512i) -> __mmask8 { _mm512_cmplt_epu64_mask(a, b) }
        fn select(choice: __mmask8, yes: __m512i, no: __m512i) -> __m512i {
            _mm512_mask_blend_epi64(choice, no, yes)
        }
    }

    #[inline(always)]
    fn bits(self, choice: __mmask8) -> u64 {
        choice.into()
    }

    #[inline(always)]
    fn tail(self, block: &Block<'_>, at: usize) -> [u64; 2] {
        let bytes = block.get(at).as_chunks::<16>().1;
        let wanted = ((1u32 << bytes.len()) - 1) as u16;
        // SAFETY: `self` proves AVX-512BW and VL. The mask covers only bytes of the slice, and the
        // others are not read.
        cast(unsafe { _mm_maskz_loadu_epi8(wanted, bytes.as_ptr().cast()) })
    }
}

/// For a tail of each length, where its bytes are among 16: at the front, or at the back.
static TAILS: [[[u8; 16]; 16]; 2] = {
    let mut places = [[[0x80; 16]; 16]; 2];
    let mut entry = 0;
    while entry < 16 * 16 {
        let (length, at) = (entry / 16, entry % 16);
        if at < length {
            (places[0][length][at], places[1][length][at]) = (at as u8, (at + 16 - length) as u8);
        }
        entry += 1;
    }
    places
};

impl Words for Avx2 {
    const WIDTH: usize = 4;
    type Word = __m256i;
    type Choice = __m256i;

    vector_methods! {
        fn splat(word: u64) -> __m256i { _mm256_set1_epi64x(word as i64) }
        fn load_pairs(from: &[[u64; 2]]) -> [__m256i; 2] {
            let (a, b) = (cast([from[0], from[2]]), cast([from[1], from[3]]));
            [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)]
        }
        fn windows(bytes: &[u8]) -> __m256i {
            let bytes = _mm256_broadcastsi128_si256(pod_read_unaligned(&bytes[..16]));
            _mm256_shuffle_epi8(bytes, cast::<_, [__m256i; 2]>(WINDOWS[0])[0])
        }
        fn swapped_windows(bytes: &[u8]) -> __m256i {
            let bytes = _mm256_broadcastsi128_si256(pod_read_unaligned(&bytes[..16]));
            _mm256_shuffle_epi8(bytes, cast::<_, [__m256i; 2]>(WINDOWS[1])[0])
        }
        fn add(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi64(a, b) }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn and(a: __m256i, mask: u64) -> __m256i {
            _mm256_and_si256(a, _mm256_set1_epi64x(mask as i64))
        }
        fn shl(a: __m256i, bits: u32) -> __m256i {
            _mm256_sllv_epi64(a, _mm256_set1_epi64x(bits.into()))
        }
        fn shr(a: __m256i, bits: u32) -> __m256i {
            _mm256_srlv_epi64(a, _mm256_set1_epi64x(bits.into()))
        }
        fn rotate(a: __m256i, bits: u32) -> __m256i {
            let low = _mm256_srlv_epi64(a, _mm256_set1_epi64x((64 - bits).into()));
            _mm256_or_si256(_mm256_sllv_epi64(a, _mm256_set1_epi64x(bits.into())), low)
        }
        fn times(a: __m256i, factor: u64) -> __m256i {
            // Of the four products of halves, one lies wholly above bit 64.
            let low = _mm256_set1_epi64x(factor as i64);
            let high = _mm256_set1_epi64x((factor >> 32) as i64);
            let cross = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), low);
            let cross = _mm256_add_epi64(cross, _mm256_mul_epu32(a, high));
            _mm256_add_epi64(_mm256_mul_epu32(a, low), _mm256_slli_epi64::<32>(cross))
        }
        fn less(a: __m256i, b: __m256i) -> __m256i {
            let sign = _mm256_set1_epi64x(i64::MIN);
            _mm256_cmpgt_epi64(_mm256_xor_si256(b, sign), _mm256_xor_si256(a, sign))
        }
        fn select(choice: __m256i, yes: __m256i, no: __m256i) -> __m256i {
            _mm256_blendv_epi8(no, yes, choice)
        }
        fn bits(choice: __m256i) -> u64 { _mm256_movemask_pd(_mm256_castsi256_pd(choice)) as u64 }
    }

    #[inline(always)]
    fn tail(self, block: &Block<'_>, at: usize) -> [u64; 2] {
        let string = block.get(at);
        if string.len() < 16 * usize::from(!block.is_padded()) {
            return tail(string);
        }
        let places = TAILS[usize::from(string.len() >= 16)][string.len() % 16];
        // SAFETY: `self` proves SSSE3. These are the last 16 bytes of a long string, or else the
        // block is padded, and 16 can be read at the start of any.
        unsafe {
            let bytes =
                _mm_loadu_si128(string.as_ptr().add(string.len().saturating_sub(16)).cast());
            cast(_mm_shuffle_epi8(bytes, cast(places)))
        }
    }
}
