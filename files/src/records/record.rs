//! One record, as a chunk shows it.

use minwise_arrow::{KeyReader, Value};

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
    OfText(&'a mut KeyReader),
    Ready(&'a [u64]),
}

impl<'a> Record<'a> {
    #[inline]
    pub(crate) fn of_text(
        line: u64,
        text: &'a [u8],
        label: Option<&'a [u8]>,
        reader: &'a mut KeyReader,
    ) -> Self {
        Self { line, text, label, continues: false, keys: Keys::OfText(reader) }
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

    /// Its keys, if they were made as it was read.
    #[inline]
    pub(crate) fn ready_keys(&self) -> Option<&'a [u64]> {
        if let Keys::Ready(keys) = self.keys { Some(keys) } else { None }
    }

    /// Appends its keys, in order and with their repeats.
    #[inline]
    pub fn push_keys(&mut self, keys: &mut Vec<u64>) {
        match &mut self.keys {
            Keys::OfText(_) if is_blank(self.text) => {}
            Keys::OfText(reader) => {
                std::mem::swap(&mut reader.keys, keys);
                let pushed = reader.push(Value::Bytes(self.text));
                pushed.expect("a record whose text must be parsed comes with its keys");
                std::mem::swap(&mut reader.keys, keys);
            }
            Keys::Ready(ready) => keys.extend_from_slice(ready),
        }
    }
}
