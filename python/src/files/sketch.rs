//! A sketch or a collection of some files.

use minwise_files::sketching::{Grouping, Job};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::job::Runner;
use super::options;
use crate::collection::Collection;
use crate::error::{Result, value_error};
use crate::sketch::{Sketch, wrap};

/// The sketch of a file, a folder or several, with the bytes that `minwise sketch` would store.
/// Stored sketches among them, ours or another tool's, are merged in.
///
/// `like` gives the kind and settings; by default, those of the first stored sketch, or else of
/// `BottomK()`. If its items are "keys", they are those that the files call for: k-mers for
/// sequences, and otherwise lines. The other keywords are the command's flags: `items`, `field`,
/// `column`, `format`, `delimiter`, `encoding`, `newline`, `no_header`, `no_quotes`, `quotes`,
/// `escaped_quotes`, `skip_bad`, `inputs_from` and `threads`. A path may be a glob.
#[pyfunction]
#[pyo3(signature = (paths, like = None, *, items = None, **options))]
pub fn sketch_file<'py>(
    paths: &Bound<'py, PyAny>,
    like: Option<&Sketch>,
    items: Option<&str>,
    options: Option<&Bound<'_, PyDict>>,
) -> Result<Bound<'py, PyAny>> {
    let (runner, job) = prepare(paths, like, items, options)?;
    wrap(paths.py(), runner.run(paths.py(), || Ok(job.sketch()?))?)
}

#[pymethods]
impl Collection {
    /// The sketches of files and folders, with the bytes that `minwise sketch` would store.
    ///
    /// `each` is "file", the default, or "record". `by` instead names a column, a field or a
    /// `key=value` folder, or a list of them. There is a sketch for each value or combination, into
    /// which stored sketches of the same name are merged. The other arguments are as in `sketch_file`.
    #[staticmethod]
    #[pyo3(signature = (paths, like = None, *, each = None, by = None, items = None, **options))]
    fn from_files(
        paths: &Bound<'_, PyAny>,
        like: Option<&Sketch>,
        each: Option<&str>,
        by: Option<&Bound<'_, PyAny>>,
        items: Option<&str>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> Result<Self> {
        let (runner, mut job) = prepare(paths, like, items, options)?;
        job.grouping = match (each, by) {
            (None | Some("file"), None) => Grouping::EachFile,
            (Some("record"), None) => Grouping::EachRecord,
            (None, Some(by)) => Grouping::By(options::names(by)?),
            (Some(_), Some(_)) => return Err(value_error("give `each` or `by`, not both")),
            (Some(other), None) => {
                let cause = format!("`each` is \"file\" or \"record\", not {other:?}");
                return Err(value_error(cause));
            }
        };
        runner.run(paths.py(), || Ok(job.collection()?.into()))
    }
}

fn prepare(
    paths: &Bound<'_, PyAny>,
    like: Option<&Sketch>,
    items: Option<&str>,
    options: Option<&Bound<'_, PyDict>>,
) -> Result<(Runner, Job)> {
    let runner = Runner::new(options)?;
    let mut job = Job::new(runner.inputs(paths)?);
    job.reading = runner.reading.clone();
    job.settings.like = like.map(|it| it.0.copy(paths.py()));
    job.settings.items = items.map(str::parse).transpose()?;
    Ok((runner, job))
}
