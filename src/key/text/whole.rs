//! A document as one item: its folded text, without the white space at either end.

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::unicode::{Character, Class};
use super::units::Units;

/// Text beyond this many bytes goes on into the hasher, which bounds memory.
const HELD: usize = 4096;

#[derive(Clone, Default)]
pub(in crate::key) struct Whole {
    /// The text that the hasher has not had, and its length without the white space at its end.
    text: Vec<u8>,
    solid: usize,
    /// In a long document: the hash of the earlier text, and the key if only white space follows.
    earlier: Option<(Xxh3Default, u64)>,
}

impl Whole {
    fn has_begun(&self) -> bool {
        !self.text.is_empty() || self.earlier.is_some()
    }

    #[cold]
    fn spill(&mut self) {
        let (hasher, key) = self.earlier.get_or_insert_default();
        let (solid, space) = self.text.split_at(self.solid);
        if !solid.is_empty() {
            hasher.update(solid);
            *key = hasher.digest();
        }
        hasher.update(space);
        self.text.clear();
        self.solid = 0;
    }
}

fn is_solid(byte: &u8) -> bool {
    !matches!(byte, b' ' | b'\t'..=b'\r')
}

impl Units for Whole {
    const SHORT_RUN: usize = 1;

    #[inline]
    fn push(&mut self, character: Character) {
        if character.class != Class::Space || self.has_begun() {
            self.text.extend_from_slice(&character.bytes[..character.length.into()]);
        }
        if character.class != Class::Space {
            self.solid = self.text.len();
        }
    }

    fn push_ascii(&mut self, mut ascii: &[u8]) {
        if !self.has_begun() {
            ascii = &ascii[ascii.iter().position(is_solid).unwrap_or(ascii.len())..];
        }
        if let Some(last) = ascii.iter().rposition(is_solid) {
            self.solid = self.text.len() + last + 1;
        }
        self.text.extend(ascii.iter().map(u8::to_ascii_lowercase));
    }

    fn drain(&mut self, _: &mut Vec<u64>) {
        if self.text.len() > HELD {
            self.spill();
        }
    }

    fn finish(&mut self, keys: &mut Vec<u64>) {
        if self.earlier.is_some() {
            self.spill();
            keys.extend(self.earlier.take().map(|(_, key)| key));
        } else if self.solid > 0 {
            keys.push(xxh3_64(&self.text[..self.solid]));
        }
        self.text.clear();
        self.solid = 0;
    }
}
