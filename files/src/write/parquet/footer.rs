//! The footer of an output: the first input's, with new row groups and any added columns.

use std::io::Write;
use std::sync::Arc;

use arrow_schema::{DataType, Schema};
use bytes::Bytes;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowSchemaConverter};
use parquet::errors::Result;
use parquet::file::metadata::{
    FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::file::properties::DEFAULT_CREATED_BY;
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor};
use serde_json::json;

use crate::records::columnar::embedded::EmbeddedSchema;
use crate::records::columnar::file::Parquet;
use crate::records::columnar::footer::{self, CHILDREN, COLUMN_ORDERS, SCHEMA, malformed};
use crate::records::columnar::thrift::Struct;
use crate::write::verdicts::AddedColumns;

/// Spark takes a file's columns from here, if it is there.
const SPARK_SCHEMA: &str = "org.apache.spark.sql.parquet.row.metadata";
/// The variant of Thrift's `ColumnOrder` that every reader knows.
const TYPE_ORDER: i16 = 1;

pub struct Footer {
    /// The first input's Thrift.
    first: Bytes,
    version: i32,
    pairs: Option<Vec<KeyValue>>,
    /// Only the added columns.
    pub added: SchemaDescPtr,
    pub groups: Vec<RowGroupMetaData>,
}

impl Footer {
    pub fn new(first: &Parquet, added: &AddedColumns) -> Result<Self> {
        let file = first.metadata.metadata().file_metadata();
        let pairs = file
            .key_value_metadata()
            .map(|all| all.iter().map(|pair| updated(pair, all, added)).collect());
        let added: SchemaDescriptor =
            ArrowSchemaConverter::new().convert(&Schema::new(added.fields.clone()))?;
        let (first, version) = (footer::bytes(&first.file)?, file.version());
        Ok(Self { first, version, pairs, added: Arc::new(added), groups: Vec::new() })
    }

    /// The `parquet` crate encodes a footer whose schema has only the added columns. The input's
    /// schema and column orders then go before those, byte for byte.
    pub fn write(self, out: &mut impl Write) -> Result<()> {
        let (creator, count) = (Some(DEFAULT_CREATED_BY.into()), self.added.num_columns());
        // The rows are counted as the row groups are written.
        let file = FileMetaData::new(self.version, 0, creator, self.pairs, self.added, None);
        let mut encoded = Vec::new();
        ParquetMetaDataWriter::new(&mut encoded, &ParquetMetaData::new(file, self.groups))
            .finish()?;

        let [old, new] = [&self.first[..], &encoded].map(|mut it| Struct::take(&mut it));
        let (old, new) = old.zip(new).ok_or_else(malformed)?;
        let (mut schema, added) =
            old.structs(SCHEMA).zip(new.structs(SCHEMA)).ok_or_else(malformed)?;
        let root = schema.first_mut().ok_or_else(malformed)?;
        root.set_i32(CHILDREN, root.i32(CHILDREN).unwrap_or(0) + count as i32);
        schema.extend(added.into_iter().skip(1));
        let mut whole = new.clone();
        whole.set_structs(SCHEMA, &schema);
        whole.remove(COLUMN_ORDERS);
        if let Some(mut orders) = old.structs(COLUMN_ORDERS) {
            orders.resize(orders.len() + count, Struct::empty_variant(TYPE_ORDER));
            whole.set_structs(COLUMN_ORDERS, &orders);
        }
        let bytes = whole.to_bytes();
        out.write_all(&bytes)?;
        out.write_all(&u32::try_from(bytes.len())?.to_le_bytes())?;
        Ok(out.write_all(b"PAR1")?)
    }
}

/// An entry of the metadata, with the added columns if it lists the file's.
fn updated(pair: &KeyValue, all: &[KeyValue], added: &AddedColumns) -> KeyValue {
    let for_arrow = || {
        let schema = EmbeddedSchema::of(all)?;
        let old = schema.metadata().map(|(key, value)| (key.to_owned(), value.to_owned()));
        let (old, mut is_same) = (Vec::from_iter(old), added.fields.is_empty());
        let each = old.into_iter().map(|(key, value)| {
            let new = added.updated(&key, &value);
            is_same &= new.is_none();
            (key, new.unwrap_or(value))
        });
        let metadata = each.collect();
        (!is_same).then(|| schema.extended(&added.fields, metadata))
    };
    let for_spark = |text: &str| {
        let mut schema: serde_json::Value = serde_json::from_str(text).ok()?;
        schema.get_mut("fields")?.as_array_mut()?.extend(added.fields.iter().map(|field| {
            let of = match field.data_type() {
                DataType::Int64 => "long",
                DataType::Float64 => "double",
                DataType::Boolean => "boolean",
                _ => "string",
            };
            json!({ "name": field.name(), "type": of, "nullable": true, "metadata": {} })
        }));
        Some(schema.to_string())
    };
    let value = pair.value.as_deref().and_then(|value| match pair.key.as_str() {
        ARROW_SCHEMA_META_KEY => for_arrow(),
        SPARK_SCHEMA if !added.fields.is_empty() => for_spark(value),
        key => added.updated(key, value),
    });
    KeyValue::new(pair.key.clone(), value.or_else(|| pair.value.clone()))
}
