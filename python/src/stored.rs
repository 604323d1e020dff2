//! What the classes that have a stored form share: loading it, and pickling by way of it.

use pyo3::prelude::*;

use crate::error::Result;
use crate::input::bytes_of;

/// What `__reduce__` returns: a function that makes the object again, and its arguments.
pub type Reduced<'py, Arguments> = (Bound<'py, PyAny>, Arguments);

/// Pickles an object as a call of its class's `from_bytes`.
pub fn reduce<'py>(object: &Bound<'py, PyAny>) -> PyResult<Reduced<'py, (Bound<'py, PyAny>,)>> {
    Ok((object.get_type().getattr("from_bytes")?, (object.call_method0("to_bytes")?,)))
}

/// Decodes any bytes-like object without the GIL.
pub fn decode<T: Send>(
    data: &Bound<'_, PyAny>,
    from_bytes: impl FnOnce(&[u8]) -> minwise::Result<T> + Send,
) -> Result<T> {
    let data = bytes_of(data)?;
    let bytes = data.as_bytes();
    Ok(data.py().detach(|| from_bytes(bytes))?)
}
