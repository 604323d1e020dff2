//! The columns that were asked for: finding them in a schema, and taking them from a batch.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, GenericListArray, OffsetSizeTrait, RecordBatch, make_array};
use arrow_buffer::NullBuffer;
use arrow_schema::{ArrowError, DataType, Field, Fields, Schema};
use parquet::schema::types::SchemaDescriptor;

use crate::arrow::{self, Holds, Kind};
use crate::error::excerpt;
use crate::input::content::ValueType;
use crate::message::{Message, message};
use crate::options::Reading;
use crate::records::text::header::positions;

/// A column, or a field within one.
#[derive(Clone)]
pub struct Selected {
    pub name: String,
    pub holds: Holds,
    /// Its place among the columns, and then among the fields of each struct on the way.
    path: Vec<usize>,
    /// Its columns in Parquet, which has one for each leaf of the schema.
    pub leaves: Range<usize>,
    pub field: Field,
    /// Its value in every row, if it is not in the file but in the name of a folder.
    pub of_folder: Option<Vec<u8>>,
}

/// The columns of a record, and then those of its label.
#[derive(Clone)]
pub struct Selection {
    pub all: Vec<Selected>,
    pub labels: usize,
}

impl Selection {
    /// The error is why the file cannot be read so.
    pub fn new(schema: &Schema, reading: &Reading) -> Result<Self, Message> {
        let (fields, only) = (schema.fields(), ["1".to_owned()]);
        let wanted = match reading.selected() {
            [] if fields.len() == 1 => &only[..],
            [] => {
                return Err(message!(
                    "<column=NAME> chooses among its columns: {}",
                    listed(fields)
                ));
            }
            wanted => wanted,
        };
        let all = wanted.iter().chain(reading.labels()).map(|name| select(fields, name, reading));
        let selection =
            Self { all: all.collect::<Result<_, _>>()?, labels: reading.labels().len() };
        let alone = usize::from(wanted.len() == 1);
        match selection.all[alone..].iter().find(|it| it.holds.lists) {
            Some(it) => {
                Err(format!("column {:?} holds lists, so it can only be read alone", it.name)
                    .into())
            }
            None => Ok(selection),
        }
    }

    /// Those that make a record.
    pub fn values(&self) -> &[Selected] {
        &self.all[..self.all.len() - self.labels]
    }

    /// Gives the columns of a Parquet file the [extension types](super::leaves) of their leaves.
    pub fn with_extensions(mut self, schema: &SchemaDescriptor) -> Self {
        for it in self.all.iter_mut().filter(|it| it.leaves.len() == 1) {
            let leaf = schema.columns().get(it.leaves.start);
            let Some(name) = leaf.and_then(|leaf| super::leaves::extension(leaf.self_type()))
            else {
                continue;
            };
            let mut field = it.field.clone();
            field.metadata_mut().insert("ARROW:extension:name".to_owned(), name.to_owned());
            if let Ok(holds) = arrow::holds(&field) {
                (it.field, it.holds) = (field, holds);
            }
        }
        self
    }

    pub fn value_type(&self) -> ValueType {
        let [only] = self.values() else { return ValueType::Other };
        match (only.holds.kind, innermost(only.field.data_type())) {
            (Kind::Uuids, _) => ValueType::Uuid,
            (Kind::Booleans, _) => ValueType::Boolean,
            (Kind::Numbers, number) if !number.is_floating() => ValueType::Decimal,
            (Kind::Strings, text) if text.is_string() => ValueType::Text { spells_booleans: false },
            (Kind::Strings, DataType::FixedSizeBinary(16)) => ValueType::SixteenBytes,
            (Kind::Strings, _) => ValueType::Binary,
            _ => ValueType::Other,
        }
    }

    /// The Parquet columns to read.
    pub fn leaves(&self) -> BTreeSet<usize> {
        self.all.iter().flat_map(|it| it.leaves.clone()).collect()
    }

    /// The Arrow columns to read.
    pub fn roots(&self) -> Vec<usize> {
        self.all
            .iter()
            .filter_map(|it| it.path.first().copied())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// Each of those in the file, from a batch of just the [`leaves`](Self::leaves) or [`roots`](Self::roots).
    pub fn take(
        &self,
        batch: &RecordBatch,
        by_leaves: bool,
    ) -> Result<Vec<(&Field, ArrayRef)>, ArrowError> {
        let place = |path: &[usize], depth: usize| {
            let siblings = self.all.iter().filter(|it| it.path.starts_with(&path[..depth]));
            let before =
                siblings.filter_map(|it| it.path.get(depth)).filter(|&&it| it < path[depth]);
            if depth == 0 || by_leaves {
                before.collect::<BTreeSet<_>>().len()
            } else {
                path[depth]
            }
        };
        let each = self.all.iter().filter(|it| it.of_folder.is_none()).map(
            |Selected { path, field, .. }| {
                let path: Vec<_> = (0..path.len()).map(|depth| place(path, depth)).collect();
                Ok((field, descend(batch.column(path[0]), &path[1..])?))
            },
        );
        each.collect()
    }
}

/// The type of the values, past lists, dictionaries and runs.
fn innermost(of: &DataType) -> &DataType {
    use DataType::*;
    match of {
        List(it)
        | LargeList(it)
        | ListView(it)
        | LargeListView(it)
        | FixedSizeList(it, _)
        | RunEndEncoded(_, it) => innermost(it.data_type()),
        Dictionary(_, values) => innermost(values),
        _ => of,
    }
}

fn listed(fields: &Fields) -> String {
    let shown: Vec<_> = fields.iter().take(20).map(|it| excerpt(it.name().as_bytes())).collect();
    shown.join(", ")
}

fn select(fields: &Fields, name: &str, reading: &Reading) -> Result<Selected, String> {
    let by_number = || {
        name.parse::<usize>()
            .ok()
            .filter(|it| (1..=fields.len()).contains(it))
            .map(|it| vec![it - 1])
    };
    let path = find(fields, name)?.or_else(by_number);
    if let (None, Some(value)) = (&path, reading.partition.get(name)) {
        let (field, of_folder) = (Field::new(name, DataType::Utf8, true), Some(value.to_vec()));
        let (holds, path) = (arrow::holds(&field).map_err(|it| it.to_string())?, Vec::new());
        return Ok(Selected { name: name.to_owned(), holds, path, leaves: 0..0, field, of_folder });
    }
    let path =
        path.ok_or_else(|| format!("there is no column {name:?}: it has {}", listed(fields)))?;

    let (mut level, mut first, mut lists, mut field) = (fields, 0, 0, &fields[path[0]]);
    for (depth, &at) in path.iter().enumerate() {
        first += level[..at].iter().map(|it| leaves(it.data_type())).sum::<usize>();
        field = &level[at];
        if depth + 1 < path.len()
            && let Some((inner, within)) = members(field.data_type())
        {
            (level, lists) = (inner, lists + within);
        }
    }
    let name = if path.len() == 1 { field.name().clone() } else { name.to_owned() };
    if let Some((inner, _)) = members(field.data_type()) {
        return Err(format!("column {name:?} has fields; name one, as in a.b: {}", listed(inner)));
    }
    let leaves = first..first + leaves(field.data_type());
    let field = (0..lists).fold((**field).clone(), |item, _| Field::new_list("item", item, true));
    let holds = arrow::holds(&field).map_err(|error| format!("column {name:?}: {error}"))?;
    Ok(Selected { name, holds, path, leaves, field, of_folder: None })
}

/// The field called `name`, or else the one that its dots lead to.
fn find(fields: &Fields, name: &str) -> Result<Option<Vec<usize>>, String> {
    let named = |name| match positions(fields.iter().map(|it| it.name().as_bytes()), name)[..] {
        [] => Ok(None),
        [at] => Ok(Some(at)),
        _ => Err(format!("several columns are called {name:?}; give a number")),
    };
    if let Some(at) = named(name)? {
        return Ok(Some(vec![at]));
    }
    for (dot, _) in name.match_indices('.') {
        if let Some(at) = named(&name[..dot])?
            && let Some((inner, _)) = members(fields[at].data_type())
            && let Some(path) = find(inner, &name[dot + 1..])?
        {
            return Ok(Some([vec![at], path].concat()));
        }
    }
    Ok(None)
}

/// The fields of a struct, and how many lists it is within.
fn members(of: &DataType) -> Option<(&Fields, usize)> {
    match of {
        DataType::Struct(fields) => Some((fields, 0)),
        DataType::List(item) | DataType::LargeList(item) => {
            members(item.data_type()).map(|(fields, lists)| (fields, lists + 1))
        }
        _ => None,
    }
}

fn leaves(of: &DataType) -> usize {
    use DataType::*;
    match of {
        Struct(fields) => fields.iter().map(|it| leaves(it.data_type())).sum(),
        List(it)
        | LargeList(it)
        | ListView(it)
        | LargeListView(it)
        | FixedSizeList(it, _)
        | Map(it, _)
        | RunEndEncoded(_, it) => leaves(it.data_type()),
        Dictionary(_, values) => leaves(values),
        _ => 1,
    }
}

/// The field at `path`. It is null where a struct above it is, and a list where one is in a list.
fn descend(array: &ArrayRef, path: &[usize]) -> Result<ArrayRef, ArrowError> {
    fn each_of<O: OffsetSizeTrait>(
        lists: &GenericListArray<O>,
        path: &[usize],
    ) -> Result<ArrayRef, ArrowError> {
        let values = descend(lists.values(), path)?;
        let item = Arc::new(Field::new_list_field(values.data_type().clone(), true));
        Ok(Arc::new(GenericListArray::try_new(
            item,
            lists.offsets().clone(),
            values,
            lists.nulls().cloned(),
        )?))
    }
    let Some((&at, rest)) = path.split_first() else { return Ok(Arc::clone(array)) };
    match array.data_type() {
        DataType::List(_) => each_of(array.as_list::<i32>(), path),
        DataType::LargeList(_) => each_of(array.as_list::<i64>(), path),
        _ => {
            let child = array.as_struct().column(at);
            if array.null_count() == 0 || child.data_type().is_null() {
                return descend(child, rest);
            }
            let nulls = NullBuffer::union(array.nulls(), child.nulls());
            descend(&make_array(child.to_data().into_builder().nulls(nulls).build()?), rest)
        }
    }
}
