//! AVX-512 operations on several vectors in step.
//!
//! One vector's hash is a chain of some ninety cycles, and a scheduler holds less than two such
//! chains. With the vectors interleaved, it always has instructions that are ready.

use std::arch::x86_64::*;

use bytemuck::cast;

const VECTORS: usize = 4;
/// The strings in a row.
pub(super) const ROW: usize = 8 * VECTORS;

pub(super) type Words = [__m512i; VECTORS];
pub(super) type Lanes = [u8; VECTORS];

/// Each body is for one vector. Arguments after a semicolon are the same for all.
macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident $(<$bits:ident: $kind:ty>)?
        ($($each:ident: $type:ty),* $(; $all:ident: $shared:ty)?) -> $out:ty $body:block)*) => {$(
        $(#[$doc])*
        #[target_feature(enable = "avx512f,avx512bw,avx512dq")]
        #[inline]
        pub(super) fn $name$(<const $bits: $kind>)?($($each: $type,)* $($all: $shared)?) -> $out {
            let mut out: $out = bytemuck::Zeroable::zeroed();
            for (_at, out) in out.iter_mut().enumerate() {
                $(let $each = $each[_at];)*
                *out = $body;
            }
            out
        }
    )*};
}

operations! {
    fn splat(; word: u64) -> Words { _mm512_set1_epi64(word as i64) }
    fn add(a: Words, b: Words) -> Words { _mm512_add_epi64(a, b) }
    fn sub(a: Words, b: Words) -> Words { _mm512_sub_epi64(a, b) }
    fn xor(a: Words, b: Words) -> Words { _mm512_xor_si512(a, b) }
    fn xor3(a: Words, b: Words, c: Words) -> Words { _mm512_ternarylogic_epi64::<0x96>(a, b, c) }
    fn times(a: Words, b: Words) -> Words { _mm512_mullo_epi64(a, b) }
    fn times_halves(a: Words, b: Words) -> Words { _mm512_mul_epu32(a, b) }
    /// A shift by 64 or more gives zero.
    fn shl(a: Words, bits: Words) -> Words { _mm512_sllv_epi64(a, bits) }
    fn shr(a: Words, bits: Words) -> Words { _mm512_srlv_epi64(a, bits) }
    fn rotate<BITS: i32>(a: Words) -> Words { _mm512_rol_epi64::<BITS>(a) }
    fn high_half(a: Words) -> Words { _mm512_srli_epi64::<32>(a) }
    fn low_half(a: Words) -> Words { _mm512_maskz_mov_epi32(0x5555, a) }
    /// The low halves of both, as one word.
    fn join(low: Words, high: Words) -> Words { _mm512_mask_shuffle_epi32::<0xA0>(low, 0xAAAA, high) }
    fn over(a: Words; most: u64) -> Lanes { _mm512_cmpgt_epu64_mask(a, _mm512_set1_epi64(most as i64)) }
    fn pick(lanes: Lanes, these: Words, others: Words) -> Words {
        _mm512_mask_blend_epi64(lanes, others, these)
    }
    /// Entry `index mod 8`.
    fn look_up(index: Words; table: [u64; 8]) -> Words { _mm512_permutexvar_epi64(index, cast(table)) }
    /// Each byte of `picks` names a byte of the same word, or is 128 or more for zero.
    fn shuffle(a: Words, picks: Words) -> Words {
        _mm512_shuffle_epi8(a, _mm512_or_si512(picks, cast([[0, 0x0808_0808_0808_0808_u64]; 4])))
    }
}

/// The two halves of the 128-bit product, exclusive-ored. Each sum is a product of two halves and
/// at most two more halves, so it is below 2^64.
#[target_feature(enable = "avx512f,avx512bw,avx512dq")]
#[inline]
pub(super) fn fold(a: Words, b: Words) -> Words {
    let (a_high, b_high) = (high_half(a), high_half(b));
    let low = times_halves(a, b);
    let first = add(times_halves(a_high, b), high_half(low));
    let second = add(times_halves(a, b_high), low_half(first));
    let high = add(add(times_halves(a_high, b_high), high_half(first)), high_half(second));
    xor(high, join(low, second))
}

/// The first and the second word at each place.
///
/// # Safety
///
/// 16 bytes can be read at each place.
#[target_feature(enable = "avx512f")]
#[inline]
pub(super) unsafe fn load(places: &[*const u8; ROW]) -> [Words; 2] {
    let mut words = [[_mm512_setzero_si512(); VECTORS]; 2];
    for (vector, places) in places.as_chunks::<8>().0.iter().enumerate() {
        let four = |first: usize| {
            // SAFETY: the caller's promise.
            let one = |at: usize| unsafe { _mm_loadu_si128(places[first + 2 * at].cast()) };
            let all = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(one(0)), one(1));
            _mm512_inserti32x4::<3>(_mm512_inserti32x4::<2>(all, one(2)), one(3))
        };
        let (even, odd) = (four(0), four(1));
        words[0][vector] = _mm512_unpacklo_epi64(even, odd);
        words[1][vector] = _mm512_unpackhi_epi64(even, odd);
    }
    words
}

/// For [`load_masked`]: a bit for each of the first 16 bytes of string `at`, in the quarter of a
/// vector that it is loaded into.
#[inline(always)]
pub(super) fn mask(at: usize, length: usize) -> u64 {
    ((1 << length.min(16)) - 1) << (at / 2 % 4 * 16)
}

/// [`load`], with zeros beyond the end of a string.
///
/// # Safety
///
/// Each mask is the [`mask`] of the string at that place.
#[target_feature(enable = "avx512f,avx512bw")]
#[inline]
pub(super) unsafe fn load_masked(places: &[*const u8; ROW], masks: &[u64; ROW]) -> [Words; 2] {
    let mut words = [[_mm512_setzero_si512(); VECTORS]; 2];
    let eights = places.as_chunks::<8>().0.iter().zip(masks.as_chunks::<8>().0);
    for (vector, (places, masks)) in eights.enumerate() {
        let mut both = [_mm512_setzero_si512(); 2];
        for at in 0..8 {
            let address = places[at].wrapping_sub(at / 2 * 16).cast();
            // SAFETY: a masked load touches only the bytes that have a bit, which are the string's.
            both[at % 2] = unsafe { _mm512_mask_loadu_epi8(both[at % 2], masks[at], address) };
        }
        words[0][vector] = _mm512_unpacklo_epi64(both[0], both[1]);
        words[1][vector] = _mm512_unpackhi_epi64(both[0], both[1]);
    }
    words
}
