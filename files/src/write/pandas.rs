//! What pandas records in the metadata of a table, as JSON.
//!
//! It may hold `NaN`, which Python writes and `serde_json` refuses. So only the lists that matter
//! are parsed, and the rest of the text is kept.

use std::ops::Range;

use arrow_schema::{FieldRef, Fields};
use serde_json::{Value, json};

use crate::input::content::{Content, Input};
use crate::records::columnar::file::Storage;

/// Its key in the metadata.
pub const KEY: &str = "pandas";

/// A `RangeIndex`, which is stored as three numbers and no column.
#[derive(Clone, Debug, PartialEq)]
pub struct RangeIndex {
    pub name: Value,
    pub start: i64,
    pub step: i64,
    /// The rows that it is for. With any other number, pandas ignores it.
    pub rows: u64,
}

impl RangeIndex {
    /// The table's range, unless it is the unnamed 0, 1, 2 and so on that pandas gives any table.
    pub fn of(metadata: &str) -> Option<Self> {
        let [range] = &list(metadata, "index_columns")?.1[..] else { return None };
        let [start, stop, step] = ["start", "stop", "step"].map(|key| range.get(key)?.as_i64());
        let (start, stop, step) = (start?, stop?, step.filter(|&it| it != 0)?);
        let distance = (i128::from(stop) - i128::from(start)) * i128::from(step.signum());
        let rows = u64::try_from(distance).unwrap_or(0).div_ceil(step.unsigned_abs());
        let name = range.get("name").cloned().unwrap_or_default();
        ((start, step) != (0, 1) || !name.is_null()).then_some(Self { name, start, step, rows })
    }

    /// The name of a column for it, as pyarrow would choose it.
    pub fn field_name(&self, fields: &Fields) -> String {
        let numbered = (0..).map(|level| format!("__index_level_{level}__"));
        let mut names = self.name.as_str().map(str::to_owned).into_iter().chain(numbered);
        names.find(|name| fields.find(name).is_none()).expect("there is no end of names")
    }
}

impl Storage {
    /// The entry of pandas in the metadata.
    pub fn pandas(&self) -> Option<&str> {
        let in_schema = self.schema().metadata().get(KEY).map(String::as_str);
        in_schema.or_else(|| if let Self::Parquet(it) = self { it.pair(KEY) } else { None })
    }
}

impl Input {
    /// The pandas index of a table that has ids in its metadata alone.
    pub(crate) fn range_index(&self) -> Option<RangeIndex> {
        let Content::Columnar(store) = &self.content else { return None };
        RangeIndex::of(store.storage.pandas()?)
    }
}

/// Whether the index is a range, or is not stored.
pub fn lacks_index_column(metadata: &str) -> bool {
    list(metadata, "index_columns").is_some_and(|it| !it.1.iter().any(Value::is_string))
}

/// The names of the categorical columns.
pub fn categoricals(metadata: &str) -> Vec<String> {
    let columns = list(metadata, "columns").map(|it| it.1).unwrap_or_default();
    let categoricals = columns.iter().filter(|it| it["pandas_type"] == "categorical");
    let names = categoricals.filter_map(|it| it["field_name"].as_str().or(it["name"].as_str()));
    names.map(str::to_owned).collect()
}

/// The metadata with no index.
pub fn without_index(metadata: &str) -> Option<String> {
    edited(metadata, "index_columns", Vec::clear)
}

/// The metadata with the column `field` as the index, which is called `name`.
pub fn with_index(metadata: &str, field: &str, name: &Value) -> Option<String> {
    let metadata = edited(metadata, "index_columns", |all| *all = vec![field.into()])?;
    edited(&metadata, "columns", |all| all.push(column(name.clone(), field, "int64", "int64")))
}

/// The metadata with more columns, or `None` if pandas reads them rightly as it is.
///
/// pandas converts every column's name to the type of the labels, which fails if those are numbers,
/// dates or tuples. So labels become strings, and the new names are padded to tuples.
pub fn with_columns(metadata: &str, added: &[FieldRef]) -> Option<String> {
    let levels = list(metadata, "column_indexes")?.1;
    let is_text = |level: &Value| {
        matches!(level["numpy_type"].as_str(), Some("object" | "str" | "string"))
            && matches!(
                level["pandas_type"].as_str(),
                Some("unicode" | "object" | "string" | "mixed" | "mixed-integer")
            )
    };
    if added.is_empty() || levels.len() <= 1 && levels.iter().all(is_text) {
        return None;
    }
    let metadata = edited(metadata, "column_indexes", |all| {
        for level in all.iter_mut().filter(|it| !is_text(it)) {
            let (name, field) = (level["name"].clone(), level["field_name"].clone());
            *level = json!({
                "name": name, "field_name": field, "pandas_type": "unicode", "numpy_type": "object",
                "metadata": { "encoding": "UTF-8" },
            });
        }
    })?;
    let padded = added.iter().filter(|_| levels.len() > 1).map(|field| {
        // A JSON string is one in Python too.
        let tuple = format!("({}{})", json!(field.name()), ", ''".repeat(levels.len() - 1));
        column(tuple.into(), field.name(), "object", "object")
    });
    edited(&metadata, "columns", |all| all.extend(padded))
}

fn column(name: Value, field: &str, pandas_type: &str, numpy_type: &str) -> Value {
    json!({
        "name": name, "field_name": field, "pandas_type": pandas_type, "numpy_type": numpy_type,
        "metadata": null,
    })
}

/// The place and the elements of the first list that is the member `key` of an object.
fn list(metadata: &str, key: &str) -> Option<(Range<usize>, Vec<Value>)> {
    let quoted = format!("\"{key}\"");
    metadata.match_indices(&quoted).find_map(|(at, _)| {
        let rest = metadata[at + quoted.len()..].trim_start().strip_prefix(':')?;
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<Vec<Value>>();
        let (elements, start) = (values.next()?.ok()?, metadata.len() - rest.len());
        Some((start..start + values.byte_offset(), elements))
    })
}

fn edited(metadata: &str, key: &str, edit: impl FnOnce(&mut Vec<Value>)) -> Option<String> {
    let (place, mut elements) = list(metadata, key)?;
    edit(&mut elements);
    Some(format!("{}{}{}", &metadata[..place.start], Value::from(elements), &metadata[place.end..]))
}
