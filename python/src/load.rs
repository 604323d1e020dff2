//! Loading a stored form of any kind.

use minwise::SketchKind;
use pyo3::prelude::*;

use crate::collection::Collection;
use crate::error::Result;
use crate::input::bytes_of;
use crate::lsh::LshIndex;
use crate::sketch::{BottomK, Sketch};

/// Loads a stored sketch, signature, collection or index, whichever it is.
#[pyfunction]
pub fn from_bytes<'py>(data: &Bound<'py, PyAny>) -> Result<Bound<'py, PyAny>> {
    let (py, data) = (data.py(), bytes_of(data)?);
    let class = match SketchKind::of(data.as_bytes())? {
        Some(SketchKind::LshIndex) => py.get_type::<LshIndex>(),
        Some(SketchKind::Collection) => py.get_type::<Collection>(),
        Some(_) => py.get_type::<Sketch>(),
        // This says what is wrong with bytes that are no sketch.
        None => py.get_type::<BottomK>(),
    };
    Ok(class.call_method1("from_bytes", (data,))?)
}
