//! Which of the chosen fields a file turns out to have.
//!
//! A record that lacks a field has a null there, as many writers leave nulls out. But a path that
//! leads nowhere in any record is a mistake, and would make all records equal.

use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::message::message;
use crate::options::Reading;

/// What came of following a path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// It led into lists that are empty.
    Nothing,
    /// It led into lists, but none of their elements was picked and had the rest of it.
    Unmatched,
    /// It stopped at a null, or at a member that is not there.
    Missing,
    Found,
}

/// What the chunks of one file share. They end in any order and on any thread, so whichever is the
/// last, or else the end of the file, gives the verdict.
pub(crate) struct Presence {
    file: String,
    /// Those of a record, and then those of its label.
    paths: Vec<PathCounts>,
    /// The chunks that have been cut but not read, and one more until the file has ended.
    unfinished: AtomicU64,
}

#[derive(Default)]
struct PathCounts {
    name: String,
    is_found: AtomicBool,
    is_unmatched: AtomicBool,
    missing: AtomicU64,
}

impl Presence {
    pub fn new(file: &str, reading: &Reading) -> Self {
        let names = reading.selected().iter().chain(reading.labels());
        let paths = names.map(|name| PathCounts { name: name.clone(), ..PathCounts::default() });
        Self { file: file.to_owned(), paths: paths.collect(), unfinished: AtomicU64::new(1) }
    }

    #[inline]
    pub fn note(&self, path: usize, reach: Reach) {
        let counts = &self.paths[path];
        // Threads that only read a flag do not contend for it.
        let set = |flag: &AtomicBool| (!flag.load(Relaxed)).then(|| flag.store(true, Relaxed));
        match reach {
            Reach::Nothing => {}
            Reach::Unmatched => _ = set(&counts.is_unmatched),
            Reach::Missing => _ = counts.missing.fetch_add(1, Relaxed),
            Reach::Found => _ = set(&counts.is_found),
        }
    }

    pub fn start_chunk(&self) {
        self.unfinished.fetch_add(1, Relaxed);
    }

    /// Notes the end of a chunk or of the file.
    pub fn finish(&self, reading: &Reading) -> Result<()> {
        if self.unfinished.fetch_sub(1, AcqRel) != 1 {
            return Ok(());
        }
        for PathCounts { name, is_found, is_unmatched, missing } in &self.paths {
            let (name, missing) = (excerpt(name.as_bytes()), missing.load(Relaxed));
            if !is_found.load(Relaxed) && (missing > 0 || is_unmatched.load(Relaxed)) {
                let cause = format!("there is no field {name} in any record");
                return Err(Error::new(ErrorKind::Unreadable, cause).at(&self.file));
            }
            if missing > 0 {
                let records = if missing == 1 { "record lacks" } else { "records lack" };
                let text = message!(
                    "{}: {} {} the field {}, which is read as null; <skip-bad> leaves such records out",
                    self.file,
                    missing,
                    records,
                    name
                );
                reading.remark("missing", text);
            }
        }
        Ok(())
    }
}
