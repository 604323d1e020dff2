//! AVX2: four lanes a vector.
//!
//! The vector pipes fill before the CPU's front end does, so a block has a scalar lane beside each
//! vector. A block has six of each, since a step takes 14 cycles on Zen 5 and four leave gaps.

use std::arch::asm;
use std::arch::x86_64::*;

use super::lanes::{Job, Pair, thrice, twice};
use super::scalar::Scalar;
use super::stack::align_stack;
use super::vector::{Vector, intrinsics, plain_memory};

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
    /// The products of the low halves of `a` and `word`. Given the intrinsic, the compiler takes a
    /// loop's constant for a whole word, and multiplies twice.
    #[inline(always)]
    pub(crate) fn times_word(self, a: __m256i, word: u64) -> __m256i {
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
        unsafe { multiply(a, self.broadcast(word)) }
    }

    intrinsics! {
        fn permute(a: __m256i, order: [u32; 8]) -> __m256i {
            _mm256_permutevar8x32_epi32(a, bytemuck::cast(order))
        }
    }
}

impl Vector for Avx2 {
    const LANES: usize = 4;
    type Wide = __m256i;
    type Half = __m256i;

    plain_memory!();

    intrinsics! {
        fn broadcast(word: u64) -> __m256i { _mm256_set1_epi64x(word as i64) }
        fn plus(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi64(a, b) }
        fn minus(a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi64(a, b) }
        fn and(a: __m256i, mask: u64) -> __m256i {
            _mm256_and_si256(a, _mm256_set1_epi64x(mask as i64))
        }
        fn shl(a: __m256i, bits: u32) -> __m256i {
            _mm256_sll_epi64(a, _mm_cvtsi32_si128(bits as i32))
        }
        fn shr(a: __m256i, bits: u32) -> __m256i {
            _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits as i32))
        }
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

    #[inline(always)]
    fn add_times_nibble(self, keys: __m256i, word: u64) -> __m256i {
        let nibble = self.shr(keys, 60);
        let high = self.shl(self.times_word(nibble, word >> 32), 32);
        self.plus(self.plus(keys, self.times_word(nibble, word)), high)
    }

    #[inline(always)]
    fn compress(self, words: __m256i, chosen: u32, to: &mut [u64]) -> usize {
        self.write(self.permute(words, TO_FRONT[chosen as usize & 15]), to);
        chosen.count_ones() as usize
    }
}
