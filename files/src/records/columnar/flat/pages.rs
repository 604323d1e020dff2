//! The pages of a column chunk, decompressed only when they are read, into memory that is reused.

use std::io::{BufReader, Read};
use std::sync::Arc;

use arrow_buffer::Buffer;
use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use super::{Pool, damaged, snappy};
use crate::input::stream::raw::Cursor;
use crate::records::columnar::file::{Parquet, check_within};

/// A page's header states its size as an `i32`.
const LARGEST_PAGE: u64 = i32::MAX as u64;
/// The longest copy of Snappy makes 64 bytes of 3.
const SNAPPY_FACTOR: usize = 22;
/// A zstd page that states a larger multiple of its own size gets memory only as it proves true.
const ZSTD_FACTOR: u64 = 256;

pub struct Pages {
    reader: SerializedPageReader<PooledFile>,
    /// `None` if the pages are not compressed, or `reader` decompresses them.
    codec: Option<Codec>,
    pool: Pool,
}

enum Codec {
    Snappy,
    Zstd(zstd::bulk::Decompressor<'static>),
}

impl Pages {
    pub fn new(parquet: &Parquet, chunk: &ColumnChunkMetaData, rows: usize) -> Result<Self> {
        let codec = match chunk.compression() {
            Compression::SNAPPY => Some(Codec::Snappy),
            Compression::ZSTD(_) => Some(Codec::Zstd(zstd::bulk::Decompressor::new()?)),
            _ => None,
        };
        let mut chunk = chunk.clone();
        if codec.is_some() {
            chunk = chunk.into_builder().set_compression(Compression::UNCOMPRESSED).build()?;
        }
        let file = PooledFile(parquet.file.clone(), parquet.pool.clone());
        let reader = SerializedPageReader::new(Arc::new(file), &chunk, rows, None)?;
        Ok(Self { reader, codec, pool: parquet.pool.clone() })
    }

    /// The next page. Its bytes are for [`decompressed`](Self::decompressed).
    pub fn next(&mut self) -> Result<Option<Page>> {
        self.reader.get_next_page()
    }

    pub fn decompressed(&mut self, packed: Bytes) -> Result<Buffer> {
        let Some(codec) = self.codec.as_mut().filter(|_| !packed.is_empty()) else {
            return Ok(packed.into());
        };
        let too_large = || damaged("a page is larger than a page can be");
        let page = match codec {
            Codec::Snappy => {
                let malformed = || damaged("a page is not valid Snappy");
                let (length, elements) = snappy::header(&packed).ok_or_else(malformed)?;
                if length as u64 > LARGEST_PAGE || length / SNAPPY_FACTOR > packed.len() {
                    return Err(too_large());
                }
                self.pool
                    .filled(length, |out| snappy::decode(elements, out).ok_or_else(malformed))?
            }
            Codec::Zstd(decoder) => {
                let is_one_frame =
                    zstd::zstd_safe::find_frame_compressed_size(&packed) == Ok(packed.len());
                match zstd::zstd_safe::get_frame_content_size(&packed) {
                    Ok(Some(length)) if length > LARGEST_PAGE => return Err(too_large()),
                    // The decoder fails unless the frame has the length that it states.
                    Ok(Some(length))
                        if is_one_frame && length / ZSTD_FACTOR <= packed.len() as u64 =>
                    {
                        self.pool.filled(length as usize, |out| {
                            decoder.decompress_to_buffer(&packed, out).map(drop)
                        })?
                    }
                    _ => {
                        let mut out = Vec::new();
                        zstd::Decoder::with_buffer(&packed[..])?
                            .take(LARGEST_PAGE)
                            .read_to_end(&mut out)?;
                        out.into()
                    }
                }
            }
        };
        Ok(page.into())
    }
}

/// A file whose pages are read into the memory of a pool.
struct PooledFile(Cursor, Pool);

impl Length for PooledFile {
    fn len(&self) -> u64 {
        self.0.len()
    }
}

impl ChunkReader for PooledFile {
    type T = BufReader<Cursor>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        self.0.get_read(start)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        check_within(&self.0, start, length)?;
        Ok(self.1.filled(length, |bytes| self.0.at(start).read_exact(bytes))?)
    }
}
