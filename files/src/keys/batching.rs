//! The text of records to keys.

use minwise::{Items, Keyer, Shingler, Strings};

use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::message::Message;
use crate::records::text::integer::integer;
use crate::records::text::lines::{self, is_blank};

/// Keys that are handed on at a time. They stay in the second-level cache.
const RUN: usize = 1 << 14;
/// A longer string is not worth a copy to have it hashed among others.
const SHORT: usize = 64;
/// Strings that are hashed together.
const TOGETHER: usize = 512;

/// Gives the keys of one record at a time.
#[derive(Clone)]
pub struct Cutter {
    items: Items,
    keyer: Keyer,
    shingler: Option<Shingler>,
}

impl Cutter {
    pub fn new(items: Items, keyer: Keyer) -> Result<Self> {
        let whole = matches!(items, Items::Keys | Items::Lines | Items::Ints);
        let shingler = (!whole).then(|| Shingler::with_keyer(items, keyer)).transpose();
        Ok(Self {
            items,
            keyer,
            shingler: shingler.map_err(|error| Error::new(ErrorKind::Usage, error))?,
        })
    }

    pub fn items(&self) -> Items {
        self.items
    }

    /// Appends the keys of a record, which has passed [`integer`](Self::integer) if it must be an integer.
    #[inline]
    pub fn push(&mut self, text: &[u8], keys: &mut Vec<u64>) {
        match &mut self.shingler {
            _ if is_blank(text) => {}
            Some(shingler) => shingler.push_document(text, keys),
            None if self.items == Items::Ints => keys.extend(self.integer(text).ok().flatten()),
            None => keys.push(self.keyer.key(text)),
        }
    }

    /// The key of an integer, or none of blank text.
    #[inline]
    pub fn integer(&self, text: &[u8]) -> Result<Option<u64>, Message> {
        match integer(text).map(|it| [it]) {
            Some(mut key) => {
                self.keyer.integers(&mut key).map(|()| Some(key[0])).map_err(Message::plain)
            }
            None if is_blank(text) => Ok(None),
            None => Err(format!("{} is not an integer of 64 bits", excerpt(text)).into()),
        }
    }
}

/// Takes the records of a whole input, and hands on their keys in order, some at a time.
pub struct Sink<'a> {
    /// Those not yet handed on.
    pub keys: Vec<u64>,
    take: &'a mut dyn FnMut(&[u64]),
    cutter: Cutter,
    /// Strings that wait to be hashed together, and where each ends.
    packed: Vec<u8>,
    ends: Vec<u32>,
    /// The keys of long strings, and their places among those that wait.
    long: Vec<(usize, u64)>,
}

impl<'a> Sink<'a> {
    pub fn new(cutter: Cutter, take: &'a mut dyn FnMut(&[u64])) -> Self {
        let (keys, packed, long) = (Vec::new(), Vec::new(), Vec::new());
        Self { keys, take, cutter, packed, ends: vec![0], long }
    }

    /// Takes one record.
    #[inline]
    pub fn push_text(&mut self, text: &[u8]) {
        if is_blank(text) {
            return;
        }
        if self.cutter.items == Items::Lines {
            match text.len() {
                ..=SHORT => self.packed.extend_from_slice(text),
                _ => self.long.push((self.ends.len() - 1, self.cutter.keyer.key(text))),
            }
            self.ends.push(self.packed.len() as u32);
            if self.ends.len() > TOGETHER {
                self.hash_packed();
            }
        } else if text.len() > RUN && self.cutter.shingler.is_some() {
            self.push_piece(text);
            self.end_document();
        } else {
            self.cutter.push(text, &mut self.keys);
            self.flush_if_full();
        }
    }

    /// Takes strings that are each one item. Nothing that [`push_text`](Self::push_text) took may
    /// be waiting.
    #[inline]
    pub fn push_strings(&mut self, strings: &[&[u8]]) {
        let pushed = self.cutter.keyer.push_keys(Strings::from_slices(strings), &mut self.keys);
        pushed.expect("slices are in bounds");
        self.flush_if_full();
    }

    /// Takes lines that are each an integer. If one needs a message, it takes none and is false.
    pub fn push_integers(&mut self, text: &[u8]) -> bool {
        let (before, keys) = (self.keys.len(), &mut self.keys);
        let all = lines::for_each_batch(text, |lines| {
            let filled = keys.len();
            keys.resize(filled + lines.len(), 0);
            keys[filled..]
                .iter_mut()
                .zip(lines)
                .try_for_each(|(key, line)| integer(line).map(|it| *key = it))
        });
        let is_taken = all.is_some() && self.cutter.keyer.integers(&mut keys[before..]).is_ok();
        if !is_taken {
            keys.truncate(before);
        }
        is_taken
    }

    /// Takes the next piece of a document that is cut into shingles.
    pub fn push_piece(&mut self, text: &[u8]) {
        for piece in text.chunks(RUN) {
            if let Some(shingler) = &mut self.cutter.shingler {
                shingler.push(piece, &mut self.keys);
            }
            self.flush_if_full();
        }
    }

    pub fn end_document(&mut self) {
        if let Some(shingler) = &mut self.cutter.shingler {
            shingler.finish(&mut self.keys);
        }
    }

    /// Hands on keys that were made elsewhere.
    pub fn pass(&mut self, keys: &[u64]) {
        self.flush();
        (self.take)(keys);
    }

    fn hash_packed(&mut self) {
        let first = self.keys.len();
        let strings = Strings::from_offsets(&self.packed, &self.ends);
        let pushed = self.cutter.keyer.push_keys(strings, &mut self.keys);
        pushed.expect("the ends rise, and are within the bytes");
        self.long.drain(..).for_each(|(at, key)| self.keys[first + at] = key);
        self.packed.clear();
        self.ends.truncate(1);
        self.flush_if_full();
    }

    #[inline]
    fn flush_if_full(&mut self) {
        if self.keys.len() >= RUN / 2 {
            self.flush();
        }
    }

    /// Hands on all that is held.
    pub fn flush(&mut self) {
        if self.ends.len() > 1 {
            self.hash_packed();
        }
        if !self.keys.is_empty() {
            (self.take)(&self.keys);
            self.keys.clear();
        }
    }
}
