//! The scalar functions, for Spark's workers.

use arrow_array::Float64Array;
use minwise_engines::{Answers, Function};
use minwise_files::arrow::Column;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::{Result, value_error};

/// The result of the function `name` for one row, as the Python value that Spark takes for its type.
#[pyfunction]
pub fn _engine_function<'py>(
    py: Python<'py>,
    name: &str,
    sketches: Vec<PyBackedBytes>,
    threshold: Option<f64>,
) -> Result<Bound<'py, PyAny>> {
    let function = Function::ALL.into_iter().find(|function| function.name() == name);
    let function = function.ok_or_else(|| value_error(format!("there is no function {name}")))?;
    let mut arguments = Vec::from_iter(sketches.iter().map(|bytes| Column::repeated(bytes, 1)));
    if let Some(threshold) = threshold {
        arguments.push(Column::from_array(&Float64Array::from(vec![threshold]))?);
    }
    Ok(match function.apply(&arguments)? {
        Answers::Counts(mut row) => row.pop().into_bound_py_any(py),
        Answers::Bytes(mut row) => row.pop().into_bound_py_any(py),
        Answers::Bands(mut row) => row.pop().into_bound_py_any(py),
        Answers::Intervals(mut row) => row
            .pop()
            .flatten()
            .map(|it| (it.value, it.low, it.high, it.exact))
            .into_bound_py_any(py),
    }?)
}
