//! Single values.

use minwise_files::arrow::Scalar;
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyFloat, PyMemoryView, PyString};

use super::typed;
use crate::error::{Failure, Result, type_error};

/// A Python value that can be read without the GIL.
pub enum Held {
    Null,
    Int(i128),
    Str(PyBackedStr),
    Bytes(PyBackedBytes),
    /// A value of any other type. It is boxed, as few are and it is large.
    Other(Box<Scalar<'static>>),
    Float(f64),
}

impl Held {
    pub fn of(object: &Bound<'_, PyAny>) -> Result<Self> {
        Ok(if object.is_instance_of::<PyString>() {
            object.extract().map(Self::Str).or_else(|_| with_surrogates(object).map(Self::Bytes))?
        } else if let Ok(bytes) = object.cast::<PyBytes>() {
            Self::Bytes(bytes.clone().into())
        } else if object.is_none() {
            Self::Null
        } else if object.is_exact_instance_of::<pyo3::types::PyInt>() {
            Self::Int(int(object)?)
        } else if object.is_instance_of::<PyByteArray>() || object.is_instance_of::<PyMemoryView>()
        {
            Self::Bytes(bytes_of(object)?.into())
        } else if let Ok(float) = object.cast::<PyFloat>() {
            Self::Float(float.value())
        } else if let Ok(truth) = object.cast::<PyBool>() {
            Self::Other(Scalar::Bool(truth.is_true()).into())
        } else if let Some(other) = typed::scalar(object)? {
            Self::Other(other.into())
        } else {
            Self::Int(int(object)?)
        })
    }

    pub fn scalar(&self) -> Scalar<'_> {
        match self {
            Self::Null => Scalar::Null,
            Self::Int(number) => Scalar::Int(*number),
            Self::Str(text) => Scalar::Bytes(text.as_bytes()),
            Self::Bytes(bytes) => Scalar::Bytes(bytes),
            Self::Float(float) => Scalar::Float(*float),
            Self::Other(other) => **other,
        }
    }
}

/// Text as the command reads it from JSON: two halves of a surrogate pair are their character, and
/// one alone has the three bytes that UTF-8 would give its number.
#[cold]
fn with_surrogates(text: &Bound<'_, PyAny>) -> PyResult<PyBackedBytes> {
    let class = text.py().get_type::<PyString>();
    let units = class.call_method1("encode", (text, "utf-16-le", "surrogatepass"))?;
    let joined = units.call_method1("decode", ("utf-16-le", "surrogatepass"))?;
    Ok(joined.call_method1("encode", ("utf-8", "surrogatepass"))?.cast_into::<PyBytes>()?.into())
}

/// An `int`, or anything else that has `__index__`.
fn int(object: &Bound<'_, PyAny>) -> Result<i128> {
    let py = object.py();
    match object.extract::<i64>() {
        Ok(number) => Ok(number.into()),
        Err(error) if error.is_instance_of::<PyTypeError>(py) => Err(not_an_item(object)),
        Err(error) if error.is_instance_of::<PyOverflowError>(py) => {
            let message =
                "an int must be from -2**63 to 2**64 - 1: pass larger ones as str or bytes";
            Ok(object.extract::<u64>().map_err(|_| PyOverflowError::new_err(message))?.into())
        }
        Err(error) => Err(error.into()),
    }
}

pub fn type_name(object: &Bound<'_, PyAny>) -> String {
    object.get_type().fully_qualified_name().map_or(String::new(), |it| it.to_string())
}

fn not_an_item(object: &Bound<'_, PyAny>) -> Failure {
    let name = type_name(object);
    type_error(format!(
        "expected one item or document (a number, str, bytes, bool, date, time, UUID or None), \
 not {name}"
    ))
}

/// Whether a buffer is a byte string, as a `memoryview` or an `mmap` is, and no array of numbers.
pub fn is_byte_string(object: &Bound<'_, PyAny>, buffer: &PyUntypedBuffer) -> PyResult<bool> {
    Ok(buffer.item_size() == 1 && !object.hasattr("dtype")? && !object.hasattr("typecode")?)
}

/// Any bytes-like object as `bytes`, which no other thread can change.
pub fn bytes_of<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    // `bytes` alone would also take a number or a list.
    PyUntypedBuffer::get(data)?;
    Ok(data.py().get_type::<PyBytes>().call1((data,))?.cast_into()?)
}
