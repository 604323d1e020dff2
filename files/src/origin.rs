//! What the chunks of any input share, and the order in which their bad records are named.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::cutter::Cutter;
use crate::error::{Error, ErrorKind, Result};
use crate::reading::{NAMED, Reading, locked};

pub struct Origin {
    pub name: String,
    pub reading: Reading,
    pub cutter: Cutter,
    /// The chunk whose turn it is, and what later ones have skipped.
    turn: Mutex<(u64, BTreeMap<u64, Vec<Error>>)>,
}

impl Origin {
    pub fn new(name: String, reading: Reading, cutter: Cutter) -> Self {
        Self { name, reading, cutter, turn: Mutex::default() }
    }
}

/// The bad records of one chunk. Once it is dropped they are named, after those of earlier chunks,
/// so that messages are the same on any number of threads.
pub struct Skips<'a> {
    origin: &'a Origin,
    chunk: u64,
    unit: &'static str,
    errors: Vec<Error>,
}

impl<'a> Skips<'a> {
    /// `unit` is "line" or "row".
    pub fn new(origin: &'a Origin, chunk: u64, unit: &'static str) -> Self {
        Self { origin, chunk, unit, errors: Vec::new() }
    }

    /// Fails, or on request counts a record as skipped.
    #[cold]
    pub fn add(&mut self, number: u64, cause: String) -> Result<()> {
        let Origin { name, reading, .. } = self.origin;
        let error = || Error::new(ErrorKind::BadRecord, cause).at(name).on(self.unit, number);
        if !reading.skip_bad {
            return reading.skip(error());
        }
        reading.count_skipped(1);
        if self.errors.len() < NAMED {
            self.errors.push(error());
        }
        Ok(())
    }
}

impl Drop for Skips<'_> {
    fn drop(&mut self) {
        let Origin { reading, turn, .. } = self.origin;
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
