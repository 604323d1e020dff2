//! The ways in which strings lie in memory, and how a block of them is found and checked.
//!
//! The loops over a block have no branch and no early exit, so that they compile to vector code.

use std::hint::select_unpredictable;

use super::block::{BLOCK, Block, Source, prefetch_beyond};

/// Many strings, not yet checked.
#[derive(Clone, Copy)]
pub enum Layout<'a> {
    /// Offsets, and the highest that their own type reads as positive.
    Narrow(&'a [u8], &'a [u32], u32),
    Wide(&'a [u8], &'a [u64]),
    Views(&'a [[u8; 16]], &'a [&'a [u8]]),
    Slices(&'a [&'a [u8]]),
}

/// A view holds a string of up to this many bytes itself, after its length.
const INLINE: u32 = 12;

impl<'a> Layout<'a> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Narrow(_, offsets, _) => offsets.len().saturating_sub(1),
            Self::Wide(_, offsets) => offsets.len().saturating_sub(1),
            Self::Views(views, _) => views.len(),
            Self::Slices(slices) => slices.len(),
        }
    }

    /// `None` if there is no such string, or it lies outside its buffer.
    #[inline(always)]
    pub(crate) fn get(self, at: usize) -> Option<&'a [u8]> {
        match self {
            Self::Narrow(bytes, offsets, most) => {
                let &[start, end] = offsets.get(at..)?.first_chunk()?;
                bytes.get(start as usize..end as usize).filter(|_| end <= most)
            }
            Self::Wide(bytes, offsets) => {
                let &[start, end] = offsets.get(at..)?.first_chunk()?;
                bytes.get(start.try_into().ok()?..end.try_into().ok()?)
            }
            Self::Views(views, buffers) => viewed(views.get(at)?, buffers),
            Self::Slices(slices) => slices.get(at).copied(),
        }
    }
}

impl<'a> Source<'a> for Layout<'a> {
    #[inline(always)]
    fn string(self, at: usize) -> Option<&'a [u8]> {
        self.get(at)
    }

    #[inline(always)]
    fn set(self, first: usize, count: usize, block: &mut Block<'a>) -> bool {
        // SAFETY: it promises nothing.
        unsafe { block.set_padded(false) };
        match self {
            Self::Narrow(bytes, offsets, most) => {
                let bytes = &bytes[..bytes.len().min(most as usize)];
                between(bytes, &offsets[first..], 1, false, count, block)
            }
            Self::Wide(bytes, offsets) => between(bytes, &offsets[first..], 1, false, count, block),
            Self::Views(views, buffers) => {
                in_one_buffer(&views[first..], count, buffers, block)
                    || in_any_buffer(&views[first..first + count], buffers, block)
            }
            Self::Slices(slices) => {
                let slices = &slices[first..first + count];
                prefetch_lines(slices);
                for (at, slice) in slices.iter().enumerate().take(BLOCK) {
                    block.set(at, slice);
                }
                true
            }
        }
    }
}

/// Word shingles, which overlap: each runs from a word's start to the space before a later word's.
#[cfg(feature = "text")]
#[derive(Clone, Copy)]
pub(crate) struct Shingles<'a> {
    pub text: &'a [u8],
    pub starts: &'a [u32],
    pub words: usize,
}

#[cfg(feature = "text")]
impl<'a> Source<'a> for Shingles<'a> {
    #[inline(always)]
    fn string(self, at: usize) -> Option<&'a [u8]> {
        let (start, next) = (*self.starts.get(at)?, *self.starts.get(at + self.words)?);
        Some(self.text.get(start as usize..next as usize)?.split_last()?.1)
    }

    #[inline(always)]
    fn set(self, first: usize, count: usize, block: &mut Block<'a>) -> bool {
        // SAFETY: it promises nothing.
        unsafe { block.set_padded(false) };
        between(self.text, &self.starts[first..], self.words, true, count, block)
    }
}

#[inline(always)]
fn prefetch_lines<T>(items: &[T]) {
    for line in 0..BLOCK * size_of::<T>() / 64 {
        prefetch_beyond(items.as_ptr().cast::<[u8; 64]>().wrapping_add(line));
    }
}

/// Sets the strings from each of `offsets` to the one `step` further on, less a byte if there is a
/// `gap`, unless one ends before it starts, or beyond `bytes`.
#[inline(always)]
fn between<'a, O: Copy + Ord + Default + Into<u64>>(
    bytes: &'a [u8],
    offsets: &[O],
    step: usize,
    gap: bool,
    count: usize,
    block: &mut Block<'a>,
) -> bool {
    prefetch_lines(offsets);
    let count = count.min(BLOCK);
    let (starts, ends) = (&offsets[..count], &offsets[step..][..count]);
    let (mut valid, mut last) = (true, O::default());
    for at in 0..count {
        valid &= if gap { starts[at] < ends[at] } else { starts[at] <= ends[at] };
        last = last.max(ends[at]);
    }
    let (true, Some(room)) = (valid, (bytes.len() as u64).checked_sub(last.into())) else {
        return false;
    };
    for at in 0..count {
        let (start, end) =
            (starts[at].into() as usize, ends[at].into() as usize - usize::from(gap));
        // SAFETY: start ≤ end ≤ last ≤ `bytes.len()`.
        unsafe { block.set_unchecked(at, bytes.as_ptr().wrapping_add(start), end - start) }
    }
    // SAFETY: every string was set, and starts at least `room` bytes before the end.
    unsafe { block.set_padded(count == BLOCK && room >= 16) }
    true
}

/// A view's length, buffer and offset. The last two mean nothing if the string is inline.
#[inline(always)]
fn fields(view: &[u8; 16]) -> [u32; 3] {
    let [length, _, buffer, offset] = bytemuck::cast::<_, [u32; 4]>(*view);
    [length, buffer, offset]
}

#[inline(always)]
fn viewed<'a>(view: &'a [u8; 16], buffers: &[&'a [u8]]) -> Option<&'a [u8]> {
    let [length, buffer, offset] = fields(view);
    let outside = buffers.get(buffer as usize).copied().unwrap_or_default();
    let (bytes, start) = select_unpredictable(length <= INLINE, (&view[..], 4), (outside, offset));
    bytes.get(start as usize..)?.get(..length as usize)
}

/// The usual case: of the first `count` views, all that are not inline lie in the same buffer. If this returns false, the block
/// must be set again.
#[inline(always)]
fn in_one_buffer<'a>(
    all: &'a [[u8; 16]],
    count: usize,
    buffers: &[&'a [u8]],
    block: &mut Block<'a>,
) -> bool {
    prefetch_lines(all);
    let views = &all[..count.min(BLOCK)];
    // As words: the length is the low half of the first, and the buffer that of the second.
    let words = |view: &[u8; 16]| {
        let [length, buffer, offset] = fields(view);
        if cfg!(target_endian = "little") {
            let [front, back] = bytemuck::cast::<_, [u64; 2]>(*view);
            [front & 0xFFFF_FFFF, back & 0xFFFF_FFFF, back >> 32]
        } else {
            [length.into(), buffer.into(), offset.into()]
        }
    };
    let mut chosen = 0;
    for view in views {
        let [length, buffer, _] = words(view);
        chosen |= if length <= INLINE.into() { 0 } else { buffer };
    }
    let bytes = buffers.get(chosen as usize).copied().unwrap_or_default();
    let (mut strays, mut end) = (0, 0);
    for (at, view) in views.iter().enumerate() {
        let [length, buffer, offset] = words(view);
        let inline = length <= INLINE.into();
        strays |= if inline { 0 } else { buffer ^ chosen };
        end = end.max(if inline { 0 } else { (offset + length) as i64 });
        let outside = bytes.as_ptr().wrapping_add(offset as usize);
        let start = select_unpredictable(
            inline,
            all.as_flattened().as_ptr().wrapping_add(16 * at + 4),
            outside,
        );
        // SAFETY: the string lies in the view or in `bytes`, or else this returns false, and the
        // caller's `in_any_buffer` sets every string again.
        unsafe { block.set_unchecked(at, start, length as usize) }
    }
    let room = bytes.len() as i64 - end;
    // SAFETY: every string was set. An inline one has another view after its own, and any other has
    // 13 bytes or more, and then `room`.
    unsafe { block.set_padded(count == BLOCK && all.len() > BLOCK && (end == 0 || room >= 3)) }
    strays == 0 && room >= 0
}

/// Sets a string for every view: an empty one for a view that is out of range.
#[inline(always)]
fn in_any_buffer<'a>(views: &'a [[u8; 16]], buffers: &[&'a [u8]], block: &mut Block<'a>) -> bool {
    // SAFETY: it promises nothing.
    unsafe { block.set_padded(false) };
    let mut valid = true;
    for (at, view) in views.iter().enumerate().take(BLOCK) {
        let string = viewed(view, buffers);
        valid &= string.is_some();
        block.set(at, string.unwrap_or_default());
    }
    valid
}
