//! Snappy's raw format, decoded without a branch on whether a literal comes next.
//!
//! A column of numbers compresses to a literal and a copy for nearly every value, in no pattern that
//! a CPU can predict. The `snap` crate branches on each, and then takes over half the time of a count.
//! Here each step makes two moves of a fixed size, of which the first may count for nothing.

use std::hint::select_unpredictable as select;

/// The bytes that one move takes, of which the element's length count.
const MOVE: usize = 32;
/// The most that a step looks at: the longest literal that its tag can state, and a word after it.
const AHEAD: usize = 72;

/// The length that `packed` states, and the elements after it.
pub fn header(packed: &[u8]) -> Option<(usize, &[u8])> {
    let last = packed.iter().take(5).position(|&byte| byte < 0x80)?;
    let (digits, elements) = packed.split_at(last + 1);
    let length = digits.iter().rev().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7F));
    Some((length.try_into().ok()?, elements))
}

/// For each tag of a copy: its length, the bits of its offset that are in the tag, and the mask of
/// those in the next two bytes. Any other tag has a length that the fast loop refuses.
static COPIES: [(u8, u16, u16); 256] = {
    let (mut copies, mut tag) = ([(u8::MAX, 0, 0); 256], 0);
    while tag < 256 {
        match tag as u8 {
            it if it & 3 == 1 => copies[tag] = (4 + (it >> 2 & 7), (it as u16 >> 5) << 8, 0xFF),
            it if it & 3 == 2 => copies[tag] = ((it >> 2) + 1, 0, 0xFFFF),
            _ => {}
        }
        tag += 1;
    }
    copies
};

/// Fills `out` from the `elements`. `None` unless they make exactly that many bytes.
pub fn decode(elements: &[u8], out: &mut [u8]) -> Option<()> {
    let (mut read, mut written) = (0, 0);
    while read < elements.len() {
        (read, written) = decode_short(elements, read, out, written);
        if read < elements.len() {
            (read, written) = decode_one(elements, read, out, written)?;
        }
    }
    (written == out.len()).then_some(())
}

/// Decodes a copy, with the literal before it if there is one, for as long as each is one move and
/// both buffers have room for that. One element at least must be left.
///
/// Each step waits for the one before to tell where it starts. The word that holds a copy also holds
/// the next tag, so that path has one load a step.
#[inline]
fn decode_short(
    elements: &[u8],
    read: usize,
    out: &mut [u8],
    mut written: usize,
) -> (usize, usize) {
    let Some(last_written) = out.len().checked_sub(2 * MOVE) else { return (read, written) };
    let mut rest = &elements[read..];
    let mut first = usize::from(rest[0]);
    while let Some(ahead) = rest.first_chunk::<AHEAD>()
        && written <= last_written
    {
        let (is_literal, literal) = (first & 3 == 0, (first >> 2) + 1);
        let skipped = select(is_literal, 1 + literal, 0);
        let middle = select(is_literal, written + literal, written);
        let word = ahead[skipped..].first_chunk().map_or(0, |it| u32::from_le_bytes(*it) as usize);
        let tag = word & 0xFF;
        let (length, high, mask) = COPIES[tag];
        let length = usize::from(length);
        let offset = usize::from(high) | word >> 8 & usize::from(mask);
        if skipped > MOVE + 1 || length > MOVE || offset < length || offset > middle {
            break;
        }
        let out = &mut out[..written + 2 * MOVE];
        out[written..written + MOVE].copy_from_slice(&ahead[1..=MOVE]);
        out.copy_within(middle - offset..middle - offset + MOVE, middle);
        first = select(tag & 1 == 1, word >> 16 & 0xFF, word >> 24);
        (rest, written) = (&rest[skipped + (tag & 3) + 1..], middle + length);
    }
    (elements.len() - rest.len(), written)
}

/// Decodes any one element.
#[inline]
fn decode_one(
    elements: &[u8],
    read: usize,
    out: &mut [u8],
    written: usize,
) -> Option<(usize, usize)> {
    let tag = usize::from(elements[read]);
    let size = [(tag >> 2).saturating_sub(59), 1, 2, 4][tag & 3];
    let (trailer, read) = (elements.get(read + 1..read + 1 + size)?, read + 1 + size);
    let number = trailer.iter().rev().fold(0usize, |sum, &byte| sum << 8 | usize::from(byte));
    let (length, offset) = match tag & 3 {
        0 => {
            let length = if size == 0 { tag >> 2 } else { number }.checked_add(1)?;
            let literal = elements[read..].get(..length)?;
            out[written..].get_mut(..length)?.copy_from_slice(literal);
            return Some((read + length, written + length));
        }
        1 => (4 + (tag >> 2 & 7), (tag >> 5) << 8 | number),
        _ => ((tag >> 2) + 1, number),
    };
    let start = written.checked_sub(offset).filter(|_| offset > 0)?;
    let span = out.get_mut(start..written + length)?;
    // A copy that overlaps itself repeats its first `offset` bytes, so each move can double.
    let mut done = offset;
    while done < span.len() {
        let count = done.min(span.len() - done);
        span.copy_within(..count, done);
        done += count;
    }
    Some((read, written + length))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn ours(packed: &[u8]) -> Option<Vec<u8>> {
        let (length, elements) = super::header(packed)?;
        let mut out = vec![0xAA; length];
        super::decode(elements, &mut out).map(|()| out)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1500, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn it_agrees_with_the_snap_crate_on_whole_and_damaged_data(
            parts in prop::collection::vec((0..4u8, 1..70usize, any::<prop::sample::Index>()), 0..40),
            (at, byte) in (any::<prop::sample::Index>(), any::<u8>()),
        ) {
            let mut data = vec![byte];
            for (kind, length, from) in parts {
                let start = if kind == 1 { data.len().saturating_sub(1 + from.index(9)) } else { from.index(data.len()) };
                let new = |at: usize| xxhash_rust::xxh3::xxh3_64(&at.to_le_bytes()) as u8;
                for at in 0..length {
                    data.push(if kind == 0 { new(data.len()) } else { data[start + at] });
                }
            }
            let mut packed = snap::raw::Encoder::new().compress_vec(&data)?;
            prop_assert_eq!(ours(&packed), Some(data));
            let first = packed.len() - super::header(&packed).unwrap().1.len();
            let at = first + at.index(packed.len() - first);
            packed[at] = byte;
            prop_assert_eq!(ours(&packed), snap::raw::Decoder::new().decompress_vec(&packed).ok());
            prop_assert_eq!(ours(&packed[..at]), snap::raw::Decoder::new().decompress_vec(&packed[..at]).ok());
        }
    }
}
