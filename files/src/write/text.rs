//! The records of text files, copied into one file of their format.

use std::io::Write;
use std::mem::take;

use minwise::Items;

use super::annotation::{Judge, Style, Value, taken};
use super::pack::Packed;
use crate::arrow::KeyReader;
use crate::error::{Error, ErrorKind, Result};
use crate::input::content::Text;
use crate::input::format::Format;
use crate::input::stream::original::Originals;
use crate::message::{Message, message};
use crate::options::Reading;
use crate::records::bad_records::InputContext;
use crate::records::text::cut::TextChunks;
use crate::records::text::layout::Layout;
use crate::records::text::parse::Depth;
use crate::records::text::piece::{Piece, Role};
use crate::records::text::syntax::Syntax;
use crate::records::text::table::Table;
use crate::records::text::values::Expect;
use crate::records::text::{fastq, json, lines};

/// One output, between its inputs.
pub struct TextWriter {
    pub out: Packed,
    /// Whether anything has been written, and any element of an array.
    has_begun: bool,
    has_element: bool,
    /// The line ending that the last input lacked. It is written only if more follows.
    ending: Vec<u8>,
    /// The comma before the next element, and the end of the array.
    comma: Vec<u8>,
    close: Vec<u8>,
    /// The text of the first header or first row.
    first_row: Option<Vec<u8>>,
}

/// One input on its way.
struct Copying<'a, 'b> {
    to: &'a mut TextWriter,
    judge: &'a mut Judge<'b>,
    layout: &'a Layout,
    format: Format,
    originals: Option<Originals>,
    values: Vec<Value>,
    spelled: String,
    /// Whether the last piece was written, and if any was, whether that one ended its line.
    is_written: bool,
    is_ended: bool,
    is_first: bool,
}

impl TextWriter {
    pub fn new(out: Packed) -> Self {
        let (ending, comma, close) = (Vec::new(), Vec::new(), Vec::new());
        Self { out, has_begun: false, has_element: false, ending, comma, close, first_row: None }
    }

    /// `has_skips` says that the first reading may have skipped records, which this one must find.
    pub fn copy(
        &mut self,
        name: &str,
        text: Text,
        reading: &Reading,
        (items, has_skips): (Items, bool),
        judge: &mut Judge<'_>,
    ) -> Result<()> {
        let Text { buffer, encoding, has_mark, ending, found, mut originals } = text;
        if encoding.has_shifts() && !judge.columns.is_empty() {
            let cause =
                format!("text in {} cannot be annotated: convert it to UTF-8", encoding.name());
            return Err(Error::new(ErrorKind::Unreadable, cause).at(name));
        }
        if has_mark {
            originals.as_mut().map(Originals::catch_up);
            let mark = originals.as_mut().map_or(lines::BOM, |it| it.take(lines::BOM.len()));
            if !self.has_begun {
                self.write(mark)?;
            }
        }
        let context = InputContext::new(
            name.to_owned(),
            reading.clone(),
            KeyReader::new(items, reading.keyer)?,
        );
        let (format, syntax) = (found.format, found.settle(items, true).0);
        let mut chunks = TextChunks::new(Layout::new(context, encoding, syntax), buffer, false);
        let layout = &*chunks.layout.clone();
        let (values, spelled) = (Vec::new(), String::new());
        let mut copying = Copying {
            to: self,
            judge,
            layout,
            format,
            originals,
            values,
            spelled,
            is_written: false,
            is_ended: true,
            is_first: true,
        };
        while let Some(chunk) = chunks.next()? {
            reading.check_cancelled()?;
            copying.originals.as_mut().map(Originals::catch_up);
            let depth = if has_skips { Depth::Text } else { Depth::Role };
            chunk.for_each_piece(depth, |piece, bytes, _| copying.piece(piece, bytes))?;
        }
        let Copying { originals, is_written, is_ended, .. } = copying;
        if let (Some(mut originals), true) = (originals, is_written) {
            self.write(originals.rest())?;
        }
        let own = |text| encoding.encode(text).unwrap_or_default();
        match layout.syntax {
            Syntax::Json(_, Expect::Open) => self.comma = own(","),
            _ if !is_ended => self.ending = own(ending),
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.has_begun |= !bytes.is_empty();
        self.out.write_all(bytes).map_err(Error::of_io)
    }

    pub fn is_unused(&self) -> bool {
        !self.has_begun
    }

    pub fn finish(mut self) -> Result<Packed> {
        let close = take(&mut self.close);
        self.write(&close)?;
        Ok(self.out)
    }
}

impl Copying<'_, '_> {
    #[inline]
    fn piece(&mut self, piece: Piece<'_>, bytes: &[u8]) -> Result<()> {
        let is_first = take(&mut self.is_first);
        let is_kept = piece.role.is_record() && self.judge.next(&mut self.values)?;
        let (mut is_header, is_array) =
            (false, matches!(self.layout.syntax, Syntax::Json(_, Expect::Open)));
        self.is_written = match piece.role {
            Role::Data | Role::BlankRecord => is_kept,
            Role::Filler => true,
            Role::Skipped => false,
            // Each output has one header, and those that its inputs repeat within them.
            Role::Header | Role::FirstRow => {
                let (row, is_new) = (lines::content(bytes), self.to.first_row.is_none());
                is_header = piece.role == Role::Header
                    || *self.to.first_row.get_or_insert_with(|| row.to_vec()) == row;
                self.to.first_row.get_or_insert_default();
                is_new || is_kept && !is_header || piece.role == Role::Header && !is_first
            }
            Role::Open => take(&mut self.to.close).is_empty(),
            Role::Comma | Role::Close => {
                let own = self.originals.as_mut().map_or(bytes, |it| it.take(bytes.len()));
                if piece.role == Role::Comma {
                    self.to.comma = own.to_vec()
                } else {
                    self.to.close.extend(own)
                }
                return Ok(());
            }
        };
        if !self.is_written {
            self.originals.as_mut().map(|it| it.take(bytes.len()));
            return Ok(());
        }
        let is_headless =
            piece.role == Role::Data && self.format == Format::Fasta && !bytes.starts_with(b">");
        if is_headless && (self.to.has_element || !self.judge.columns.is_empty()) {
            return Err(self.refusal(
                "its first sequence has no header, so it can be neither joined nor annotated",
            ));
        }
        if !self.to.ending.is_empty() {
            let ending = take(&mut self.to.ending);
            self.to.write(&ending)?;
        }
        if piece.role == Role::Data && std::mem::replace(&mut self.to.has_element, true) && is_array
        {
            let comma = take(&mut self.to.comma);
            self.to.write(&comma)?;
        }
        self.is_ended = bytes.ends_with(b"\n");
        if self.judge.columns.is_empty() || !piece.role.is_record() && !is_header {
            return self.pass(bytes);
        }
        self.spelled.clear();
        let at = self.annotation(bytes, is_header)?;
        self.pass(&bytes[..at])?;
        let encoding = self.layout.encoding;
        let added = encoding.encode(&self.spelled).ok_or_else(|| {
            self.refusal(format!("{} cannot spell {:?}", encoding.name(), self.spelled))
        })?;
        self.to.write(&added)?;
        // A `+` line that repeats the header must go on doing so.
        let again = match self.layout.syntax {
            Syntax::Fastq => fastq::end_of_repeated_header(bytes),
            _ => None,
        };
        if let Some(again) = again {
            self.pass(&bytes[at..again])?;
            self.to.write(&added)?;
        }
        self.pass(&bytes[again.unwrap_or(at)..])
    }

    /// Writes the bytes that the next of the text came from.
    #[inline]
    fn pass(&mut self, text: &[u8]) -> Result<()> {
        self.to.write(self.originals.as_mut().map_or(text, |it| it.take(text.len())))
    }

    /// Spells what is added to a piece, and returns where it goes.
    fn annotation(&mut self, bytes: &[u8], is_header: bool) -> Result<usize> {
        let (columns, syntax) = (self.judge.columns, &self.layout.syntax);
        let end_of_line = |line| lines::without_ending(line).len();
        let is_json = matches!(self.format, Format::Json | Format::Jsonl);
        let (at, style) = match syntax {
            _ if lines::is_blank(lines::content(bytes)) && self.format != Format::Lines => {
                return Ok(0);
            }
            _ if is_json => {
                let object = lines::content(bytes).trim_ascii();
                if !object.starts_with(b"{") || !object.ends_with(b"}") {
                    return Err(self.refusal("a record that is no JSON object cannot be annotated"));
                }
                if let Some((name, _)) = columns.iter().find(|it| json::has_member(object, it.0)) {
                    return Err(taken(name).at(&self.layout.context.name));
                }
                let brace = bytes.trim_ascii_end().len() - 1;
                (bytes[..brace].trim_ascii_end().len(), Style::Json)
            }
            Syntax::Table(table) | Syntax::Rows(table) => self.in_table(table, bytes, is_header)?,
            Syntax::Fasta | Syntax::Fastq => {
                (end_of_line(lines::first(bytes, true).unwrap_or(bytes)), Style::Tag)
            }
            _ => (end_of_line(bytes), Style::Cell('\t', false)),
        };
        for (index, (name, _)) in columns.iter().enumerate() {
            let title = is_header.then(|| Value::Text((*name).to_owned()));
            style.spell(
                name,
                title.as_ref().unwrap_or_else(|| &self.values[index]),
                &mut self.spelled,
            );
        }
        // An empty object has no member for a comma to follow.
        if is_json && lines::content(&bytes[..at]).trim_ascii() == b"{" {
            self.spelled.remove(0);
        }
        Ok(at)
    }

    fn in_table(&mut self, table: &Table, bytes: &[u8], is_header: bool) -> Result<(usize, Style)> {
        let columns = self.judge.columns;
        if let Some((name, _)) = columns
            .iter()
            .find(|it| is_header && table.names.iter().any(|name| name == it.0.as_bytes()))
        {
            return Err(taken(name).at(&self.layout.context.name));
        }
        let delimiter = table.dialect.delimiter.unwrap_or(if self.format == Format::Tsv {
            b'\t'
        } else {
            b','
        });
        let is_bare = !lines::content(bytes).trim_ascii_start().starts_with(b"\"");
        if table.dialect.delimiter.is_none() && !is_header && is_bare && bytes.contains(&delimiter)
        {
            return Err(self.refusal(message!(
                "it has one column, whose cells hold the usual delimiter; <delimiter> names \
                 another for the new columns"
            )));
        }
        // A header may have a title above it.
        let (at, missing) =
            if is_header { (lines::without_ending(bytes).len(), 0) } else { table.end_of(bytes) };
        self.spelled.extend(std::iter::repeat_n(char::from(delimiter), missing));
        Ok(match table.dialect.escapes {
            true => (at, Style::EscapedCell(delimiter.into())),
            false => (at, Style::Cell(delimiter.into(), table.dialect.quotes)),
        })
    }

    fn refusal(&self, cause: impl Into<Message>) -> Error {
        Error::worded(ErrorKind::Unreadable, cause).at(&self.layout.context.name)
    }
}
