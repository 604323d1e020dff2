//! A chunk of text as pieces, records or keys. This is the part that any thread can do.

use std::ops::Range;
use std::sync::Arc;

use minwise::Items;
use minwise_arrow::KeyReader;

use super::fasta::{self, Begun, Part};
use super::layout::Layout;
use super::piece::{Doubt, Piece, Rest, Role, Scratch};
use super::syntax::Syntax;
use super::table::Table;
use super::values::Expect;
use super::{fastq, lines};
use crate::error::{Error, Result};
use crate::input::stream::buffer::CAPACITY;
use crate::input::stream::newline::first_inner_return;
use crate::keys::batching::Batcher;
use crate::message::{Message, message};
use crate::records::bad_records::BadRecords;
use crate::records::record::Record;

/// Whole records, or a part of one long sequence.
pub struct TextChunk {
    pub layout: Arc<Layout>,
    pub index: u64,
    /// The number of its first line.
    pub line: u64,
    /// How many line feeds it has.
    pub line_feeds: u64,
    pub block: Vec<u8>,
    pub range: Range<usize>,
    pub expect: Expect,
    pub begun: Option<Begun>,
}

impl Drop for TextChunk {
    fn drop(&mut self) {
        if self.block.len() <= 4 * CAPACITY {
            self.layout.give_back(std::mem::take(&mut self.block));
        }
    }
}

/// How much to find out about each piece.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Its role. An earlier reading has shown that none is bad.
    Role,
    Text,
    /// Its line too.
    Record,
}

/// Counts lines as far as it is asked to.
struct Lines<'a> {
    data: &'a [u8],
    counted: usize,
    line: u64,
}

impl Lines<'_> {
    fn at(&mut self, at: usize) -> u64 {
        self.line += lines::count(&self.data[self.counted..at]);
        self.counted = at;
        self.line
    }
}

impl TextChunk {
    pub fn data(&self) -> &[u8] {
        &self.block[self.range.clone()]
    }

    /// Warns if a carriage return may end a line. A table judges by its cells, so for one
    /// this only says whether to look.
    fn check_returns(&self) -> bool {
        let (data, layout) = (self.data(), &*self.layout);
        if layout.context.reading.newline.is_some() || matches!(layout.syntax, Syntax::Json(..)) {
            return false;
        }
        let Some(at) = first_inner_return(data) else { return false };
        if layout.syntax.table().is_none() {
            layout.doubt(Doubt::Return, || self.line + lines::count(&data[..at]));
        }
        true
    }

    /// Warns if the letters of FASTA have other bytes among them.
    fn check_letters(&self, letters: &[u8]) {
        if self.layout.context.reading.format.is_none()
            && let Some(at) = fasta::first_stray(letters)
        {
            let at = letters.as_ptr().addr() - self.data().as_ptr().addr() + at;
            self.layout.doubt(Doubt::Letters, || self.line + lines::count(&self.data()[..at]));
        }
    }

    /// Visits each piece, with its bytes and, at [`Depth::Record`], its first line.
    #[inline]
    pub fn for_each_piece(
        &self,
        depth: Depth,
        mut visit: impl FnMut(Piece<'_>, &[u8], u64) -> Result<()>,
    ) -> Result<()> {
        let (data, layout, deep) = (self.data(), &*self.layout, depth != Depth::Role);
        let (context, syntax) = (&layout.context, &layout.syntax);
        let has_returns = deep && self.check_returns();
        let is_valid = !deep || layout.encoding.allows(data);
        let parses = deep && context.reader.parses_text();
        let one_line_each = matches!(syntax, Syntax::Lines | Syntax::JsonLines(_));

        if deep && matches!(syntax, Syntax::Fasta) {
            for part in fasta::parts(data) {
                if let Part::Letters(letters) = part {
                    self.check_letters(letters);
                }
            }
        }

        let mut skips = BadRecords::new(context, self.index, "line");
        let mut lines = Lines { data, counted: 0, line: self.line };
        let (mut at, mut expect, mut scratch) = (0, self.expect, Scratch::default());
        scratch.joined.trims = context.reader.items() == Items::Folded;
        if deep && data.len() > 4 * CAPACITY && !matches!(syntax, Syntax::Lines) {
            let reserved = scratch.reserve(data.len(), context.reading.selected().len());
            reserved
                .map_err(|error| Error::io(&context.name, error.into()).on("line", self.line))?;
        }
        while at < data.len() {
            let (rest, is_start) = (&data[at..], self.index == 0 && at == 0);
            let line = || lines::first(rest, true).map(|line| (line.len(), lines::content(line)));
            let parsed = match syntax {
                Syntax::Lines => line().map(|(length, text)| (length, Ok(plain(text)))),
                Syntax::JsonLines(fields) => line().map(|(length, text)| match text {
                    _ if lines::is_blank(text) => (length, Ok(Piece::of(Role::Filler))),
                    _ if deep => (length, fields.take(text, context, &mut scratch)),
                    _ => (length, Ok(Piece::of(Role::Data))),
                }),
                Syntax::Json(fields, _) => {
                    expect.parse(rest, deep.then_some((fields, context)), &mut scratch)
                }
                Syntax::Table(table) if is_start && table.preamble > 0 => {
                    Some((table.preamble, Ok(Piece::of(Role::Header))))
                }
                Syntax::Table(table) => {
                    table.parse(rest, has_returns, &mut scratch).map(|(length, piece)| {
                        let is_empty =
                            |it: &Piece<'_>| table.columns.is_empty() && lines::is_blank(it.text);
                        (
                            length,
                            piece
                                .map(|it| if is_empty(&it) { Piece::of(Role::Filler) } else { it }),
                        )
                    })
                }
                Syntax::Rows(table) => {
                    table.parse(rest, has_returns, &mut scratch).map(|(length, piece)| {
                        let is_first = self.index == 0 && at + length == table.preamble;
                        let role = |text| if is_first { Role::FirstRow } else { plain(text).role };
                        (length, piece.map(|it| Piece { role: role(it.text), ..it }))
                    })
                }
                Syntax::Fasta => {
                    let begun = self.begun.as_ref().filter(|_| at == 0);
                    Some(fasta::parse(rest, begun, deep.then_some(&mut scratch)))
                }
                Syntax::Fastq => fastq::parse(Rest::whole(rest), &mut scratch.text),
            };
            let broken = || (rest.len(), Err("the record is cut short".into()));
            let (length, mut piece) = parsed.unwrap_or_else(broken);
            let bytes = &rest[..length];
            if !is_valid && let Err(cause) = layout.encoding.check(bytes) {
                // A table without its header is no table.
                if is_start
                    && matches!(piece, Ok(Piece { role: Role::Header, .. }))
                    && context.reading.skip_bad
                {
                    context
                        .reading
                        .remark("header", message!("{}, in its header: ", context.name) + cause);
                } else {
                    piece = Err(cause);
                }
            }
            if parses && let Ok(read) = piece {
                let key = context.reader.parse(read.text).map_err(Message::plain);
                piece = key.map(|key| Piece { key, ..read });
            }
            // An element of an array starts after its white space.
            let padding = if matches!(syntax, Syntax::Json(..)) {
                length - bytes.trim_ascii_start().len()
            } else {
                0
            };
            match piece {
                Ok(piece) => {
                    if let Some(doubt) = piece.doubt {
                        layout.doubt(doubt, || lines.at(at));
                    }
                    let counts = depth == Depth::Record && !one_line_each;
                    visit(piece, bytes, if counts { lines.at(at + padding) } else { lines.line })?;
                }
                Err(cause) => {
                    skips.add(lines.at(at + padding), cause)?;
                    visit(Piece::of(Role::Skipped), bytes, lines.line)?;
                }
            }
            at += length;
            if one_line_each {
                (lines.counted, lines.line) = (at, lines.line + 1);
            }
        }
        Ok(())
    }

    pub fn for_each_record(
        &self,
        mut visit: impl FnMut(&mut Record<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut reader = self.layout.context.reader.clone();
        let mut begun = self.begun.as_ref().filter(|_| self.data()[0] != b'>');
        self.for_each_piece(Depth::Record, |piece, _, line| {
            let begun = begun.take();
            if !piece.role.is_record() {
                return Ok(());
            }
            let mut record = record_of(&piece, begun.map_or(line, |it| it.line), &mut reader);
            record.continues = begun.is_some();
            visit(&mut record)
        })
    }

    /// Gives `batcher` the records in order. Returns whether there was one that is not blank.
    pub fn keys(&self, batcher: &mut Batcher<'_>) -> Result<bool> {
        let (data, layout) = (self.data(), &*self.layout);
        let mut reader = layout.context.reader.clone();
        let is_fast = match (&layout.syntax, reader.items()) {
            (Syntax::Table(table), _) if batcher.takes_cells() && self.cells(table, batcher)? => {
                drop(BadRecords::new(&layout.context, self.index, "line"));
                return Ok(true);
            }
            _ if batcher.has_groups() => false,
            (Syntax::Fasta, items) if items.kmer_length().is_some() => return self.kmers(batcher),
            (Syntax::Lines, Items::Lines) if layout.encoding.allows(data) => {
                batcher.push_lines(data).map(|()| true)?
            }
            (Syntax::Lines, _) if reader.parses_text() => batcher.push_spelled_lines(data),
            _ => false,
        };
        if is_fast {
            self.check_returns();
            drop(BadRecords::new(&layout.context, self.index, "line"));
            return Ok(!lines::is_blank(lines::content(data)));
        }
        let mut has_content = false;
        self.for_each_piece(Depth::Text, |piece, _, line| {
            has_content |= matches!(piece.role, Role::Data | Role::FirstRow);
            if !matches!(piece.role, Role::Data | Role::FirstRow) {
                return Ok(());
            }
            batcher.push(&record_of(&piece, line, &mut reader), piece.label.unwrap_or_default())
        })?;
        Ok(has_content)
    }

    /// Gives `batcher` the cells of a table all at once. False if it has no row, or a row needs more.
    fn cells(&self, table: &Table, batcher: &mut Batcher<'_>) -> Result<bool> {
        let (preamble, data) =
            self.data().split_at(if self.index == 0 { table.preamble } else { 0 });
        let line_feeds = self.line_feeds - lines::count(preamble);
        let mut cells = self.layout.spare_cells();
        let is_taken = cells.find(table, data, line_feeds).is_some()
            && self.layout.encoding.allows(self.data())
            && !self.check_returns()
            && batcher.push_cells(data, &cells.values, &cells.labels)?;
        self.layout.give_back_cells(cells);
        Ok(is_taken)
    }

    /// The letters go to the shingler as they lie, line endings and all.
    fn kmers(&self, batcher: &mut Batcher<'_>) -> Result<bool> {
        self.check_returns();
        let mut has_content = false;
        batcher.push_piece(self.begun.as_ref().map_or(&[], |it| &it.lead))?;
        for part in fasta::parts(self.data()) {
            match part {
                Part::Header(..) => batcher.reader.end_document(),
                Part::Letters(letters) => {
                    self.check_letters(letters);
                    batcher.push_piece(letters)?;
                }
            }
            has_content = has_content || !matches!(part, Part::Letters(it) if lines::is_blank(it));
        }
        batcher.reader.end_document();
        Ok(has_content)
    }
}

#[inline]
fn record_of<'a>(piece: &'a Piece<'_>, line: u64, reader: &'a mut KeyReader) -> Record<'a> {
    match piece.list.or(piece.key.as_ref().map(std::slice::from_ref)) {
        Some(keys) => Record::of_keys(line, piece.text, piece.label, keys),
        None => Record::of_text(line, piece.text, piece.label, reader),
    }
}

#[inline]
fn plain(text: &[u8]) -> Piece<'_> {
    if lines::is_blank(text) { Piece::of(Role::BlankRecord) } else { Piece::data(text, None) }
}
