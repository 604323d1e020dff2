//! Gzip, and the limit on what a file may unpack to.

use std::borrow::Cow;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use super::entry::damaged;
use crate::error::{Error, ErrorKind, Result};

/// The most bytes that one byte of a compressed file may unpack to. Hashes are random, so real
/// files give less than five.
pub const UNPACK_FACTOR: usize = 64;
const SPARE: usize = 1 << 20;

/// How many more bytes a file may unpack to.
pub(super) struct Allowance(usize);

impl Allowance {
    pub(super) fn of(file: &[u8]) -> Self {
        Self(file.len().saturating_mul(UNPACK_FACTOR).saturating_add(SPARE))
    }

    pub(super) fn read(&mut self, from: impl Read) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let read = from.take((self.0 as u64).saturating_add(1)).read_to_end(&mut bytes);
        read.map_err(|error| damaged("compressed sketch", error))?;
        self.0 = self.0.checked_sub(bytes.len()).ok_or_else(|| {
            let cause = format!("it unpacks to more than {UNPACK_FACTOR} times its size");
            Error::new(ErrorKind::Limit, cause + ", as no file of sketches does")
        })?;
        Ok(bytes)
    }

    /// `bytes`, unpacked if they are gzip.
    pub(super) fn gunzipped<'a>(&mut self, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>> {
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
