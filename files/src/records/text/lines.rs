//! Lines: where they end, and what of them counts.

use wide::u8x16;

pub const BOM: &[u8] = b"\xEF\xBB\xBF";

pub fn count(data: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', data).count() as u64
}

/// The first line with its ending, if all of it is here. `last` says that nothing follows `data`.
#[inline]
pub fn first(data: &[u8], last: bool) -> Option<&[u8]> {
    match memchr::memchr(b'\n', data) {
        Some(end) => Some(&data[..=end]),
        None => (last && !data.is_empty()).then_some(data),
    }
}

/// The length of the lines that have their ending.
pub fn ended(data: &[u8]) -> usize {
    memchr::memrchr(b'\n', data).map_or(0, |at| at + 1)
}

/// The length of `data` without its last character, which may not be whole.
pub fn before_last_character(data: &[u8]) -> usize {
    let tail = data.iter().rev().take(3).take_while(|&byte| byte & 0xC0 == 0x80).count();
    data.len().saturating_sub(tail + 1)
}

#[inline]
pub fn without_ending(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., b'\r' | b'\n'] = line {
        line = rest;
    }
    line
}

/// A line without its ending or a byte-order mark, which joining files can put on any line.
#[inline]
pub fn content(line: &[u8]) -> &[u8] {
    without_ending(line.strip_prefix(BOM).unwrap_or(line))
}

#[inline]
pub fn is_blank(text: &[u8]) -> bool {
    text.iter().all(u8::is_ascii_whitespace)
}

/// Visits the [`content`] of the lines that are not blank, some hundreds at a time, until `visit`
/// fails.
///
/// Short lines are found 64 bytes at a time, where a search for each would stall on its length.
#[inline]
pub fn for_each_batch<'a, E>(
    data: &'a [u8],
    mut visit: impl FnMut(&[&'a [u8]]) -> Result<(), E>,
) -> Result<(), E> {
    const BATCH: usize = 256;
    let mut ends = [0; PART + 64];
    let (mut batch, mut filled, mut start) = ([&data[..0]; BATCH], 0, 0);
    for (index, part) in data.chunks(PART).enumerate() {
        let mut found = find_all(part, b'\n', &mut ends);
        if (index + 1) * PART >= data.len() {
            // The last line may have no ending.
            ends[found] = part.len() as u32;
            found += 1;
        }
        for &end in &ends[..found] {
            let end = index * PART + end as usize;
            let mut line = &data[start..end];
            start = end + 1;
            if !matches!(*line, [b'!'..0xEF, .., last] if last > b'\r') {
                line = content(line);
                if is_blank(line) {
                    continue;
                }
            }
            batch[filled % BATCH] = line;
            filled += 1;
            if filled == BATCH {
                visit(&batch)?;
                filled = 0;
            }
        }
    }
    visit(&batch[..filled])
}

const PART: usize = 4096;

/// A bit for each place in `block` that holds one of `bytes`.
#[inline(always)]
pub fn hits<const N: usize>(block: &[u8; 64], bytes: [u8; N]) -> u64 {
    let vectors: [u8x16; 4] = bytemuck::cast(*block);
    let bits = |vector: &u8x16| {
        let equal = |any, &byte| any | vector.simd_eq(u8x16::splat(byte));
        u64::from(bytes.iter().fold(u8x16::splat(0), equal).to_bitmask())
    };
    vectors.iter().rev().fold(0, |hits, vector| hits << 16 | bits(vector))
}

/// Writes where `byte` is in `part`, and returns how often.
fn find_all(part: &[u8], byte: u8, places: &mut [u32; PART + 64]) -> usize {
    let (blocks, rest) = part.as_chunks::<64>();
    let mut padded = [!byte; 64];
    padded[..rest.len()].copy_from_slice(rest);
    let mut count = 0;
    for (index, block) in blocks.iter().chain([&padded]).enumerate() {
        count += write_places(hits(block, [byte]), 64 * index as u32, &mut places[count..]);
    }
    count
}

/// Writes `first` plus the place of each set bit, and returns how many there are. `places` has room
/// for 64.
#[inline(always)]
pub fn write_places(mut bits: u64, first: u32, places: &mut [u32]) -> usize {
    // Eight at first and then four at a time, set or not: a loop as long as the bits would be
    // mispredicted.
    let found = bits.count_ones() as usize;
    let (always, more) = places[..64].split_at_mut(8);
    let mut write = |slot: &mut u32| {
        *slot = first + (bits | 1 << 63).trailing_zeros();
        bits &= bits.wrapping_sub(1);
    };
    if found > 0 {
        always.iter_mut().for_each(&mut write);
    }
    for slots in more.as_chunks_mut::<4>().0.iter_mut().take(found.saturating_sub(5) / 4) {
        slots.iter_mut().for_each(&mut write);
    }
    found
}

/// The first place of either byte. Most cells are short, so the first 16 bytes take no call.
#[inline(always)]
pub fn find_near(a: u8, b: u8, data: &[u8]) -> Option<usize> {
    let Some((&near, far)) = data.split_first_chunk::<16>() else {
        return data.iter().position(|&byte| byte == a || byte == b);
    };
    let near = u8x16::from_array(near);
    match (near.simd_eq(u8x16::splat(a)) | near.simd_eq(u8x16::splat(b))).to_bitmask() {
        0 => memchr::memchr2(a, b, far).map(|at| 16 + at),
        hits => Some(hits.trailing_zeros() as usize),
    }
}
