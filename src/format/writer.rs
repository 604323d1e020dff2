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

    pub(crate) fn finish(mut self, kind: SketchKind, items: Items) -> Vec<u8> {
        Header::new(kind, items, self.0.len() + CHECKSUM_LEN).write(&mut self.0);
        self.u64(self.0.key());
        self.0
    }
}
