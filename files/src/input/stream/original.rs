//! The bytes that decoded text came from, so that no record is ever encoded again.
//!
//! The undecoded stream is recorded as it passes. A second decoder follows behind the parser, and
//! stops at the byte that completes each stretch of text.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use encoding_rs::DecoderResult;

use super::buffer::{Buffer, Reader};
use super::encoding::Encoding;
use crate::options::locked;

/// More than any decoder writes for one byte, or holds back.
const MARGIN: usize = 16;

pub struct Originals {
    recorded: Arc<Mutex<Vec<u8>>>,
    /// Taken from `recorded`, and used up to `at`.
    held: Vec<u8>,
    at: usize,
    decoder: Option<encoding_rs::Decoder>,
    /// Decoded bytes beyond those that were asked for.
    ahead: usize,
    discarded: Vec<u8>,
}

impl Originals {
    /// Returns the same stream, recorded.
    pub fn record(from: Buffer, encoding: Encoding) -> io::Result<(Buffer, Self)> {
        let recorded = Arc::default();
        let buffer = Buffer::new(Recording(from.into_reader(), Arc::clone(&recorded)))?;
        let (decoder, discarded) = (encoding.decoder(), vec![0; 1 << 12]);
        Ok((buffer, Self { recorded, held: Vec::new(), at: 0, decoder, ahead: 0, discarded }))
    }

    /// Catches up with the recording. Call it before taking the text of each chunk.
    pub fn catch_up(&mut self) {
        self.held.drain(..std::mem::take(&mut self.at));
        self.held.append(&mut locked(&self.recorded));
    }

    /// The bytes of the next `length` bytes of decoded text.
    pub fn take(&mut self, length: usize) -> &[u8] {
        let start = self.at;
        let Some(decoder) = &mut self.decoder else {
            self.at += length;
            return &self.held[start..self.at];
        };
        // After a malformed sequence, a decoder may owe text for bytes that it has read.
        let (mut done, mut owing) = (self.ahead, false);
        while done < length && (owing || self.at < self.held.len()) {
            let (rest, left) = (&self.held[self.at..], length - done);
            let (from, room) = match left > 2 * MARGIN {
                true => (rest, (left - MARGIN).min(self.discarded.len())),
                false => (&rest[..usize::from(!owing)], MARGIN),
            };
            let (result, read, written) = decoder.decode_to_utf8_without_replacement(
                from,
                &mut self.discarded[..room],
                false,
            );
            owing = matches!(result, DecoderResult::Malformed(..));
            self.at += read;
            done += written + usize::from(owing);
        }
        self.ahead = done.saturating_sub(length);
        &self.held[start..self.at]
    }

    /// What is left at the end and decodes to nothing, such as an escape back to ASCII.
    pub fn rest(&mut self) -> &[u8] {
        self.catch_up();
        &self.held
    }
}

struct Recording(Reader, Arc<Mutex<Vec<u8>>>);

impl Read for Recording {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        let (count, mut recorded) = (self.0.read(to)?, locked(&self.1));
        recorded.try_reserve(count)?;
        recorded.extend_from_slice(&to[..count]);
        Ok(count)
    }
}
