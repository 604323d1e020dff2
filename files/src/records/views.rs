//! Arrow's string views, made without a branch on the length.

/// A view holds a string of up to this many bytes itself.
pub const INLINE: usize = 12;

/// For each length that is inline, the bits of the length and of so many bytes after it. A longer
/// string keeps its length and its first four bytes.
const MASKS: [u128; INLINE + 2] = {
    let (mut masks, mut length) = ([u64::MAX as u128; INLINE + 2], 0);
    while length <= INLINE {
        masks[length] = u128::MAX >> (96 - 8 * length);
        length += 1;
    }
    masks
};

/// The view of the string at `start` in the first buffer. The low 32 bits of `word` are its length,
/// and the rest are the 12 bytes from its start on.
#[inline(always)]
pub fn view(word: u128, start: u32) -> u128 {
    let length = word as u32 as usize;
    let place = u128::from(if length > INLINE { start } else { 0 }) << 96;
    let view = word & MASKS[length.min(INLINE + 1)] | place;
    if cfg!(target_endian = "little") {
        return view;
    }
    // The length and the place are in the machine's own order, and the text in that of memory.
    let mut bytes = view.to_le_bytes();
    bytes[..4].reverse();
    if length > INLINE {
        bytes[12..].reverse();
    }
    u128::from_ne_bytes(bytes)
}

/// The first 16 bytes, the lowest first, with zeros for any that are missing.
#[inline(always)]
pub fn leading(bytes: &[u8]) -> u128 {
    #[cold]
    fn padded(bytes: &[u8]) -> [u8; 16] {
        let mut word = [0; 16];
        word[..bytes.len()].copy_from_slice(bytes);
        word
    }
    u128::from_le_bytes(bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes)))
}
