//! What a parser is given, and what it gives back.

use std::collections::TryReserveError;

use minwise_arrow::KeyReader;

use super::lines;
use crate::message::Message;

/// The text that is still to be parsed.
#[derive(Clone, Copy)]
pub struct Rest<'a> {
    pub data: &'a [u8],
    /// Nothing follows `data`.
    pub last: bool,
}

impl<'a> Rest<'a> {
    /// Text that ends where a record does.
    pub fn whole(data: &'a [u8]) -> Self {
        Self { data, last: true }
    }

    pub fn from(self, at: usize) -> Self {
        Self { data: &self.data[at..], last: self.last }
    }

    /// The line that starts at `at`, with its ending, if all of it is here.
    #[inline]
    pub fn line(self, at: usize) -> Option<&'a [u8]> {
        lines::first(&self.data[at..], self.last)
    }
}

/// What a piece is to its file. In order, the pieces are the whole file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Data,
    /// The header of a table, with any title above it.
    Header,
    /// The first row of a table that is read as plain text: a record, but probably a header too.
    FirstRow,
    /// A blank line of plain text, which is a record so that their numbers follow the lines.
    BlankRecord,
    /// A blank line or row between records, or a comment.
    Filler,
    /// The bracket before the elements of a JSON array.
    Open,
    /// The comma between two of them.
    Comma,
    /// The bracket after them, and white space up to the end.
    Close,
    /// A bad record that is skipped.
    Skipped,
}

impl Role {
    /// Whether it is one of the records that callers see.
    #[inline]
    pub fn is_record(self) -> bool {
        matches!(self, Self::Data | Self::FirstRow | Self::BlankRecord)
    }
}

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub role: Role,
    /// The line, values or sequence.
    pub text: &'a [u8],
    pub label: Option<&'a [u8]>,
    /// The key of the value that the text spells, if items are read by parsing and it is not blank.
    pub key: Option<u64>,
    /// The keys of a list, which has no text.
    pub list: Option<&'a [u64]>,
    /// Why it may not be what its writer meant.
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// A carriage return has text after it.
    Return,
    /// A quoted cell holds what look like rows.
    Quotes,
    /// A sequence has bytes that only something else would have.
    Letters,
    /// A cell that is read with its quotation marks has a backslash before one.
    Escapes,
}

impl<'a> Piece<'a> {
    #[inline]
    pub fn of(role: Role) -> Self {
        Self { role, text: &[], label: None, key: None, list: None, doubt: None }
    }

    #[inline]
    pub fn data(text: &'a [u8], label: Option<&'a [u8]>) -> Self {
        Self { role: Role::Data, text, label, key: None, list: None, doubt: None }
    }
}

/// A piece's length in bytes, and the piece or else what is wrong with it.
pub type Parsed<'a> = (usize, Result<Piece<'a>, Message>);

/// Room for text that is not in the file as it stands.
#[derive(Default)]
pub struct Scratch {
    pub text: Vec<u8>,
    pub label: Vec<u8>,
    pub joined: Joined,
    /// The label that several values make.
    pub combined: Vec<u8>,
    /// What makes the keys of lists, and holds those of the latest.
    pub reader: Option<KeyReader>,
}

impl Scratch {
    /// Makes room for a record of `length` bytes and so many `values`, or says that there is none.
    pub fn reserve(&mut self, length: usize, values: usize) -> Result<(), TryReserveError> {
        self.text.try_reserve_exact(length)?;
        self.joined.text.try_reserve_exact(if values > 1 { length } else { 0 })
    }
}

/// Several values as the text of one record.
///
/// U+001F, the unit separator, stands between them. It ends a word and a k-mer. In a value, it
/// and U+001E get a U+001E before them, so different values never give the same text. If all are
/// blank, so is the text.
#[derive(Default)]
pub struct Joined {
    /// Whether values lose the white space around them.
    pub trims: bool,
    text: Vec<u8>,
    count: usize,
    filled: bool,
}

impl Joined {
    pub fn clear(&mut self) {
        self.text.clear();
        (self.count, self.filled) = (0, false);
    }

    pub fn push(&mut self, mut value: &[u8]) {
        if self.trims {
            value = str::from_utf8(value).map_or(value.trim_ascii(), |it| it.trim().as_bytes());
        }
        self.text.extend((self.count > 0).then_some(0x1F));
        self.count += 1;
        self.filled |= !lines::is_blank(value);
        while let Some(at) = memchr::memchr2(0x1E, 0x1F, value) {
            self.text.extend_from_slice(&value[..at]);
            self.text.extend([0x1E, value[at]]);
            value = &value[at + 1..];
        }
        self.text.extend_from_slice(value);
    }

    pub fn text(&self) -> &[u8] {
        if self.filled { &self.text } else { &[] }
    }
}
