//! Telling rows apart without reading their values one by one, so as to group them.

use std::ops::Range;

use crate::column::{Column, Layout};
use crate::integers::Integers;
use crate::integers::each_width;
use crate::strings::Strings;

impl Column {
    /// The column of its indices, if it is a dictionary.
    pub fn dictionary_indices(&self) -> Option<Self> {
        let Layout::Coded(indices, _) = &self.layout else { return None };
        let layout = Layout::Integers(indices.clone());
        Some(Self { len: self.len, nulls: self.nulls.clone(), layout })
    }

    /// The null rows among `rows`, counted from the first of those. The next two calls give such a
    /// row whatever lies in its place. All three panic if `rows` are out of range.
    pub fn nulls_among(&self, rows: Range<usize>) -> impl Iterator<Item = usize> {
        let nulls = self.nulls.as_ref().map(|it| !&it.inner().slice(rows.start, rows.len()));
        nulls.map(|it| Vec::from_iter(it.set_indices())).into_iter().flatten()
    }

    /// Its integers, sign-extended, if that is what it holds: in place, or else in `room`.
    pub fn words<'a>(&'a self, rows: Range<usize>, room: &'a mut Vec<u64>) -> Option<&'a [u64]> {
        let Layout::Integers(integers) = &self.layout else { return None };
        if let Some(all) = integers.as_keys() {
            return Some(&all[rows]);
        }
        room.clear();
        integers.push_keys(rows, room);
        Some(room)
    }

    /// If it holds strings of varying length, appends two words for each. Those of a long one are
    /// 0. Any others are equal only for equal strings of one layout.
    pub fn push_packed(&self, rows: Range<usize>, packed: &mut Vec<[u64; 2]>) {
        let words = |it: u128| [it as u64, (it >> 64) as u64];
        match &self.layout {
            // The length and up to 12 bytes. Bits that no such length has mark it.
            Layout::Strings(Strings::Views { views, .. }) => {
                packed.extend(views.as_chunks::<16>().0[rows].iter().map(|view| {
                    let [length, ..] = bytemuck::cast::<_, [u32; 4]>(*view);
                    words(if length <= 12 { u128::from_ne_bytes(*view) | MARK } else { 0 })
                }));
            }
            // Up to 15 bytes, and above them one more than the length.
            Layout::Strings(Strings::Offsets { offsets, bytes }) if !rows.is_empty() => {
                let pack = |start: usize, end: usize| {
                    let length = end.checked_sub(start).filter(|&it| it < 16)?;
                    let text = u128::from_le_bytes(*bytes.get(start..)?.first_chunk()?);
                    Some((text & ((1 << (8 * length)) - 1)) | ((length as u128 + 1) << 120))
                };
                each_width!(offsets, |all| {
                    let each = all[rows.start..=rows.end].windows(2);
                    packed.extend(
                        each.map(|it| words(pack(it[0] as usize, it[1] as usize).unwrap_or(0))),
                    );
                });
            }
            _ => {}
        }
    }
}

const MARK: u128 =
    u128::from_ne_bytes([0x80, 0x80, 0x80, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
