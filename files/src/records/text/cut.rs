//! A stream of text as chunks of whole records. This is the part that one thread must do.

use std::io;
use std::sync::Arc;

use super::fasta::{self, Begun};
use super::layout::Layout;
use super::parse::TextChunk;
use super::piece::Rest;
use super::syntax::Syntax;
use super::values::{CUT_SHORT, Expect};
use super::{fastq, lines};
use crate::error::{Error, ErrorKind, Result};
use crate::input::stream::buffer::Buffer;
use crate::message::message;

pub struct TextChunks {
    pub layout: Arc<Layout>,
    buffer: Buffer,
    index: u64,
    line: u64,
    expect: Expect,
    /// If a FASTA record may be cut, the letters by which its parts overlap.
    overlap: Option<usize>,
    begun: Option<Begun>,
}

impl TextChunks {
    pub fn new(layout: Layout, buffer: Buffer, splits_sequences: bool) -> Self {
        let expect = if let Syntax::Json(_, start) = layout.syntax { start } else { Expect::Open };
        let length = layout.context.reader.items().kmer_length().filter(|_| splits_sequences);
        let overlap = length.map(|length| usize::from(length) - 1);
        Self { layout: Arc::new(layout), buffer, index: 0, line: 1, expect, overlap, begun: None }
    }

    pub fn next(&mut self) -> Result<Option<TextChunk>> {
        self.buffer.fill().map_err(|error| self.failed(error))?;
        let (expect, begun) = (self.expect, self.begun.take());
        let length = loop {
            match self.whole_records(&begun)? {
                0 if self.buffer.is_last() => return Ok(None),
                0 => self.buffer.grow().map_err(|error| self.failed(error))?,
                length => break length,
            }
        };
        let (index, line, mut block) = (self.index, self.line, self.layout.spare_block());
        let range =
            self.buffer.hand_over(length, &mut block).map_err(|error| self.failed(error))?;
        let line_feeds = lines::count(&block[range.clone()]);
        (self.index, self.line) = (index + 1, line + line_feeds);
        Ok(Some(TextChunk {
            layout: Arc::clone(&self.layout),
            index,
            line,
            line_feeds,
            block,
            range,
            expect,
            begun,
        }))
    }

    /// The length of the next chunk, or 0 if more must be read.
    fn whole_records(&mut self, begun: &Option<Begun>) -> Result<usize> {
        let (data, last) = (self.buffer.data(), self.buffer.is_last());
        Ok(match &self.layout.syntax {
            Syntax::Json(..) => {
                let (mut at, mut fault) = (0, None);
                while fault.is_none()
                    && let Some(step) = self.expect.step(Rest { data: &data[at..], last })
                {
                    step.map_or_else(|cause| fault = Some(cause), |(length, _)| at += length);
                }
                // A fault is told once the records before it have been.
                match fault
                    .or_else(|| (last && !self.expect.is_complete()).then(|| CUT_SHORT.into()))
                {
                    Some(cause) if at == 0 => {
                        let line = self.line
                            + lines::count(&data[..data.len() - data.trim_ascii_start().len()]);
                        let error = Error::worded(ErrorKind::Damaged, cause);
                        return Err(error.at(&self.layout.context.name).on("line", line));
                    }
                    _ => at,
                }
            }
            _ if last => data.len(),
            Syntax::Lines | Syntax::JsonLines(_) => lines::ended(data),
            Syntax::Rows(table) => table.dialect.whole_rows(data),
            Syntax::Table(table) => {
                let preamble = if self.index == 0 { table.preamble } else { 0 };
                preamble + table.dialect.whole_rows(&data[preamble..])
            }
            Syntax::Fastq => fastq::whole_records(data),
            Syntax::Fasta => match (fasta::whole_records(data), self.overlap) {
                (0, Some(overlap)) => {
                    let length = fasta::part_of_record(data);
                    let part = (length > 0)
                        .then(|| Begun::after(begun.clone(), &data[..length], self.line, overlap));
                    self.begun = part.flatten();
                    length
                }
                (length, _) => length,
            },
        })
    }

    fn failed(&self, error: io::Error) -> Error {
        let name = &self.layout.context.name;
        let mut error = Error::io(name, error);
        let is_quoted = self.layout.syntax.table().is_some_and(|it| it.dialect.quotes);
        if error.kind() == ErrorKind::Limit && is_quoted && self.buffer.data().contains(&b'"') {
            let advice = message!("; if a quotation mark is never closed, give <no-quotes>");
            error = Error::worded(ErrorKind::Limit, error.positioned_cause() + advice).at(name);
        }
        error.on("line", self.line)
    }
}
