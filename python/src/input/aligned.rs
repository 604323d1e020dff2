//! Columns in which each value's position matters: ids, slots, and items with their times.

use minwise_files::arrow::{KeyReader, Scalar};
use pyo3::prelude::*;

use super::source::Source;
use super::value::Held;
use crate::error::{Result, type_error, value_error};

/// Visits every value, nulls too.
fn each(
    values: &Bound<'_, PyAny>,
    visit: &mut (dyn FnMut(Scalar<'_>) -> Result<()> + Send),
) -> Result<()> {
    match Source::of(values)? {
        Source::Columns(mut chunks) => chunks.try_for_each(|column| {
            let column = column?;
            values.py().detach(|| (0..column.len()).try_for_each(|at| visit(column.scalar(at)?)))
        }),
        Source::Objects(all) => {
            all.try_iter()?.try_for_each(|value| visit(Held::of(&value?)?.scalar()))
        }
    }
}

/// Integers that are not items, and so can be neither negative nor missing.
pub fn numbers(values: &Bound<'_, PyAny>, what: &str) -> Result<Vec<u64>> {
    let mut numbers = Vec::new();
    each(values, &mut |value| {
        let Scalar::Int(number) = value else {
            return Err(type_error(format!("{what} must be ints, and none may be missing")));
        };
        let negative = |_| value_error(format!("{what} cannot be negative, as {number} is"));
        numbers.push(number.try_into().map_err(negative)?);
        Ok(())
    })?;
    Ok(numbers)
}

/// Keys with their times.
pub struct Timed {
    pub times: Vec<u64>,
    pub keys: Vec<u64>,
    /// The first and last times given, though their values may have been null.
    pub range: Option<(u64, u64)>,
}

/// Pairs each value's keys with its time. The times do not fall.
pub fn timed(
    times: &Bound<'_, PyAny>,
    values: &Bound<'_, PyAny>,
    mut reader: KeyReader,
) -> Result<Timed> {
    let given = numbers(times, "times")?;
    if let Some([a, b]) = given.windows(2).find(|two| two[0] > two[1]) {
        return Err(value_error(format!("times cannot go backwards, as from {a} to {b}")));
    }
    let (mut times, mut count) = (Vec::with_capacity(given.len()), 0);
    each(values, &mut |value| {
        let time =
            given.get(count).ok_or_else(|| value_error("there are more values than times"))?;
        reader.push(value)?;
        times.resize(reader.keys.len(), *time);
        count += 1;
        Ok(())
    })?;
    if count < given.len() {
        return Err(value_error("there are more times than values"));
    }
    Ok(Timed { times, keys: reader.keys, range: given.first().copied().zip(given.last().copied()) })
}
