//! The Polars expressions: from chunked series to one Arrow array.

use std::sync::Arc;

use arrow_array::types::Int64Type;
use arrow_array::{
    Array, ArrayRef, BinaryViewArray, BooleanArray, Float64Array, Int64Array, LargeListArray,
    StructArray,
};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, Fields};
use minwise_engines::{Aggregate, Answers, Function, Interval, Merger, Result, Returns, Sample};
use minwise_files::arrow::{Column, Error};

/// One argument of a call.
pub struct Series {
    pub field: Field,
    pub chunks: Vec<ArrayData>,
}

impl Series {
    fn len(&self) -> usize {
        self.chunks.iter().map(ArrayData::len).sum()
    }

    fn columns(&self) -> Result<Vec<Column>> {
        self.chunks.iter().map(|chunk| Column::new(&self.field, chunk)).collect()
    }

    /// The row at which each chunk ends.
    fn ends(&self) -> impl Iterator<Item = usize> {
        self.chunks.iter().scan(0, |end, chunk| {
            *end += chunk.len();
            Some(*end)
        })
    }

    /// The rows from `start` to `end`, which lie in one chunk. A constant is its one row.
    fn rows(&self, start: usize, end: usize) -> Result<Column> {
        let (start, end) = if self.len() == 1 { (0, 1) } else { (start, end) };
        let found = self.chunks.iter().zip(self.ends()).find(|&(_, last)| end <= last);
        let (chunk, last) = found.ok_or(Error::Malformed)?;
        Column::new(&self.field, &chunk.slice(start + chunk.len() - last, end - start))
    }
}

/// A function of `minwise.polars`. Polars calls an aggregate once for each group.
#[derive(Clone, Copy)]
pub enum Expression {
    Aggregate(Aggregate),
    Merge,
    Scalar(Function),
}

impl Expression {
    pub fn name(self) -> &'static str {
        match self {
            Self::Aggregate(aggregate) => aggregate.name(),
            Self::Merge => "merge",
            Self::Scalar(function) => function.name(),
        }
    }

    /// The field of its result, which has the `name` of its first argument.
    pub fn field(self, name: &str) -> Field {
        let returns = match self {
            Self::Aggregate(aggregate) => aggregate.returns(),
            Self::Merge => Returns::Bytes,
            Self::Scalar(function) => function.returns(),
        };
        let data_type = match returns {
            Returns::Counts => DataType::Int64,
            Returns::Bytes => DataType::BinaryView,
            Returns::Intervals => DataType::Struct(interval_fields()),
            Returns::Bands => DataType::new_large_list(DataType::Int64, true),
        };
        Field::new(name, data_type, true)
    }

    pub fn evaluate(self, arguments: &[Series]) -> Result<(Field, Vec<ArrayData>)> {
        let first = arguments.first().ok_or(Error::Malformed)?;
        let answers = match self {
            Self::Aggregate(aggregate) => {
                let k =
                    arguments.get(1).filter(|k| k.len() > 0).map(|k| k.rows(0, 1)).transpose()?;
                let mut state = Sample::default();
                aggregate.sampler(k.as_ref())?.add_columns(&mut state, &first.columns()?)?;
                vec![aggregate.finish([&state].into_iter())?]
            }
            Self::Merge => {
                let mut state = Merger::default();
                for column in first.columns()? {
                    (0..column.len()).try_for_each(|row| state.add(&column, row))?;
                }
                vec![Merger::finish([&state].into_iter())?]
            }
            Self::Scalar(function) => apply(function, arguments)?,
        };
        let field = self.field(first.field.name());
        let mut chunks = Vec::from_iter(answers.into_iter().map(array));
        if chunks.is_empty() {
            chunks.push(ArrayData::new_empty(field.data_type()));
        }
        Ok((field, chunks))
    }
}

/// Cuts the rows wherever a chunk of any argument ends, and gives the results for each piece.
fn apply(function: Function, arguments: &[Series]) -> Result<Vec<Answers>> {
    let rows = Function::rows(arguments.iter().map(Series::len))?;
    let ends = arguments.iter().filter(|series| series.len() == rows).flat_map(Series::ends);
    let mut cuts = Vec::from_iter(ends.chain([0]));
    cuts.sort_unstable();
    cuts.dedup();
    let piece = |cut: &[usize]| {
        let columns = arguments.iter().map(|series| series.rows(cut[0], cut[1]));
        function.apply(&columns.collect::<Result<Vec<_>>>()?)
    };
    cuts.windows(2).map(piece).collect()
}

fn interval_fields() -> Fields {
    let floats = ["value", "low", "high"].map(|name| Field::new(name, DataType::Float64, true));
    floats.into_iter().chain([Field::new("exact", DataType::Boolean, true)]).collect()
}

fn array(answers: Answers) -> ArrayData {
    match answers {
        Answers::Counts(all) => Int64Array::from(all).into_data(),
        Answers::Bytes(all) => BinaryViewArray::from_iter(all).into_data(),
        Answers::Bands(all) => {
            let lists = all.into_iter().map(|keys| keys.map(|keys| keys.into_iter().map(Some)));
            LargeListArray::from_iter_primitive::<Int64Type, _, _>(lists).into_data()
        }
        Answers::Intervals(all) => {
            let floats = |part: fn(Interval) -> Option<f64>| -> ArrayRef {
                Arc::new(Float64Array::from_iter(all.iter().map(|it| it.and_then(part))))
            };
            let exact = BooleanArray::from_iter(all.iter().map(|it| it.map(|it| it.exact)));
            let nulls = exact.nulls().cloned();
            let mut parts =
                vec![floats(|it| it.value), floats(|it| Some(it.low)), floats(|it| Some(it.high))];
            parts.push(Arc::new(exact));
            StructArray::new(interval_fields(), parts, nulls).into_data()
        }
    }
}
