//! The ways in which strings lie in memory, and how a block of them is found and checked.
//!
//! The loops over a block have no branch and no early exit, so that they compile to vector code.

use std::hint::select_unpredictable;

use super::block::{BLOCK, Block, prefetch_beyond};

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

    /// Puts `count ≤ BLOCK` strings from `first` on in `block`.
    ///
    /// # Errors
    ///
    /// The index of the first that lies outside its buffer.
    #[inline(always)]
    pub(super) fn locate(
        self,
        first: usize,
        count: usize,
        block: &mut Block<'a>,
    ) -> Result<(), usize> {
        let found = match self {
            Self::Narrow(bytes, offsets, most) => {
                let bytes = &bytes[..bytes.len().min(most as usize)];
                between(bytes, &offsets[first..=first + count], block)
            }
            Self::Wide(bytes, offsets) => between(bytes, &offsets[first..=first + count], block),
            Self::Views(views, buffers) => {
                let views = &views[first..first + count];
                in_one_buffer(views, buffers, block) || in_any_buffer(views, buffers, block)
            }
            Self::Slices(slices) => {
                let slices = &slices[first..first + count];
                prefetch_lines(slices);
                for (at, slice) in slices.iter().enumerate().take(BLOCK) {
                    block.set(at, slice);
                }
                true
            }
        };
        if found { Ok(()) } else { Err(self.first_fault(first)) }
    }

    #[cold]
    fn first_fault(self, first: usize) -> usize {
        (first..self.len()).find(|&at| self.get(at).is_none()).unwrap_or(first)
    }
}

#[inline(always)]
fn prefetch_lines<T>(items: &[T]) {
    for line in 0..BLOCK * size_of::<T>() / 64 {
        prefetch_beyond(items.as_ptr().cast::<[u8; 64]>().wrapping_add(line));
    }
}

/// Sets the strings between `offsets`, unless one falls or the last is beyond `bytes`.
#[inline(always)]
fn between<'a, O: Copy + Ord + Into<u64>>(
    bytes: &'a [u8],
    offsets: &[O],
    block: &mut Block<'a>,
) -> bool {
    prefetch_lines(offsets);
    let count = (offsets.len() - 1).min(BLOCK);
    let (starts, ends) = (&offsets[..count], &offsets[1..=count]);
    let mut valid = offsets[count].into() <= bytes.len() as u64;
    for at in 0..count {
        valid &= starts[at] <= ends[at];
    }
    if valid {
        for at in 0..count {
            let (start, end) = (starts[at].into() as usize, ends[at].into() as usize);
            // SAFETY: start ≤ end ≤ the last offset ≤ `bytes.len()`.
            unsafe { block.set_unchecked(at, bytes.as_ptr().wrapping_add(start), end - start) }
        }
    }
    valid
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

/// The usual case: all that are not inline lie in the same buffer. If this returns false, the block
/// must be set again.
#[inline(always)]
fn in_one_buffer<'a>(views: &'a [[u8; 16]], buffers: &[&'a [u8]], block: &mut Block<'a>) -> bool {
    prefetch_lines(views);
    let views = &views[..views.len().min(BLOCK)];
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
    let mut valid = true;
    for (at, view) in views.iter().enumerate() {
        let [length, buffer, offset] = words(view);
        let inline = length <= INLINE.into();
        valid &= inline | (buffer == chosen) & (offset + length <= bytes.len() as u64);
        let outside = bytes.as_ptr().wrapping_add(offset as usize);
        let start = select_unpredictable(inline, view[4..].as_ptr(), outside);
        // SAFETY: the string lies in the view or in `bytes`, or else `valid` is false, and the
        // caller's `in_any_buffer` sets every string again.
        unsafe { block.set_unchecked(at, start, length as usize) }
    }
    valid
}

/// Sets a string for every view: an empty one for a view that is out of range.
#[inline(always)]
fn in_any_buffer<'a>(views: &'a [[u8; 16]], buffers: &[&'a [u8]], block: &mut Block<'a>) -> bool {
    let mut valid = true;
    for (at, view) in views.iter().enumerate().take(BLOCK) {
        let string = viewed(view, buffers);
        valid &= string.is_some();
        block.set(at, string.unwrap_or_default());
    }
    valid
}
