//! Arrow's PyCapsule interface: arrow-rs takes arrays and streams out of their capsules, in place.
//!
//! The interface does not give the lengths of most buffers, so the producer is trusted to have made
//! them as long as its type and length require. `Column` checks every index into them.

use std::ffi::{CStr, c_int};

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field};
use minwise_files::arrow::{Error, Kind, holds};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::error::{Failure, Result, value_error};

/// Moves a struct out of its capsule, and leaves a released one, as the interface lets a consumer.
///
/// # Safety
///
/// A capsule of this name points to a `T`.
unsafe fn take<T>(capsule: &Bound<'_, PyAny>, name: &CStr, released: T) -> Result<T> {
    let place = capsule.cast::<PyCapsule>().map_err(PyErr::from)?.pointer_checked(Some(name))?;
    // SAFETY: the caller's promise, and the GIL is held.
    Ok(unsafe { place.cast::<T>().replace(released) })
}

fn read_already() -> Failure {
    value_error("the Arrow data has been read already")
}

/// What `__arrow_c_array__` returned.
pub fn array(capsules: &Bound<'_, PyAny>) -> Result<(Field, ArrayData)> {
    let (schema, array) = capsules.extract()?;
    // SAFETY: these are the interface's names for these structs.
    let (schema, array) = unsafe {
        (
            take(&schema, c"arrow_schema", FFI_ArrowSchema::empty())?,
            take(&array, c"arrow_array", FFI_ArrowArray::empty())?,
        )
    };
    if schema.release().is_none() || array.is_released() {
        return Err(read_already());
    }
    let field = field(&schema)?;
    let data = import(array, &field)?;
    Ok((field, data))
}

/// The field, if its type is one that has keys. Like `import`, it needs no GIL, even to fail.
pub(super) fn field(schema: &FFI_ArrowSchema) -> std::result::Result<Field, Error> {
    let parts = schema
        .children()
        .filter(|_| !matches!(schema.format(), "+s" | "+m") && !schema.format().starts_with("+u"))
        .chain(schema.dictionary());
    let parts: Vec<_> = parts.map(field).collect::<std::result::Result<_, _>>()?;
    let mut field = Field::try_from(schema).map_err(|_| {
        let format = schema.format();
        Error::Type(format!("cannot read Arrow format {format:?}: cast it to another type"))
    })?;
    // Arrow's type of a dictionary forgets that its values are of an extension type, so the fields
    // above them carry its name.
    let is_coded = |it: &&Field| {
        schema.dictionary().is_some() || matches!(it.data_type(), DataType::Dictionary(..))
    };
    if let Some(name) = parts.iter().filter(is_coded).find_map(Field::extension_type_name) {
        field.metadata_mut().insert("ARROW:extension:name".to_owned(), name.to_owned());
    }
    holds(&field)?;
    Ok(field)
}

pub(super) fn import(
    array: FFI_ArrowArray,
    field: &Field,
) -> std::result::Result<ArrayData, Error> {
    // Polars gives its nulls a buffer, which arrow-rs refuses. A list of nulls is as good as one.
    if holds(field)?.kind == Kind::Nulls {
        return Ok(ArrayData::new_null(&DataType::Null, array.len()));
    }
    // SAFETY: the producer made the array for this type.
    unsafe { from_ffi_and_data_type(array, field.data_type().clone()) }
        .map_err(|error| Error::Value(format!("the Arrow data is malformed: {error}")))
}

/// What `__arrow_c_stream__` returned. The reader in arrow-rs would skip the two checks above.
pub struct Stream<'py> {
    py: Python<'py>,
    stream: FFI_ArrowArrayStream,
    pub field: Field,
}

impl<'py> Stream<'py> {
    pub fn new(capsule: &Bound<'py, PyAny>) -> Result<Self> {
        // SAFETY: this is the interface's name for this struct.
        let mut stream =
            unsafe { take(capsule, c"arrow_array_stream", FFI_ArrowArrayStream::empty())? };
        let (py, get) = (capsule.py(), stream.get_schema());
        let field = field(&fill(py, &mut stream, get, FFI_ArrowSchema::empty())?)?;
        Ok(Self { py, stream, field })
    }
}

impl Iterator for Stream<'_> {
    type Item = Result<ArrayData>;

    fn next(&mut self) -> Option<Self::Item> {
        let get = self.stream.get_next();
        match fill(self.py, &mut self.stream, get, FFI_ArrowArray::empty()) {
            Ok(array) if array.is_released() => None,
            array => Some(array.and_then(|array| Ok(import(array, &self.field)?))),
        }
    }
}

/// Calls one of a stream's own functions, without the GIL: the producer may be waiting for a thread
/// that needs it.
fn fill<T: Send>(
    py: Python<'_>,
    stream: &mut FFI_ArrowArrayStream,
    get: Option<unsafe extern "C" fn(*mut FFI_ArrowArrayStream, *mut T) -> c_int>,
    mut out: T,
) -> Result<T> {
    let get = stream.release().and(get).ok_or_else(read_already)?;
    // SAFETY: the stream is live, and `out` holds nothing yet.
    let code = py.detach(|| unsafe { get(stream, &mut out) });
    if code == 0 {
        return Ok(out);
    }
    // SAFETY: after a failure this gives null, or a C string that lasts until the next call.
    let cause = unsafe {
        let text = stream.get_last_error().map(|get| get(stream)).filter(|text| !text.is_null());
        text.map_or(format!("code {code}"), |text| CStr::from_ptr(text).to_string_lossy().into())
    };
    Err(value_error(format!("the Arrow stream failed: {cause}")))
}
