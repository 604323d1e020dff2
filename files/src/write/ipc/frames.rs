//! Arrow IPC in which, if there is a codec, every buffer is compressed.
//!
//! arrow-rs stores a buffer as it is where compression would make it longer. The format allows that,
//! but Polars 1.31 cannot read it. So such buffers are compressed here after all. The numbers that
//! change in the FlatBuffers are all of a fixed size, and are overwritten where they lie.

use std::collections::HashMap;
use std::io::{self, Write};

use arrow_ipc::{Block, Buffer, CompressionType, Message};

use crate::records::columnar::ipc::message;
use crate::write::pack::Packed;

/// The length before a buffer that is stored as it is.
const STORED: [u8; 8] = (-1i64).to_le_bytes();
/// What arrow-rs aligns buffers to.
const ALIGNMENT: usize = 64;

pub struct Frames {
    out: Packed,
    codec: Option<CompressionType>,
    /// The bytes that arrow-rs has written, and those that have been written for them.
    taken: i64,
    written: i64,
    /// For the place that arrow-rs gave each message, its real place and the length of its body.
    moved: HashMap<i64, (i64, i64)>,
}

impl Frames {
    /// `start` is all up to the end of the schema.
    pub fn new(mut out: Packed, codec: Option<CompressionType>, start: &[u8]) -> io::Result<Self> {
        out.write_all(start)?;
        let length = start.len() as i64;
        Ok(Self { out, codec, taken: length, written: length, moved: HashMap::new() })
    }

    /// Writes whole messages, each a batch or a dictionary.
    pub fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let Some(codec) = self.codec else { return self.out.write_all(bytes) };
        while let Some((length, rest)) = message(bytes) {
            let (header, rest) = bytes.split_at(bytes.len() - rest.len() + length);
            let about = arrow_ipc::root_as_message(&header[8..]).map_err(malformed)?;
            let (body, rest) = rest.split_at(about.bodyLength() as usize);
            let (new_header, new_body) = compressed(header, about, body, codec)?;
            self.out.write_all(&new_header)?;
            self.out.write_all(&new_body)?;
            self.moved.insert(self.taken, (self.written, new_body.len() as i64));
            self.taken += (header.len() + body.len()) as i64;
            self.written += (header.len() + new_body.len()) as i64;
            bytes = rest;
        }
        Ok(())
    }

    /// `end` is the end-of-stream marker, and then a file's footer, which has each message's place.
    pub fn finish(mut self, end: &[u8]) -> io::Result<Packed> {
        let mut patched = end.to_vec();
        if self.codec.is_some() && end.len() > 8 {
            let footer = arrow_ipc::root_as_footer(&end[8..]).map_err(malformed)?;
            for block in
                [footer.dictionaries(), footer.recordBatches()].into_iter().flatten().flatten()
            {
                let &(offset, body) =
                    self.moved.get(&block.offset()).ok_or_else(|| malformed("a block"))?;
                let new = Block::new(offset, block.metaDataLength(), body);
                overwrite(&mut patched, place(&block.0, end), &new.0);
            }
        }
        self.out.write_all(&patched).map(|()| self.out)
    }
}

/// The header and the body of a message, with every buffer compressed.
fn compressed(
    header: &[u8],
    about: Message<'_>,
    body: &[u8],
    codec: CompressionType,
) -> io::Result<(Vec<u8>, Vec<u8>)> {
    let batch =
        about.header_as_record_batch().or_else(|| about.header_as_dictionary_batch()?.data());
    let buffers = batch.and_then(|it| it.buffers()).ok_or_else(|| malformed("a batch"))?;
    // A length of zero is left out of the header, so there is nothing to overwrite.
    let length_at = match about._tab.vtable().get(Message::VT_BODYLENGTH) {
        0 => return Ok((header.to_vec(), Vec::new())),
        slot => 8 + about._tab.loc() + usize::from(slot),
    };
    let (mut new_header, mut new_body) = (header.to_vec(), Vec::with_capacity(body.len()));
    for buffer in buffers {
        let (bytes, start) =
            (&body[buffer.offset() as usize..][..buffer.length() as usize], new_body.len());
        match bytes.strip_prefix(&STORED).or(bytes.is_empty().then_some(bytes)) {
            Some(plain) => {
                new_body.extend((plain.len() as i64).to_le_bytes());
                compress(plain, codec, &mut new_body)?;
            }
            None => new_body.extend_from_slice(bytes),
        }
        let new = Buffer::new(start as i64, (new_body.len() - start) as i64);
        overwrite(&mut new_header, place(&buffer.0, header), &new.0);
        new_body.resize(new_body.len().next_multiple_of(ALIGNMENT), 0);
    }
    overwrite(&mut new_header, length_at, &(new_body.len() as i64).to_le_bytes());
    Ok((new_header, new_body))
}

fn compress(plain: &[u8], codec: CompressionType, out: &mut Vec<u8>) -> io::Result<()> {
    if codec == CompressionType::ZSTD {
        return out.write_all(&zstd::bulk::compress(plain, 1)?);
    }
    let mut encoder = lz4_flex::frame::FrameEncoder::new(out);
    encoder.write_all(plain)?;
    encoder.finish().map(drop).map_err(io::Error::other)
}

/// Where `part` lies in `whole`, which it is a part of.
fn place(part: &[u8], whole: &[u8]) -> usize {
    part.as_ptr().addr() - whole.as_ptr().addr()
}

fn overwrite(bytes: &mut [u8], at: usize, new: &[u8]) {
    bytes[at..at + new.len()].copy_from_slice(new);
}

fn malformed(what: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("arrow-rs wrote what it cannot read: {what}"))
}
