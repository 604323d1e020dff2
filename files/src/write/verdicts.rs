//! The keep flags and added columns for one batch of a table's rows.

use std::iter::Peekable;
use std::sync::Arc;
use std::vec;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, Int64Array, StringArray};
use arrow_schema::{DataType, Field, FieldRef, Fields};

use super::annotation::{Columns, Judge, Value, ValueKind, taken};
use super::pandas::{self, RangeIndex};
use crate::error::Result;

pub struct Verdicts {
    /// For each row, whether it is written.
    pub kept: Vec<bool>,
    /// The added columns of those that are.
    pub added: Vec<ArrayRef>,
}

/// Asks about the rows of one input in order.
pub struct RowJudge<'a, 'b> {
    judge: &'a mut Judge<'b>,
    /// The rows that the first reading skipped, and so are not asked about.
    skipped: Peekable<vec::IntoIter<u64>>,
    /// The rows that have been asked about, and those that have been given out.
    asked: u64,
    given: u64,
    /// A row that is dropped, up to which all have been asked about ahead of time.
    dropped: Option<u64>,
    /// The start and step of the index, if that becomes the first added column.
    pub index: Option<(i64, i64)>,
}

impl<'a, 'b> RowJudge<'a, 'b> {
    /// `skipped` has rising numbers from 1, and last that of the first row past the last record.
    pub fn new(judge: &'a mut Judge<'b>, skipped: Vec<u64>) -> Self {
        let skipped = skipped.into_iter().peekable();
        Self { judge, skipped, asked: 0, given: 0, dropped: None, index: None }
    }

    fn ask(&mut self, values: &mut Vec<Value>) -> Result<bool> {
        self.asked += 1;
        let is_skipped = match (self.skipped.peek().copied(), self.skipped.len()) {
            (Some(end), 1) => self.asked >= end,
            _ => self.skipped.next_if_eq(&self.asked).is_some(),
        };
        Ok(!is_skipped && self.judge.next(values)?)
    }

    /// Whether any of the input's `rows` will be left out. It is called before [`next`](Self::next).
    pub fn drops_any(&mut self, rows: u64) -> Result<bool> {
        if !self.judge.columns.is_empty() {
            return Ok(self.skipped.peek().is_some_and(|&first| first <= rows));
        }
        while self.asked < rows && self.dropped.is_none() {
            self.dropped = (!self.ask(&mut Vec::new())?).then_some(self.asked);
        }
        Ok(self.dropped.is_some())
    }

    pub fn next(&mut self, rows: usize) -> Result<Verdicts> {
        let (mut kept, mut row, first) = (Vec::new(), Vec::new(), self.given as i64);
        let mut columns = vec![Vec::new(); self.judge.columns.len()];
        for _ in 0..rows {
            self.given += 1;
            kept.push(match self.given <= self.asked {
                true => self.dropped != Some(self.given),
                false => self.ask(&mut row)?,
            });
            columns.iter_mut().zip(row.drain(..)).for_each(|(column, value)| column.push(value));
        }
        let index = self.index.map(|(start, step)| -> ArrayRef {
            let rows = (first..).zip(&kept).filter(|it| *it.1);
            // The labels lie within the range, though a product on the way may not fit.
            Arc::new(Int64Array::from_iter_values(
                rows.map(|it| start.wrapping_add(it.0.wrapping_mul(step))),
            ))
        });
        let added = columns.iter().zip(self.judge.columns).map(|(values, it)| array(values, it.1));
        Ok(Verdicts { added: index.into_iter().chain(added).collect(), kept })
    }
}

fn array(values: &[Value], kind: ValueKind) -> ArrayRef {
    macro_rules! of {
        ($array:ident, $value:pat => $plain:expr) => {
            Arc::new($array::from_iter(
                values.iter().map(|it| if let $value = it { Some($plain) } else { None }),
            ))
        };
    }
    match kind {
        ValueKind::Int => of!(Int64Array, Value::Int(number) => *number as i64),
        ValueKind::Float => of!(Float64Array, Value::Float(number) => *number),
        ValueKind::Bool => of!(BooleanArray, Value::Bool(truth) => *truth),
        ValueKind::Text => of!(StringArray, Value::Text(text) => text),
    }
}

/// The columns that go after an input's own, and what they change in its metadata.
pub struct AddedColumns {
    pub fields: Vec<FieldRef>,
    index: IndexFate,
}

/// What becomes of the pandas index that an input has in its metadata alone.
pub enum IndexFate {
    Unchanged,
    /// It becomes the first added column.
    Column(RangeIndex),
    /// It is not for the input's number of rows, and must not come to fit the output's by chance.
    Removed,
}

impl AddedColumns {
    pub fn new(own: &Fields, index: IndexFate, columns: Columns<'_>) -> Result<Self> {
        let mut fields = Vec::new();
        if let IndexFate::Column(range) = &index {
            fields.push(Arc::new(Field::new(range.field_name(own), DataType::Int64, true)));
        }
        for &(name, kind) in columns {
            if own.iter().chain(&fields).any(|it| it.name() == name) {
                return Err(taken(name));
            }
            let of = match kind {
                ValueKind::Int => DataType::Int64,
                ValueKind::Float => DataType::Float64,
                ValueKind::Bool => DataType::Boolean,
                ValueKind::Text => DataType::Utf8,
            };
            fields.push(Arc::new(Field::new(name, of, true)));
        }
        Ok(Self { fields, index })
    }

    pub fn has_index(&self) -> bool {
        matches!(self.index, IndexFate::Column(_))
    }

    /// The new value of an entry of the metadata, if it must change.
    pub fn updated(&self, key: &str, value: &str) -> Option<String> {
        if key != pandas::KEY {
            return None;
        }
        let indexed = match &self.index {
            IndexFate::Unchanged => None,
            IndexFate::Column(range) => {
                pandas::with_index(value, self.fields[0].name(), &range.name)
            }
            IndexFate::Removed => pandas::without_index(value),
        };
        let annotations = &self.fields[usize::from(self.has_index())..];
        pandas::with_columns(indexed.as_deref().unwrap_or(value), annotations).or(indexed)
    }
}
