//! One record, as a chunk shows it.

use crate::keys::batching::Cutter;
use crate::records::text::lines::is_blank;

/// A line, a JSON object, a row or a sequence.
pub struct Record<'a> {
    line: u64,
    text: &'a [u8],
    label: Option<&'a [u8]>,
    pub(crate) continues: bool,
    keys: Keys<'a>,
}

enum Keys<'a> {
    OfText(&'a mut Cutter),
    Ready(&'a [u64]),
}

impl<'a> Record<'a> {
    #[inline]
    pub(crate) fn of_text(
        line: u64,
        text: &'a [u8],
        label: Option<&'a [u8]>,
        cutter: &'a mut Cutter,
    ) -> Self {
        Self { line, text, label, continues: false, keys: Keys::OfText(cutter) }
    }

    pub(crate) fn of_keys(
        line: u64,
        text: &'a [u8],
        label: Option<&'a [u8]>,
        keys: &'a [u64],
    ) -> Self {
        Self { line, text, label, continues: false, keys: Keys::Ready(keys) }
    }

    /// The number of its first line, or in Parquet and Arrow of its row, from 1.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The line, field, cell or sequence, as UTF-8 unless it was read as bytes. An integer is in
    /// decimal. A list has keys, but no text.
    #[inline]
    pub fn text(&self) -> &'a [u8] {
        self.text
    }

    /// The value of [`Reading::label`](crate::Reading::label), which is empty if it is null; or the
    /// header of a sequence, without its `>` or `@`.
    #[inline]
    pub fn label(&self) -> Option<&'a [u8]> {
        self.label
    }

    /// Whether it holds nothing but white space.
    #[inline]
    pub fn is_blank(&self) -> bool {
        is_blank(self.text) && !matches!(self.keys, Keys::Ready([_, ..]))
    }

    /// Whether it is more of the sequence that the chunk before ended with. Its text then starts
    /// with the letters that its first k-mers need from there.
    #[inline]
    pub fn continues(&self) -> bool {
        self.continues
    }

    /// Appends its keys, in order and with their repeats.
    #[inline]
    pub fn push_keys(&mut self, keys: &mut Vec<u64>) {
        match &mut self.keys {
            Keys::OfText(cutter) => cutter.push(self.text, keys),
            Keys::Ready(ready) => keys.extend_from_slice(ready),
        }
    }
}
