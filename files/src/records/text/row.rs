//! One row of CSV or TSV.
//!
//! `csv-core` reads every input as some table, so that an unclosed quote swallows the rows after
//! it unnoticed. This reader refuses such a row, and borrows its cells in place of copying them.

use super::lines::{self, BOM, find_near};
use super::piece::Rest;
use crate::message::{Message, message};
use crate::options::Reading;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Dialect {
    /// `None` in a table of one column.
    pub delimiter: Option<u8>,
    pub quotes: bool,
    /// A quotation mark that encloses no cell is text, and no fault. Most programs write TSV so.
    pub lenient: bool,
    /// Within quotes, a backslash escapes a quotation mark or another backslash.
    pub escapes: bool,
}

/// A field without its quotes, or else without the spaces around it.
#[derive(Clone, Copy, Default)]
pub struct Field<'a> {
    pub bytes: &'a [u8],
    pub quoted: bool,
    /// It is quoted in a dialect with [`escapes`](Dialect::escapes).
    escapes: bool,
    /// Where in the row the delimiter or line feed after it is.
    pub end: usize,
}

/// What is wrong with the quotation marks of a field.
#[derive(Clone, Copy)]
pub enum QuoteFault {
    NeverClosed,
    TextFollows,
}

impl From<QuoteFault> for Message {
    fn from(fault: QuoteFault) -> Self {
        match fault {
            QuoteFault::NeverClosed => {
                message!("a quotation mark is never closed; <no-quotes> reads it as text")
            }
            QuoteFault::TextFollows => {
                message!("text follows a closing quotation mark; <no-quotes> reads them as text")
            }
        }
    }
}

impl<'a> Field<'a> {
    /// With doubled quotes made single, and CRLF made a line feed.
    #[inline]
    pub fn text(self, scratch: &'a mut Vec<u8>) -> &'a [u8] {
        if self.escapes && self.bytes.contains(&b'\\') {
            return self.unescaped(scratch);
        }
        if !self.quoted || find_near(b'"', b'\r', self.bytes).is_none() {
            return self.bytes;
        }
        scratch.clear();
        let mut rest = self.bytes;
        while let Some(at) = memchr::memchr2(b'"', b'\r', rest) {
            let kept = if rest[at] == b'"' { b'"' } else { b'\n' };
            scratch.extend_from_slice(&rest[..at]);
            scratch.push(kept);
            rest = rest[at + 1..].strip_prefix(&[kept]).unwrap_or(&rest[at + 1..]);
        }
        scratch.extend_from_slice(rest);
        scratch
    }

    /// The same, and without the backslashes that escape. Any other backslash is text.
    fn unescaped(self, scratch: &'a mut Vec<u8>) -> &'a [u8] {
        scratch.clear();
        let mut rest = self.bytes;
        while let Some(at) = memchr::memchr3(b'\\', b'"', b'\r', rest) {
            let (kept, length) = match rest[at..] {
                [b'\\', kept @ (b'\\' | b'"'), ..]
                | [b'"', kept, ..]
                | [b'\r', kept @ b'\n', ..] => (kept, 2),
                [b'\r', ..] => (b'\n', 1),
                _ => (rest[at], 1),
            };
            scratch.extend_from_slice(&rest[..at]);
            scratch.push(kept);
            rest = &rest[at + length..];
        }
        scratch.extend_from_slice(rest);
        scratch
    }
}

impl Dialect {
    pub fn new(delimiter: Option<u8>, reading: &Reading) -> Self {
        let (quotes, escapes) = (!reading.no_quotes, reading.escaped_quotes);
        Self { delimiter, quotes, lenient: delimiter == Some(b'\t') && !escapes, escapes }
    }

    /// Whether `text` has a quotation mark after a backslash, which this dialect does not expect.
    pub fn misses_escape(self, text: &[u8]) -> bool {
        self.quotes && !self.escapes && memchr::memmem::find(text, b"\\\"").is_some()
    }

    /// Visits the fields of the first row and returns its length, or `None` if it is not all here.
    /// A broken row ends with the line on which its broken field starts.
    #[inline]
    pub fn row<'a>(
        self,
        rest: Rest<'a>,
        mut visit: impl FnMut(Field<'a>),
    ) -> Option<(usize, Result<(), QuoteFault>)> {
        let mut at = if rest.data.starts_with(BOM) { BOM.len() } else { 0 };
        loop {
            match self.field(rest, at)? {
                Err(cause) => return Some((at + rest.line(at)?.len(), Err(cause))),
                Ok(field) => {
                    visit(field);
                    at = field.end + 1;
                    if rest.data.get(field.end).is_none_or(|&byte| byte == b'\n') {
                        return Some((at.min(rest.data.len()), Ok(())));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn field(self, rest: Rest<'_>, start: usize) -> Option<Result<Field<'_>, QuoteFault>> {
        let Rest { data, last } = rest;
        let delimiter = self.delimiter.unwrap_or(b'\n');
        let past_padding = |at: usize| {
            let pads = |&&byte: &&u8| matches!(byte, b' ' | b'\r') && byte != delimiter;
            at + data[at..].iter().take_while(pads).count()
        };
        let open = past_padding(start);
        if self.quotes && data.get(open) == Some(&b'"') {
            let cause = match if self.escapes {
                unescaped_quote(data, open)
            } else {
                closing_quote(data, open)
            } {
                None if !last => return None,
                None => QuoteFault::NeverClosed,
                Some(close) => {
                    let end = past_padding(close + 1);
                    let next = data.get(end).copied().or(last.then_some(b'\n'))?;
                    if next == delimiter || next == b'\n' {
                        return Some(Ok(Field {
                            bytes: &data[open + 1..close],
                            quoted: true,
                            escapes: self.escapes,
                            end,
                        }));
                    }
                    QuoteFault::TextFollows
                }
            };
            if !self.lenient {
                return Some(Err(cause));
            }
        }
        let end = find_near(delimiter, b'\n', &data[open..]).map(|at| open + at);
        let end = end.or(last.then_some(data.len()))?;
        Some(Ok(Field { bytes: data[open..end].trim_ascii(), quoted: false, escapes: false, end }))
    }

    /// The length of the whole rows at the front of `data`, which has more after it.
    pub fn whole_rows(self, data: &[u8]) -> usize {
        if !self.quotes {
            return lines::ended(data);
        }
        let mut at = if self.escapes { 0 } else { self.regular_rows(data) };
        // Only a row with a quotation mark can be more than a line.
        while let Some(quote) = memchr::memchr(b'"', &data[at..]) {
            at += lines::ended(&data[at..at + quote]);
            match self.row(Rest { data: &data[at..], last: false }, |_| {}) {
                Some((length, _)) => at += length,
                None => return at,
            }
        }
        at + lines::ended(&data[at..])
    }

    /// The length of some whole rows, found 64 bytes at a time. It stops before any quotation mark
    /// that is not as RFC 4180 has it. Up to there, a line feed ends a row if an even number of
    /// marks come before it.
    fn regular_rows(self, data: &[u8]) -> usize {
        let Some(first) = memchr::memchr(b'"', data) else { return lines::ended(data) };
        let start = lines::ended(&data[..first]);
        let delimiter = self.delimiter.unwrap_or(b'\n');
        let (mut quoting, mut whole) = (Quoting::new(), start);
        for (index, block) in data[start..].as_chunks::<64>().0.iter().enumerate() {
            let [feeds, delimiters] = [b'\n', delimiter].map(|it| lines::hits(block, [it]));
            let Some((inside, _)) = quoting.step(block, feeds, delimiters) else { break };
            if feeds & !inside != 0 {
                whole = start + 64 * (index + 1) - (feeds & !inside).leading_zeros() as usize;
            }
        }
        whole
    }
}

/// Follows quotation marks from the start of a row, 64 bytes at a time. Its fields are of the block
/// before.
pub struct Quoting {
    /// All ones if it ended inside a cell.
    inside: u64,
    /// Whether its last byte lets a mark open a cell, closed one, or is a carriage return after that.
    may_open: u64,
    closed: u64,
    returned: u64,
}

impl Quoting {
    pub fn new() -> Self {
        Self { inside: 0, may_open: 1, closed: 0, returned: 0 }
    }

    /// The bytes of the next block that are inside quotes, and the doubled marks and carriage returns
    /// among those. `None` if a mark is not as RFC 4180 has it.
    #[inline(always)]
    pub fn step(&mut self, block: &[u8; 64], feeds: u64, delimiters: u64) -> Option<(u64, u64)> {
        let quotes = lines::hits(block, [b'"']);
        let bounds = quotes | feeds | delimiters;
        if quotes | self.inside | self.closed | self.returned == 0 {
            self.may_open = bounds >> 63;
            return Some((0, 0));
        }
        let returns = lines::hits(block, [b'\r']);
        let odd = [1, 2, 4, 8, 16, 32].iter().fold(quotes, |odd, by| odd ^ odd << by) ^ self.inside;
        let (opening, closing) = (quotes & odd, quotes & !odd);
        let after_closing = closing << 1 | self.closed;
        let strays = opening & !(bounds << 1 | self.may_open)
            | after_closing & !(bounds | returns)
            | ((after_closing & returns) << 1 | self.returned) & !feeds;
        (self.inside, self.may_open) = ((odd >> 63).wrapping_neg(), bounds >> 63);
        (self.closed, self.returned) = (closing >> 63, (after_closing & returns) >> 63);
        (strays == 0).then_some((odd, after_closing & quotes | odd & returns))
    }
}

/// The first quotation mark after `open` that is not doubled.
#[inline]
fn closing_quote(data: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += find_near(b'"', b'"', &data[at..])?;
        if data.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// The first quotation mark after `open` that is neither doubled nor escaped.
fn unescaped_quote(data: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += find_near(b'"', b'\\', data.get(at..)?)?;
        if data[at] == b'"' && data.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn whole_rows_end_where_the_parser_stops(
            regular in prop::collection::vec(select(&["ab,", ",", "c\n", "\"x\ny\",", "\"\"\"\"\r\n", "\"\"\n", "\"1,\n\"\"\n\"\n"][..]), 0..90),
            strays in prop::collection::vec((any::<prop::sample::Index>(), select(&b"\", \r\n\\"[..])), 0..3),
            delimiter in select(&[Some(b','), Some(b'\t'), None][..]),
            escapes in any::<bool>(),
        ) {
            let mut data = regular.concat().into_bytes();
            for (at, byte) in strays {
                data.insert(at.index(data.len() + 1), byte);
            }
            let (dialect, mut at) = (Dialect { escapes, ..Dialect::new(delimiter, &Reading::default()) }, 0);
            while let Some((length, _)) = dialect.row(Rest { data: &data[at..], last: false }, |_| {}) {
                at += length;
            }
            prop_assert_eq!(dialect.whole_rows(&data), at);
        }
    }
}
