//! One sketch of some files.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;

use super::inputs::{File, Inputs, add};
use super::job::Job;
use super::options;
use crate::error::Result;
use crate::sketch::{Sketch, wrap};

/// The sketch of a file, a folder or several, with the bytes that `minwise sketch` would store.
///
/// `like` gives the kind and settings; by default, those of the first file if that is a stored
/// sketch, or else of `BottomK()`. If its items are "keys", they are those that the files call for:
/// k-mers for sequences, and otherwise lines. The other keywords are the command's flags: `field`,
/// `column`, `format`, `delimiter`, `encoding`, `newline`, `no_header`, `no_quotes`, `quotes`,
/// `skip_bad` and `threads`.
#[pyfunction]
#[pyo3(signature = (paths, like = None, **options))]
pub fn sketch_file<'py>(
    paths: &Bound<'py, PyAny>,
    like: Option<&Sketch>,
    options: Option<&Bound<'_, PyDict>>,
) -> Result<Bound<'py, PyAny>> {
    let (py, paths) = (paths.py(), options::paths(paths)?);
    let like = like.map(|it| it.0.copy(py));
    let sketch = Job::new(options)?.run(py, |reading| {
        let inputs = Inputs::new(&paths, like, reading)?;
        let empty = || inputs.empty.clone();
        let with = |mut sketch, file: &File| {
            let added = add(inputs.open(file)?, &mut sketch);
            added.map(|()| sketch).map_err(|error| error.at(file.source.name()))
        };
        if !inputs.empty.is_unordered() {
            return Ok(inputs.files.iter().try_fold(empty(), with)?);
        }
        let parts = inputs.files.par_iter().try_fold(empty, with);
        let whole = parts.try_reduce_with(|mut a, b| Ok(a.merge(&b).map(|()| a)?));
        Ok(whole.transpose()?.unwrap_or_else(empty))
    })?;
    wrap(py, sketch)
}
