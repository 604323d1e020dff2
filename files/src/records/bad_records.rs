//! What the chunks of any input share, and the order in which their bad records are named.

use std::collections::BTreeMap;
use std::sync::Mutex;

use minwise_arrow::KeyReader;

use crate::error::{Error, ErrorKind, Result};

use crate::message::Message;
use crate::options::{NAMED, Reading, locked};

pub struct InputContext {
    pub name: String,
    pub reading: Reading,
    /// What turns its values into keys. Each user takes a copy.
    pub reader: KeyReader,
    /// The chunk whose turn it is, and what later ones have skipped.
    turn: Mutex<(u64, BTreeMap<u64, Vec<Error>>)>,
}

impl InputContext {
    pub fn new(name: String, reading: Reading, reader: KeyReader) -> Self {
        Self { name, reading, reader, turn: Mutex::default() }
    }
}

/// The bad records of one chunk. Once it is dropped they are named, after those of earlier chunks,
/// so that messages are the same on any number of threads.
pub struct BadRecords<'a> {
    context: &'a InputContext,
    chunk: u64,
    unit: &'static str,
    errors: Vec<Error>,
}

impl<'a> BadRecords<'a> {
    /// `unit` is "line" or "row".
    pub fn new(context: &'a InputContext, chunk: u64, unit: &'static str) -> Self {
        Self { context, chunk, unit, errors: Vec::new() }
    }

    /// Fails, or on request counts a record as skipped.
    #[cold]
    pub fn add(&mut self, number: u64, cause: Message) -> Result<()> {
        let InputContext { name, reading, .. } = self.context;
        let error = || Error::worded(ErrorKind::BadRecord, cause).at(name).on(self.unit, number);
        if !reading.skip_bad {
            return reading.skip(error());
        }
        reading.count_skipped(1);
        if let (Some(file), []) = (&reading.file_skips, &self.errors[..]) {
            file.note_skips();
        }
        if self.errors.len() < NAMED {
            self.errors.push(error());
        }
        Ok(())
    }
}

impl Drop for BadRecords<'_> {
    fn drop(&mut self) {
        let InputContext { reading, turn, .. } = self.context;
        if reading.skip_bad {
            let (next, waiting) = &mut *locked(turn);
            waiting.insert(self.chunk, std::mem::take(&mut self.errors));
            while let Some(errors) = waiting.remove(next) {
                errors.into_iter().for_each(|error| reading.name_skipped(error));
                *next += 1;
            }
        }
    }
}
