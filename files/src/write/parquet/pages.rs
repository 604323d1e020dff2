//! The pages of one column chunk as bytes: their checksums, and where they wait for their turn.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use parquet::basic::PageType;
use parquet::column::page::{CompressedPage, PageWriteSpec, PageWriter};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::ChunkReader;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};

use crate::error::Error;
use crate::input::stream::raw::{Cursor, FileAt};
use crate::options::locked;
use crate::records::columnar::thrift::Struct;

/// Fields of Thrift's `PageHeader`.
const COMPRESSED_SIZE: i16 = 3;
const CRC: i16 = 4;
/// A header is longer than a few dozen bytes only if it has statistics.
const LONGEST_HEADER: u64 = 64 << 20;

/// One temporary file for the pages of any number of columns. It is made when it is first needed.
pub struct Spill {
    folder: PathBuf,
    /// The file and its length.
    file: Mutex<Option<(Arc<File>, u64)>>,
}

impl Spill {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, file: Mutex::new(None) }
    }

    fn push(&self, bytes: &[u8]) -> io::Result<(Cursor, u64)> {
        let failed = |error| {
            Error::io(format!("cannot write a temporary file in {}", self.folder.display()), error)
        };
        let mut held = locked(&self.file);
        let (file, end) = match &mut *held {
            Some(file) => file,
            none => none.insert((tempfile::tempfile_in(&self.folder).map_err(failed)?.into(), 0)),
        };
        FileAt(file, *end).write_all(bytes).map_err(failed)?;
        let start = std::mem::replace(end, *end + bytes.len() as u64);
        Ok((Cursor::new(Arc::clone(file)).at(start), bytes.len() as u64))
    }
}

/// Encoded pages with their headers.
#[derive(Default)]
pub struct Pages {
    /// Each is either in memory or, with its length, in a [`Spill`].
    held: Vec<u8>,
    spilled: Vec<(Cursor, u64)>,
    length: u64,
    pub data_pages: i32,
}

impl Pages {
    pub fn write_to(self, out: &mut impl Write) -> io::Result<()> {
        for (page, length) in self.spilled {
            copy_exactly(page, length, out)?;
        }
        out.write_all(&self.held)
    }
}

/// Takes pages from a column writer.
pub struct PageSink<'a> {
    pub to: &'a mut Pages,
    pub spill: Option<&'a Spill>,
    pub has_checksums: bool,
}

impl PageWriter for PageSink<'_> {
    fn write_page(&mut self, page: CompressedPage) -> Result<PageWriteSpec> {
        let (size, checksum) =
            (page.compressed_size(), self.has_checksums.then(|| crc(page.data())));
        let mut out = TrackedWrite::new(Vec::with_capacity(size + 64));
        let mut spec = SerializedPageWriter::new(&mut out).write_page(page)?;
        let mut bytes = out.into_inner()?;
        if let Some(checksum) = checksum {
            let mut header = Struct::take(&mut &bytes[..]).expect("it was just written");
            header.set_i32(CRC, checksum);
            let (header, old) = (header.to_bytes(), bytes.len() - size);
            spec.uncompressed_size += header.len() - old;
            bytes.splice(..old, header);
        }
        (spec.offset, spec.compressed_size) = (self.to.length, bytes.len());
        spec.bytes_written = bytes.len() as u64;
        self.to.length += spec.bytes_written;
        self.to.data_pages += i32::from(spec.page_type != PageType::DICTIONARY_PAGE);
        match self.spill {
            Some(spill) => self.to.spilled.push(spill.push(&bytes)?),
            None => self.to.held.extend(bytes),
        }
        Ok(spec)
    }

    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

fn crc(bytes: &[u8]) -> i32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum() as i32
}

/// A page in an input.
struct StoredPage {
    body: Range<u64>,
    checksum: Option<i32>,
}

/// The page that starts `within` and does not end past it.
fn page_at(file: &Cursor, within: Range<u64>) -> Result<StoredPage> {
    let malformed = || ParquetError::General("a page header is malformed".into());
    let (most, mut length) = ((within.end - within.start).min(LONGEST_HEADER), 256);
    loop {
        let bytes = file.get_bytes(within.start, length.min(most) as usize)?;
        let mut rest = &bytes[..];
        match Struct::take(&mut rest) {
            Some(header) => {
                let size = header.i32(COMPRESSED_SIZE).and_then(|it| u64::try_from(it).ok());
                let start = within.start + (bytes.len() - rest.len()) as u64;
                let end = size.map(|it| start + it).filter(|&it| it <= within.end);
                let body = start..end.ok_or_else(malformed)?;
                return Ok(StoredPage { body, checksum: header.i32(CRC) });
            }
            None if length >= most => return Err(malformed()),
            None => length *= 16,
        }
    }
}

fn range_of(chunk: &ColumnChunkMetaData) -> Range<u64> {
    let (start, length) = chunk.byte_range();
    start..start.saturating_add(length)
}

/// Whether the chunk's pages have checksums. Some writers give none to a dictionary.
pub fn has_checksums(file: &Cursor, chunk: &ColumnChunkMetaData) -> bool {
    let all = range_of(chunk);
    let Ok(first) = page_at(file, all.clone()) else { return false };
    first.checksum.is_some()
        || page_at(file, first.body.end..all.end).is_ok_and(|it| it.checksum.is_some())
}

/// Fails if a page of the chunk does not have the checksum that it states.
pub fn verify(file: &Cursor, chunk: &ColumnChunkMetaData) -> Result<()> {
    let mut rest = range_of(chunk);
    while !rest.is_empty() {
        let StoredPage { body, checksum } = page_at(file, rest.clone())?;
        let length = (body.end - body.start) as usize;
        if checksum.is_some() && checksum != Some(crc(&file.get_bytes(body.start, length)?)) {
            return Err(ParquetError::General("Page CRC checksum mismatch".into()));
        }
        rest.start = body.end;
    }
    Ok(())
}

/// Copies the chunk's pages as they are.
pub fn copy(file: &Cursor, chunk: &ColumnChunkMetaData, out: &mut impl Write) -> Result<()> {
    let (start, length) = chunk.byte_range();
    Ok(copy_exactly(file.at(start), length, out)?)
}

fn copy_exactly(from: Cursor, length: u64, out: &mut impl Write) -> io::Result<()> {
    let mut from = io::BufReader::with_capacity(length.min(1 << 17) as usize, from.take(length));
    match io::copy(&mut from, out)? == length {
        true => Ok(()),
        false => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}
