//! Polars' categorical columns, by their codes.
//!
//! To export one, Polars renumbers every row through a hash table, which costs more than sketching
//! plain strings. Its codes are free, so only one row of each code is turned into a string.

use arrow_array::ffi::to_ffi;
use arrow_array::{Array, UInt32Array};
use arrow_buffer::ArrowNativeType;
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field};
use minwise_files::arrow::{Column, Error};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::boundary::arrow::Stream;
use crate::error::Result;

/// A shorter series does not repay the calls into Polars.
const FEWEST: usize = 1 << 12;
const UNUSED: u32 = u32::MAX;

/// The chunks of the series or, `as_set`, its distinct values alone. `None` if exporting is better.
pub fn chunks(series: &Bound<'_, PyAny>, as_set: bool) -> Result<Option<Vec<Column>>> {
    let (py, len) = (series.py(), series.len()?);
    if !(FEWEST..UNUSED as usize).contains(&len) {
        return Ok(None);
    }
    let codes = arrays(&series.call_method0("to_physical")?)?;
    let Some(mut rows) = py.detach(|| row_of_each(&codes, len)) else { return Ok(None) };

    let picked = UInt32Array::from_iter_values(rows.iter().copied().filter(|&row| row != UNUSED));
    let polars = py.import("polars")?;
    let picked = polars.call_method1("Series", (Lent(picked.into_data()),))?;
    let texts = series.call_method1("gather", (picked,))?;
    let texts =
        texts.call_method1("cast", (polars.getattr("String")?,))?.call_method0("rechunk")?;
    let [texts] = &arrays(&texts)?[..] else { return Ok(None) };
    if as_set {
        return Ok(Some(vec![column(texts)?]));
    }

    let used = rows.iter_mut().filter(|row| **row != UNUSED);
    used.zip(0..).for_each(|(row, place)| *row = place);
    let places = UInt32Array::from_iter(rows.into_iter().map(|it| (it != UNUSED).then_some(it)));
    let values = column(&places.into_data())?.with_dictionary(column(texts)?)?;
    codes.iter().map(|codes| Ok(Some(column(codes)?.with_dictionary(values.clone())?))).collect()
}

fn arrays(series: &Bound<'_, PyAny>) -> Result<Vec<ArrayData>> {
    Stream::new(&series.call_method0("__arrow_c_stream__")?)?.collect()
}

pub fn column(data: &ArrayData) -> Result<Column> {
    Ok(Column::new(&Field::new("", data.data_type().clone(), true), data)?)
}

/// For each code, a row that has it. `None` if the codes are too sparse for a table, as they can be
/// when many columns share their categories.
fn row_of_each(chunks: &[ArrayData], len: usize) -> Option<Vec<u32>> {
    let (mut rows, mut first) = (Vec::new(), 0);
    for codes in chunks {
        let note = match codes.data_type() {
            DataType::UInt8 => note::<u8>,
            DataType::UInt16 => note::<u16>,
            DataType::UInt32 => note::<u32>,
            _ => return None,
        };
        note(codes, first, 16 * len, &mut rows)?;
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
