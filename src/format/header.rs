//! The first 24 bytes of everything stored.

use super::kind::SketchKind;
use crate::error::{Error, Result};
use crate::key::Items;

/// No text starts with the first byte, and a change of line endings spoils the last four.
const MAGIC: [u8; 8] = *b"\x89MWS\r\n\x1a\n";
const VERSION: u16 = 1;
pub(super) const HEADER_LEN: usize = 24;
pub(super) const CHECKSUM_LEN: usize = 8;

/// The fields as they are stored. Their meaning is checked after the checksum where possible, so
/// that damage is not mistaken for the work of a later release.
pub(super) struct Header {
    kind: u16,
    items: [u8; 4],
    /// Of the whole, from the magic on.
    pub length: u64,
}

impl Header {
    pub(super) fn new(kind: SketchKind, items: Items, length: u64) -> Self {
        let [code, size] = items.to_code();
        Self { kind: kind as u16, items: [code, size, 0, 0], length }
    }

    pub(super) fn write(&self, to: &mut [u8]) {
        to[..8].copy_from_slice(&MAGIC);
        to[8..10].copy_from_slice(&VERSION.to_le_bytes());
        to[10..12].copy_from_slice(&self.kind.to_le_bytes());
        to[12..16].copy_from_slice(&self.items);
        to[16..HEADER_LEN].copy_from_slice(&self.length.to_le_bytes());
    }

    pub(super) fn read(bytes: &[u8]) -> Result<Self> {
        if !starts_like(bytes, &MAGIC) {
            return Err(Error::corrupt(if starts_like(bytes, &MAGIC[..4]) {
                "its first bytes are damaged, as by a transfer in text mode"
            } else {
                "it is not a minwise sketch"
            }));
        }
        let Some(head) = bytes.first_chunk::<HEADER_LEN>() else {
            return Err(Error::corrupt(format_args!("it is truncated at {} bytes", bytes.len())));
        };
        match u16::from_le_bytes(field(head, 8)) {
            0 => Err(Error::corrupt("there is no format version 0")),
            VERSION => Ok(Self {
                kind: u16::from_le_bytes(field(head, 10)),
                items: field(head, 12),
                length: u64::from_le_bytes(field(head, 16)),
            }),
            later => Err(Error::newer(format_args!("format version {later}"))),
        }
    }

    pub(super) fn kind(&self) -> Result<SketchKind> {
        SketchKind::from_code(self.kind)
            .ok_or_else(|| Error::newer(format_args!("sketch kind {}", self.kind)))
    }

    pub(super) fn items(&self) -> Result<Items> {
        let [code, size, rest @ ..] = self.items;
        let items = Items::from_code([code, size]).filter(|_| rest == [0, 0]);
        let items =
            items.ok_or_else(|| Error::newer(format_args!("item kind {:?}", self.items)))?;
        items.checked().map_err(Error::corrupt)
    }
}

/// Whether the two agree as far as both go.
fn starts_like(bytes: &[u8], magic: &[u8]) -> bool {
    bytes.iter().zip(magic).all(|(a, b)| a == b)
}

fn field<const N: usize>(head: &[u8; HEADER_LEN], at: usize) -> [u8; N] {
    std::array::from_fn(|i| head[at + i])
}

impl SketchKind {
    /// The kind of sketch that starts with `bytes`, or `None` if they are empty or something else.
    /// The first 24 bytes are enough.
    ///
    /// # Errors
    ///
    /// If they start as a stored sketch does, but are cut short, damaged, or of a later release.
    pub fn of(bytes: &[u8]) -> Result<Option<Self>> {
        if bytes.is_empty() || !starts_like(bytes, &MAGIC[..4]) {
            return Ok(None);
        }
        Header::read(bytes)?.kind().map(Some)
    }

    /// The whole length that a stored sketch states in its first 24 bytes: how much to read from a
    /// stream.
    ///
    /// # Errors
    ///
    /// If `bytes` are not the start of a sketch that this release can read.
    pub fn stored_len(bytes: &[u8]) -> Result<u64> {
        Ok(Header::read(bytes)?.length)
    }
}
