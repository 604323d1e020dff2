//! Reading the stored form. Nothing here allocates before it has seen the bytes to fill it.

use super::header::{CHECKSUM_LEN, HEADER_LEN, Header};
use super::kind::SketchKind;
use crate::error::{Error, Result, within};
use crate::field::P;
use crate::kernel::{Engine, verify};
use crate::key::{Items, Key};

/// The fields between the header and the checksum.
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Checks the frame of `bytes`, and that they hold a `kind`.
    pub(crate) fn open(bytes: &'a [u8], kind: SketchKind) -> Result<(Self, Items)> {
        let header = Header::read(bytes)?;
        check_length(bytes.len() as u64, header.length)?;
        Self::checked(bytes, &header, kind)
    }

    /// The length of the head of a `kind` that has one: the field after the header.
    pub(crate) fn head_len(bytes: &[u8], kind: SketchKind) -> Result<u64> {
        let header = Header::read(bytes)?;
        check_kind(&header, kind)?;
        let Some(field) = bytes[HEADER_LEN..].first_chunk() else {
            return Err(Error::corrupt(format_args!("it is truncated at {} bytes", bytes.len())));
        };
        let least = (HEADER_LEN + field.len() + CHECKSUM_LEN) as u64;
        within("the length of its head", u64::from_le_bytes(*field), least..=header.length)
            .map_err(Error::corrupt)
    }

    /// Checks the head that `bytes` start with, which ends in a checksum of its own.
    pub(crate) fn open_head(bytes: &'a [u8], kind: SketchKind) -> Result<(Self, Items)> {
        let (length, header) = (Self::head_len(bytes, kind)?, Header::read(bytes)?);
        if (bytes.len() as u64) < length {
            check_length(bytes.len() as u64, header.length)?;
        }
        let (mut reader, items) = Self::checked(&bytes[..length as usize], &header, kind)?;
        reader.u64()?;
        Ok((reader, items))
    }

    fn checked(bytes: &'a [u8], header: &Header, kind: SketchKind) -> Result<(Self, Items)> {
        let content = match bytes.split_last_chunk::<CHECKSUM_LEN>() {
            Some((content, sum)) if content.key() == u64::from_le_bytes(*sum) => content,
            _ => return Err(Error::corrupt("it is damaged: the checksum does not match")),
        };
        check_kind(header, kind)?;
        let mut reader = Self(content);
        reader.take(HEADER_LEN, 1)?;
        Ok((reader, header.items()?))
    }

    /// The bytes of `count` entries of `size` bytes each.
    pub(crate) fn take(&mut self, count: usize, size: usize) -> Result<&'a [u8]> {
        let taken = count.checked_mul(size).and_then(|length| self.0.split_off(..length));
        taken.ok_or_else(|| Error::corrupt("it states more content than it has"))
    }

    /// The same bytes, to be read apart from what follows them.
    pub(crate) fn part(&mut self, count: usize, size: usize) -> Result<Self> {
        self.take(count, size).map(Self)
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

pub(crate) fn check_length(have: u64, stated: u64) -> Result<()> {
    if have < stated {
        return Err(Error::corrupt(format_args!("it is truncated: {have} of {stated} bytes")));
    }
    if have > stated {
        return Err(Error::corrupt(format_args!("it goes on past its {stated} bytes")));
    }
    Ok(())
}

fn check_kind(header: &Header, kind: SketchKind) -> Result<()> {
    match header.kind()? {
        found if found == kind => Ok(()),
        found => Err(Error::corrupt(format_args!("its kind is {found}, not {kind}"))),
    }
}

/// Whether `hashes` rise strictly, and stay below `threshold`. It takes no branch for a hash.
pub(crate) fn ascend_below(hashes: &[u64], threshold: u64) -> bool {
    hashes.last() < Some(&threshold) && verify::ascend(Engine::selected(), hashes)
}

pub(crate) fn check_stored_hashes(hashes: &[u64], threshold: u64) -> Result<()> {
    if ascend_below(hashes, threshold) {
        return Ok(());
    }
    Err(Error::corrupt("its hashes are out of order or out of range"))
}
