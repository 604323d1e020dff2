//! Skipping bad records must leave something: a run that could read nothing of an input fails.
//!
//! An input is a path that the user named. So one file of a folder may be skipped whole, but not all
//! of them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use crate::error::{Error, ErrorKind, Result};
use crate::options::{Reading, locked};

/// What the files of one folder share.
#[derive(Debug)]
pub(crate) struct FolderSkips {
    name: String,
    /// The number of its files that have any bytes.
    files: usize,
    /// Those of them that gave no record, and whether that is because they were skipped.
    without_records: Mutex<HashMap<String, bool>>,
}

impl FolderSkips {
    pub fn new(name: String, files: usize) -> Self {
        Self { name, files, without_records: Mutex::default() }
    }

    /// Notes a file that gave no record. Fails if none did, and some were skipped.
    pub fn add(&self, file: &str, was_skipped: bool) -> Result<()> {
        let mut files = locked(&self.without_records);
        files.insert(file.to_owned(), was_skipped);
        if files.len() == self.files && files.values().any(|&was_skipped| was_skipped) {
            return Err(nothing_read(&self.name));
        }
        Ok(())
    }

    pub fn was_skipped(&self, file: &str) -> bool {
        locked(&self.without_records).get(file) == Some(&true)
    }
}

/// What the chunks of one file share. They end in any order and on any thread, so whichever is the
/// last, or else the end of the file, gets the error.
pub(crate) struct FileSkips {
    name: String,
    folder: Option<Arc<FolderSkips>>,
    state: Mutex<FileProgress>,
}

struct FileProgress {
    /// The chunks that have been cut but not read, and one more until the file has ended.
    unfinished: u64,
    has_record: bool,
    has_skips: bool,
}

impl FileSkips {
    pub fn new(name: String, folder: Option<Arc<FolderSkips>>) -> Self {
        let state = FileProgress { unfinished: 1, has_record: false, has_skips: false };
        Self { name, folder, state: Mutex::new(state) }
    }

    pub fn start_chunk(&self) {
        locked(&self.state).unfinished += 1;
    }

    pub fn note_skips(&self) {
        locked(&self.state).has_skips = true;
    }

    pub fn note_record(&self) {
        locked(&self.state).has_record = true;
    }

    /// Notes the end of a chunk or of the file, and whether it had a good record that is not blank.
    pub fn finish(&self, has_record: bool, reading: &Reading) -> Result<()> {
        let mut state = locked(&self.state);
        state.has_record |= has_record;
        state.unfinished = state.unfinished.saturating_sub(1);
        if state.unfinished > 0 || state.has_record {
            return Ok(());
        }
        let Some(folder) = &self.folder else {
            return if state.has_skips { Err(nothing_read(&self.name)) } else { Ok(()) };
        };
        if state.has_skips {
            reading.remark("all skipped", format!("skipped all of {}", self.name).into());
        }
        folder.add(&self.name, state.has_skips)
    }
}

pub(crate) fn nothing_read(input: &str) -> Error {
    Error::new(ErrorKind::Unreadable, "every record was skipped, so nothing could be read")
        .at(input)
}
