//! Columns of CSV or TSV, taken from each row.

use super::lines::{self, find_near};
use super::piece::{Doubt, Parsed, Piece, Rest, Role, Scratch};
use super::row::{Dialect, Field};
use crate::input::stream::newline::first_inner_return;
use crate::message::{Message, message};

pub struct Table {
    pub dialect: Dialect,
    /// What makes a record. If there are none, it is the text of the whole row.
    pub columns: Vec<usize>,
    pub label: Option<usize>,
    /// The fields of a row, without and with unnamed ones at the end.
    pub width: (usize, usize),
    /// The names of the columns; none with `--no-header`.
    pub names: Vec<Vec<u8>>,
    /// The bytes before the first row of data.
    pub preamble: usize,
    /// Whether to doubt a quoted cell that looks like several rows.
    pub wary: bool,
}

impl Table {
    /// The first row. `has_returns` is false if no carriage return has text after it.
    #[inline]
    pub fn parse<'a>(
        &self,
        data: &'a [u8],
        has_returns: bool,
        scratch: &'a mut Scratch,
    ) -> Option<Parsed<'a>> {
        let (mut count, mut filled, mut repeated, mut quoted) = (0, 0, 0, false);
        let (mut wanted, mut label, mut doubt) = (Field::default(), None, None);
        let column = self.columns.first().copied().unwrap_or(usize::MAX);
        let (length, whole) = self.dialect.row(Rest::whole(data), |field| {
            if count == column {
                wanted = field;
            }
            if Some(count) == self.label {
                label = Some(field);
            }
            if repeated == count && self.names.get(count).is_some_and(|it| it == field.bytes) {
                repeated += 1;
            }
            if has_returns && !field.quoted && first_inner_return(field.bytes).is_some() {
                doubt = Some(Doubt::Return);
            }
            quoted |= field.quoted;
            count += 1;
            if !field.bytes.is_empty() {
                filled = count;
            }
        })?;
        let (row, (least, most)) = (&data[..length], self.width);
        if quoted && self.wary && self.looks_like_rows(lines::content(row)) {
            doubt = Some(Doubt::Quotes);
        }
        let piece = match whole {
            Err(cause) => Err(cause.into()),
            Ok(()) if self.columns.is_empty() => Ok(Piece::data(lines::content(row), None)),
            // In a table of one column, `""` is how a row with no text differs from no row.
            Ok(()) if filled == 0 && !(most == 1 && wanted.quoted) => Ok(Piece::of(Role::Filler)),
            Ok(()) if count < least || filled > most => {
                let plural = if count == 1 { "" } else { "s" };
                let hint = match doubt {
                    Some(Doubt::Return) => {
                        message!("; <newline=any> ends a row at a carriage return")
                    }
                    _ if quoted && self.dialect.lenient => {
                        message!("; <no-quotes> reads quotation marks as text")
                    }
                    _ => Message::default(),
                };
                Err(message!("the row has {} field{}, but the table has {}", count, plural, most)
                    + hint)
            }
            // Joining files repeats the header.
            Ok(()) if repeated == most && most > 1 => Ok(Piece::of(Role::Header)),
            Ok(()) => {
                let text = if self.columns.len() == 1 {
                    wanted.text(&mut scratch.text)
                } else {
                    scratch.joined.clear();
                    for &column in &self.columns {
                        scratch.joined.push(self.field(row, column).text(&mut scratch.text));
                    }
                    scratch.joined.text()
                };
                Ok(Piece::data(text, label.map(|it| it.text(&mut scratch.label))))
            }
        };
        Some((length, piece.map(|piece| Piece { doubt, ..piece })))
    }

    fn field<'a>(&self, row: &'a [u8], column: usize) -> Field<'a> {
        let (mut count, mut found) = (0, Field::default());
        self.dialect.row(Rest::whole(row), |field| {
            if count == column {
                found = field;
            }
            count += 1;
        });
        found
    }

    /// Whether a row of several lines would, were its quotation marks text, be as many full rows.
    /// Cells seldom hold tabs, so in TSV two such lines are enough.
    fn looks_like_rows(&self, row: &[u8]) -> bool {
        if find_near(b'\n', b'\n', row).is_none() {
            return false;
        }
        let ((least, most), delimiter) = (self.width, self.dialect.delimiter);
        let is_row = |line: &&[u8]| {
            let delimiters = delimiter.map_or(0, |it| memchr::memchr_iter(it, line).count());
            (least..=most).contains(&(delimiters + 1))
        };
        let mut all = row.split(|&byte| byte == b'\n');
        match delimiter {
            Some(b'\t') => all.filter(is_row).nth(1).is_some(),
            _ => all.all(|line| is_row(&line) || lines::is_blank(line)),
        }
    }

    /// Where in `row` its last column ends, and how many unnamed ones it lacks there.
    pub fn end_of(&self, row: &[u8]) -> (usize, usize) {
        let (mut count, mut end) = (0, 0);
        self.dialect.row(Rest::whole(row), |field| {
            if count < self.width.1 || !field.bytes.is_empty() {
                (count, end) = (count + 1, field.end);
            }
        });
        (lines::without_ending(&row[..end]).len(), self.width.1.saturating_sub(count))
    }
}
