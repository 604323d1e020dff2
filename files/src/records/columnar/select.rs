//! The columns that were asked for: finding them in a schema, and taking them from a batch.

use std::collections::BTreeSet;
use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_buffer::NullBuffer;
use arrow_schema::{ArrowError, DataType, Field, Fields, Schema};
use parquet::schema::types::SchemaDescriptor;

use super::descend::{Descent, item_of};
use super::nesting::leaves;
use crate::arrow::{self, Column, Holds, Kind};
use crate::error::excerpt;
use crate::input::column_names::positions;
use crate::input::content::ValueType;
use crate::message::{Message, message};
use crate::options::Reading;
use crate::records::lists::ListType;
use crate::records::path::{Filter, Step};
use crate::records::presence::Reach;

/// A column, or a field within one.
#[derive(Clone)]
pub struct Selected {
    pub name: String,
    pub holds: Holds,
    /// Its place among the columns, and then among the fields of each struct on the way.
    path: Vec<usize>,
    tests: Vec<MemberTest>,
    /// Whether there is a list on the way, and whether those and its own are to be made into one.
    is_of_objects: bool,
    flattens: bool,
    /// Its columns in Parquet, which has one for each leaf of the schema.
    pub leaves: Range<usize>,
    pub field: Field,
    /// Its value in every row, if it is not in the file but in the name of a folder.
    pub of_folder: Option<Vec<u8>>,
}

/// A [`Filter`], with the member that it looks at.
#[derive(Clone)]
struct MemberTest {
    path: Vec<usize>,
    leaves: Range<usize>,
    field: Field,
    value: String,
    is_negated: bool,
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

    /// What is in the lists, if a record is one column of those.
    pub fn list_type(&self) -> Option<ListType> {
        let [only] = self.values() else { return None };
        only.holds
            .lists
            .then_some(ListType { kind: only.holds.kind, is_of_objects: only.is_of_objects })
    }

    fn tests(&self) -> impl Iterator<Item = &MemberTest> {
        self.all.iter().flat_map(|it| &it.tests)
    }

    /// The Parquet columns to read.
    pub fn leaves(&self) -> BTreeSet<usize> {
        let of_tests = self.tests().flat_map(|it| it.leaves.clone());
        self.all.iter().flat_map(|it| it.leaves.clone()).chain(of_tests).collect()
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
        reading: &Reading,
    ) -> Result<Vec<(&Field, ArrayRef)>, ArrowError> {
        let place = |path: &[usize], depth: usize| {
            let paths = self.all.iter().map(|it| &it.path).chain(self.tests().map(|it| &it.path));
            let siblings = paths.filter(|it| it.starts_with(&path[..depth]));
            let before = siblings.filter_map(|it| it.get(depth)).filter(|&&it| it < path[depth]);
            if depth == 0 || by_leaves {
                before.collect::<BTreeSet<_>>().len()
            } else {
                path[depth]
            }
        };
        let in_file = self.all.iter().enumerate().filter(|it| it.1.of_folder.is_none());
        let each = in_file.map(|(index, Selected { path, tests, field, flattens, .. })| {
            let mut descent = Descent::new(batch.column(place(path, 0)));
            let mut reach = Reach::Nothing;
            for depth in 1..path.len() {
                descent.flatten()?;
                let (structs, mut picked) = (descent.values.as_struct(), None);
                for test in tests.iter().filter(|it| it.path.len() == depth + 1) {
                    let passed = test.apply(structs.column(place(&test.path, depth)))?;
                    picked = NullBuffer::union(picked.as_ref().or(structs.nulls()), Some(&passed));
                    let is_any = picked.as_ref().is_some_and(|it| it.null_count() < it.len());
                    reach = match (is_any, structs.is_empty()) {
                        (true, _) => Reach::Found,
                        (_, true) if reach != Reach::Unmatched => Reach::Nothing,
                        _ => Reach::Unmatched,
                    };
                }
                descent.enter(place(path, depth), picked.as_ref())?;
            }
            reading
                .presence
                .iter()
                .filter(|_| !tests.is_empty())
                .for_each(|it| it.note(index, reach));
            if *flattens {
                descent.flatten()?;
            }
            Ok((field, descent.finish(field)?))
        });
        each.collect()
    }
}

impl MemberTest {
    /// Which of some members pass.
    fn apply(&self, members: &ArrayRef) -> Result<NullBuffer, ArrowError> {
        let filter = Filter { member: "", value: &self.value, is_negated: self.is_negated };
        let (column, mut room) = (Column::new(&self.field, &members.to_data()), Vec::new());
        let passed = column.and_then(|column| {
            (0..column.len())
                .map(|at| Ok(filter.picks(column.scalar(at)?.spelled(&mut room))))
                .collect()
        });
        passed.map_err(|error| ArrowError::ExternalError(Box::new(error)))
    }
}

/// The type of the values, past lists, dictionaries and runs.
fn innermost(of: &DataType) -> &DataType {
    match of {
        DataType::RunEndEncoded(_, values) => innermost(values.data_type()),
        DataType::Dictionary(_, values) => innermost(values),
        _ => item_of(of).map_or(of, |it| innermost(it.data_type())),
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
            .map(|it| vec![(it - 1, None)])
    };
    let path = find(fields, name)?.or_else(by_number);
    if let (None, Some(value)) = (&path, reading.partition.get(name)) {
        let (field, of_folder) = (Field::new(name, DataType::Utf8, true), Some(value.to_vec()));
        let (holds, path) = (arrow::holds(&field).map_err(|it| it.to_string())?, Vec::new());
        return Ok(Selected {
            name: name.to_owned(),
            holds,
            path,
            tests: Vec::new(),
            is_of_objects: false,
            flattens: false,
            leaves: 0..0,
            field,
            of_folder,
        });
    }
    let path =
        path.ok_or_else(|| format!("there is no column {name:?}: it has {}", listed(fields)))?;

    let (steps, path) = (&path, Vec::from_iter(path.iter().map(|it| it.0)));
    let first_leaf = |level: &Fields, at: usize| leaves(&level[..at]).len();
    let (mut level, mut first, mut lists, mut field) = (fields, 0, 0, &fields[path[0]]);
    let mut tests = Vec::new();
    for (depth, &(at, step)) in steps.iter().enumerate() {
        (first, field) = (first + first_leaf(level, at), &level[at]);
        let Some((step, (inner, within))) = step.zip(members(field.data_type())) else { break };
        (level, lists) = (inner, lists + within);
        for Filter { member, value, is_negated } in step.filters() {
            if lists == 0 {
                return Err(format!("column {:?} holds no lists to pick from", field.name()));
            }
            let missing =
                || format!("{:?} has no field {member:?}: it has {}", field.name(), listed(level));
            let at = named(level, member)?.ok_or_else(missing)?;
            if !arrow::holds(&level[at]).is_ok_and(|it| !it.lists) {
                return Err(format!("field {member:?} holds no single values to pick by"));
            }
            let (path, start) = ([&path[..=depth], &[at]].concat(), first + first_leaf(level, at));
            let (field, value) = ((*level[at]).clone(), value.to_owned());
            tests.push(MemberTest { path, leaves: start..start + 1, field, value, is_negated });
        }
    }
    let name = if path.len() == 1 { field.name().clone() } else { name.to_owned() };
    if let Some((inner, _)) = members(field.data_type()) {
        return Err(format!("column {name:?} has fields; name one, as in a.b: {}", listed(inner)));
    }
    let leaves = first..first + leaves([field]).len();
    // A list of an extension type does not hold what it stores.
    let within = std::iter::successors(Some(field), |it| {
        item_of(it.data_type()).filter(|_| it.extension_type_name().is_none())
    });
    let within = Vec::from_iter(within);
    let (is_of_objects, flattens) = (lists > 0, lists > 0 || within.len() > 2);
    let field = match flattens {
        true => Field::new_large_list("item", within[within.len() - 1].clone(), true),
        false => (**field).clone(),
    };
    let holds = arrow::holds(&field).map_err(|error| format!("column {name:?}: {error}"))?;
    Ok(Selected {
        name,
        holds,
        path,
        tests,
        is_of_objects,
        flattens,
        leaves,
        field,
        of_folder: None,
    })
}

fn named(fields: &Fields, name: &str) -> Result<Option<usize>, String> {
    match positions(fields.iter().map(|it| it.name().as_bytes()), name)[..] {
        [] => Ok(None),
        [at] => Ok(Some(at)),
        _ => Err(format!("several columns are called {name:?}; give a number")),
    }
}

/// The place of each field on a path, and the step that follows it.
type Steps<'a> = Vec<(usize, Option<Step<'a>>)>;

/// The field called `path`, or else the one that it leads to.
fn find<'a>(fields: &Fields, path: &'a str) -> Result<Option<Steps<'a>>, String> {
    if let Some(at) = named(fields, path)? {
        return Ok(Some(vec![(at, None)]));
    }
    for (end, _) in path.match_indices(['.', '[']) {
        if let Some(step) = Step::after(path, end)
            && let Some(at) = named(fields, &path[..end])?
            && let Some((inner, _)) = members(fields[at].data_type())
            && let Some(rest) = find(inner, step.rest)?
        {
            return Ok(Some([vec![(at, Some(step))], rest].concat()));
        }
    }
    Ok(None)
}

/// The fields of a struct, and how many lists it is within.
fn members(of: &DataType) -> Option<(&Fields, usize)> {
    match of {
        DataType::Struct(fields) => Some((fields, 0)),
        other => members(item_of(other)?.data_type()).map(|(fields, lists)| (fields, lists + 1)),
    }
}
