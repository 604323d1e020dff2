//! An open Parquet or Arrow IPC file, and its batches of rows.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::sync::Arc;

use arrow_schema::{ArrowError, SchemaRef};
use bytes::Bytes;
use minwise::Items;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ParquetRecordBatchReaderBuilder};
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};

use super::flat::Pool;
use super::footer;
use super::guard::decoding;
use super::ipc::{Batches, Ipc};
use super::leaves;
use super::select::Selection;
use crate::arrow::Kind;
use crate::error::{ErrorKind, Result};
use crate::input::format::Format;
use crate::input::stream::buffer::Buffer;
use crate::input::stream::raw::{Copied, Cursor};
use crate::message::Message;
use crate::options::Reading;

/// The bytes of a batch, as nearly as the sizes in the footer tell.
pub const BATCH_BYTES: usize = 1 << 18;
/// The most rows in one, as a dictionary can hide any number of bytes.
const BATCH_ROWS: usize = 1 << 12;

pub struct ColumnarFile {
    pub selection: Selection,
    pub storage: Storage,
}

pub enum Storage {
    Parquet(Parquet),
    Ipc(Ipc),
}

#[derive(Clone)]
pub struct Parquet {
    pub file: Cursor,
    pub metadata: ArrowReaderMetadata,
    /// The top-level columns whose type arrow-rs lacks.
    pub unsupported: Vec<usize>,
    /// The same, as its [values are read](leaves::for_values).
    pub for_values: ArrowReaderMetadata,
    /// The bytes that the observer has yet to hear of.
    pub unheard: u64,
    pub pool: Pool,
}

impl ColumnarFile {
    /// Reads the schema. `file` has the same bytes as `head`, if they can be read at any place. The
    /// inner error is why the file cannot be read as the options say.
    pub fn open(
        format: Format,
        head: Buffer,
        file: Option<Arc<File>>,
        reading: &Reading,
    ) -> io::Result<Result<Self, Message>> {
        let opened = if format == Format::Arrow && !head.data().starts_with(b"ARROW1") {
            Ipc::of_stream(head)?.map(Storage::Ipc)
        } else {
            let (heard, is_own) = (head.data().len() as u64, file.is_some());
            let file = Cursor::new(file.map_or_else(|| copy_of(head, reading), Ok)?);
            let unheard = if is_own { file.length()?.saturating_sub(heard) } else { 0 };
            if format == Format::Parquet {
                decoding(format, || {
                    let (metadata, unsupported) = footer::load(&file)?;
                    let for_values = leaves::for_values(&metadata)?;
                    Ok::<_, ParquetError>(Storage::Parquet(Parquet {
                        file,
                        metadata,
                        unsupported,
                        for_values,
                        unheard,
                        pool: Pool::default(),
                    }))
                })
            } else {
                Ipc::of_file(file, unheard > 0).map(Storage::Ipc)
            }
        };
        let storage = match opened {
            Err(error) if matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Unreadable) => {
                return Ok(Err(error.positioned_cause()));
            }
            opened => opened?,
        };
        let selection = match &storage {
            Storage::Parquet(it) => {
                Selection::new(it.for_values.schema(), reading).and_then(|selection| {
                    it.check_supported(&selection.roots())?;
                    Ok(selection.with_extensions(it.metadata.parquet_schema()))
                })
            }
            Storage::Ipc(ipc) => Selection::new(&ipc.schema, reading),
        };
        Ok(selection.map(|selection| Self { selection, storage }))
    }

    pub fn format(&self) -> Format {
        if matches!(self.storage, Storage::Parquet(_)) { Format::Parquet } else { Format::Arrow }
    }

    pub fn own_items(&self) -> Option<Items> {
        match (self.selection.list_type(), self.selection.values()) {
            (Some(lists), _) => lists.own_items(),
            (_, [only]) if !matches!(only.holds.kind, Kind::Strings | Kind::Uuids) => {
                only.holds.kind.items()
            }
            _ => None,
        }
    }

    /// Whether the schema or the statistics show that every chosen value is null.
    pub fn is_all_null(&self) -> bool {
        let is_null = |chunk: &ColumnChunkMetaData| {
            let nulls = chunk.statistics().and_then(|it| it.null_count_opt());
            nulls.is_some_and(|count| i64::try_from(count) == Ok(chunk.num_values()))
        };
        self.selection.values().iter().all(|it| match (&self.storage, &it.of_folder) {
            (_, Some(value)) => value.is_empty(),
            _ if it.holds.kind == Kind::Nulls => true,
            (Storage::Parquet(parquet), _) => {
                let mut groups = parquet.metadata.metadata().row_groups().iter();
                groups.all(|group| group.columns().get(it.leaves.start).is_some_and(is_null))
            }
            _ => false,
        })
    }

    pub fn is_void(&self) -> bool {
        matches!(&self.storage, Storage::Parquet(it) if it.metadata.metadata().file_metadata().num_rows() == 0)
    }
}

impl Storage {
    pub fn schema(&self) -> &SchemaRef {
        match self {
            Self::Parquet(parquet) => parquet.metadata.schema(),
            Self::Ipc(ipc) => &ipc.schema,
        }
    }
}

/// The footer is at the end, so what cannot be read at any place is put where it can.
fn copy_of(head: Buffer, reading: &Reading) -> io::Result<Arc<File>> {
    let folder = reading.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
    let mut copied = Copied::new(head.into_reader(), &folder)?;
    io::copy(&mut BufReader::with_capacity(BATCH_BYTES, &mut copied), &mut io::sink())?;
    Ok(copied.copy)
}

impl Parquet {
    pub fn groups(&self) -> usize {
        self.metadata.metadata().num_row_groups()
    }

    /// The rows of a row group, and the unpacked bytes of its selected columns.
    pub fn size_of(&self, group: usize, selection: &Selection) -> (u64, usize) {
        let group = self.metadata.metadata().row_group(group);
        let columns = selection.leaves().into_iter().filter_map(|at| group.columns().get(at));
        let bytes = columns.map(|it| {
            it.uncompressed_size().max(it.unencoded_byte_array_data_bytes().unwrap_or(0))
        });
        (
            group.num_rows().try_into().unwrap_or(0),
            bytes.fold(0, i64::saturating_add).try_into().unwrap_or(0),
        )
    }

    pub fn batches(&self, group: usize, selection: &Selection) -> Result<Batches> {
        let (rows, bytes) = self.size_of(group, selection);
        let batch = (BATCH_BYTES as u64).saturating_mul(rows) / bytes.max(1) as u64;
        let reader = decoding(Format::Parquet, || {
            let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
                self.file.clone(),
                self.for_values.clone(),
            );
            let leaves = ProjectionMask::leaves(builder.parquet_schema(), selection.leaves());
            let builder = builder.with_projection(leaves).with_row_groups(vec![group]);
            builder.with_batch_size(batch.clamp(1, BATCH_ROWS as u64) as usize).build()
        });
        // The footer and the pages each say how many rows there are.
        let (mut reader, mut left) = (reader?, Some(rows));
        Ok(Box::new(std::iter::from_fn(move || {
            let (expected, next) = (left?, reader.next());
            left = match &next {
                Some(Ok(batch)) => expected.checked_sub(batch.num_rows() as u64),
                None if expected > 0 => None,
                _ => return next,
            };
            let cause = || {
                ArrowError::ParquetError("a row group does not have the rows that it states".into())
            };
            if left.is_some() { next } else { Some(Err(cause())) }
        })))
    }

    /// Tells the observer of the share of the file that so many rows are.
    pub fn advance(&self, rows: usize, reading: &Reading) {
        let all = self.metadata.metadata().file_metadata().num_rows().max(1);
        reading.observer().advance((self.unheard as f64 * rows as f64 / all as f64) as u64);
    }
}

/// Fails unless the file has `length` bytes from `start` on, so that no more are allocated.
pub fn check_within(file: &Cursor, start: u64, length: usize) -> Result<(), ParquetError> {
    if start.saturating_add(length as u64) > file.length()? {
        return Err(ParquetError::EOF("a part of it lies past its end".into()));
    }
    Ok(())
}

impl Length for Cursor {
    fn len(&self) -> u64 {
        self.length().unwrap_or(0)
    }
}

/// That of `File` moves a position which all threads would share.
impl ChunkReader for Cursor {
    type T = BufReader<Self>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::new(self.at(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        check_within(self, start, length)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(length).map_err(io::Error::from)?;
        self.at(start).take(length as u64).read_to_end(&mut bytes)?;
        if bytes.len() < length {
            return Err(ParquetError::EOF("it has been cut short".into()));
        }
        Ok(bytes.into())
    }
}
