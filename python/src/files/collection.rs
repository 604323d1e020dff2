//! A collection with a sketch for each file, each record, or each value of a column.

use minwise::AnySketch;
use minwise_files::{Collector, Error, ErrorKind, Input, Result, collect_records};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;

use super::inputs::{Content, File, Inputs};
use super::job::Job;
use super::options;
use crate::collection::Collection;
use crate::error::{self, value_error};
use crate::sketch::Sketch;

#[pymethods]
impl Collection {
    /// The sketches of files and folders, with the bytes that `minwise sketch` would store.
    ///
    /// `each` is "file", the default, or "record". `by` instead names a column or a field, and
    /// there is a sketch for each of its values. The other arguments are as in `sketch_file`.
    #[staticmethod]
    #[pyo3(signature = (paths, like = None, *, each = None, by = None, **options))]
    fn from_files(
        paths: &Bound<'_, PyAny>,
        like: Option<&Sketch>,
        each: Option<&str>,
        by: Option<&Bound<'_, PyAny>>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> error::Result<Self> {
        let (py, paths, mut job) = (paths.py(), options::paths(paths)?, Job::new(options)?);
        let collect = match (each, by) {
            (None | Some("file"), None) => each_file,
            (Some("record"), None) => each_record,
            (None, Some(_)) => each_label,
            (Some(_), Some(_)) => return Err(value_error("give `each` or `by`, not both")),
            (Some(other), None) => {
                return Err(value_error(format!(
                    "`each` is \"file\" or \"record\", not {other:?}"
                )));
            }
        };
        job.reading.label = by.map(options::name).transpose()?;
        let like = like.map(|it| it.0.copy(py));
        job.run(py, |reading| Ok(collect(&Inputs::new(&paths, like, reading)?)?.into()))
    }
}

type Named = Vec<(String, AnySketch)>;

/// The members that each file gives, in order. A name may come only once.
fn gather(
    inputs: &Inputs<'_>,
    raw: impl Fn(Input, &File) -> Result<Named> + Sync,
) -> Result<minwise::Collection> {
    let mut all = minwise::Collection::new(inputs.empty.clone())?;
    for some in inputs.files.chunks(16 * rayon::current_num_threads()) {
        let read = |file| match inputs.open(file)? {
            Content::Collection(it) => Ok(members(&it, 0..it.len())),
            Content::Sketch(it) => Ok(vec![(name(file), *it)]),
            Content::Raw(input) => raw(*input, file),
        };
        for (file, named) in some.iter().zip(some.par_iter().map(read).collect::<Vec<_>>()) {
            let added = named?.iter().try_for_each(|(name, sketch)| all.insert(name, sketch));
            added.map_err(|error| Error::from(error).at(file.source.name()))?;
        }
    }
    Ok(all)
}

fn name(file: &File) -> String {
    file.source.path().display().to_string()
}

fn members(of: &minwise::Collection, order: impl IntoIterator<Item = usize>) -> Named {
    order.into_iter().map(|at| (of.name(at).into(), of.sketch(at))).collect()
}

fn each_file(inputs: &Inputs<'_>) -> Result<minwise::Collection> {
    gather(inputs, |input, file| {
        let mut sketch = inputs.empty.clone();
        input.sketch_into(&mut sketch).map(|_| vec![(name(file), sketch)])
    })
}

fn each_record(inputs: &Inputs<'_>) -> Result<minwise::Collection> {
    gather(inputs, |input, _| {
        collect_records(input, &inputs.empty).map(|(all, order)| members(&all, order))
    })
}

/// In order of name, since threads meet the labels in no fixed order.
fn each_label(inputs: &Inputs<'_>) -> Result<minwise::Collection> {
    let mut all = minwise::Collection::new(inputs.empty.clone())?;
    let collector = Collector::new(&inputs.empty);
    inputs.files.par_iter().try_for_each(|file| match inputs.open(file)? {
        Content::Raw(input) => collector.read(*input),
        _ => {
            let cause = "it is stored, and has no column: load it, and merge that";
            Err(Error::new(ErrorKind::Usage, cause).at(file.source.name()))
        }
    })?;
    let found = collector.finish()?;
    let mut order = Vec::from_iter(0..found.len());
    order.sort_unstable_by_key(|&at| found.name(at));
    order.into_iter().try_for_each(|at| all.insert(found.name(at), &found.sketch(at)))?;
    Ok(all)
}
