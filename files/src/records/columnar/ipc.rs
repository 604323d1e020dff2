//! An open Arrow IPC file or stream.

use std::collections::BTreeMap;
use std::io::{self, Read};

use arrow_array::RecordBatch;
use arrow_ipc::reader::{FileReader, StreamReader, read_footer_length};
use arrow_ipc::{CompressionType, Endianness, MetadataVersion};
use arrow_schema::{ArrowError, SchemaRef};

use super::embedded::{each_field, schema_in};
use super::guard::decoding;
use crate::error::{Error, ErrorKind, Result};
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
        if let Some(bytes) = footer(&file)
            && let Ok(footer) = arrow_ipc::root_as_footer(&bytes)
        {
            // The files of some writers leave their version unset.
            let version = Some(footer.version()).filter(|&it| it != MetadataVersion::V1);
            check(&bytes, version, |it| arrow_ipc::root_as_footer(it).ok()?.schema())?;
        }
        let reader = decoding(Format::Arrow, || FileReader::try_new(file.clone(), None))?;
        let footer = Some(reader.custom_metadata().clone().into_iter().collect());
        Ok(Self { schema: reader.schema(), footer, bytes: Bytes::File(file, is_unheard) })
    }

    pub fn of_stream(mut head: Buffer) -> io::Result<Result<Self>> {
        let stated = message(head.data()).map_or(0, |it| it.0);
        while !head.is_last() && head.data().len() < LONGEST_SCHEMA.min(stated + 8) {
            head.grow()?;
        }
        if let Some((_, bytes)) = message(head.data())
            && let Some(bytes) = bytes.get(..stated)
            && let Ok(first) = arrow_ipc::root_as_message(bytes)
            && let Err(error) = check(bytes, Some(first.version()), schema_in)
        {
            return Ok(Err(error));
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

    /// Its number of rows, which only its batches tell.
    pub fn rows(self, reading: &Reading) -> Result<u64> {
        let batches = self.batches(Some(Vec::new()), reading)?;
        decoding(Format::Arrow, || {
            batches.map(|it| Ok(it?.num_rows() as u64)).sum::<Result<u64, ArrowError>>()
        })
    }

    /// What its first batch is compressed with. The readers do not say.
    pub fn codec(&self) -> Option<CompressionType> {
        let first = match &self.bytes {
            Bytes::Stream(head) => {
                message(head.data()).and_then(|(length, rest)| rest.get(length..))?.to_vec()
            }
            Bytes::File(file, _) => {
                let footer = footer(file)?;
                let block =
                    *arrow_ipc::root_as_footer(&footer).ok()?.recordBatches()?.iter().next()?;
                part(
                    file,
                    block.offset().try_into().ok()?,
                    block.metaDataLength().try_into().ok()?,
                )?
            }
        };
        let first = arrow_ipc::root_as_message(message(&first)?.1).ok()?;
        let batch = first
            .header_as_record_batch()
            .or_else(|| first.header_as_dictionary_batch()?.data())?;
        Some(batch.compression()?.codec())
    }
}

fn part(file: &Cursor, at: u64, length: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.at(at).take(length).read_to_end(&mut bytes).ok().map(|_| bytes)
}

/// The FlatBuffer at the end of a file.
fn footer(file: &Cursor) -> Option<Vec<u8>> {
    let end = file.length().ok()?.checked_sub(10)?;
    let length = read_footer_length(part(file, end, 10)?.try_into().ok()?).ok()? as u64;
    part(file, end.checked_sub(length)?, length)
}

/// Refuses sound data that arrow-rs would misread or call damaged. `root` finds its schema.
fn check(
    bytes: &[u8],
    version: Option<MetadataVersion>,
    root: fn(&[u8]) -> Option<arrow_ipc::Schema<'_>>,
) -> Result<()> {
    let Some(schema) = root(bytes) else { return Ok(()) };
    let cause = if schema.endianness() == Endianness::Big {
        "it is big-endian Arrow IPC: read it with pyarrow, and write it again".to_owned()
    } else if version.is_some_and(|it| it < MetadataVersion::V4) {
        "it is Arrow IPC from before Arrow 0.8, whose layout was different".to_owned()
    } else if arrow_ipc::convert::try_fb_to_schema(schema).is_err()
        && let Some((name, _)) = each_field(schema, root).iter().find(|it| it.1.is_none())
    {
        format!("column {name:?} is of a type that minwise cannot read: cast it, or leave it out")
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Unreadable, cause))
}

/// Whether `head` starts a stream from before Arrow 0.15, which has no marker before each message.
pub fn is_unmarked_stream(head: &[u8]) -> bool {
    let Some((length, rest)) = message(head).filter(|it| it.0 <= LONGEST_SCHEMA) else {
        return false;
    };
    match rest.get(..length) {
        Some(first) => schema_in(first).is_some_and(|it| it.fields().is_some()),
        // A schema that is longer than the head still starts with a short offset to its root.
        None => head.len() >= 1 << 16 && length % 8 == 4 && matches!(rest, [8..=32, 0, 0, 0, ..]),
    }
}

/// The length that the message at the front states, and all that follows that.
pub fn message(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (length, rest) = bytes.strip_prefix(&[0xFF; 4]).unwrap_or(bytes).split_first_chunk()?;
    Some((u32::from_le_bytes(*length) as usize, rest))
}
