//! XXH3 of eight strings at a time, each of up to 64 bytes.
//!
//! ```text
//! for each eight strings:
//!     load 16 bytes of each, and transpose them into two vectors of words
//!     work out every class of length that the block has, and let each lane keep its own
//! ```
//!
//! The classes share their multiplications, with a multiplier and a shift for each lane.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::block::{BLOCK, Block, prefetch_beyond};
use super::grouped;
use super::xxh3::{
    FLIP_0, FLIP_3, FLIP_8, FLIP_16, SECRET, TIMES_3, TIMES_8, TIMES_LAST, TIMES_LENGTH,
};

type Words = __m512i;

/// Hashes the strings that have a bit in `wanted`, which are the first ones. It may write any key.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
#[inline]
pub(super) fn hash(block: &Block<'_>, wanted: u64, keys: &mut [u64; BLOCK]) {
    let mut lengths = [_mm_setzero_si128(); 4];
    for (short, long) in lengths.iter_mut().zip(block.lengths().as_chunks::<16>().0) {
        let [low, high] = cast::<_, [Words; 2]>(*long);
        *short = _mm_unpacklo_epi64(_mm512_cvtusepi64_epi8(low), _mm512_cvtusepi64_epi8(high));
    }
    let up_to = |most: i8| _mm512_cmple_epu8_mask(cast(lengths), _mm512_set1_epi8(most)) & wanted;
    let (short, middle, long) = (up_to(16), up_to(32), up_to(64));
    let rows = (wanted.count_ones() as usize).div_ceil(8);
    // A class is worth its instructions in every row only if it has this many strings in each.
    let worth = |class: u64, each: usize| class.count_ones() as usize >= each * rows;
    let done = if worth(long & !middle, 2) {
        if short == 0 {
            hash_rows::<2, false>(block, rows, keys);
        } else {
            hash_rows::<2, true>(block, rows, keys);
        }
        long
    } else if worth(middle & !short, 1) {
        hash_rows::<1, true>(block, rows, keys);
        middle
    } else if worth(short, 2) {
        hash_rows::<0, true>(block, rows, keys);
        short
    } else {
        0
    };
    match wanted & !done {
        left if left.count_ones() < 8 => grouped::hash_each(block, left, keys),
        left => grouped::hash(block, left, keys),
    }
}

/// What a round reads for a string that is too short to have it.
static NOTHING: [u8; 16] = [0; 16];

/// Hashes the first `8 · rows` strings. A key is right if its string has at most 16 bytes and
/// `SHORT` is set, or has more, and at most `32 · ROUNDS`.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
#[inline(never)]
fn hash_rows<const ROUNDS: usize, const SHORT: bool>(
    block: &Block<'_>,
    rows: usize,
    keys: &mut [u64; BLOCK],
) {
    let (starts, lengths) = (block.starts(), block.lengths());
    // These are made in a pass of their own, so that the loop below gets them by plain loads.
    // A mask has a bit for each of a string's first 16 bytes, in its quarter of a vector.
    let mut masks = [0u64; BLOCK];
    let mut places = [[[NOTHING.as_ptr(); BLOCK]; 2]; ROUNDS];
    for at in 0..BLOCK {
        let (start, length) = (starts[at], lengths[at]);
        masks[at] = ((1 << length.min(16)) - 1) * QUARTERS[at];
        for (round, [front, back]) in places.iter_mut().enumerate() {
            let has = length > 16 << round;
            let ends = [16 * round, length.wrapping_sub(16 * round + 16)];
            front[at] = if has { start.wrapping_add(ends[0]) } else { NOTHING.as_ptr() };
            back[at] = if has { start.wrapping_add(ends[1]) } else { NOTHING.as_ptr() };
        }
    }
    for (row, keys) in keys.as_chunks_mut::<8>().0.iter_mut().enumerate().take(rows) {
        let length: Words = cast(*eight(lengths, row));
        for at in (0..8).step_by(4 >> ROUNDS) {
            prefetch_beyond(starts[8 * row + at]);
        }
        // SAFETY: each mask covers only bytes of its string, and each place is `NOTHING` or has 16
        // bytes of a string after it.
        let [first, second] = unsafe {
            if SHORT {
                load_masked(eight(starts, row), eight(&masks, row))
            } else {
                load(eight(&places[0][0], row))
            }
        };
        let over_16 = _mm512_cmpgt_epu64_mask(length, splat(16));
        let (mut a, mut b) = (xor(first, splat(SECRET[0])), xor(second, splat(SECRET[1])));
        let mut sum = _mm512_mullo_epi64(length, splat(TIMES_LENGTH));
        if SHORT {
            // For 9 to 16 bytes: the first word and the last.
            let bits = _mm512_slli_epi64::<3>(length);
            let low = _mm512_srlv_epi64(first, _mm512_sub_epi64(bits, splat(64)));
            let high = _mm512_sllv_epi64(second, _mm512_sub_epi64(splat(128), bits));
            let (front, back) = (xor(first, splat(FLIP_16[0])), xor3(low, high, splat(FLIP_16[1])));
            let start = add(add(length, back), _mm512_shuffle_epi8(front, cast(SWAP_BYTES)));
            let longer = if ROUNDS == 0 { 0 } else { over_16 };
            (a, b, sum) = (pick(longer, a, front), pick(longer, b, back), pick(longer, sum, start));
        }
        sum = add(sum, fold(a, b));
        for (round, ends) in places.iter().enumerate() {
            let has = _mm512_cmpgt_epu64_mask(length, splat(16 << round));
            for (end, places) in ends.iter().enumerate().skip(usize::from(round == 0)) {
                // SAFETY: as above.
                let [a, b] = unsafe { load(eight(places, row)) };
                let secret = &SECRET[4 * round + 2 * end..];
                let product = fold(xor(a, splat(secret[0])), xor(b, splat(secret[1])));
                sum = _mm512_mask_add_epi64(sum, has, sum, product);
            }
        }
        let sum = xor(sum, _mm512_srli_epi64::<37>(sum));
        *keys = cast(if SHORT {
            finish_with_tiny(sum, first, length)
        } else {
            let x = _mm512_mullo_epi64(sum, splat(TIMES_LAST));
            xor(x, high_half(x))
        });
    }
}

#[inline(always)]
fn eight<T>(all: &[T; BLOCK], row: usize) -> &[T; 8] {
    &all.as_chunks().0[row]
}

/// The lowest bit of the quarter of a vector that each string is loaded into.
const QUARTERS: [u64; BLOCK] = {
    let mut bits = [0; BLOCK];
    let mut at = 0;
    while at < BLOCK {
        bits[at] = 1 << (at / 2 % 4 * 16);
        at += 1;
    }
    bits
};

const SWAP_BYTES: [[u64; 2]; 4] = [[0x0001_0203_0405_0607, 0x0809_0A0B_0C0D_0E0F]; 4];

/// By length up to 8, with 9 for any more: which bytes XXH3 picks, what it mixes them with, its two
/// multipliers, and the shift after each.
static TINY: [[u64; 16]; 6] = {
    let mut tables = [[0; 16]; 6];
    let mut length = 0;
    while length <= 9 {
        let n = length as u64;
        let row = match length {
            0 => [u64::MAX, FLIP_0 ^ FLIP_0 >> 33, TIMES_3[0], 29, TIMES_3[1], 32],
            1..=3 => {
                let picks = 0xFFFF_FFFF_0000_FF00 | (n / 2) << 24 | (n - 1);
                [picks, FLIP_3 ^ n << 8, TIMES_3[0], 29, TIMES_3[1], 32]
            }
            4..=8 => {
                [0x0302_0100_0302_0100 + (n - 4) * 0x0101_0101, FLIP_8, TIMES_8, 35, TIMES_8, 28]
            }
            _ => [0, 0, 0, 0, TIMES_LAST, 32],
        };
        let mut table = 0;
        while table < 6 {
            tables[table][length] = row[table];
            table += 1;
        }
        length += 1;
    }
    tables
};

/// The last steps of every class: from `sum` for a string of more than 8 bytes, and else from its
/// `first` word.
#[target_feature(enable = "avx512f,avx512bw,avx512dq")]
#[inline]
fn finish_with_tiny(sum: Words, first: Words, length: Words) -> Words {
    let class = _mm512_min_epu64(length, splat(9));
    let look_up = |table: usize| {
        let [low, high] = cast(TINY[table]);
        _mm512_permutex2var_epi64(low, class, high)
    };
    let over_3 = _mm512_cmpgt_epu64_mask(length, splat(3));
    let picks = _mm512_or_si512(look_up(0), cast([[0, 0x0808_0808_0808_0808_u64]; 4]));
    let x = xor(_mm512_shuffle_epi8(first, picks), look_up(1));
    let (left, right) = (_mm512_rol_epi64::<49>(x), _mm512_rol_epi64::<24>(x));
    let x = _mm512_mask_ternarylogic_epi64::<0x96>(x, over_3, left, right);
    let x = _mm512_mullo_epi64(x, look_up(2));
    let shifted = _mm512_srlv_epi64(x, look_up(3));
    let shifted = _mm512_mask_add_epi64(shifted, over_3, shifted, length);
    let x = _mm512_mask_xor_epi64(sum, _mm512_cmple_epu64_mask(length, splat(8)), x, shifted);
    let x = _mm512_mullo_epi64(x, look_up(4));
    xor(x, _mm512_srlv_epi64(x, look_up(5)))
}

/// The first and the second word at each place.
///
/// # Safety
///
/// 16 bytes can be read at each place.
#[target_feature(enable = "avx512f")]
#[inline]
unsafe fn load(places: &[*const u8; 8]) -> [Words; 2] {
    let four = |first: usize| {
        // SAFETY: the caller's promise.
        let one = |quarter: usize| unsafe { _mm_loadu_si128(places[first + 2 * quarter].cast()) };
        let all = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(one(0)), one(1));
        _mm512_inserti32x4::<3>(_mm512_inserti32x4::<2>(all, one(2)), one(3))
    };
    let (even, odd) = (four(0), four(1));
    [_mm512_unpacklo_epi64(even, odd), _mm512_unpackhi_epi64(even, odd)]
}

/// [`load`], with zeros for the bytes that `masks` leave out.
///
/// # Safety
///
/// Mask `i` has bits only in quarter `i / 2`, and only for bytes that can be read at place `i`.
#[target_feature(enable = "avx512f,avx512bw")]
#[inline]
unsafe fn load_masked(places: &[*const u8; 8], masks: &[u64; 8]) -> [Words; 2] {
    let mut both = [_mm512_setzero_si512(); 2];
    for at in 0..8 {
        let address = places[at].wrapping_sub(at / 2 * 16).cast();
        // SAFETY: the caller's promise. A masked load does not touch the bytes that it leaves out.
        both[at % 2] = unsafe { _mm512_mask_loadu_epi8(both[at % 2], masks[at], address) };
    }
    [_mm512_unpacklo_epi64(both[0], both[1]), _mm512_unpackhi_epi64(both[0], both[1])]
}

/// Small functions of vectors.
macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) $body:block)*) => {$(
        $(#[$doc])*
        #[target_feature(enable = "avx512f")]
        #[inline]
        fn $name($($argument: $type),*) -> Words $body
    )*};
}

operations! {
    fn splat(word: u64) { _mm512_set1_epi64(word as i64) }
    fn add(a: Words, b: Words) { _mm512_add_epi64(a, b) }
    fn xor(a: Words, b: Words) { _mm512_xor_si512(a, b) }
    fn xor3(a: Words, b: Words, c: Words) { _mm512_ternarylogic_epi64::<0x96>(a, b, c) }
    fn pick(lanes: u8, these: Words, others: Words) { _mm512_mask_blend_epi64(lanes, others, these) }
    fn high_half(a: Words) { _mm512_srli_epi64::<32>(a) }
    /// The two halves of the 128-bit product, exclusive-ored. Each sum is a product of two halves
    /// and at most two more halves, so it is below 2^64.
    fn fold(a: Words, b: Words) {
        let (a_high, b_high) = (high_half(a), high_half(b));
        let low = _mm512_mul_epu32(a, b);
        let first = add(_mm512_mul_epu32(a_high, b), high_half(low));
        let second = add(_mm512_mul_epu32(a, b_high), _mm512_maskz_mov_epi32(0x5555, first));
        let high = add(add(_mm512_mul_epu32(a_high, b_high), high_half(first)), high_half(second));
        xor(high, _mm512_mask_shuffle_epi32::<0xA0>(low, 0xAAAA, second))
    }
}
