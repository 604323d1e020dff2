//! Writing the stored form.

use super::header::{CHECKSUM_LEN, HEADER_LEN, Header};
use super::kind::SketchKind;
use crate::key::{Items, Key};

/// Collects little-endian fields, and then frames them.
pub(crate) struct Writer(Vec<u8>);

impl Writer {
    pub(crate) fn new() -> Self {
        Self(vec![0; HEADER_LEN])
    }

    /// For a head: its first field, its own length, is filled in at the end.
    pub(crate) fn head() -> Self {
        Self(vec![0; HEADER_LEN + 8])
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    pub(crate) fn u32(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    pub(crate) fn u64(&mut self, value: u64) {
        self.0.extend(value.to_le_bytes());
    }

    pub(crate) fn words(&mut self, words: &[u64]) {
        self.0.reserve(size_of_val(words) + CHECKSUM_LEN);
        self.0.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }

    pub(crate) fn finish(self, kind: SketchKind, items: Items) -> Vec<u8> {
        self.seal(kind, items, 0)
    }

    /// Ends a head, which `rest` more bytes will follow.
    pub(crate) fn finish_head(mut self, kind: SketchKind, items: Items, rest: u64) -> Vec<u8> {
        let length = (self.0.len() + CHECKSUM_LEN) as u64;
        self.0[HEADER_LEN..][..8].copy_from_slice(&length.to_le_bytes());
        self.seal(kind, items, rest)
    }

    fn seal(mut self, kind: SketchKind, items: Items, rest: u64) -> Vec<u8> {
        Header::new(kind, items, (self.0.len() + CHECKSUM_LEN) as u64 + rest).write(&mut self.0);
        self.u64(self.0.key());
        self.0
    }
}
