//! Arrow's three layouts of strings, and their way to the crate's string kernel.

use std::ops::Range;

use arrow_buffer::{Buffer, ScalarBuffer};
use minwise::Keyer;

use crate::aligned::is_blank;
use crate::integers::{Integers, each_width};

#[derive(Clone)]
pub enum Strings {
    Offsets { offsets: Integers, bytes: Buffer },
    Views { views: ScalarBuffer<u8>, buffers: Vec<Buffer> },
    Fixed { size: usize, bytes: ScalarBuffer<u8> },
}

impl Strings {
    /// `None` if the string lies outside its buffer.
    #[inline]
    pub fn get(&self, at: usize) -> Option<&[u8]> {
        match self {
            Self::Offsets { offsets, bytes } => bytes.get(offsets.index(at)..offsets.index(at + 1)),
            Self::Fixed { size, bytes } => bytes.get(at * size..(at + 1) * size),
            // A length, and then either up to 12 bytes, or a prefix, a buffer and an offset.
            Self::Views { views, buffers } => {
                let view: &[u8; 16] = &views.as_chunks().0[at];
                let [length, _, buffer, offset] =
                    bytemuck::cast::<_, [u32; 4]>(*view).map(|it| it as usize);
                match length {
                    ..=12 => view.get(4..4 + length),
                    _ => buffers.get(buffer)?.get(offset..)?.get(..length),
                }
            }
        }
    }

    /// Visits the blank strings among `rows`, counted from the first of those.
    #[inline]
    pub fn for_each_blank(&self, rows: Range<usize>, mut visit: impl FnMut(usize)) {
        // Nearly every string shows by its first byte that it is not blank.
        let mut check = |at: usize, is_doubtful: bool| {
            if is_doubtful && self.get(rows.start + at).is_some_and(is_blank) {
                visit(at);
            }
        };
        match self {
            Self::Offsets { offsets, bytes } => each_width!(offsets, |all| {
                for (at, ends) in all[rows.start..=rows.end].windows(2).enumerate() {
                    let first = bytes.get(ends[0] as usize).copied().unwrap_or(0);
                    check(at, (first <= b' ') | (ends[0] == ends[1]));
                }
            }),
            Self::Views { views, .. } => {
                for (at, view) in views.as_chunks::<16>().0[rows.clone()].iter().enumerate() {
                    check(at, (view[4] <= b' ') | (view[..4] == [0; 4]));
                }
            }
            Self::Fixed { .. } => (0..rows.len()).for_each(|at| check(at, true)),
        }
    }

    /// Appends the key of each string, or, if any lies outside its buffer, of none.
    pub fn push_keys(&self, rows: Range<usize>, keyer: Keyer, keys: &mut Vec<u64>) -> Option<()> {
        let ends = rows.start..rows.end + 1;
        match self {
            Self::Offsets { offsets: Integers::I32(offsets), bytes } => {
                keyer.push_keys(minwise::Strings::from_offsets(bytes, offsets.get(ends)?), keys)
            }
            Self::Offsets { offsets: Integers::I64(offsets), bytes } => {
                keyer.push_keys(minwise::Strings::from_offsets(bytes, offsets.get(ends)?), keys)
            }
            Self::Offsets { .. } => return None,
            Self::Fixed { size, bytes } => {
                let offsets: Vec<_> = ends.map(|at| (at * size) as u64).collect();
                keyer.push_keys(minwise::Strings::from_offsets(bytes, &offsets), keys)
            }
            // A filtered column can have more buffers than there are rows to read.
            Self::Views { buffers, .. } if buffers.len() > rows.len() => {
                let each: Vec<_> = rows.map(|at| self.get(at)).collect::<Option<_>>()?;
                keyer.push_keys(minwise::Strings::from_slices(&each), keys)
            }
            Self::Views { views, buffers } => {
                let buffers: Vec<_> = buffers.iter().map(Buffer::as_slice).collect();
                keyer.push_keys(
                    minwise::Strings::from_views(&views.as_chunks().0[rows], &buffers),
                    keys,
                )
            }
        }
        .ok()
    }
}
