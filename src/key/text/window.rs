//! Characters laid end to end, so that every shingle is a slice to hash in place.

use xxhash_rust::xxh3::xxh3_64;

use super::ascii::STRIDE;
use super::unicode::Character;
use crate::kernel::Engine;
use crate::kernel::strings::{self, Shingles};

/// Text that no shingle needs is dropped once there is this much of it.
const SPENT: usize = 4096;
/// Fewer shingles do not repay the string kernel.
const FEWEST: usize = 32;

#[derive(Clone)]
pub(super) struct Window {
    /// Characters in a shingle.
    length: usize,
    /// The bytes that follow each character: a space after a word, none after a character.
    gap: usize,
    /// `used` bytes of units, then room to write in.
    text: Vec<u8>,
    used: usize,
    /// Where each finished unit starts, and last where the open one does.
    starts: Vec<u32>,
    /// The first unit of the next shingle.
    next: usize,
    /// This document has given a key.
    fruitful: bool,
}

impl Window {
    pub(super) fn new(length: usize, words: bool) -> Self {
        let gap = usize::from(words);
        Self { length, gap, text: Vec::new(), used: 0, starts: vec![0], next: 0, fruitful: false }
    }

    /// Whether the document has no unit yet.
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.used == 0 && !self.fruitful
    }

    /// The bytes of the unfinished word.
    #[inline]
    pub(super) fn open_length(&self) -> usize {
        self.used - self.starts[self.starts.len() - 1] as usize
    }

    #[inline]
    fn make_room(&mut self, bytes: usize) {
        if self.text.len() < self.used + bytes {
            self.grow(bytes);
        }
    }

    #[cold]
    fn grow(&mut self, bytes: usize) {
        self.text.resize(self.used + bytes + 256, 0);
    }

    /// Adds a character to the open character.
    #[inline]
    pub(super) fn extend(&mut self, character: Character) {
        self.make_room(4);
        self.text[self.used..self.used + 4].copy_from_slice(&character.bytes);
        self.used += usize::from(character.length);
    }

    #[inline]
    pub(super) fn push_character(&mut self, character: Character) {
        self.extend(character);
        self.starts.push(self.used as u32);
    }

    #[inline]
    pub(super) fn end_word(&mut self) {
        if self.open_length() > 0 {
            self.push_character(Character::SPACE);
        }
    }

    /// Adds the words that the scanner found. The first continues the open one.
    pub(super) fn push_words(&mut self, from: &[u8], words: &[[u32; 2]], leave_open: bool) {
        let Some(&[_, end]) = words.last() else { return };
        self.make_room(end as usize + STRIDE);
        let (text, start) = (self.text.as_mut_slice(), self.used);
        self.starts.extend(lay(from, words, text, start));
        self.used = self.starts[self.starts.len() - 1] as usize - usize::from(leave_open);
        if leave_open {
            self.starts.pop();
        }
    }

    /// Adds each byte of the scanner's tokens as a unit, with a space between tokens.
    pub(super) fn push_characters(&mut self, from: &[u8], tokens: &[[u32; 2]]) {
        let Some(&[_, end]) = tokens.last() else { return };
        self.make_room(end as usize + STRIDE);
        let end = lay(from, tokens, &mut self.text, self.used).fold(0, |_, end| end);
        self.starts.extend(self.used as u32 + 1..end);
        self.used = end as usize - 1;
    }

    fn hash(&mut self, keys: &mut Vec<u64>) {
        let firsts = &self.starts[self.next..];
        let Some(ends @ [_, ..]) = firsts.get(self.length..) else { return };
        let (text, gap) = (self.text.as_slice(), self.gap);
        let shingle = move |(&start, &end): (&u32, &u32)| &text[start as usize..end as usize - gap];
        let shingles = firsts.iter().zip(ends).map(shingle);
        // Longer runs of words, and characters, keep to few enough classes of length to be guessed.
        if gap == 1 && self.length <= 3 && ends.len() >= FEWEST {
            let (shingles, before) =
                (Shingles { text, starts: firsts, words: self.length }, keys.len());
            keys.resize(before + ends.len(), 0);
            let outcome = strings::hash(Engine::selected(), shingles, 0, &mut keys[before..]);
            debug_assert!(outcome.is_ok(), "units lie in the text");
        } else {
            keys.extend(shingles.map(xxh3_64));
        }
        self.next += ends.len();
        self.fruitful = true;
    }

    /// Appends the keys of the finished shingles, and drops text that is no longer needed.
    pub(super) fn drain(&mut self, keys: &mut Vec<u64>) {
        self.hash(keys);
        let spent = self.starts[self.next];
        // Moving no more than is dropped keeps the time linear.
        if spent as usize >= SPENT.max(self.used / 2) {
            self.text.copy_within(spent as usize..self.used, 0);
            self.used -= spent as usize;
            self.starts.drain(..self.next);
            self.starts.iter_mut().for_each(|start| *start -= spent);
            self.next = 0;
        }
    }

    /// Ends a document whose last unit is finished.
    pub(super) fn finish(&mut self, keys: &mut Vec<u64>) {
        self.hash(keys);
        if !self.fruitful && self.used > 0 {
            keys.push(xxh3_64(&self.text[..self.used - self.gap]));
        }
        self.starts.truncate(1);
        (self.used, self.next, self.fruitful) = (0, 0, false);
    }
}

/// Copies each token and the space after it into `text` from `used` on, and yields where it ends.
#[inline]
fn lay(
    from: &[u8],
    tokens: &[[u32; 2]],
    text: &mut [u8],
    mut used: usize,
) -> impl Iterator<Item = u32> {
    tokens.iter().map(move |&[start, end]| {
        let (start, length) = (start as usize, (end - start) as usize + 1);
        text[used..used + STRIDE].copy_from_slice(&from[start..start + STRIDE]);
        if length > STRIDE {
            copy_long(&from[start..start + length], &mut text[used..]);
        }
        used += length;
        used as u32
    })
}

/// Out of line, or the compiler merges it with the fixed-length copy into one call of `memcpy`.
#[cold]
#[inline(never)]
fn copy_long(word: &[u8], to: &mut [u8]) {
    to[..word.len()].copy_from_slice(word);
}
