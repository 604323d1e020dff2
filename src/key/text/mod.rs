//! Word and character shingles, and folded records.
//!
//! ```text
//! bytes ──decode──▶ characters ──normalise──▶ ──split──▶ units ──window──▶ keys
//!   └──────────────── runs of ASCII ───────────────┘
//! ```

mod ascii;
mod normalise;
mod split;
mod unicode;
mod units;
mod whole;
mod window;

use super::items::Items;
use normalise::Normaliser;
pub(super) use split::Splitter;
use unicode::{Character, Class};
use units::Units;
pub(super) use whole::Whole;

/// Input is taken this many bytes at a time, so that every buffer stays in the first-level cache.
const CHUNK: usize = 2048;

#[derive(Clone)]
pub(super) struct Text<U> {
    /// The first bytes of a character that the last piece ended in.
    unfinished: Vec<u8>,
    normaliser: Normaliser,
    units: U,
}

impl Text<Splitter> {
    /// `items` is one of the four kinds of shingle.
    pub(super) fn shingles(items: Items) -> Self {
        let words = matches!(items, Items::Words(_) | Items::RawWords(_));
        let fold = matches!(items, Items::Words(_) | Items::Chars(_));
        let units = Splitter::new(words, fold, items.to_code()[1].into());
        Self { unfinished: Vec::new(), normaliser: Normaliser::new(fold), units }
    }
}

impl Text<Whole> {
    pub(super) fn folded() -> Self {
        Self { unfinished: Vec::new(), normaliser: Normaliser::new(true), units: Whole::default() }
    }
}

impl<U: Units> Text<U> {
    pub(super) fn cut(&mut self, piece: &[u8], last: bool, keys: &mut Vec<u64>) {
        let mut chunks = piece.chunks(CHUNK);
        let end = chunks.next_back().unwrap_or_default();
        for chunk in chunks {
            self.read(chunk, false);
            self.units.drain(keys);
        }
        self.read(end, last);
        if last {
            self.normaliser.flush(&mut self.units);
            self.units.finish(keys);
        } else {
            self.units.drain(keys);
        }
    }

    fn read(&mut self, chunk: &[u8], last: bool) {
        if !self.unfinished.is_empty() {
            let mut joined = std::mem::take(&mut self.unfinished);
            joined.extend_from_slice(chunk);
            return self.read(&joined, last);
        }
        let mut rest = chunk;
        while !rest.is_empty() {
            let run = ascii::run_length(rest);
            // A mark may yet combine with the run's last character, unless the document ends.
            let settled = if last && run == rest.len() { run } else { run.saturating_sub(1) };
            if settled >= U::SHORT_RUN {
                self.normaliser.flush(&mut self.units);
                self.units.push_ascii(&rest[..settled]);
                rest = &rest[settled..];
            }
            rest = self.decode(rest, last);
        }
    }

    /// Takes characters one by one, and returns what is left at the next long run of ASCII.
    fn decode<'a>(&mut self, mut rest: &'a [u8], last: bool) -> &'a [u8] {
        while let [first, others @ ..] = rest {
            if first.is_ascii() && others.first_chunk().is_some_and(ascii::is_all) {
                break;
            }
            if let Some((character, after)) = first_character(rest) {
                self.normaliser.push(character, &mut self.units);
                rest = after;
            } else if !last && rest.len() < 4 {
                // The next piece may complete it.
                self.unfinished.extend_from_slice(rest);
                rest = &[];
            } else {
                self.normaliser.flush(&mut self.units);
                self.units.push(Character::of_byte(*first, Class::Letter));
                rest = others;
            }
        }
        rest
    }
}

/// The character that `bytes` start with, if it is whole and valid, and what follows it.
///
/// Validating a piece first would mispredict every change of length twice.
#[inline(always)]
fn first_character(bytes: &[u8]) -> Option<(char, &[u8])> {
    let join = |code: u32, byte: u8| code << 6 | u32::from(byte & 0x3F);
    match *bytes {
        [a @ ..0x80, ref rest @ ..] => Some((a.into(), rest)),
        [a @ 0xC2..0xE0, b @ 0x80..0xC0, ref rest @ ..] => {
            Some((char::from_u32(join((a & 0x1F).into(), b))?, rest))
        }
        [a @ 0xE1..0xF0, b @ 0x80..0xC0, c @ 0x80..0xC0, ref rest @ ..]
        | [a @ 0xE0, b @ 0xA0..0xC0, c @ 0x80..0xC0, ref rest @ ..] => {
            Some((char::from_u32(join(join((a & 0x0F).into(), b), c))?, rest))
        }
        [0xF0..0xF5, ..] => {
            let (four, rest) = bytes.split_at_checked(4)?;
            Some((str::from_utf8(four).ok()?.chars().next()?, rest))
        }
        _ => None,
    }
}
