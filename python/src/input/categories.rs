//! Polars' categorical columns, by their codes.
//!
//! To export one, Polars renumbers every row through a hash table, which costs more than sketching
//! plain strings. Its codes are free, so only one row of each code is turned into a string.

use arrow_array::ffi::to_ffi;
use arrow_array::{Array, UInt32Array};
use arrow_buffer::ArrowNativeType;
use arrow_data::ArrayData;
use arrow_schema::DataType;
use minwise_files::arrow::Error;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::chunks::{Chunks, column};
use crate::boundary::arrow::Stream;
use crate::error::Result;

/// A shorter series does not repay the calls into Polars.
const FEWEST: usize = 1 << 12;
/// Strings are made this many at a time, so that they are hashed while in the cache.
const SLICE: usize = 1 << 15;
const UNUSED: u32 = u32::MAX;

/// The chunks of the series or, `as_set`, any that have the same values. `None` if exporting it is
/// better. With few repeats, every row is turned into a string.
pub fn chunks<'py>(series: &Bound<'py, PyAny>, as_set: bool) -> Result<Option<Chunks<'py>>> {
    let (py, len) = (series.py(), series.len()?);
    if !(FEWEST..UNUSED as usize).contains(&len) {
        return Ok(None);
    }
    let codes = arrays(&series.call_method0("to_physical")?)?;
    let Some(mut rows) = py.detach(|| row_of_each(&codes, len)) else {
        return Ok(Some(texts(series.clone(), len, SLICE)));
    };
    let picked = UInt32Array::from_iter_values(rows.iter().copied().filter(|&row| row != UNUSED));
    let count = picked.len();
    if count > len - len / 8 {
        return Ok(Some(texts(series.clone(), len, SLICE)));
    }
    let picked = py.import("polars")?.call_method1("Series", (Lent(picked.into_data()),))?;
    let distinct = series.call_method1("gather", (picked,))?;
    if as_set || count == 0 {
        return Ok(as_set.then(|| texts(distinct, count, SLICE)));
    }

    let Some(texts) = texts(distinct, count, count).next().transpose()? else { return Ok(None) };
    let used = rows.iter_mut().filter(|row| **row != UNUSED);
    used.zip(0..).for_each(|(row, place)| *row = place);
    let places = UInt32Array::from_iter(rows.into_iter().map(|it| (it != UNUSED).then_some(it)));
    let values = column(&places.into_data())?.with_dictionary(texts)?;
    let coded = move |codes| Ok(column(&codes)?.with_dictionary(values.clone())?);
    Ok(Some(Box::new(codes.into_iter().map(coded))))
}

/// A series as plain strings, in chunks of `step` rows.
fn texts(series: Bound<'_, PyAny>, len: usize, step: usize) -> Chunks<'_> {
    Box::new((0..len).step_by(step).map(move |start| {
        let string = series.py().import("polars")?.getattr("String")?;
        let texts = series.call_method1("slice", (start, step))?.call_method1("cast", (string,))?;
        match &arrays(&texts.call_method0("rechunk")?)?[..] {
            [texts] => column(texts),
            _ => Err(Error::Malformed.into()),
        }
    }))
}

fn arrays(series: &Bound<'_, PyAny>) -> Result<Vec<ArrayData>> {
    Stream::new(&series.call_method0("__arrow_c_stream__")?)?.collect()
}

/// For each code, a row that has it. `None` if the codes run too high for a table to repay, as they
/// can when many columns share their categories.
fn row_of_each(chunks: &[ArrayData], len: usize) -> Option<Vec<u32>> {
    let (mut rows, mut first) = (Vec::new(), 0);
    for codes in chunks {
        let note = match codes.data_type() {
            DataType::UInt8 => note::<u8>,
            DataType::UInt16 => note::<u16>,
            DataType::UInt32 => note::<u32>,
            _ => return None,
        };
        note(codes, first, 2 * len, &mut rows)?;
        first += codes.len();
    }
    Some(rows)
}

fn note<T: ArrowNativeType>(
    data: &ArrayData,
    first: usize,
    most: usize,
    rows: &mut Vec<u32>,
) -> Option<()> {
    let codes = &data.buffer::<T>(0)[..data.len()];
    let mut note = |at: usize| {
        let code = codes[at].as_usize();
        if code >= rows.len() {
            rows.resize((code < most).then_some(code + code / 8 + 1)?, UNUSED);
        }
        rows[code] = (first + at) as u32;
        Some(())
    };
    match data.nulls() {
        Some(nulls) => nulls.valid_indices().try_for_each(&mut note),
        None => (0..codes.len()).try_for_each(&mut note),
    }
}

/// An array that Polars can take.
#[pyclass(module = "minwise", frozen)]
struct Lent(ArrayData);

#[pymethods]
impl Lent {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> Result<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        // The interface lets a producer ignore the request.
        let _ = requested_schema;
        let (array, schema) = to_ffi(&self.0).map_err(|_| Error::Malformed)?;
        let schema = PyCapsule::new_with_value(py, schema, c"arrow_schema")?;
        Ok((schema, PyCapsule::new_with_value(py, array, c"arrow_array")?))
    }
}
