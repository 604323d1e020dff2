//! Telling what kind of collection an object is.

use std::iter;

use arrow_schema::DataType;
use minwise_files::arrow::Column;
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyException;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyFrozenSet, PyList, PySet, PyString, PyTuple};

use super::chunks::{Chunks, column};
use super::value::is_byte_string;
use super::{categories, numpy, typed};
use crate::boundary::arrow::{self, Stream};
use crate::error::{Failure, Result, type_error};

pub enum Source<'py> {
    Columns(Chunks<'py>),
    /// An iterable.
    Objects(Bound<'py, PyAny>),
}

pub fn bare_string() -> Failure {
    type_error(
        "expected a collection of items, not one string: put it in a list, split it into tokens, \
         or have it shingled with items=\"words:5\" or the like",
    )
}

impl<'py> Source<'py> {
    /// The values of `object`, in order.
    pub fn of(object: &Bound<'py, PyAny>) -> Result<Self> {
        Self::new(object, false)
    }

    /// With `as_set`, the values may come in any order, and without their repeats.
    pub fn new(object: &Bound<'py, PyAny>, as_set: bool) -> Result<Self> {
        let py = object.py();
        if object.is_exact_instance_of::<PyList>()
            || object.is_exact_instance_of::<PyTuple>()
            || object.is_exact_instance_of::<PySet>()
            || object.is_exact_instance_of::<PyFrozenSet>()
        {
            return Ok(Self::Objects(object.clone()));
        }
        if object.is_instance_of::<PyString>()
            || object.is_instance_of::<PyBytes>()
            || object.is_instance_of::<PyByteArray>()
        {
            return Err(bare_string());
        }
        if let Ok(buffer) = PyUntypedBuffer::get(object) {
            return Self::of_buffer(object, buffer, None);
        }
        if let Some((counts, data_type)) = typed::numpy_times(object)? {
            return Self::of_buffer(&counts, PyUntypedBuffer::get(&counts)?, Some(data_type));
        }
        if let Some(dtype) = object.getattr_opt(intern!(py, "dtype"))? {
            if is_from(object, "pandas", &["Series", "Index", "api.extensions.ExtensionArray"])? {
                return Self::of_pandas(object);
            }
            // Polars exports the addresses of its objects, as if they were binary.
            if is_from(&dtype, "polars", &["Object"])? {
                return Ok(Self::Objects(object.clone()));
            }
            if is_from(&dtype, "polars", &["Categorical", "Enum"])?
                && let Some(chunks) = categories::chunks(object, as_set)?
            {
                return Ok(Self::Columns(chunks));
            }
        }
        if let Some(export) = object.getattr_opt(intern!(py, "__arrow_c_array__"))? {
            let (field, data) = arrow::array(&export.call0()?)?;
            return Ok(Self::Columns(Box::new(iter::once(Ok(Column::new(&field, &data)?)))));
        }
        match object.getattr_opt(intern!(py, "__arrow_c_stream__"))? {
            Some(_) if is_from(object, "pandas", &["DataFrame"])? => {
                Err(type_error("cannot read a table: select one column"))
            }
            Some(export) => match export.call0() {
                Ok(capsule) => Self::of_stream(&capsule),
                Err(error) if error.is_instance_of::<PyException>(py) && is_vector(object) => {
                    Ok(Self::Objects(object.clone()))
                }
                Err(error) => Err(error.into()),
            },
            None => Ok(Self::Objects(object.clone())),
        }
    }

    fn of_stream(capsule: &Bound<'py, PyAny>) -> Result<Self> {
        let stream = Stream::new(capsule)?;
        let field = stream.field.clone();
        Ok(Self::Columns(Box::new(stream.map(move |data| Ok(Column::new(&field, &data?)?)))))
    }

    fn of_buffer(
        object: &Bound<'py, PyAny>,
        buffer: PyUntypedBuffer,
        times: Option<DataType>,
    ) -> Result<Self> {
        if is_byte_string(object, &buffer)? {
            return Err(bare_string());
        }
        // The buffer of a masked array has the hidden values too.
        if object.hasattr(intern!(object.py(), "mask"))? {
            return Err(type_error(
                "cannot read a masked array: pass its compressed() or filled()",
            ));
        }
        Ok(match numpy::chunks(buffer, times) {
            Some(chunks) => Self::Columns(Box::new(chunks.map(|data| column(&data?)))),
            None => Self::Objects(object.clone()),
        })
    }

    /// A series, an index or an array. What pandas calls missing is null, whichever way it is read.
    fn of_pandas(object: &Bound<'py, PyAny>) -> Result<Self> {
        let (py, options) = (object.py(), PyDict::new(object.py()));
        options.set_item("copy", false)?;
        let series = py.import("pandas")?.call_method("Series", (object,), Some(&options))?;
        if !holds_unordered(&series)? {
            match series.call_method0("__arrow_c_stream__") {
                Ok(capsule) => return Self::of_stream(&capsule),
                // pandas cannot export without pyarrow, nor export objects of mixed types.
                Err(error) if error.is_instance_of::<PyException>(py) => {}
                Err(error) => return Err(error.into()),
            }
        }
        let objects = series.call_method1("astype", ("object",))?;
        let present = objects.call_method0("notna")?;
        Ok(Self::Objects(objects.call_method1("where", (present, py.None()))?))
    }
}

/// Whether the first collection in a series is a dictionary, such as a `Counter`, or a set. Arrow
/// would make a struct of the one, and give the other an order.
fn holds_unordered(series: &Bound<'_, PyAny>) -> PyResult<bool> {
    if !series.getattr("dtype")?.eq("object")? {
        return Ok(false);
    }
    for value in series.try_iter()? {
        let value = value?;
        if value.hasattr("__len__")? {
            return Ok(value.is_instance_of::<PyDict>() || value.is_instance_of::<PySet>());
        } else if value.is_exact_instance_of::<pyo3::types::PyInt>() {
            break;
        }
    }
    Ok(false)
}

fn is_vector(object: &Bound<'_, PyAny>) -> bool {
    object.getattr("ndim").and_then(|ndim| ndim.eq(1)).unwrap_or(false)
}

/// Whether an object is of one of these classes. A package that is not yet imported has none.
fn is_from(object: &Bound<'_, PyAny>, package: &str, classes: &[&str]) -> PyResult<bool> {
    let modules = object.py().import("sys")?.getattr("modules")?;
    let Ok(package) = modules.get_item(package) else { return Ok(false) };
    for path in classes {
        let class = path.split('.').try_fold(package.clone(), |within, name| within.getattr(name));
        if class.is_ok_and(|class| object.is_instance(&class).unwrap_or(false)) {
            return Ok(true);
        }
    }
    Ok(false)
}
