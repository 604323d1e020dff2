//! The keys of many rows, as flat keys and offsets.

use std::ops::Range;

use minwise::{Items, Key};
use minwise_files::arrow::{Column, KeyReader, Scalar};
use pyo3::prelude::*;

use super::objects::{self, RUN};
use super::source::{Source, bare_string};
use super::stream::{ROWS, STRETCH, detached};
use super::value::Held;
use crate::error::{Result, type_error};
use crate::interrupt::Interrupts;

/// Where there is no GIL to take back, a run is short enough for the nearest cache.
const SHORT_RUN: usize = 1 << 12;
/// Lists are read this many at a time.
const LISTS: usize = 16;

/// What each row must be.
#[derive(Clone, Copy, PartialEq)]
pub enum Row {
    /// A collection of items or, if the reader cuts documents, one document or several.
    Set,
    /// The same, but a document without a shingle, such as a short read, is one item. Were it none,
    /// it would be a duplicate of all other such documents.
    Record,
    /// One value, or a collection of values.
    Any,
}

/// Takes whole rows: row `i` is `keys[offsets[i]..offsets[i + 1]]`.
type Sink<'a> = dyn FnMut(&[u64], &[usize]) -> Result<()> + Send + 'a;

/// The keys of each row.
pub fn rows(
    values: &Bound<'_, PyAny>,
    reader: KeyReader,
    row: Row,
    sink: &mut Sink<'_>,
) -> Result<()> {
    // A folded value is one item, so a set of them is a collection, as one of lines is.
    let row = if reader.items() == Items::Folded { Row::Any } else { row };
    let mut gathered = Rows { reader, row, offsets: vec![0], sink, interrupts: Interrupts::new(1) };
    // Growing would copy the keys.
    gathered.reader.keys.reserve(RUN + RUN / 4);
    let read = gathered.read(values);
    values.py().detach(|| gathered.drain()).and(read)
}

struct Rows<'a, 'b> {
    reader: KeyReader,
    row: Row,
    offsets: Vec<usize>,
    sink: &'a mut Sink<'b>,
    interrupts: Interrupts,
}

impl Rows<'_, '_> {
    fn read(&mut self, values: &Bound<'_, PyAny>) -> Result<()> {
        let (py, has_documents) = (values.py(), self.reader.has_documents());
        match Source::of(values)? {
            Source::Columns(mut chunks) => chunks.try_for_each(|column| {
                let column = column?;
                let step = if has_documents || column.has_lists() { ROWS } else { STRETCH };
                detached(py, column.len(), step, |rows| self.read_column(&column, rows))
            }),
            Source::Objects(all) if has_documents && self.row != Row::Any => {
                objects::documents(&all, true, &mut |documents| self.read_documents(documents))
            }
            Source::Objects(all) => all.try_iter()?.try_for_each(|row| {
                self.read_object(&row?)?;
                self.offsets.push(self.reader.keys.len());
                if self.has(RUN) {
                    py.detach(|| self.drain())?;
                    py.check_signals()?;
                }
                Ok(())
            }),
        }
    }

    fn read_object(&mut self, row: &Bound<'_, PyAny>) -> Result<()> {
        if row.is_none() || self.row == Row::Any && objects::is_single(row)? {
            return Ok(self.reader.push(Held::of(row)?.scalar())?);
        }
        objects::list(row, &mut self.reader)
    }

    /// One row of several documents, such as the turns of a chat.
    fn read_documents(&mut self, documents: &[Held]) -> Result<()> {
        let Some((last, others)) = documents.split_last() else {
            return self.read_document(Scalar::Null);
        };
        others.iter().try_for_each(|it| self.reader.push(it.scalar()))?;
        if others.is_empty() {
            return self.read_document(last.scalar());
        }
        self.reader.push(last.scalar())?;
        self.read_document(Scalar::Null)
    }

    fn read_document(&mut self, document: Scalar<'_>) -> Result<()> {
        let before = self.reader.keys.len();
        self.reader.push(document)?;
        if let (Row::Record, Scalar::Bytes(text)) = (self.row, document)
            && self.reader.keys.len() == before
            && !text.trim_ascii().is_empty()
        {
            self.reader.keys.push(text.trim_ascii().key());
        }
        self.offsets.push(self.reader.keys.len());
        if self.has(SHORT_RUN) { self.drain() } else { Ok(()) }
    }

    fn read_column(&mut self, column: &Column, mut rows: Range<usize>) -> Result<()> {
        let has_documents = self.reader.has_documents();
        if self.row != Row::Any && has_documents && !column.has_lists() {
            return rows.try_for_each(|row| self.read_document(column.scalar(row)?));
        }
        if self.row != Row::Any && !column.has_lists() {
            rows.clone().try_for_each(|row| match column.scalar(row)? {
                Scalar::Null => Ok(()),
                Scalar::Bytes(_) => Err(bare_string()),
                Scalar::Int(_) => Err(type_error("expected a collection of items, not int")),
                _ => Err(type_error("expected a collection of items, not one value")),
            })?;
        }
        let step = if has_documents || column.has_lists() { LISTS } else { SHORT_RUN };
        for start in rows.clone().step_by(step) {
            self.reader.push_rows(column, start..rows.end.min(start + step), &mut self.offsets)?;
            if self.has(SHORT_RUN) {
                self.drain()?;
            }
        }
        Ok(())
    }

    /// Whether the rows so far are as much work as `run` keys.
    fn has(&self, run: usize) -> bool {
        self.reader.keys.len() + 16 * self.offsets.len() >= run
    }

    /// Hands over the whole rows, and drops any part of one.
    fn drain(&mut self) -> Result<()> {
        let whole = self.offsets[self.offsets.len() - 1];
        let taken = (self.sink)(&self.reader.keys[..whole], &self.offsets);
        self.reader.keys.clear();
        self.offsets.truncate(1);
        taken.and_then(|()| Ok(self.interrupts.check()?))
    }
}
