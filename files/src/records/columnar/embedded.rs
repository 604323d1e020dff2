//! The Arrow schema that a Parquet file has in its metadata.
//!
//! It holds what Parquet's own types cannot: time zones, categories, units of duration. Some of its
//! fields may be of types that arrow-rs lacks, so it stays a FlatBuffer here.

use arrow_ipc::convert::try_fb_to_schema;
use arrow_schema::{Field, FieldRef, Schema};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::file::metadata::KeyValue;

use super::ipc::message;

/// An IPC message that has been verified to hold a schema.
pub struct EmbeddedSchema(Vec<u8>);

impl EmbeddedSchema {
    pub fn of(pairs: &[KeyValue]) -> Option<Self> {
        let pair = pairs.iter().rfind(|it| it.key == ARROW_SCHEMA_META_KEY)?;
        Self::decode(pair.value.as_ref()?)
    }

    fn decode(text: &str) -> Option<Self> {
        let bytes = BASE64_STANDARD.decode(text).ok()?;
        let is_schema = |it: &&[u8]| schema_in(it).is_some_and(|it| it.fields().is_some());
        // Most writers put the message's length before it.
        let candidates = [message(&bytes)?.1, &bytes[..]];
        candidates.into_iter().find(is_schema).map(|it| Self(it.to_vec()))
    }

    pub fn schema(&self) -> arrow_ipc::Schema<'_> {
        schema_in(&self.0).expect("it was verified")
    }

    pub fn metadata(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.schema().custom_metadata().into_iter().flatten();
        pairs.filter_map(|it| it.key().zip(it.value()))
    }

    /// The text of a schema with the same fields, then `added`, and with this `metadata`.
    ///
    /// A FlatBuffer points only forwards. So the old one goes whole after a new one, in whose list
    /// of fields the first entries, which are placeholders, are made to point into it.
    pub fn extended(&self, added: &[FieldRef], metadata: Vec<(String, String)>) -> String {
        let old: Vec<_> = self.schema().fields().into_iter().flatten().collect();
        let placeholder = FieldRef::new(Field::new("", arrow_schema::DataType::Null, true));
        let fields = [&vec![placeholder; old.len()], added].concat();
        let metadata = std::collections::HashMap::<_, _>::from_iter(metadata);
        let new = encode_arrow_schema(&Schema::new_with_metadata(fields, metadata));
        let new = Self::decode(&new).expect("it was just encoded");
        let list = new.schema().fields().expect("it was verified").bytes();
        let first = list.as_ptr().addr() - new.0.as_ptr().addr();

        let (mut bytes, start) = (new.0.clone(), new.0.len().next_multiple_of(8));
        bytes.resize(start, 0);
        for (field, at) in old.iter().zip((first..).step_by(4)) {
            let distance = (start + field._tab.loc() - at) as u32;
            bytes[at..at + 4].copy_from_slice(&distance.to_le_bytes());
        }
        bytes.extend_from_slice(&self.0);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        BASE64_STANDARD
            .encode([&[0xFF; 4][..], &(bytes.len() as u32).to_le_bytes(), &bytes].concat())
    }
}

/// The schema in an IPC message.
pub fn schema_in(message: &[u8]) -> Option<arrow_ipc::Schema<'_>> {
    arrow_ipc::root_as_message(message).ok()?.header_as_schema()
}

/// Each field's name, and the field if arrow-rs has its type. `schema` was read from a FlatBuffer
/// by `root`, which finds it again in a copy.
///
/// arrow-rs converts only whole schemas, so the copy's list of fields is cut down to each in turn.
pub fn each_field<'a>(
    schema: arrow_ipc::Schema<'a>,
    root: fn(&[u8]) -> Option<arrow_ipc::Schema<'_>>,
) -> Vec<(&'a str, Option<Field>)> {
    let Some(fields) = schema.fields().filter(|it| !it.is_empty()) else { return Vec::new() };
    let mut copy = schema._tab.buf().to_vec();
    let first = fields.bytes().as_ptr().addr() - schema._tab.buf().as_ptr().addr();
    copy[first - 4..first].copy_from_slice(&1u32.to_le_bytes());
    let each = fields.iter().map(|field| {
        copy[first..first + 4].copy_from_slice(&((field._tab.loc() - first) as u32).to_le_bytes());
        let alone = root(&copy).and_then(|it| try_fb_to_schema(it).ok());
        (
            field.name().unwrap_or_default(),
            alone.and_then(|it| Some((**it.fields().first()?).clone())),
        )
    });
    each.collect()
}
