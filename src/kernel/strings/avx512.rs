//! XXH3 across lanes, for strings of up to 64 bytes.
//!
//! ```text
//! for each row of strings:
//!     load 16 bytes of each, and transpose them into vectors of first and second words
//!     work out every class of length that the block has, and let each lane keep its own
//! ```
//!
//! The classes share their multiplications, with a multiplier and a shift for each lane.

use std::arch::x86_64::*;
use std::ptr::null;

use bytemuck::cast;

use super::block::{BLOCK, Block, prefetch_beyond};
use super::grouped;
use super::rows::*;
use super::xxh3::{
    self, FLIP_3, FLIP_8, FLIP_16, SECRET, TIMES_3, TIMES_8, TIMES_LAST, TIMES_LENGTH,
};

/// The classes of length that go across lanes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Classes {
    None,
    UpTo16,
    From17To32,
    UpTo32,
    From17To64,
}

/// How a block is to be hashed.
#[repr(C, align(64))]
pub(super) struct Plan {
    /// For each 16 bytes that XXH3 mixes in a string of more than 16, where they are: the first,
    /// the last, the second and the second to last. Only those that `classes` need are set.
    places: [[*const u8; BLOCK]; 4],
    /// For a block that is not padded, the [`mask`] of each string.
    masks: [u64; BLOCK],
    classes: Classes,
    rows: usize,
    /// The strings of other classes.
    left: u64,
}

/// What is read for a string that is too short to have a part.
static NOTHING: [u8; 16] = [0; 16];

impl Plan {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            places: [[null(); BLOCK]; 4],
            masks: [0; BLOCK],
            classes: Classes::None,
            rows: 0,
            left: 0,
        }
    }

    /// Plans for the strings that have a bit in `wanted`, which are the first ones.
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
    #[inline]
    pub(super) fn make(&mut self, block: &Block<'_>, wanted: u64) {
        let mut lengths = [_mm_setzero_si128(); 4];
        for (short, long) in lengths.iter_mut().zip(block.lengths().as_chunks::<16>().0) {
            let [low, high] = cast::<_, [__m512i; 2]>(*long);
            *short = _mm_unpacklo_epi64(_mm512_cvtusepi64_epi8(low), _mm512_cvtusepi64_epi8(high));
        }
        let up_to = |most| _mm512_cmple_epu8_mask(cast(lengths), _mm512_set1_epi8(most)) & wanted;
        let (short, middle, long) = (up_to(16), up_to(32) & !up_to(16), up_to(64) & !up_to(32));

        // Lanes cost the same whatever they hold. What each choice saves beside the scalar loops,
        // in cycles on Emerald Rapids:
        self.rows = (wanted.count_ones() as usize).div_ceil(ROW);
        let lanes = (self.rows * ROW) as i32;
        let cost = |class: u64, each: i32| each * class.count_ones() as i32;
        let (s, m, l) = (cost(short, 9), cost(middle, 10), cost(long, 15));
        let masked = if block.is_padded() { 0 } else { 2 };
        let mut best = (0, Classes::None, 0);
        for choice in [
            (s - (4 + masked) * lanes, Classes::UpTo16, short),
            (m - 5 * lanes, Classes::From17To32, middle),
            (s + m - (7 + masked) * lanes, Classes::UpTo32, short | middle),
            (m + l - 10 * lanes, Classes::From17To64, middle | long),
        ] {
            best = if choice.0 > best.0 { choice } else { best };
        }
        (self.classes, self.left) = (best.1, wanted & !best.2);

        if matches!(self.classes, Classes::UpTo16 | Classes::UpTo32) && !block.is_padded() {
            for (at, (bits, &length)) in self.masks.iter_mut().zip(block.lengths()).enumerate() {
                *bits = mask(at, length);
            }
        }
        let parts = match self.classes {
            Classes::None | Classes::UpTo16 => 0..0,
            Classes::From17To32 => 0..2,
            Classes::UpTo32 => 1..2,
            Classes::From17To64 => 0..4,
        };
        for part in parts {
            let skipped: usize = 16 * (part / 2);
            let (from_end, offset) = match part % 2 {
                0 => (0, skipped),
                _ => (usize::MAX, (skipped + 16).wrapping_neg()),
            };
            let strings = block.starts().iter().zip(block.lengths());
            for (place, (start, &length)) in self.places[part].iter_mut().zip(strings) {
                let inside = start.wrapping_add(offset.wrapping_add(length & from_end));
                *place = if length > skipped + 16 { inside } else { NOTHING.as_ptr() };
            }
        }
    }

    /// Hashes the strings that were planned for. It may write any key.
    ///
    /// # Safety
    ///
    /// The plan was made for `block` as it is now.
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
    #[inline]
    pub(super) unsafe fn hash(&self, block: &Block<'_>, keys: &mut [u64; BLOCK]) {
        // SAFETY: the caller's promise, and each call is that of the plan's classes.
        unsafe {
            match self.classes {
                Classes::None => {}
                Classes::UpTo16 => hash_rows::<1, true>(self, block, keys),
                Classes::From17To32 => hash_rows::<2, false>(self, block, keys),
                Classes::UpTo32 => hash_rows::<2, true>(self, block, keys),
                Classes::From17To64 => hash_rows::<4, false>(self, block, keys),
            }
        }
        match self.left {
            left if left.count_ones() < 4 => grouped::hash_each(block, left, keys),
            left => grouped::hash(block, left, keys),
        }
    }
}

/// A key is right if its string has at most `16 · PARTS` bytes, and more than 16 unless `SHORT`.
///
/// # Safety
///
/// The plan was made for `block` as it is now, and for those classes.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
#[inline(never)]
unsafe fn hash_rows<const PARTS: usize, const SHORT: bool>(
    plan: &Plan,
    block: &Block<'_>,
    keys: &mut [u64; BLOCK],
) {
    for (row, keys) in keys.as_chunks_mut::<ROW>().0.iter_mut().enumerate().take(plan.rows) {
        let starts = of_row(block.starts(), row);
        let length: Words = cast(*of_row(block.lengths(), row));
        // SAFETY: each place is `NOTHING`, or has 16 bytes of a string after it.
        let words = |part: usize| unsafe { load(of_row(&plan.places[part], row)) };
        // A few at a time, or the prefetches would wait for each other.
        let prefetch = |part: usize| {
            for string in starts[ROW / PARTS * part..][..ROW / PARTS].iter().step_by(4 / PARTS) {
                prefetch_beyond(*string);
            }
        };
        prefetch(0);
        let [first, second] = if !SHORT {
            words(0)
        } else if block.is_padded() {
            // SAFETY: that is what padded means.
            unsafe { load(starts) }
        } else {
            // SAFETY: the plan has the masks of these strings.
            unsafe { load_masked(starts, of_row(&plan.masks, row)) }
        };
        let (mut a, mut b) = (xor(first, splat(SECRET[0])), xor(second, splat(SECRET[1])));
        let mut sum = times(length, splat(TIMES_LENGTH));
        if SHORT {
            // For 9 to 16 bytes: the first word and the last.
            let bits = shl(length, splat(3));
            let (low, high) =
                (shr(first, sub(bits, splat(64))), shl(second, sub(splat(128), bits)));
            let (front, back) = (xor(first, splat(FLIP_16[0])), xor3(low, high, splat(FLIP_16[1])));
            let start = add(add(length, back), shuffle(front, splat(0x0001_0203_0405_0607)));
            let longer = if PARTS == 1 { Lanes::default() } else { over(length, 16) };
            (a, b, sum) = (pick(longer, a, front), pick(longer, b, back), pick(longer, sum, start));
        }
        sum = add(sum, fold(a, b));
        for part in 1..PARTS {
            prefetch(part);
            let ([a, b], secret) = (words(part), &SECRET[2 * part..]);
            let product = fold(xor(a, splat(secret[0])), xor(b, splat(secret[1])));
            sum = pick(over(length, 16 << (part / 2)), add(sum, product), sum);
        }
        let mut x = xor(sum, shr(sum, splat(37)));
        let (mut multiplier, mut shift) = (splat(TIMES_LAST), splat(32));
        if SHORT {
            // Up to 8 bytes: all but the last multiplication and shift.
            let (over_3, over_8) = (over(length, 3), over(length, 8));
            let either = |long: u64, short: u64| pick(over_3, splat(long), splat(short));
            let y = xor(shuffle(first, look_up(length, PICKS)), look_up(length, FLIPS));
            let y = pick(over_3, xor3(y, rotate::<49>(y), rotate::<24>(y)), y);
            let y = times(y, either(TIMES_8, TIMES_3[0]));
            let shifted = shr(y, either(35, 29));
            x = pick(over_8, x, xor(y, pick(over_3, add(shifted, length), shifted)));
            multiplier = pick(over_8, multiplier, either(TIMES_8, TIMES_3[1]));
            shift = pick(over_8, shift, either(28, 32));
        }
        let x = times(x, multiplier);
        let x = xor(x, shr(x, shift));
        *keys =
            cast(if SHORT { pick(over(length, 0), x, splat(xxh3::of_class::<0>(&[]))) } else { x });
    }
}

#[inline(always)]
fn of_row<T>(all: &[T; BLOCK], row: usize) -> &[T; ROW] {
    &all.as_chunks().0[row]
}

/// For 8 bytes and for 1 to 7: which of them XXH3 picks, and what it mixes them with.
const PICKS: [u64; 8] = [
    0x0302_0100_0706_0504,
    0xFFFF_FFFF_0000_FF00,
    0xFFFF_FFFF_0100_FF01,
    0xFFFF_FFFF_0100_FF02,
    0x0302_0100_0302_0100,
    0x0302_0100_0403_0201,
    0x0302_0100_0504_0302,
    0x0302_0100_0605_0403,
];
const FLIPS: [u64; 8] =
    [FLIP_8, FLIP_3 ^ 0x100, FLIP_3 ^ 0x200, FLIP_3 ^ 0x300, FLIP_8, FLIP_8, FLIP_8, FLIP_8];
