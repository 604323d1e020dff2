//! The screen on AVX2, and on AVX-512 without IFMA. Lazy values are any words.
//!
//! A product by a constant takes two instructions. The value's four 16-bit quarters each multiply
//! a 32-bit fraction, and the top 16 bits of each result are kept. The product of two values comes
//! from their halves, where 2^64 ≡ 8:
//!
//! ```text
//! a · b  ≡  T  =  a_low·b_low + 8·a_high·b_high + 2^32 · (a_low·b_high + a_high·b_low)
//! ```

use std::arch::asm;
use std::arch::x86_64::*;

use bytemuck::cast;

use super::block::{self, Factor, Rough, Words};
use super::form::Form;
use crate::field::rotated;
use crate::kernel::isa::{Avx2, Avx512, Lanes, Pair, Simd, Vector, align_stack, twice};

/// In units of 2^−32. Each of the eight quarters loses less than 2^−16 through its fraction's
/// truncation and as much through its product's: 2^−12 in all. `T < 2^98`, so taking `T / 2^61` for
/// `T / p` loses less than 2^−24. Dropping the low halves of its first two terms loses less than
/// `9 · 2^−29`, and the constant less than 2^−31. Nothing is rounded up.
const SLACK: u64 = (1 << 20) + (1 << 9);

#[target_feature(enable = "avx2")]
pub(super) fn mark_avx2(v: Avx2, form: &Form, rows: &[[u64; 8]], limit: u64, marks: &mut [u8]) {
    align_stack();
    block::mark(Row(v), twice(Row(v)), form, rows, limit, marks);
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq")]
pub(super) fn mark_avx512(
    v: Avx512<false>,
    form: &Form,
    rows: &[[u64; 8]],
    limit: u64,
    marks: &mut [u8],
) {
    align_stack();
    block::mark(v, twice(twice(v)), form, rows, limit, marks);
}

/// The constant with the slack, and the bound, in units of 2^−32.
#[inline(always)]
fn window(form: &Form, limit: u64) -> (u32, u32) {
    (((form.constant(limit) >> 29) + SLACK) as u32, ((limit >> 29) + SLACK + 2) as u32)
}

/// For each quarter `i`, the first 16 bits and the next 16 of `r · 2^(16·i) / p` modulo 1, whose
/// binary digits are those of a canonical `r`, repeated and shifted.
#[inline(always)]
fn quarters(r: u64) -> [u64; 2] {
    let (mut first, mut next) = (0, 0);
    for shift in [0, 16, 32, 48] {
        let fraction = rotated(r, shift) >> 29;
        first |= fraction >> 16 << shift;
        next |= (fraction & 0xFFFF) << shift;
    }
    [first, next]
}

/// `s · x + t2`, in an instruction less than any other step, because the parts of `x` are short:
/// 30 and 31 bits. With `s` and `s · 2^30` each split into 29 low bits and 32 high ones,
/// `large < 2^62 + 2^63`, and its high half weighs 2^61 ≡ 1. The sum is below 2^63.
#[inline(always)]
fn first_step(v: Avx2, form: &Form, x: &[__m256i; 4]) -> __m256i {
    let (s, shifted) = (form.chain[0], rotated(form.chain[0], 30));
    let [low, high, shifted_low, shifted_high] =
        [s % (1 << 29), s >> 29, shifted % (1 << 29), shifted >> 29];
    let large = v.add(v.times_word(x[0], high), v.times_word(x[1], shifted_high));
    let small = v.add(v.splat(form.chain[1]), v.times_word(x[0], low));
    let small = v.add(small, v.times_word(x[1], shifted_low));
    v.add(v.add(small, v.high(large)), v.times_word(large, 1 << 29))
}

/// Two AVX2 vectors, whose estimates fill one.
#[derive(Clone, Copy)]
pub(super) struct Row(pub Avx2);

impl Rough for Row {
    const TESTS_TOP_BITS: bool = true;
    type Lanes = Pair<Avx2, Avx2>;
    /// Each lane's two halves add up to its estimate, in units of 2^−29.
    type Sum = (__m256i, __m256i);

    #[inline(always)]
    fn lanes(self) -> Self::Lanes {
        twice(self.0)
    }

    #[inline(always)]
    fn step<const AT: usize>(self, form: &Form, m: Words<Self>, x: &Factor<Self>) -> Words<Self> {
        if AT == 1 {
            (first_step(self.0, form, &x.0), first_step(self.0, form, &x.1))
        } else {
            self.lanes().step(m, x, self.lanes().splat(form.chain[AT]))
        }
    }

    #[inline(always)]
    fn linear(self, form: &Form, m1: Words<Self>, m2: Words<Self>) -> Self::Sum {
        (self.linear_four(form, m1.0, m2.0), self.linear_four(form, m1.1, m2.1))
    }

    #[inline(always)]
    fn marks(
        self,
        form: &Form,
        limit: u64,
        sum: Self::Sum,
        m3: Words<Self>,
        m4: Words<Self>,
    ) -> u64 {
        const LOWS: i32 = 0b10_00_10_00;
        const HIGHS: i32 = 0b11_01_11_01;
        let (a, b) = (self.terms(sum.0, m3.0, m4.0), self.terms(sum.1, m3.1, m4.1));
        // Flipping the top bits makes the signed comparison an unsigned one.
        let (start, bound) = window(form, limit);
        let (start, bound) = (start as i32 ^ i32::MIN, bound as i32 ^ i32::MIN);
        // SAFETY: the token proves that the CPU has AVX2.
        unsafe {
            let lows = cast(_mm256_shuffle_ps::<HIGHS>(a[1], b[1]));
            let highs = _mm256_slli_epi32::<3>(cast(_mm256_shuffle_ps::<HIGHS>(a[2], b[2])));
            let total = _mm256_add_epi32(cast(_mm256_shuffle_ps::<LOWS>(a[0], b[0])), lows);
            let total = _mm256_add_epi32(total, highs);
            let total = _mm256_add_epi32(total, cast(_mm256_shuffle_ps::<HIGHS>(a[0], b[0])));
            let total = _mm256_add_epi32(_mm256_slli_epi32::<3>(total), _mm256_set1_epi32(start));
            let marked = _mm256_cmpgt_epi32(_mm256_set1_epi32(bound), total);
            let marked = _mm256_permute4x64_epi64::<0b11_01_10_00>(marked);
            let mut bits = _mm256_movemask_ps(cast(marked)) as u64;
            // No instruction. It stops the compiler from joining the rows' bits in the vector unit.
            asm!("/* {} */", inout(reg) bits, options(pure, nomem, nostack, preserves_flags));
            bits
        }
    }
}

impl Row {
    #[inline(always)]
    fn linear_four(self, form: &Form, m1: __m256i, m2: __m256i) -> __m256i {
        let (v, r1, r2) = (self.0, quarters(form.r1), quarters(form.r2));
        // SAFETY: the token proves that the CPU has AVX2.
        unsafe {
            let first = _mm256_add_epi16(
                _mm256_mullo_epi16(m1, v.splat(r1[0])),
                high_halves_256(m1, v.splat(r1[1])),
            );
            let second = _mm256_add_epi16(
                _mm256_mullo_epi16(m2, v.splat(r2[0])),
                high_halves_256(m2, v.splat(r2[1])),
            );
            _mm256_madd_epi16(_mm256_add_epi16(first, second), _mm256_set1_epi16(1 << 13))
        }
    }

    /// `sum` with a cross product added to each half; `a_low·b_low`; and `a_high·b_high`.
    #[inline(always)]
    fn terms(self, sum: __m256i, a: __m256i, b: __m256i) -> [__m256; 3] {
        // SAFETY: the token proves that the CPU has AVX2.
        unsafe {
            let (v, swapped) = (self.0, _mm256_shuffle_epi32::<0b10_11_00_01>(b));
            let sum = _mm256_add_epi32(sum, _mm256_mullo_epi32(a, swapped));
            cast([sum, v.times(a, b), v.times(v.high(a), swapped)])
        }
    }
}

impl Rough for Avx512<false> {
    type Lanes = Self;
    /// Each lane's two halves add up to its estimate, in units of 2^−29.
    type Sum = __m512i;

    #[inline(always)]
    fn lanes(self) -> Self {
        self
    }

    #[inline(always)]
    fn linear(self, form: &Form, m1: __m512i, m2: __m512i) -> __m512i {
        let (r1, r2) = (quarters(form.r1), quarters(form.r2));
        // SAFETY: the token proves that the CPU has AVX-512 F and BW.
        unsafe {
            let first = _mm512_add_epi16(
                _mm512_mullo_epi16(m1, self.splat(r1[0])),
                high_halves_512(m1, self.splat(r1[1])),
            );
            let second = _mm512_add_epi16(
                _mm512_mullo_epi16(m2, self.splat(r2[0])),
                high_halves_512(m2, self.splat(r2[1])),
            );
            _mm512_madd_epi16(_mm512_add_epi16(first, second), _mm512_set1_epi16(1 << 13))
        }
    }

    #[inline(always)]
    fn marks(self, form: &Form, limit: u64, sum: __m512i, m3: __m512i, m4: __m512i) -> u64 {
        let (v, (start, bound)) = (self, window(form, limit));
        // SAFETY: the token proves that the CPU has AVX-512F.
        unsafe {
            // The estimate gathers in the high half of each lane, and the low half is dropped.
            let swapped = _mm512_shuffle_epi32::<0b10_11_00_01>(m4);
            let sum = _mm512_add_epi32(sum, _mm512_mullo_epi32(m3, swapped));
            let ends = v.add(v.times(m3, m4), v.shl(v.times(v.high(m3), swapped), 3));
            let total = _mm512_add_epi32(_mm512_add_epi32(sum, v.shl(sum, 32)), ends);
            let total = v.add(_mm512_slli_epi32::<3>(total), v.splat(u64::from(start) << 32));
            _mm512_cmplt_epu64_mask(total, v.splat(u64::from(bound) << 32)).into()
        }
    }
}

/// The high halves of the unsigned products of 16-bit lanes. From the intrinsic, the compiler
/// widens a constant operand ahead of the loop, and then needs six instructions.
macro_rules! high_halves {
    ($name:ident, $feature:literal, $vector:ty, $register:ident) => {
        #[inline]
        #[target_feature(enable = $feature)]
        fn $name(a: $vector, b: $vector) -> $vector {
            let high;
            // SAFETY: the feature has this instruction, which touches only the named registers.
            unsafe {
                asm!(
                    "vpmulhuw {}, {}, {}",
                    lateout($register) high,
                    in($register) a,
                    in($register) b,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            high
        }
    };
}
high_halves!(high_halves_256, "avx2", __m256i, ymm_reg);
high_halves!(high_halves_512, "avx512bw", __m512i, zmm_reg);
