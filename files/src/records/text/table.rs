//! Columns of CSV or TSV, taken from each row.

use minwise_arrow::push_label;

use super::lines::{self, find_near};
use super::piece::{Doubt, Parsed, Piece, Rest, Role, Scratch};
use super::row::{Dialect, Field};
use crate::input::stream::newline::first_inner_return;
use crate::message::{Message, message};

/// Where a column's value is.
#[derive(Clone)]
pub enum Cell {
    /// In this field of each row.
    Own(usize),
    /// In the name of one of the file's folders.
    Folder(Vec<u8>),
}

impl Cell {
    pub fn place(&self) -> Option<usize> {
        if let Self::Own(at) = self { Some(*at) } else { None }
    }
}

pub struct Table {
    pub dialect: Dialect,
    /// What makes a record. If there are none, it is the text of the whole row.
    pub columns: Vec<Cell>,
    pub labels: Vec<Cell>,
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
        let place = |cells: &[Cell]| if let [Cell::Own(at)] = cells { *at } else { usize::MAX };
        let (column, label_column) = (place(&self.columns), place(&self.labels));
        let (length, whole) = self.dialect.row(Rest::whole(data), |field| {
            if count == column {
                wanted = field;
            }
            if count == label_column {
                label = Some(field);
            }
            if repeated == count && self.names.get(count).is_some_and(|it| it == field.bytes) {
                repeated += 1;
            }
            if has_returns && !field.quoted && first_inner_return(field.bytes).is_some() {
                doubt = Some(Doubt::Return);
            }
            if !field.quoted
                && field.bytes.starts_with(b"\"")
                && self.dialect.misses_escape(field.bytes)
            {
                doubt = Some(Doubt::Escapes);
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
            Err(cause) => Err(Message::from(cause) + self.escape_hint(data)),
            Ok(()) if self.columns.is_empty() => Ok(Piece::data(lines::content(row), None)),
            // In a table of one column, `""` is how a row with no text differs from no row.
            Ok(()) if filled == 0 && !(most == 1 && quoted) => Ok(Piece::of(Role::Filler)),
            Ok(()) if count < least || filled > most => {
                let plural = if count == 1 { "" } else { "s" };
                let hint = match doubt {
                    Some(Doubt::Return) => {
                        message!("; <newline=any> ends a row at a carriage return")
                    }
                    _ if self.dialect.misses_escape(row) => self.escape_hint(row),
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
                let text = match &self.columns[..] {
                    [Cell::Own(_)] => wanted.text(&mut scratch.text),
                    [only] => self.text(row, only, &mut scratch.text),
                    several => {
                        scratch.joined.clear();
                        for column in several {
                            scratch.joined.push(self.text(row, column, &mut scratch.text));
                        }
                        scratch.joined.text()
                    }
                };
                let label = match &self.labels[..] {
                    [] | [Cell::Own(_)] => label.map(|it| it.text(&mut scratch.label)),
                    [only] => Some(self.text(row, only, &mut scratch.label)),
                    several => {
                        scratch.combined.clear();
                        for (at, cell) in several.iter().enumerate() {
                            let label = self.text(row, cell, &mut scratch.label);
                            push_label(&mut scratch.combined, at == 0, label);
                        }
                        Some(&scratch.combined[..])
                    }
                };
                Ok(Piece::data(text, label))
            }
        };
        Some((length, piece.map(|piece| Piece { doubt, ..piece })))
    }

    /// What to add to the cause of a broken row, which starts `text`.
    #[cold]
    fn escape_hint(&self, text: &[u8]) -> Message {
        // The cell that is broken may run on for some lines.
        let is_likely = self.dialect.misses_escape(&text[..text.len().min(1 << 16)]);
        let hint = || message!("; <escaped-quotes> reads \\\" as Spark writes it");
        is_likely.then(hint).unwrap_or_default()
    }

    fn text<'a>(&self, row: &'a [u8], cell: &Cell, scratch: &'a mut Vec<u8>) -> &'a [u8] {
        let column = match cell {
            Cell::Own(at) => *at,
            Cell::Folder(value) => {
                scratch.clone_from(value);
                return scratch;
            }
        };
        let (mut count, mut found) = (0, Field::default());
        self.dialect.row(Rest::whole(row), |field| {
            if count == column {
                found = field;
            }
            count += 1;
        });
        found.text(scratch)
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
