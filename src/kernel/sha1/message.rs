//! Strings as SHA-1's padded blocks, one in each lane.

pub(crate) const LANES: usize = 16;

pub(super) type Row = [u32; LANES];
/// The sixteen big-endian words of a block.
pub(super) type Message = [Row; 16];

/// A string is followed by the byte 0x80, by zeros, and by its length in eight bytes.
pub(super) fn last_block(length: usize) -> usize {
    (length + 8) / 64
}

/// That block of each string.
pub(super) fn of(strings: &[&[u8]], block: usize) -> Message {
    let mut message = [[0; LANES]; 16];
    for (lane, string) in strings.iter().enumerate().take(LANES) {
        fill(&mut message, lane, string, block);
    }
    message
}

/// Writes 64 bytes of the padded string into a lane of zeros.
#[inline(always)]
fn fill(message: &mut Message, lane: usize, string: &[u8], block: usize) {
    if let Some(rest) = string.get(64 * block..) {
        let (words, tail) = rest.as_chunks();
        for (row, word) in message.iter_mut().zip(words) {
            row[lane] = u32::from_be_bytes(*word);
        }
        if let Some(row) = message.get_mut(words.len()) {
            let end = match string.last_chunk() {
                Some(four) => u32::from_be_bytes(*four),
                None => string.iter().fold(0, |end, &byte| end << 8 | u32::from(byte)),
            };
            row[lane] = (end << 8 | 0x80) << (24 - 8 * tail.len());
        }
    }
    if block == last_block(string.len()) {
        let bits = 8 * string.len() as u64;
        (message[14][lane], message[15][lane]) = ((bits >> 32) as u32, bits as u32);
    }
}

/// [`of`] for the first block, where each string has only one. It has no branch on a length.
#[cfg(x86_kernels)]
#[target_feature(enable = "avx512f,avx512bw,bmi2")]
pub(super) fn of_short(strings: &[&[u8]]) -> Message {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    let big_endian = cast([[0x0001_0203, 0x0405_0607, 0x0809_0A0B, 0x0C0D_0E0F_u32]; 4]);
    let mut rows = [_mm512_setzero_si512(); LANES];
    for (row, string) in rows.iter_mut().zip(strings) {
        let end = 1 << (string.len() % 64);
        let pad = _mm512_maskz_set1_epi8(end, -0x80);
        // SAFETY: a masked load touches only the bytes that have a bit, which are the string's.
        let bytes = unsafe { _mm512_mask_loadu_epi8(pad, end - 1, string.as_ptr().cast()) };
        let words = _mm512_shuffle_epi8(bytes, big_endian);
        *row = _mm512_mask_set1_epi32(words, 1 << 15, 8 * string.len() as i32);
    }
    // Four perfect shuffles transpose 16 × 16 words.
    let low: __m512i = cast([0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]);
    let halves = [low, _mm512_add_epi32(low, _mm512_set1_epi32(8))];
    for _ in 0..4 {
        let old = rows;
        for (at, row) in rows.iter_mut().enumerate() {
            *row = _mm512_permutex2var_epi32(old[at / 2], halves[at % 2], old[8 + at / 2]);
        }
    }
    cast(rows)
}
