//! An open Arrow IPC file or stream.

use std::collections::BTreeMap;
use std::io::{self, Read};

use arrow_array::RecordBatch;
use arrow_ipc::CompressionType;
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{ArrowError, SchemaRef};

use super::guard::decoding;
use crate::error::Result;
use crate::input::format::Format;
use crate::input::stream::buffer::Buffer;
use crate::input::stream::raw::{Cursor, Metered};
use crate::options::Reading;

/// The head of a stream grows up to this to take in its schema.
const LONGEST_SCHEMA: usize = 16 << 20;

pub type Batches = Box<dyn Iterator<Item = Result<RecordBatch, ArrowError>> + Send>;

pub struct Ipc {
    pub schema: SchemaRef,
    /// The metadata in a file's footer. A stream has none.
    pub footer: Option<BTreeMap<String, String>>,
    bytes: Bytes,
}

enum Bytes {
    /// With whether the observer has yet to hear of them.
    File(Cursor, bool),
    Stream(Buffer),
}

impl Ipc {
    pub fn of_file(file: Cursor, is_unheard: bool) -> Result<Self> {
        let reader = decoding(Format::Arrow, || FileReader::try_new(file.clone(), None))?;
        let footer = Some(reader.custom_metadata().clone().into_iter().collect());
        Ok(Self { schema: reader.schema(), footer, bytes: Bytes::File(file, is_unheard) })
    }

    pub fn of_stream(mut head: Buffer) -> io::Result<Result<Self>> {
        let stated = message(head.data()).map_or(0, |it| it.0);
        while !head.is_last() && head.data().len() < LONGEST_SCHEMA.min(stated + 8) {
            head.grow()?;
        }
        let schema = decoding(Format::Arrow, || {
            StreamReader::try_new(head.data(), None).map(|it| it.schema())
        });
        Ok(schema.map(|schema| Self { schema, footer: None, bytes: Bytes::Stream(head) }))
    }

    /// Its batches, with all columns or with those of `roots`.
    pub fn batches(self, roots: Option<Vec<usize>>, reading: &Reading) -> Result<Batches> {
        decoding(Format::Arrow, || -> Result<Batches, ArrowError> {
            Ok(match self.bytes {
                Bytes::File(file, true) => {
                    Box::new(FileReader::try_new(Metered(file, reading.clone()), roots)?)
                }
                Bytes::File(file, false) => Box::new(FileReader::try_new(file, roots)?),
                Bytes::Stream(head) => {
                    Box::new(StreamReader::try_new_buffered(head.into_reader(), roots)?)
                }
            })
        })
    }

    /// What its first batch is compressed with. The readers do not say.
    pub fn codec(&self) -> Option<CompressionType> {
        let first = match &self.bytes {
            Bytes::Stream(head) => {
                message(head.data()).and_then(|(length, rest)| rest.get(length..))?.to_vec()
            }
            Bytes::File(file, _) => {
                let part = |at: u64, length: u64| {
                    let mut bytes = Vec::new();
                    file.at(at).take(length).read_to_end(&mut bytes).ok().map(|_| bytes)
                };
                let end = file.length().ok()?.checked_sub(10)?;
                let length = arrow_ipc::reader::read_footer_length(part(end, 10)?.try_into().ok()?)
                    .ok()? as u64;
                let footer = part(end.checked_sub(length)?, length)?;
                let block =
                    *arrow_ipc::root_as_footer(&footer).ok()?.recordBatches()?.iter().next()?;
                part(block.offset().try_into().ok()?, block.metaDataLength().try_into().ok()?)?
            }
        };
        let first = arrow_ipc::root_as_message(message(&first)?.1).ok()?;
        let batch = first
            .header_as_record_batch()
            .or_else(|| first.header_as_dictionary_batch()?.data())?;
        Some(batch.compression()?.codec())
    }
}

/// The length that the message at the front states, and all that follows that.
fn message(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (length, rest) = bytes.strip_prefix(&[0xFF; 4]).unwrap_or(bytes).split_first_chunk()?;
    Some((u32::from_le_bytes(*length) as usize, rest))
}
