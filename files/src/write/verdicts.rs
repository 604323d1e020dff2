//! The caller's word on a run of rows, as columns.

use std::iter::Peekable;
use std::sync::Arc;
use std::vec;

use arrow_array::{ArrayRef, BooleanArray, Int64Array, StringArray};
use arrow_schema::{DataType, Field, Schema};

use super::annotation::{Columns, Judge, Value, ValueKind, taken};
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
    row: u64,
}

impl<'a, 'b> RowJudge<'a, 'b> {
    /// `skipped` has rising numbers from 1, and last that of the first row past the last record.
    pub fn new(judge: &'a mut Judge<'b>, skipped: Vec<u64>) -> Self {
        Self { judge, skipped: skipped.into_iter().peekable(), row: 0 }
    }

    pub fn next(&mut self, rows: usize) -> Result<Verdicts> {
        let (mut kept, mut row) = (Vec::new(), Vec::new());
        let mut columns = vec![Vec::new(); self.judge.columns.len()];
        for _ in 0..rows {
            self.row += 1;
            let is_skipped = match (self.skipped.peek().copied(), self.skipped.len()) {
                (Some(end), 1) => self.row >= end,
                _ => self.skipped.next_if_eq(&self.row).is_some(),
            };
            kept.push(!is_skipped && self.judge.next(&mut row)?);
            columns.iter_mut().zip(row.drain(..)).for_each(|(column, value)| column.push(value));
        }
        let added = columns.iter().zip(self.judge.columns).map(|(values, it)| array(values, it.1));
        Ok(Verdicts { kept, added: added.collect() })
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
        ValueKind::Bool => of!(BooleanArray, Value::Bool(truth) => *truth),
        ValueKind::Text => of!(StringArray, Value::Text(text) => text),
    }
}

/// `schema` with more columns at its end.
pub fn extended(schema: &Schema, columns: Columns<'_>) -> Result<Schema> {
    let mut fields = schema.fields().to_vec();
    for &(name, kind) in columns {
        if fields.iter().any(|it| it.name() == name) {
            return Err(taken(name));
        }
        let of = match kind {
            ValueKind::Int => DataType::Int64,
            ValueKind::Bool => DataType::Boolean,
            ValueKind::Text => DataType::Utf8,
        };
        fields.push(Arc::new(Field::new(name, of, true)));
    }
    Ok(Schema::new_with_metadata(fields, schema.metadata().clone()))
}
