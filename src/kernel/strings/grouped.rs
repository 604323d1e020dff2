//! The scalar multiplier on one class of length after another, so that no branch is mispredicted
//! but the end of each class.
//!
//! Four lanes of 32-bit products lose to it, so this is the whole kernel on AVX2 and NEON.

use wide::u8x16;
use xxhash_rust::xxh3::xxh3_64;

use super::block::{BLOCK, Block, prefetch_beyond};
use super::xxh3;

/// Hashes the strings that have a bit in `wanted`.
#[inline(always)]
pub(super) fn hash(block: &Block<'_>, wanted: u64, keys: &mut [u64; BLOCK]) {
    let mut lengths = [0; BLOCK];
    for (short, &length) in lengths.iter_mut().zip(block.lengths()) {
        // A slice's length is below 2^63, and AVX2 compares only signed words.
        *short = (length as isize).min(255) as u8;
    }
    let mut classes = Classes { block, lengths: bytemuck::cast(lengths), left: wanted, keys };
    classes.hash::<0, 0>();
    classes.hash::<1, 3>();
    classes.hash::<4, 8>();
    classes.hash::<9, 16>();
    classes.hash::<17, 32>();
    if classes.left != 0 {
        classes.hash::<33, 64>();
        classes.hash::<65, 96>();
        classes.hash::<97, 128>();
        hash_each(block, classes.left, keys);
    }
}

/// Hashes the strings that have a bit in `wanted`, one by one.
#[inline(always)]
pub(super) fn hash_each(block: &Block<'_>, mut wanted: u64, keys: &mut [u64; BLOCK]) {
    while wanted != 0 {
        let at = wanted.trailing_zeros() as usize;
        keys[at] = xxh3_64(block.get(at));
        wanted &= wanted - 1;
    }
}

struct Classes<'a> {
    block: &'a Block<'a>,
    lengths: [u8x16; BLOCK / 16],
    /// The strings that are yet to be hashed.
    left: u64,
    keys: &'a mut [u64; BLOCK],
}

impl Classes<'_> {
    /// Hashes the strings of `LEAST` to `MOST` bytes. No shorter one may be left.
    #[inline(always)]
    fn hash<const LEAST: usize, const MOST: usize>(&mut self) {
        let mut fitting = 0;
        for (at, some) in self.lengths.into_iter().enumerate() {
            let fits = some.min(u8x16::splat(MOST as u8)).simd_eq(some);
            fitting |= u64::from(fits.to_bitmask()) << (16 * at);
        }
        let mut class = self.left & fitting;
        self.left &= !fitting;
        while class != 0 {
            let at = class.trailing_zeros() as usize;
            let string = self.block.get(at);
            // SAFETY: it fits in `MOST`, and `hash` goes through the classes in rising order.
            unsafe { std::hint::assert_unchecked(LEAST <= string.len() && string.len() <= MOST) };
            for line in 0..MOST.div_ceil(64) {
                prefetch_beyond(string.as_ptr().wrapping_add(64 * line));
            }
            self.keys[at] = xxh3::of_class::<MOST>(string);
            class &= class - 1;
        }
    }
}
