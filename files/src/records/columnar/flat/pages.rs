//! The pages of a column chunk, decompressed only when they are read, into memory that is reused.

use std::io::Read;
use std::sync::Arc;

use arrow_buffer::Buffer;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use super::{damaged, snappy};
use crate::input::stream::raw::Cursor;

/// A page's header states its size as an `i32`.
const LARGEST_PAGE: u64 = i32::MAX as u64;
/// The longest copy of Snappy makes 64 bytes of 3.
const SNAPPY_FACTOR: usize = 22;

pub struct Pages {
    reader: SerializedPageReader<Cursor>,
    /// `None` if the pages are not compressed, or `reader` decompresses them.
    codec: Option<Codec>,

    /// The memory of the latest page, which is reused once no batch holds it.
    latest: Option<Buffer>,
}

enum Codec {
    Snappy,
    Zstd(zstd::bulk::Decompressor<'static>),
}

impl Pages {
    pub fn new(file: &Cursor, chunk: &ColumnChunkMetaData, rows: usize) -> Result<Self> {
        let codec = match chunk.compression() {
            Compression::SNAPPY => Some(Codec::Snappy),
            Compression::ZSTD(_) => Some(Codec::Zstd(zstd::bulk::Decompressor::new()?)),
            _ => None,
        };
        let mut chunk = chunk.clone();
        if codec.is_some() {
            chunk = chunk.into_builder().set_compression(Compression::UNCOMPRESSED).build()?;
        }
        let reader = SerializedPageReader::new(Arc::new(file.clone()), &chunk, rows, None)?;
        Ok(Self { reader, codec, latest: None })
    }

    /// The next page. Its bytes are for [`decompressed`](Self::decompressed).
    pub fn next(&mut self) -> Result<Option<Page>> {
        self.reader.get_next_page()
    }

    pub fn decompressed(&mut self, packed: bytes::Bytes) -> Result<Buffer> {
        let Some(codec) = self.codec.as_mut().filter(|_| !packed.is_empty()) else {
            return Ok(packed.into());
        };
        let mut out = self.latest.take().and_then(|it| it.into_vec().ok()).unwrap_or_default();
        let too_large = || damaged("a page is larger than a page can be");
        let length = match codec {
            Codec::Snappy => {
                let malformed = || damaged("a page is not valid Snappy");
                let (length, elements) = snappy::header(&packed).ok_or_else(malformed)?;
                if length as u64 > LARGEST_PAGE || length / SNAPPY_FACTOR > packed.len() {
                    return Err(too_large());
                }
                out.try_reserve_exact(length.saturating_sub(out.len()))
                    .map_err(std::io::Error::from)?;
                out.resize(length.max(out.len()), 0);
                snappy::decode(elements, &mut out[..length]).ok_or_else(malformed)?;
                length
            }
            Codec::Zstd(decoder) => {
                out.clear();
                let is_one_frame =
                    zstd::zstd_safe::find_frame_compressed_size(&packed) == Ok(packed.len());
                match zstd::zstd_safe::get_frame_content_size(&packed) {
                    Ok(Some(length)) if length > LARGEST_PAGE => return Err(too_large()),
                    Ok(Some(length)) if is_one_frame => {
                        out.try_reserve_exact(length as usize).map_err(std::io::Error::from)?;
                        decoder.decompress_to_buffer(&packed, &mut out)?
                    }
                    _ => zstd::Decoder::with_buffer(&packed[..])?
                        .take(LARGEST_PAGE)
                        .read_to_end(&mut out)?,
                }
            }
        };
        Ok(self.latest.insert(out.into()).slice_with_length(0, length))
    }
}
