//! The footer of a Parquet file, in which some columns may be of types that arrow-rs lacks.

use std::sync::Arc;

use arrow_schema::{Field, Schema};
use bytes::Bytes;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema, parquet_to_arrow_schema};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{FooterTail, KeyValue, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::reader::ChunkReader;

use super::embedded::{EmbeddedSchema, each_field, schema_in};
use super::file::Parquet;
use super::thrift::Struct;
use crate::input::stream::raw::Cursor;
use crate::message::Message;

/// Fields of Thrift's `FileMetaData`.
pub const SCHEMA: i16 = 2;
pub const COLUMN_ORDERS: i16 = 7;
/// Fields of a `SchemaElement`: its number of children, and all that gives its values a meaning.
pub const CHILDREN: i16 = 5;
const ANNOTATIONS: [i16; 4] = [6, 7, 8, 10];

/// The footer's Thrift.
pub fn bytes(file: &Cursor) -> Result<Bytes> {
    let short = || ParquetError::EOF("it is too short for its footer".into());
    let end = file.length()?.checked_sub(8).ok_or_else(short)?;
    let length = FooterTail::try_from(&file.get_bytes(end, 8)?[..])?.metadata_length();
    file.get_bytes(end.checked_sub(length as u64).ok_or_else(short)?, length)
}

pub fn malformed() -> ParquetError {
    ParquetError::General("its footer is malformed".into())
}

/// The metadata, and the places of the top-level columns whose type arrow-rs lacks. Those appear in
/// it as their physical types, so they can be copied, but must not be read as values.
pub fn load(file: &Cursor) -> Result<(ArrowReaderMetadata, Vec<usize>)> {
    match ArrowReaderMetadata::load(file, ArrowReaderOptions::new()) {
        Ok(metadata) => Ok((metadata, Vec::new())),
        Err(error) => load_in_part(file).map_err(|_| error),
    }
}

fn load_in_part(file: &Cursor) -> Result<(ArrowReaderMetadata, Vec<usize>)> {
    let bytes = bytes(file)?;
    let original = Struct::take(&mut &bytes[..]).ok_or_else(malformed)?;
    let mut elements = original.structs(SCHEMA).ok_or_else(malformed)?;
    let (root, mut rest) = elements.split_first_mut().ok_or_else(malformed)?;
    let (mut unsupported, mut index) = (Vec::new(), 0);
    while !rest.is_empty() {
        let column = rest.split_off_mut(..subtree(rest)?).ok_or_else(malformed)?;
        if !is_supported(root, column) {
            unsupported.push(index);
            column.iter_mut().for_each(|it| ANNOTATIONS.into_iter().for_each(|id| it.remove(id)));
        }
        index += 1;
    }
    let mut footer = original.clone();
    footer.set_structs(SCHEMA, &elements);
    let metadata = ParquetMetaDataReader::decode_metadata(&footer.to_bytes())?;
    let options = ArrowReaderOptions::new().with_schema(arrow_schema(&metadata, &mut unsupported)?);
    Ok((ArrowReaderMetadata::try_new(Arc::new(metadata), options)?, unsupported))
}

/// The number of elements in the tree at the front, which is listed depth first.
fn subtree(elements: &[Struct<'_>]) -> Result<usize> {
    let mut open = 1;
    let last = elements.iter().position(|it| {
        open += i64::from(it.i32(CHILDREN).unwrap_or(0).max(0)) - 1;
        open == 0
    });
    last.map(|at| at + 1).ok_or_else(malformed)
}

fn is_supported(root: &Struct<'_>, column: &[Struct<'_>]) -> bool {
    let (mut root, mut footer) = (root.clone(), Struct::default());
    root.set_i32(CHILDREN, 1);
    footer.set_structs(SCHEMA, &[&[root], column].concat());
    ParquetMetaDataReader::decode_schema(&footer.to_bytes())
        .is_ok_and(|schema| parquet_to_arrow_schema(&schema, None).is_ok())
}

/// The Arrow schema, from those fields of the embedded one that can be used. The columns of the
/// others join `unsupported`.
fn arrow_schema(metadata: &ParquetMetaData, unsupported: &mut Vec<usize>) -> Result<Arc<Schema>> {
    let file = metadata.file_metadata();
    let plain = parquet_to_arrow_schema(file.schema_descr(), None)?;
    let embedded = file.key_value_metadata().and_then(|it| EmbeddedSchema::of(it));
    let hints = embedded.as_ref().map(|it| each_field(it.schema(), schema_in));
    let Some(hints) = hints.filter(|it| it.len() == plain.fields().len()) else {
        return Ok(Arc::new(plain));
    };
    let fields = hints.into_iter().enumerate().map(|(index, (_, hint))| {
        if hint.is_none() {
            unsupported.push(index);
        }
        hint.filter(|_| !unsupported.contains(&index)).unwrap_or_else(|| plain.field(index).clone())
    });
    let hints = encode_arrow_schema(&Schema::new(fields.collect::<Vec<Field>>()));
    let pairs = vec![KeyValue::new(ARROW_SCHEMA_META_KEY.into(), hints)];
    Ok(Arc::new(parquet_to_arrow_schema(file.schema_descr(), Some(&pairs)).unwrap_or(plain)))
}

impl Parquet {
    /// The value of an entry of the footer's metadata.
    pub fn pair(&self, key: &str) -> Option<&str> {
        let pairs = self.metadata.metadata().file_metadata().key_value_metadata()?;
        pairs.iter().find(|it| it.key == key)?.value.as_deref()
    }

    /// Whether a leaf is part of a column whose type arrow-rs lacks.
    pub fn is_unsupported(&self, leaf: usize) -> bool {
        self.unsupported.contains(&self.metadata.parquet_schema().get_column_root_idx(leaf))
    }

    /// Fails if the values of one of these top-level columns cannot be read.
    pub fn check_supported(&self, columns: &[usize]) -> Result<(), Message> {
        let Some(&at) = columns.iter().find(|it| self.unsupported.contains(it)) else {
            return Ok(());
        };
        let name = self.metadata.schema().field(at).name();
        Err(format!("column {name:?} is of a type that minwise cannot read: cast it first").into())
    }
}
