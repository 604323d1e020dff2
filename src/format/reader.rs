//! Reading the stored form. Nothing here allocates before it has seen the bytes to fill it.

use super::header::{CHECKSUM_LEN, HEADER_LEN, Header};
use super::kind::SketchKind;
use crate::error::{Error, Result};
use crate::field::P;
use crate::key::{Items, Key};

/// The fields between the header and the checksum.
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Checks the frame of `bytes`, and that they hold a `kind`.
    pub(crate) fn open(bytes: &'a [u8], kind: SketchKind) -> Result<(Self, Items)> {
        let header = Header::read(bytes)?;
        let (have, stated) = (bytes.len() as u64, header.length);
        if have < stated {
            return Err(Error::corrupt(format_args!("it is truncated: {have} of {stated} bytes")));
        }
        if have > stated {
            return Err(Error::corrupt(format_args!("it goes on past its {stated} bytes")));
        }
        let content = match bytes.split_last_chunk::<CHECKSUM_LEN>() {
            Some((content, sum)) if content.key() == u64::from_le_bytes(*sum) => content,
            _ => return Err(Error::corrupt("it is damaged: the checksum does not match")),
        };
        let found = header.kind()?;
        if found != kind {
            return Err(Error::corrupt(format_args!("its kind is {found}, not {kind}")));
        }
        let mut reader = Self(content);
        reader.take(HEADER_LEN, 1)?;
        Ok((reader, header.items()?))
    }

    /// The bytes of `count` entries of `size` bytes each.
    pub(crate) fn take(&mut self, count: usize, size: usize) -> Result<&'a [u8]> {
        let taken = count.checked_mul(size).and_then(|length| self.0.split_off(..length));
        taken.ok_or_else(|| Error::corrupt("it states more content than it has"))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.take(1, N)?.as_chunks().0[0])
    }

    pub(crate) fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub(crate) fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    pub(crate) fn words(&mut self, count: usize) -> Result<Vec<u64>> {
        Ok(self.take(count, 8)?.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect())
    }

    /// `count` canonical hashes in strictly ascending order.
    pub(crate) fn ascending_hashes(&mut self, count: usize) -> Result<Vec<u64>> {
        self.hashes_below(count, P)
    }

    /// `count` hashes below `threshold`, in strictly ascending order.
    pub(crate) fn hashes_below(&mut self, count: usize, threshold: u64) -> Result<Vec<u64>> {
        let hashes = self.words(count)?;
        check_stored_hashes(&hashes, threshold)?;
        Ok(hashes)
    }

    /// Fails unless every byte was read.
    pub(crate) fn finish(self) -> Result<()> {
        match self.0.len() {
            0 => Ok(()),
            left => Err(Error::corrupt(format_args!("{left} of its bytes belong to no field"))),
        }
    }
}

/// Whether `hashes` rise strictly, and stay below `threshold`. It takes no branch for a hash.
pub(crate) fn ascend_below(hashes: &[u64], threshold: u64) -> bool {
    let Some(&last) = hashes.last() else { return true };
    let pairs = hashes.iter().zip(&hashes[1..]);
    // The top bit of this is the borrow of `a − b`, which any vector unit can work out.
    let rises = |(&a, &b): (&u64, &u64)| (!a & b) | (!(a ^ b) & a.wrapping_sub(b));
    last < threshold && pairs.map(rises).fold(u64::MAX, |all, it| all & it) >> 63 == 1
}

pub(crate) fn check_stored_hashes(hashes: &[u64], threshold: u64) -> Result<()> {
    if ascend_below(hashes, threshold) {
        return Ok(());
    }
    Err(Error::corrupt("its hashes are out of order or out of range"))
}
