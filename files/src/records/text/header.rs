//! The start of a table: finding its delimiter, its header and the columns that were asked for.

use std::cmp::Reverse;

use super::lines;
use super::piece::Rest;
use super::row::{Dialect, Field};
use super::table::{Cell, Table};
use crate::error::excerpt;
use crate::input::column_names::positions;
use crate::input::format::Format;
use crate::message::{Message, message};
use crate::options::Reading;

const DELIMITERS: [u8; 4] = *b"\t,;|";
/// The rows that are searched for the header, below a title or the details of an export.
const SAMPLE: usize = 30;

/// A row of the sample that has some text.
struct SampleRow {
    fields: Vec<Vec<u8>>,
    end: usize,
}

impl SampleRow {
    fn is_full(&self) -> bool {
        self.fields.iter().all(|field| !field.is_empty())
    }
}

fn sample(head: Rest<'_>, dialect: Dialect) -> Vec<SampleRow> {
    let (mut rows, mut end) = (Vec::new(), 0);
    while rows.len() < SAMPLE && end < head.data.len() {
        let mut fields = Vec::new();
        let rest = Rest { data: &head.data[end..], last: head.last || rows.is_empty() };
        let keep = |field: Field<'_>| fields.push(field.text(&mut Vec::new()).to_vec());
        let Some((length, whole)) = dialect.row(rest, keep) else { break };
        end += length;
        let hint = matches!(lines::content(&rest.data[..length]), [b's', b'e', b'p', b'=', _]);
        if whole.is_ok() && !hint && fields.iter().any(|field| !field.is_empty()) {
            rows.push(SampleRow { fields, end });
        }
    }
    rows
}

/// A reading of the file, by one delimiter, with the row at `header` as its header.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    dialect: Dialect,
    rows: &'a [SampleRow],
    header: usize,
}

impl Candidate<'_> {
    fn names(&self) -> &[Vec<u8>] {
        &self.rows[self.header].fields
    }

    /// Greater for a likelier reading: several columns, which the rows below have too. In a tie the
    /// earlier row wins, because whatever lies above the header goes unread.
    fn merit(&self) -> (bool, usize, Reverse<usize>, usize) {
        let width = self.names().len();
        let agreeing = self.rows[self.header..].iter().filter(|row| row.fields.len() == width);
        (width > 1, agreeing.count(), Reverse(self.header), width)
    }

    /// A row below others that are as wide is data, whatever it says.
    fn is_table(&self) -> bool {
        let as_wide = |row: &SampleRow| row.fields.len() == self.names().len() && row.is_full();
        self.header == 0 || self.merit().0 && !self.rows[..self.header].iter().any(as_wide)
    }

    /// A number is a name only in the first row: further down it would match data.
    fn columns_named(&self, name: &str, reading: &Reading) -> Vec<usize> {
        let is_number = name.parse::<usize>().is_ok();
        if reading.no_header || is_number && self.header > 0 {
            return Vec::new();
        }
        positions(self.names().iter().map(Vec::as_slice), name)
    }

    fn column(&self, name: &str, reading: &Reading) -> Result<Cell, Message> {
        match (&self.columns_named(name, reading)[..], name.parse::<usize>()) {
            (&[at], _) => Ok(Cell::Own(at)),
            ([], Ok(number)) if (1..=self.names().len()).contains(&number) => {
                Ok(Cell::Own(number - 1))
            }
            ([], _) => match reading.partition.get(name) {
                Some(value) => Ok(Cell::Folder(value.to_vec())),
                None => Err(missing(name, self.names(), reading)),
            },
            _ => Err(format!("several columns are called {name:?}; give a number").into()),
        }
    }
}

fn likeliest<'a>(candidates: impl Iterator<Item = Candidate<'a>>) -> Option<Candidate<'a>> {
    candidates.min_by_key(|it| Reverse(it.merit()))
}

/// The table that starts with `head`, and another delimiter that fits it as well, if there is one.
/// `named` is the format that its name gives.
pub fn table(
    head: Rest<'_>,
    reading: &Reading,
    named: Option<Format>,
) -> Result<(Table, Option<u8>), Message> {
    let wanted = reading.selected();
    let stated = reading.delimiter.or((reading.format == Some(Format::Tsv)).then_some(b'\t'));
    let delimiters = stated.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
    let dialects = delimiters.iter().map(|&it| Dialect::new(Some(it), reading));
    let samples: Vec<_> = dialects.map(|dialect| (dialect, sample(head, dialect))).collect();
    let all = || {
        samples.iter().flat_map(|&(dialect, ref rows)| {
            (0..rows.len()).map(move |header| Candidate { dialect, rows, header })
        })
    };
    let Some(first) = likeliest(all().filter(|it| it.header == 0)) else {
        // No row has text. Any that turns out to have some is broken, and is refused then.
        let (dialect, columns, names) =
            (samples[0].0, vec![Cell::Own(0); wanted.len()], Vec::new());
        let table = Table {
            dialect,
            columns,
            labels: Vec::new(),
            width: (1, 1),
            names,
            preamble: 0,
            wary: false,
        };
        return Ok((table, None));
    };

    let name = wanted.iter().find(|it| it.parse::<usize>().is_err()).or(wanted.first());
    let has_name =
        |it: &Candidate<'_>| name.is_some_and(|name| !it.columns_named(name, reading).is_empty());
    let found = likeliest(all().filter(has_name).filter(Candidate::is_table)).unwrap_or(first);
    let columns = wanted.iter().map(|name| found.column(name, reading));
    let columns = columns.collect::<Result<Vec<_>, _>>()?;
    let labels = reading.labels().iter().map(|name| found.column(name, reading));
    let labels = labels.collect::<Result<Vec<_>, _>>()?;

    let fits_as_well = |it: &Candidate<'_>| {
        let (theirs, ours) = (it.merit(), found.merit());
        it.dialect != found.dialect
            && (theirs.0, theirs.1, theirs.2) == (true, ours.1, ours.2)
            && wanted.iter().all(|name| it.column(name, reading).is_ok())
    };
    let rival = all().find(fits_as_well).and_then(|it| it.dialect.delimiter);

    let end = found.rows[found.header].end;
    if !head.last && !wanted.is_empty() && !head.data[..end].ends_with(b"\n") {
        return Err("its first row is longer than the limit of 16 MiB".into());
    }
    let most = found.names().len();
    let delimiter = found.dialect.delimiter.filter(|_| most > 1 || stated.is_some());
    let mut dialect = Dialect::new(delimiter, reading);
    // Whole rows are taken as they come.
    dialect.lenient |= wanted.is_empty() || most == 1 && named == Some(Format::Tsv);
    // With one column any line is a row, so only what the file is called can raise a doubt.
    let wary = !reading.quotes && (most > 1 || reading.format.or(named) != Some(Format::Csv));
    let mut table = Table {
        dialect,
        columns,
        labels,
        width: (most, most),
        names: Vec::new(),
        preamble: 0,
        wary,
    };
    if !reading.no_header {
        let last_named = found.names().iter().rposition(|name| !name.is_empty());
        table.width.0 = table
            .columns
            .iter()
            .chain(&table.labels)
            .filter_map(Cell::place)
            .chain(last_named)
            .max()
            .unwrap_or(0)
            + 1;
        (table.names, table.preamble) = (found.names().to_vec(), end);
    }
    Ok((table, rival))
}

fn missing(column: &str, names: &[Vec<u8>], reading: &Reading) -> Message {
    let shown: Vec<_> = names.iter().take(20).map(|name| excerpt(name)).collect();
    let garbled = names.iter().any(|name| std::str::from_utf8(name).is_err());
    let hint = match (reading.no_header, garbled, names.len()) {
        _ if names[0].starts_with(b"{") => message!("; <field> reads JSON"),
        (true, ..) => message!("; with <no-header>, give its number from 1"),
        (_, true, _) => message!("; it is not UTF-8, so name its code page with <encoding>"),
        (.., 1) => message!("; <delimiter> names another separator"),
        _ => Message::default(),
    };
    Message::from(format!("there is no column {column:?}: the first row has {}", shown.join(", ")))
        + hint
}
