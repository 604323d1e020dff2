//! A growing list of words that starts in memory and can move to a temporary file.
//!
//! The file has no name, so it goes with the process, however that ends.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::input::stream::raw::FileAt;
use crate::message::message;
use crate::{Error, Result};

/// The words that are gathered before each write.
const BUFFER: usize = 1 << 16;
/// The bytes that a list which is pushed to sparingly keeps in memory.
const SPARING: u64 = 2 << 20;

pub(crate) struct SpillVec {
    folder: PathBuf,
    file: Option<File>,
    /// The words in the file, which come before the tail.
    written: u64,
    tail: Vec<u32>,
}

impl SpillVec {
    /// `folder` is where its file would go.
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), file: None, written: 0, tail: Vec::new() }
    }

    pub fn len(&self) -> u64 {
        self.written + self.tail.len() as u64
    }

    /// The bytes that [`spill`](Self::spill) would free.
    pub fn held(&self) -> u64 {
        if self.file.is_some() { 0 } else { 4 * self.tail.len() as u64 }
    }

    pub fn push(&mut self, words: &[u32]) -> Result<()> {
        if self.tail.capacity() - self.tail.len() < words.len() {
            if self.file.is_some() {
                self.flush()?;
            } else if self.tail.try_reserve_exact(words.len() + self.tail.len() / 4).is_err() {
                // The budget promised more than the system gives.
                self.spill()?;
            }
        }
        self.tail.extend_from_slice(words);
        Ok(())
    }

    /// The same, for a list that is to take little memory whatever the budget.
    pub fn push_sparingly(&mut self, words: &[u32]) -> Result<()> {
        if self.held() >= SPARING {
            self.spill()?;
        }
        self.push(words)
    }

    /// Moves it to disk for good.
    pub fn spill(&mut self) -> Result<()> {
        if self.file.is_none() {
            self.file = Some(temporary_file(&self.folder)?);
            self.flush()?;
            self.tail = Vec::with_capacity(BUFFER);
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        self.tail.iter_mut().for_each(|word| *word = word.to_le());
        let written = FileAt(file, 4 * self.written).write_all(bytemuck::cast_slice(&self.tail));
        written.map_err(|error| failure("write", &self.folder, error))?;
        self.written += self.tail.len() as u64;
        self.tail.clear();
        Ok(())
    }

    /// Fills `words` from position `at`. They must have been pushed.
    pub fn read(&self, at: u64, words: &mut [u32]) -> Result<()> {
        let on_disk = self.written.saturating_sub(at).min(words.len() as u64);
        let (early, late) = words.split_at_mut(on_disk as usize);
        if let (Some(file), false) = (&self.file, early.is_empty()) {
            read_words(file, at, early).map_err(|error| failure("read", &self.folder, error))?;
        }
        let start = at.saturating_sub(self.written) as usize;
        late.copy_from_slice(&self.tail[start..][..late.len()]);
        Ok(())
    }

    pub fn get<const N: usize>(&self, at: u64) -> Result<[u32; N]> {
        let mut words = [0; N];
        self.read(at, &mut words).map(|()| words)
    }
}

pub(crate) fn temporary_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).map_err(|error| failure("write", folder, error))
}

fn failure(verb: &str, folder: &Path, error: io::Error) -> Error {
    let place = folder.display();
    Error::of_io(error).context(message!(
        "cannot {} temporary files in {} (<temp-dir> moves them)",
        verb,
        place
    ))
}

/// Reads little-endian words from the position `at`, in words. Threads can share the file.
pub(crate) fn read_words(file: &File, at: u64, words: &mut [u32]) -> io::Result<()> {
    FileAt(file, 4 * at).read_exact(bytemuck::cast_slice_mut(words))?;
    words.iter_mut().for_each(|word| *word = u32::from_le(*word));
    Ok(())
}

/// A long number as two words, the low one first.
pub(crate) fn split(long: u64) -> [u32; 2] {
    [long as u32, (long >> 32) as u32]
}

pub(crate) fn join(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On Windows a read moves the file's position.
    #[test]
    fn words_go_at_the_end_after_a_read() {
        let (mut list, words) = (SpillVec::new(&std::env::temp_dir()), Vec::from_iter(0..200_000));
        list.spill().unwrap();
        for some in words.chunks(1000) {
            list.push(some).unwrap();
            assert_eq!(list.get(0).unwrap(), [0, 1]);
        }
        let mut read = vec![0; words.len()];
        list.read(0, &mut read).unwrap();
        assert!(read == words);
    }
}
