//! K-mers on NEON.
//!
//! A shift by `2i` bits is one by 0, 2, 4 or 6 and then one by whole bytes. The first is done once
//! for 32 keys, and the second is a table look-up, which gives two keys.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::roll::{BY_LOW_BITS, Bases, Room};
use crate::kernel::isa::Neon;

/// For a shift by some bytes: eight bytes of the table's first vector, and the same of its second.
const PICKS: [[u64; 2]; 8] = {
    let mut picks = [[0; 2]; 8];
    let mut bytes = 0;
    while bytes < 8 {
        let first = 0x0706_0504_0302_0100 + bytes as u64 * 0x0101_0101_0101_0101;
        picks[bytes] = [first, first + 0x1010_1010_1010_1010];
        bytes += 1;
    }
    picks
};

impl Bases for Neon {
    #[inline(always)]
    fn pack(self, text: &[u8; 32]) -> (usize, [u64; 2]) {
        // SAFETY: `self` proves that the CPU has NEON.
        unsafe { pack(cast(*text)) }
    }

    #[inline(always)]
    fn expand(self, strands: [u128; 2], mask: u64, count: usize, keys: &mut Room) {
        // SAFETY: `self` proves that the CPU has NEON, and each store is of two keys.
        unsafe {
            let ([f0, f2, f4, f6], [r0, r2, r4, r6]) = (shifted(strands[0]), shifted(strands[1]));
            let forward = [uint8x16x2_t(f6, f4), uint8x16x2_t(f2, f0)];
            let reverse = [uint8x16x2_t(r0, r2), uint8x16x2_t(r4, r6)];
            let masks = vdupq_n_u64(mask);
            for (row, two) in keys.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                if row % 4 == 0 && 2 * row >= count {
                    break;
                }
                let f = vqtbl2q_u8(forward[row % 2], cast(PICKS[7 - row / 2]));
                let r = vqtbl2q_u8(reverse[row % 2], cast(PICKS[row / 2]));
                let (f, r) = (vandq_u64(cast(f), masks), vandq_u64(cast(r), masks));
                vst1q_u64(two.as_mut_ptr().cast(), vbslq_u64(vcgtq_u64(f, r), r, f));
            }
        }
    }
}

/// `strand` moved down by 0, 2, 4 and 6 bits.
#[inline]
#[target_feature(enable = "neon")]
fn shifted(strand: u128) -> [uint8x16_t; 4] {
    let words: uint64x2_t = cast(strand);
    let next = vextq_u64::<1>(words, words);
    // The top byte gets bits of the low word, but no key reaches it.
    cast([
        words,
        vsliq_n_u64::<62>(vshrq_n_u64::<2>(words), next),
        vsliq_n_u64::<60>(vshrq_n_u64::<4>(words), next),
        vsliq_n_u64::<58>(vshrq_n_u64::<6>(words), next),
    ])
}

/// [`Bases::pack`].
#[inline]
#[target_feature(enable = "neon")]
fn pack(text: [uint8x16_t; 2]) -> (usize, [u64; 2]) {
    let [letters, codes] = cast(BY_LOW_BITS);
    // Two bits for each byte: its code, and 3 if it is no base.
    let (mut found, mut faults) = (text, text);
    for half in 0..2 {
        let low = vandq_u8(text[half], vdupq_n_u8(15));
        let is_base = vceqq_u8(vqtbl1q_u8(letters, low), vandq_u8(text[half], vdupq_n_u8(!0x20)));
        (found[half], faults[half]) = (vqtbl1q_u8(codes, low), vbicq_u8(vdupq_n_u8(3), is_base));
    }
    let [rising, faults] = cast::<_, [u64; 2]>(join::<4>([join::<6>(found), join::<6>(faults)]));
    let reversed = rising.reverse_bits();
    const LOW: u64 = 0x5555_5555_5555_5555;
    (faults.trailing_zeros() as usize / 2, [reversed >> 1 & LOW | (reversed & LOW) << 1, !rising])
}

/// Makes a byte of each two, which hold `8 − SHIFT` bits each. The first is lowest.
#[inline]
#[target_feature(enable = "neon")]
fn join<const SHIFT: i32>(bytes: [uint8x16_t; 2]) -> uint8x16_t {
    let [first, second]: [uint16x8_t; 2] = cast(bytes);
    vuzp1q_u8(cast(vsraq_n_u16::<SHIFT>(first, first)), cast(vsraq_n_u16::<SHIFT>(second, second)))
}
