//! Gzip, and the limit on what a file may unpack to.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;
use memchr::memmem::find;

use super::entry::damaged;
use crate::error::{Error, ErrorKind, Result};

/// The most bytes that one byte of a compressed file may unpack to. Hashes are random, so real
/// files give less than five, unless their sketches repeat one another.
pub const UNPACK_FACTOR: usize = 64;
/// The signatures of near-identical genomes do repeat, so their text may unpack this much further.
const SIGNATURE_FACTOR: usize = 4;
/// Bytes are judged this many at a time, and any file may unpack to this many.
const STEP: usize = 1 << 20;

/// The limit on what a file unpacks to. Threads can share it.
pub(crate) struct Allowance<'a> {
    /// The bytes of the file, or as many as have been read.
    packed: Box<dyn Fn() -> usize + Sync + 'a>,
    spent: AtomicUsize,
}

impl<'a> Allowance<'a> {
    pub(super) fn of(file: &'a [u8]) -> Self {
        Self::of_stream(|| file.len())
    }

    /// For a file of which `packed` bytes have been read so far.
    pub fn of_stream(packed: impl Fn() -> usize + Sync + 'a) -> Self {
        Self { packed: Box::new(packed), spent: AtomicUsize::new(0) }
    }

    /// All of `from`, or an error as soon as that is too much.
    pub fn read_all(&self, mut from: impl Read) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        loop {
            let count = from.by_ref().take(STEP as u64).read_to_end(&mut bytes)?;
            let has_sketch = find(&bytes[bytes.len() - count..], br#""mins""#).is_some();
            let cost = if has_sketch { count.div_ceil(SIGNATURE_FACTOR) } else { count };
            let spent = self.spent.fetch_add(cost, Relaxed) + cost;
            if spent > (self.packed)().saturating_mul(UNPACK_FACTOR).saturating_add(STEP) {
                let factor = UNPACK_FACTOR * if has_sketch { SIGNATURE_FACTOR } else { 1 };
                let advice = "if it is a file of sketches that you trust, unpack it first";
                let cause = format!("it unpacks to more than {factor} times its size; {advice}");
                return Err(Error::new(ErrorKind::Limit, cause).into());
            }
            if count < STEP {
                return Ok(bytes);
            }
        }
    }

    /// The same from a decoder, whose failure means damage.
    pub(super) fn read(&self, from: impl Read) -> Result<Vec<u8>> {
        let failed = |error: io::Error| {
            error.downcast().unwrap_or_else(|it| damaged("compressed sketch", it))
        };
        self.read_all(from).map_err(failed)
    }

    /// `bytes`, unpacked if they are gzip.
    pub(super) fn gunzipped<'b>(&self, bytes: &'b [u8]) -> Result<Cow<'b, [u8]>> {
        match bytes {
            [0x1f, 0x8b, ..] => self.read(MultiGzDecoder::new(bytes)).map(Cow::Owned),
            _ => Ok(Cow::Borrowed(bytes)),
        }
    }
}

/// Digits gain little from a search for matches, so this takes the fastest level with codes of its
/// own for them.
pub(super) fn gzipped(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::new(2));
    let packed = packer.write_all(bytes).and_then(|()| packer.finish());
    packed.map_err(|error| Error::io("cannot compress", error))
}
