//! The cells of one or two columns in a whole chunk of a table, found 64 bytes at a time.
//!
//! This takes only a chunk in which every row is one line with the table's number of fields, and
//! every quotation mark is as RFC 4180 has it. Any other chunk is read row by row, which gives the
//! same cells or says what is wrong.

use std::ops::Range;

use super::lines::{self, find_near};
use super::row::Quoting;
use super::table::{Cell, Table};

/// Where the text of each row's value and label is.
#[derive(Default)]
pub struct Cells {
    pub values: Vec<Range<u32>>,
    pub labels: Vec<Range<u32>>,
    /// Where each field ends, and then some spare room.
    ends: Vec<u32>,
}

impl Cells {
    /// Finds the cells of `data`, which is whole rows and has so many line feeds. `None` if it must be
    /// read row by row.
    pub fn find(&mut self, table: &Table, data: &[u8], line_feeds: u64) -> Option<()> {
        let (column, label) = match (&table.columns[..], &table.labels[..]) {
            (&[Cell::Own(column)], []) => (column, None),
            (&[Cell::Own(column)], &[Cell::Own(label)]) => (column, Some(label)),
            _ => return None,
        };
        let (width, delimiter) = (table.width.1, table.dialect.delimiter?);
        if table.dialect.escapes || !data.ends_with(b"\n") || data.len() >= 1 << 24 {
            return None;
        }
        let quotes = table.dialect.quotes && memchr::memchr(b'"', data).is_some();
        let (fields, has_escapes) = self.find_ends(data, delimiter, quotes)?;
        if (line_feeds as usize).checked_mul(width)? != fields {
            return None;
        }
        let name = table.names.get(column).map(Vec::as_slice);
        let is_text =
            |byte: &u8| !byte.is_ascii_whitespace() && *byte != delimiter && *byte != b'"';
        self.values.clear();
        self.labels.clear();
        let mut start = 0;
        for ends in self.ends[..fields].chunks_exact(width) {
            let end = ends[width - 1] as usize;
            let field = |at: usize| {
                let first = if at == 0 { start } else { ends[at - 1] as usize + 1 };
                first..ends[at] as usize
            };
            let value = text_of(data, field(column), quotes, has_escapes)?;
            let text = &data[value.start as usize..value.end as usize];
            // A row with no text is no record, and neither is a repeat of the header. Joining files
            // can also put a byte-order mark in front of a row.
            let is_odd = match text {
                [] => !data[start..end].iter().any(is_text),
                [first, ..] => name.is_some_and(|name| {
                    name.first() == Some(first) && name.len() == text.len() && name == text
                }),
            };
            if is_odd
                || data[end] != b'\n'
                || data[start] == 0xEF && data[start..].starts_with(lines::BOM)
            {
                return None;
            }
            self.values.push(value);
            if let Some(label) = label {
                self.labels.push(text_of(data, field(label), quotes, has_escapes)?);
            }
            start = end + 1;
        }
        Some(())
    }

    /// Fills `ends`. Returns how many fields there are, and whether a quoted cell may hold something
    /// other than its text.
    #[inline(never)]
    fn find_ends(&mut self, data: &[u8], delimiter: u8, quotes: bool) -> Option<(usize, bool)> {
        let (blocks, rest) = data.as_chunks::<64>();
        let mut last = [!delimiter | 0x80; 64];
        last[..rest.len()].copy_from_slice(rest);
        let (mut quoting, mut fields, mut escapes) = (Quoting::new(), 0, 0);
        for (index, block) in blocks.iter().chain([&last]).enumerate() {
            let mut bounds = lines::hits(block, [b'\n', delimiter]);
            if quotes {
                let feeds = lines::hits(block, [b'\n']);
                let (inside, special) = quoting.step(block, feeds, bounds & !feeds)?;
                if feeds & inside != 0 {
                    return None;
                }
                (bounds, escapes) = (bounds & !inside, escapes | special);
            }
            if self.ends.len() < fields + 64 {
                self.ends.resize(2 * fields + 64, 0);
            }

            fields += lines::write_places(bounds, (64 * index) as u32, &mut self.ends[fields..]);
        }
        Some((fields, escapes != 0))
    }
}

/// A field without its quotes, or else without the spaces around it. `None` if it needs unescaping.
#[inline(always)]
fn text_of(
    data: &[u8],
    field: Range<usize>,
    quotes: bool,
    has_escapes: bool,
) -> Option<Range<u32>> {
    let Range { mut start, mut end } = field;
    // Most cells show by their first and last bytes that they are bare.
    if start < end && data[start] > b'"' && data[end - 1] > b' ' {
        return Some(start as u32..end as u32);
    }

    while start < end && data[end - 1].is_ascii_whitespace() {
        end -= 1;
    }
    if quotes && start < end && data[start] == b'"' {
        (start, end) = (start + 1, end - 1);
        if has_escapes && find_near(b'"', b'\r', &data[start..end]).is_some() {
            return None;
        }
    } else {
        while start < end && data[start].is_ascii_whitespace() {
            start += 1;
        }
    }
    Some(start as u32..end as u32)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::super::piece::{Role, Scratch};
    use super::super::row::Dialect;
    use super::*;

    const USUAL: [&str; 7] = ["1", "some longer text", " padded ", "\"a,b\"", "\" \"", "\"\"", ""];
    const ODD: [&str; 9] =
        ["b", "\"x\"\"y\"", "\"1\n2\"", "a\"b", " \"q\"", "1,2", "\u{FEFF}1", "\"\r\"", "\n"];

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_cells_are_those_of_the_row_parser(
            mut rows in prop::collection::vec([select(&USUAL[..]), select(&USUAL[..2]), select(&USUAL[..])], 1..20),
            odd in prop::option::of((any::<prop::sample::Index>(), 0..4usize, select(&ODD[..]))),
            (column, label, quotes, ending) in (0..3usize, 0..3usize, prop::bool::weighted(0.8), select(&["\n", "\r\n"][..])),
        ) {
            if let Some((row, at, text)) = &odd {
                let row = row.get_mut(&mut rows);
                match at {
                    3 => *row = if *text == "b" { ["a", "b", "c"] } else { ["", " ", "\"\""] },
                    _ => row[*at] = text,
                }
            }
            let data = String::from_iter(rows.iter().map(|row| row.join(",") + ending)).into_bytes();
            let table = Table {
                dialect: Dialect { delimiter: Some(b','), quotes, lenient: false, escapes: false },
                columns: vec![Cell::Own(column)],
                labels: vec![Cell::Own(label)],
                width: (3, 3),
                names: vec![b"a".into(), b"b".into(), b"c".into()],
                preamble: 0,
                wary: true,
            };
            let mut cells = Cells::default();
            if cells.find(&table, &data, lines::count(&data)).is_none() {
                prop_assert!(odd.is_some() || !quotes);
                return Ok(());
            }
            let (mut rest, text) = (&data[..], |it: &Range<u32>| &data[it.start as usize..it.end as usize]);
            for (value, label) in cells.values.iter().zip(&cells.labels) {
                let mut scratch = Scratch::default();
                let (length, piece) = table.parse(rest, false, &mut scratch).unwrap();
                let piece = piece.unwrap();
                prop_assert!(piece.role == Role::Data && piece.doubt.is_none());
                prop_assert_eq!((piece.text, piece.label), (text(value), Some(text(label))));
                rest = &rest[length..];
            }
            prop_assert!(rest.is_empty());
        }
    }
}
