//! AVX-512: eight lanes a vector, with 52-bit multiply-adds where the CPU has IFMA.
//!
//! A block is six vectors: with four, Zen 5 waits for the step before. The narrow step is shorter,
//! and needs eight. There are no scalar lanes: the CPUs that lack IFMA are Intel's, where they take
//! the vector unit's ports.

use std::arch::asm;
use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::avx2::Avx2;
use super::lanes::{Job, Offsets};
use super::simd::{Simd, WINDOWS, intrinsics, plain_memory, thrice, twice};
use super::stack::align_stack;
use super::vector::Vector;

/// Proof that the CPU has all that [`Avx2`] proves, and AVX-512 F, BW, CD, DQ and VL. With `IFMA`,
/// it has IFMA, VBMI and VBMI2 too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512<const IFMA: bool>(Avx2);

impl<const IFMA: bool> Avx512<IFMA> {
    pub(crate) fn detect() -> Option<Self> {
        let base = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512cd")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        let later = is_x86_feature_detected!("avx512ifma")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2");
        Avx2::detect().filter(|_| base && (later || !IFMA)).map(Self)
    }

    pub(super) fn avx2(self) -> Avx2 {
        self.0
    }

    pub(super) fn without_ifma(self) -> Avx512<false> {
        Avx512(self.0)
    }

    #[inline(always)]
    fn run_inline<J: Job>(self, job: J) -> J::Output
    where
        Self: Vector,
    {
        if J::NARROW {
            job.run(self, twice(twice(twice(self))))
        } else {
            job.run(self, twice(thrice(self)))
        }
    }

    intrinsics! {
        fn to_front(a: __m512i, chosen: u32) -> __m512i {
            _mm512_maskz_compress_epi64(chosen as u8, a)
        }
        fn look_up(table: [u64; 16], index: __m512i) -> __m512i {
            let [low, high] = cast(table);
            _mm512_permutex2var_epi64(low, index, high)
        }
    }
}

impl Avx512<false> {
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx512f,popcnt")]
        fn enter<J: Job>(lanes: Avx512<false>, job: J) -> J::Output {
            align_stack();
            lanes.run_inline(job)
        }
        // SAFETY: `self` proves that the CPU has the features of `enter`.
        unsafe { enter(self, job) }
    }

    /// Runs a job on a block of the caller's choice, with the byte and bit instructions enabled too.
    #[cfg(feature = "compat")]
    pub(crate) fn run_on<J: Job>(self, block: impl super::Lanes, job: J) -> J::Output {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
        fn enter<J: Job>(lanes: Avx512<false>, block: impl super::Lanes, job: J) -> J::Output {
            job.run(lanes, block)
        }
        // SAFETY: `self` proves that the CPU has the features of `enter`.
        unsafe { enter(self, block, job) }
    }
}

impl Avx512<true> {
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx512f,avx512ifma,popcnt")]
        fn enter<J: Job>(lanes: Avx512<true>, job: J) -> J::Output {
            align_stack();
            lanes.run_inline(job)
        }
        // SAFETY: `self` proves that the CPU has the features of `enter`.
        unsafe { enter(self, job) }
    }

    intrinsics! {
        pub(crate) fn add_low(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
            _mm512_madd52lo_epu64(sum, a, b)
        }
        fn add_high(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
            _mm512_madd52hi_epu64(sum, a, b)
        }
    }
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

impl<const IFMA: bool> Simd for Avx512<IFMA> {
    const WIDTH: usize = 8;
    const MULTIPLIES: bool = true;
    type Words = __m512i;
    type Mask = __mmask8;

    plain_memory!();

    intrinsics! {
        fn splat(word: u64) -> __m512i { _mm512_set1_epi64(word as i64) }
        fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
        fn sub(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi64(a, b) }
        fn and(a: __m512i, mask: u64) -> __m512i {
            _mm512_and_si512(a, _mm512_set1_epi64(mask as i64))
        }
        fn shl(a: __m512i, bits: u32) -> __m512i {
            _mm512_sll_epi64(a, _mm_cvtsi32_si128(bits as i32))
        }
        fn shr(a: __m512i, bits: u32) -> __m512i {
            _mm512_srl_epi64(a, _mm_cvtsi32_si128(bits as i32))
        }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn or(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn rotate(a: __m512i, bits: u32) -> __m512i {
            _mm512_rolv_epi64(a, _mm512_set1_epi64(bits.into()))
        }
        fn wrapping_mul(a: __m512i, factor: u64) -> __m512i {
            multiply(a, _mm512_set1_epi64(factor as i64))
        }
        fn lower_bound(a: __m512i, b: __m512i) -> __m512i { _mm512_min_epu64(a, b) }
        fn upper_bound(a: __m512i, b: __m512i) -> __m512i { _mm512_max_epu64(a, b) }
        fn less(a: __m512i, b: __m512i) -> __mmask8 { _mm512_cmplt_epu64_mask(a, b) }
        fn select(mask: __mmask8, yes: __m512i, no: __m512i) -> __m512i {
            _mm512_mask_blend_epi64(mask, no, yes)
        }
        fn load_pairs(from: &[[u64; 2]]) -> [__m512i; 2] {
            let [a, b]: [__m512i; 2] = pod_read_unaligned(cast_slice(&from[..8]));
            let (even, odd) = ([0u64, 2, 4, 6, 8, 10, 12, 14], [1u64, 3, 5, 7, 9, 11, 13, 15]);
            [_mm512_permutex2var_epi64(a, cast(even), b), _mm512_permutex2var_epi64(a, cast(odd), b)]
        }
    }

    #[inline(always)]
    fn load_windows<const BIG: bool>(self, bytes: &[u8]) -> __m512i {
        let (bytes, order) = (pod_read_unaligned(&bytes[..16]), cast(WINDOWS[usize::from(BIG)]));
        // SAFETY: `self` proves that the CPU has AVX-512 F and BW.
        unsafe { _mm512_shuffle_epi8(_mm512_broadcast_i32x4(bytes), order) }
    }

    #[inline(always)]
    fn bits(self, mask: __mmask8) -> u64 {
        mask.into()
    }

    #[inline(always)]
    unsafe fn load_tail(self, string: &[u8], _: bool) -> [u64; 2] {
        let bytes = string.as_chunks::<16>().1;
        let wanted = ((1u32 << bytes.len()) - 1) as u16;
        // SAFETY: `self` proves AVX-512BW and VL. The mask covers only bytes of the slice, and the
        // others are not read.
        cast(unsafe { _mm_maskz_loadu_epi8(wanted, bytes.as_ptr().cast()) })
    }
}

/// The methods that do not depend on IFMA.
macro_rules! foundation {
    () => {
        type Half = __m512i;

        intrinsics! {
            fn high(a: __m512i) -> __m512i { _mm512_srli_epi64::<32>(a) }
            fn times(a: __m512i, b: __m512i) -> __m512i { _mm512_mul_epu32(a, b) }
        }

        /// The multiplier ignores the high half.
        #[inline(always)]
        fn low(self, a: __m512i) -> __m512i {
            a
        }

        /// Compresses in a register: the compressing store is microcoded on Zen 4.
        #[inline(always)]
        fn compress(self, words: __m512i, chosen: u32, to: &mut [u64]) -> usize {
            self.store(self.to_front(words, chosen), to);
            chosen.count_ones() as usize
        }

        /// All sixteen multiples fit in two registers.
        #[inline(always)]
        fn add_times_nibble(self, keys: __m512i, word: u64) -> __m512i {
            let mut multiples = [0; 16];
            for (n, multiple) in multiples.iter_mut().enumerate() {
                *multiple = word.wrapping_mul(n as u64);
            }
            self.add(keys, self.look_up(multiples, self.shr(keys, 60)))
        }
    };
}

impl Vector for Avx512<false> {
    foundation!();

    /// Given the intrinsic, the compiler takes a loop's constant for a whole word, and multiplies
    /// twice.
    #[inline(always)]
    fn times_word(self, a: __m512i, word: u64) -> __m512i {
        #[inline]
        #[target_feature(enable = "avx512f")]
        fn multiply(a: __m512i, b: __m512i) -> __m512i {
            let product;
            // SAFETY: AVX-512F has this instruction, which touches only the named registers.
            unsafe {
                asm!(
                    "vpmuludq {}, {}, {}",
                    lateout(zmm_reg) product,
                    in(zmm_reg) a,
                    in(zmm_reg) b,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            product
        }
        // SAFETY: `self` proves that the CPU has AVX-512F.
        unsafe { multiply(a, self.splat(word)) }
    }
}

impl Vector for Avx512<true> {
    foundation!();

    const OFFSETS: Offsets = Offsets { span: (1 << 42) - (1 << 32), shift: 52 };

    /// The multiplier reads the low 52 bits of `h`, and splits their product there. As 2^−52 ≡ 2^9:
    ///
    /// ```text
    /// h · d / 2^52  ≡  (h >> 52) · d  +  product_high  +  product_low · 2^9
    /// ```
    ///
    /// These terms are below 2^52, 2^42 and 2^61, so with `c` the sum is below `2^62 + 2^53`. Then
    /// the next step's `h >> 52` is at most 1025, and with `d < 1023 · 2^32` its first term fits.
    #[inline(always)]
    fn narrow_multiply_add(self, h: __m512i, d: __m512i, c: __m512i) -> __m512i {
        let low = self.shl(self.add_low(self.splat(0), h, d), 9);
        self.add(self.add_low(self.add_high(c, h, d), self.shr(h, 52), d), low)
    }

    /// Leaves out the first two terms and the low 9 bits of `c`.
    #[inline(always)]
    fn narrow_leading_terms(self, h: __m512i, d: __m512i, c: __m512i) -> __m512i {
        self.shl(self.add_low(self.shr(c, 9), h, d), 9)
    }

    /// Splits `x` and `y = x · 2^32 mod p` into 9 low and 52 high bits. `y` is `x` rotated left
    /// by 32 within 61 bits. The multiplier ignores what the last part has above bit 52.
    #[inline(always)]
    fn split(self, x: __m512i) -> [__m512i; 4] {
        let y_high = self.add(self.shl(x, 23), self.shr(x, 38));
        [self.and(x, 511), self.shr(x, 9), self.and(self.shr(x, 29), 511), y_high]
    }

    /// With `h` split into halves:
    ///
    /// ```text
    /// h · x ≡ h_low · x + h_high · y = small + large · 2^9
    /// small = h_low · x_low  + h_high · y_low     < 2^42
    /// large = h_low · x_high + h_high · y_high
    /// ```
    ///
    /// The bits of `large`'s products from 52 up weigh 2^61 ≡ 1 and sum to less than 2^33. Their
    /// low 52 bits sum to less than 2^53. So the result is below `c + 2^62 + 2^43 < 2^63`.
    /// The two chains of dependent instructions are about equally long.
    #[inline(always)]
    fn multiply_add(self, h: __m512i, x: &[__m512i; 4], c: __m512i) -> __m512i {
        let (low, high) = (self.and(h, u32::MAX.into()), self.high(h));
        let large = self.add_low(self.add_low(self.splat(0), low, x[1]), high, x[3]);
        let small = self.add_low(self.add_low(c, low, x[0]), high, x[2]);
        let small = self.add_high(small, low, x[1]);
        self.add(small, self.add_high(self.shl(large, 9), high, x[3]))
    }
}
