//! The Parquet types that lose something on their way to Arrow's.
//!
//! arrow-rs wraps a 96-bit timestamp outside the years 1677 to 2262, drops an interval's months, and
//! forgets that 16 bytes are a UUID. The first two are therefore read as their 12 bytes, and all
//! three get the name of an extension type that `minwise-arrow` knows.

use std::sync::Arc;

use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::errors::Result;
use parquet::file::metadata::{FileMetaData, ParquetMetaData};
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

/// The extension type of a leaf of the file's own schema.
pub fn extension(leaf: &Type) -> Option<&'static str> {
    let about = leaf.get_basic_info();
    match leaf.get_physical_type() {
        Physical::INT96 => Some("parquet.int96"),
        _ if about.converted_type() == ConvertedType::INTERVAL => Some("parquet.interval"),
        _ => (about.logical_type_ref() == Some(&LogicalType::Uuid)).then_some("arrow.uuid"),
    }
}

fn is_read_as_bytes(leaf: &Type) -> bool {
    extension(leaf).is_some_and(|name| name.starts_with("parquet."))
}

/// The metadata with which to read the values of a file.
pub fn for_values(own: &ArrowReaderMetadata) -> Result<ArrowReaderMetadata> {
    let (schema, about) = (own.parquet_schema(), own.metadata().file_metadata());
    if !schema.columns().iter().any(|leaf| is_read_as_bytes(leaf.self_type())) {
        return Ok(own.clone());
    }
    let schema = Arc::new(SchemaDescriptor::new(with_bytes(&schema.root_schema_ptr())?));
    let (writer, pairs) =
        (about.created_by().map(String::from), about.key_value_metadata().cloned());
    let about = FileMetaData::new(about.version(), about.num_rows(), writer, pairs, schema, None);
    let metadata = ParquetMetaData::new(about, own.metadata().row_groups().to_vec());
    let (metadata, options) = (Arc::new(metadata), ArrowReaderOptions::new());
    // The embedded Arrow schema may have a column of a type that arrow-rs lacks.
    ArrowReaderMetadata::try_new(metadata.clone(), options.clone())
        .or_else(|_| ArrowReaderMetadata::try_new(metadata, options.with_skip_arrow_metadata(true)))
}

fn with_bytes(of: &TypePtr) -> Result<TypePtr> {
    Ok(match &**of {
        Type::GroupType { basic_info, fields } => {
            let fields = fields.iter().map(with_bytes).collect::<Result<_>>()?;
            Type::GroupType { basic_info: basic_info.clone(), fields }.into()
        }
        leaf if is_read_as_bytes(leaf) => {
            let bytes = Type::primitive_type_builder(leaf.name(), Physical::FIXED_LEN_BYTE_ARRAY);
            bytes
                .with_length(12)
                .with_repetition(leaf.get_basic_info().repetition())
                .build()?
                .into()
        }
        _ => of.clone(),
    })
}
