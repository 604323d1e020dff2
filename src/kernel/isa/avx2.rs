//! AVX2: four lanes a vector.
//!
//! The vector pipes fill before the CPU's front end does, so a block has a scalar lane beside each
//! vector. A block has six of each, since a step takes 14 cycles on Zen 5 and four leave gaps.

use std::arch::asm;
use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::lanes::Job;
use super::scalar::Scalar;
use super::simd::{Pair, Simd, WINDOWS, intrinsics, plain_memory, tail, thrice, twice};
use super::stack::align_stack;
use super::vector::Vector;

/// Proof that the CPU has AVX2, FMA, BMI1, BMI2, LZCNT and POPCNT.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        let vectors = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        let bits = is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        (vectors && bits).then_some(Self(()))
    }

    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx2,popcnt")]
        fn enter<J: Job>(lanes: Avx2, job: J) -> J::Output {
            align_stack();
            job.run(lanes, twice(thrice(Pair(lanes, Scalar))))
        }
        // SAFETY: `self` proves that the CPU has the features of `enter`.
        unsafe { enter(self, job) }
    }

    /// Runs a job on a block of the caller's choice, with the bit instructions enabled too.
    #[cfg(feature = "compat")]
    pub(crate) fn run_on<J: Job>(self, block: impl super::Lanes, job: J) -> J::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn enter<J: Job>(lanes: Avx2, block: impl super::Lanes, job: J) -> J::Output {
            job.run(lanes, block)
        }
        // SAFETY: `self` proves that the CPU has the features of `enter`.
        unsafe { enter(self, block, job) }
    }
}

/// For each set of lanes, the 32-bit permutation that moves them to the front.
static TO_FRONT: [[u32; 8]; 16] = {
    let mut table = [[0; 8]; 16];
    let mut entry = 0;
    while entry < 16 * 4 {
        let (chosen, lane) = (entry / 4, entry % 4);
        if chosen >> lane & 1 == 1 {
            let place = (chosen & ((1usize << lane) - 1)).count_ones() as usize;
            table[chosen][2 * place] = 2 * lane as u32;
            table[chosen][2 * place + 1] = 2 * lane as u32 + 1;
        }
        entry += 1;
    }
    table
};

impl Avx2 {
    intrinsics! {
        fn permute(a: __m256i, order: [u32; 8]) -> __m256i {
            _mm256_permutevar8x32_epi32(a, cast(order))
        }
    }
}

/// The byte shuffles that take a tail of each length from the front of 16 bytes, or from the back.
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

impl Simd for Avx2 {
    const WIDTH: usize = 4;
    type Words = __m256i;
    type Mask = __m256i;

    plain_memory!();

    intrinsics! {
        fn splat(word: u64) -> __m256i { _mm256_set1_epi64x(word as i64) }
        fn add(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi64(a, b) }
        fn sub(a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi64(a, b) }
        fn and(a: __m256i, mask: u64) -> __m256i {
            _mm256_and_si256(a, _mm256_set1_epi64x(mask as i64))
        }
        fn shl(a: __m256i, bits: u32) -> __m256i {
            _mm256_sll_epi64(a, _mm_cvtsi32_si128(bits as i32))
        }
        fn shr(a: __m256i, bits: u32) -> __m256i {
            _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits as i32))
        }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn or(a: __m256i, b: __m256i) -> __m256i { _mm256_or_si256(a, b) }
        fn wrapping_mul(a: __m256i, factor: u64) -> __m256i {
            // Of the four products of halves, one lies wholly above bit 64.
            let low = _mm256_set1_epi64x(factor as i64);
            let high = _mm256_set1_epi64x((factor >> 32) as i64);
            let cross = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), low);
            let cross = _mm256_add_epi64(cross, _mm256_mul_epu32(a, high));
            _mm256_add_epi64(_mm256_mul_epu32(a, low), _mm256_slli_epi64::<32>(cross))
        }
        fn lower_bound(a: __m256i, b: __m256i) -> __m256i { _mm256_min_epu32(a, b) }
        fn upper_bound(a: __m256i, b: __m256i) -> __m256i { _mm256_max_epu32(a, b) }
        fn less(a: __m256i, b: __m256i) -> __m256i {
            let sign = _mm256_set1_epi64x(i64::MIN);
            _mm256_cmpgt_epi64(_mm256_xor_si256(b, sign), _mm256_xor_si256(a, sign))
        }
        fn select(mask: __m256i, yes: __m256i, no: __m256i) -> __m256i {
            _mm256_blendv_epi8(no, yes, mask)
        }
        fn bits(mask: __m256i) -> u64 { _mm256_movemask_pd(_mm256_castsi256_pd(mask)) as u64 }
        fn load_pairs(from: &[[u64; 2]]) -> [__m256i; 2] {
            let (a, b) = (cast([from[0], from[2]]), cast([from[1], from[3]]));
            [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)]
        }
    }

    #[inline(always)]
    fn load_windows<const BIG: bool>(self, bytes: &[u8]) -> __m256i {
        let [order, _] = cast(WINDOWS[usize::from(BIG)]);
        let bytes = pod_read_unaligned(&bytes[..16]);
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes), order) }
    }

    #[inline(always)]
    unsafe fn load_tail(self, string: &[u8], padded: bool) -> [u64; 2] {
        if string.len() < 16 * usize::from(!padded) {
            return tail(string);
        }
        let places = TAILS[usize::from(string.len() >= 16)][string.len() % 16];
        // SAFETY: `self` proves SSSE3. These are the last 16 bytes of a long string, or else the
        // caller has promised that 16 can be read from its start.
        unsafe {
            let bytes =
                _mm_loadu_si128(string.as_ptr().add(string.len().saturating_sub(16)).cast());
            cast(_mm_shuffle_epi8(bytes, cast(places)))
        }
    }
}

impl Vector for Avx2 {
    type Half = __m256i;

    intrinsics! {
        fn high(a: __m256i) -> __m256i { _mm256_srli_epi64::<32>(a) }
        fn times(a: __m256i, b: __m256i) -> __m256i { _mm256_mul_epu32(a, b) }
        fn below(a: __m256i, limit: u64) -> u32 {
            let difference = _mm256_sub_epi64(a, _mm256_set1_epi64x(limit as i64));
            _mm256_movemask_pd(_mm256_castsi256_pd(difference)) as u32
        }
    }

    /// The multiplier ignores the high half.
    #[inline(always)]
    fn low(self, a: __m256i) -> __m256i {
        a
    }

    /// Given the intrinsic, the compiler takes a loop's constant for a whole word, and multiplies
    /// twice.
    #[inline(always)]
    fn times_word(self, a: __m256i, word: u64) -> __m256i {
        #[inline]
        #[target_feature(enable = "avx2")]
        fn multiply(a: __m256i, b: __m256i) -> __m256i {
            let product;
            // SAFETY: AVX2 has this instruction, which touches only the named registers.
            unsafe {
                asm!(
                    "vpmuludq {}, {}, {}",
                    lateout(ymm_reg) product,
                    in(ymm_reg) a,
                    in(ymm_reg) b,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            product
        }
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { multiply(a, self.splat(word)) }
    }

    #[inline(always)]
    fn compress(self, words: __m256i, chosen: u32, to: &mut [u64]) -> usize {
        self.store(self.permute(words, TO_FRONT[chosen as usize & 15]), to);
        chosen.count_ones() as usize
    }
}
