//! A window on a stream that grows only to hold one long record.

use std::io::{self, Cursor, Read};
use std::ops::Range;

use crate::error::{Error, ErrorKind};

pub type Reader = Box<dyn Read + Send>;

/// Large enough to spread the cost of a system call, small enough to stay in cache with its keys.
/// A fuzzer's short inputs must meet the end of a buffer too.
pub const CAPACITY: usize = if cfg!(fuzzing) { 128 } else { 1 << 17 };
/// The longest line, JSON object, row or FASTQ record.
const LONGEST_RECORD: usize = 256 << 20;

pub struct Buffer {
    reader: Reader,
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    last: bool,
}

impl Buffer {
    /// Reads the first bytes.
    pub fn new(reader: impl Read + Send + 'static) -> io::Result<Self> {
        let reader = Box::new(reader);
        let mut buffer = Self { reader, bytes: Vec::new(), start: 0, end: 0, last: false };
        buffer.fill()?;
        Ok(buffer)
    }

    /// What is read and not consumed.
    pub fn data(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// Whether nothing follows [`data`](Self::data).
    pub fn is_last(&self) -> bool {
        self.last
    }

    pub fn consume(&mut self, length: usize) {
        self.start += length;
    }

    /// Consumes `length` bytes by trading memory with `block`, and returns where they are in it.
    pub fn hand_over(&mut self, length: usize, block: &mut Vec<u8>) -> io::Result<Range<usize>> {
        let range = self.start..self.start + length;
        let rest = &self.bytes[range.end..self.end];
        lengthen(block, rest.len())?;
        block[..rest.len()].copy_from_slice(rest);
        (self.start, self.end) = (0, rest.len());
        std::mem::swap(block, &mut self.bytes);
        Ok(range)
    }

    /// Reads on, until it holds the usual amount.
    pub fn fill(&mut self) -> io::Result<()> {
        self.fill_to(CAPACITY)
    }

    /// Reads on. What is held at least doubles, so parsing a long record again stays linear.
    pub fn grow(&mut self) -> io::Result<()> {
        // Leave room for the line ending of a record at the limit.
        let full = CAPACITY.max(2 * self.data().len()).min(LONGEST_RECORD + 2);
        if full == self.data().len() {
            let cause =
                format!("a record is longer than the limit of {} MiB", LONGEST_RECORD >> 20);
            return Err(Error::new(ErrorKind::Limit, cause).into());
        }
        self.fill_to(full)
    }

    fn fill_to(&mut self, full: usize) -> io::Result<()> {
        if self.last || self.data().len() >= full {
            return Ok(());
        }
        self.bytes.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while self.end < full && !self.last {
            if self.end == self.bytes.len() {
                // A small file takes little memory.
                lengthen(&mut self.bytes, (8 * self.end).max(1 << 13).min(full))?;
            }
            let room = self.end..self.bytes.len().min(full);
            match self.reader.read(&mut self.bytes[room]) {
                Ok(count) => (self.end, self.last) = (self.end + count, count == 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// All that is not consumed.
    pub fn into_reader(mut self) -> Reader {
        self.bytes.truncate(self.end);
        let mut held = Cursor::new(self.bytes);
        held.set_position(self.start as u64);
        if self.last { Box::new(held) } else { Box::new(held.chain(self.reader)) }
    }
}

fn lengthen(bytes: &mut Vec<u8>, length: usize) -> io::Result<()> {
    let more = length.saturating_sub(bytes.len());
    bytes.try_reserve_exact(more)?;
    bytes.resize(bytes.len() + more, 0);
    Ok(())
}
