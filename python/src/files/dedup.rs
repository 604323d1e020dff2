//! The job of `minwise dedup`, on paths.

use std::path::PathBuf;

use minwise_files::corpus::{Job, Outcome};
use minwise_files::expand_inputs;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::job::Runner;
use super::options::{names, paths};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::hash::HashFunction;

/// Finds the near-duplicate records of files and folders, as `minwise dedup` does, in bounded
/// memory. Each argument is that command's flag of the same name; `output` is `-o`. `memory` is a
/// number of bytes, or text such as "8G". `options` are `field`, `column`, `threads` and the others
/// of `sketch_file`.
#[pyfunction(name = "dedup")]
#[pyo3(signature = (
    inputs, *, output = None, output_dir = None, annotate = false, against = None,
    against_only = false, save_index = None, threshold = None, items = None, k = None, hash = None,
    files = false, memory = None, temp_dir = None, keep = "first", no_chains = false,
    containment = false, against_field = None, min_items = None, **options
))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn dedup_paths(
    inputs: &Bound<'_, PyAny>,
    output: Option<PathBuf>,
    output_dir: Option<PathBuf>,
    annotate: bool,
    against: Option<&Bound<'_, PyAny>>,
    against_only: bool,
    save_index: Option<PathBuf>,
    threshold: Option<f64>,
    items: Option<&str>,
    k: Option<usize>,
    hash: Option<&HashFunction>,
    files: bool,
    memory: Option<&Bound<'_, PyAny>>,
    temp_dir: Option<PathBuf>,
    keep: &str,
    no_chains: bool,
    containment: bool,
    against_field: Option<&Bound<'_, PyAny>>,
    min_items: Option<usize>,
    options: Option<&Bound<'_, PyDict>>,
) -> Result<Verdicts> {
    let (runner, mut job) = (Runner::new(options)?, Job::default());
    job.inputs = runner.inputs(inputs)?;
    job.reading = runner.reading.clone();
    job.whole_files = files;
    job.against = against.map(paths).transpose()?.unwrap_or_default();
    job.against = expand_inputs(&job.against, None, &job.reading)?;
    job.against_only = against_only;
    job.against_field = against_field.map(names).transpose()?.unwrap_or_default();
    job.containment = containment;
    job.min_items = min_items;
    job.keep = keep.parse()?;
    job.no_chains = no_chains;
    job.items = items.map(str::parse).transpose()?;
    job.k = k;
    job.threshold = threshold;
    job.hash = hash.map(|hash| crate::hash::or_default(Some(hash)).clone());
    job.output = output;
    job.output_dir = output_dir;
    job.annotate = annotate;
    job.save_index = save_index;
    job.memory = memory.map(|memory| memory.to_string().parse()).transpose()?;
    job.temp_dir = temp_dir;
    let threads = options.map(|it| it.get_item("threads")).transpose()?.flatten();
    job.threads = threads.map(|it| it.extract()).transpose()?.flatten();
    // The index is saved last, so that Ctrl-C, or a warning that is an error, leaves it as it was.
    let py = inputs.py();
    let prepared = runner.run(py, || Ok(job.prepare()?))?;
    py.check_signals()?;
    Ok(Verdicts(py.detach(|| prepared.commit())?))
}

/// What `dedup` found: the totals, and a sequence of one `Verdict` for each record of the input.
/// It holds the job's memory and temporary files for as long as it lives.
#[pyclass(module = "minwise", frozen, sequence)]
pub struct Verdicts(Outcome);

#[pymethods]
impl Verdicts {
    /// The records of the input.
    #[getter]
    fn records(&self) -> u64 {
        self.0.summary().records
    }

    /// Those that are kept, one for each cluster.
    #[getter]
    fn kept(&self) -> u64 {
        self.0.summary().kept
    }

    /// The others.
    #[getter]
    fn duplicates(&self) -> u64 {
        self.records() - self.kept()
    }

    /// The duplicates that only a chain joins to their cluster's kept record.
    #[getter]
    fn chained(&self) -> u64 {
        self.0.summary().chained
    }

    /// The duplicates whose cluster starts in the reference.
    #[getter]
    fn matched(&self) -> u64 {
        self.0.summary().matched
    }

    /// With `containment`: each file of the reference, and how many records hold one of its records.
    #[getter]
    fn reference_files(&self) -> Vec<(&str, u64)> {
        self.0.reference_files().iter().map(|file| (&file.name[..], file.matched)).collect()
    }

    /// The records that are empty, and so duplicates of each other.
    #[getter]
    fn empty(&self) -> u64 {
        self.0.summary().empty
    }

    /// Whether the verdicts are certain to be those that checking every candidate would give.
    #[getter]
    fn is_exhaustive(&self) -> bool {
        self.0.summary().is_exhaustive
    }

    fn __len__(&self) -> usize {
        self.records() as usize
    }

    fn __getitem__(&self, position: i64) -> Result<Verdict> {
        let records = self.records() as i64;
        if !(-records..records).contains(&position) {
            return Err(PyIndexError::new_err("there is no such record").into());
        }
        let index = self.0.summary().reference_records + position.rem_euclid(records) as u64;
        let found = self.0.verdict(index)?;
        let place = |index| self.0.place(index).map(|it| (index, it.file.to_owned(), it.line));
        let (_, file, line) = place(index)?;
        Ok(Verdict {
            index,
            cluster: found.cluster,
            cluster_size: found.cluster_size,
            keep: found.keep,
            similarity: found.jaccard,
            share: found.containment,
            chained: found.chained,
            file,
            line,
            reference: found.reference.map(place).transpose()?,
        })
    }

    fn __iter__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let builtins = this.py().import("builtins")?;
        let positions = builtins.call_method1("range", (this.get().records(),))?;
        builtins.call_method1("map", (this.getattr("__getitem__")?, positions))
    }

    fn __repr__(&self) -> String {
        format!("<minwise.Verdicts: records={}, kept={}>", self.records(), self.kept())
    }
}

/// What became of a record. Records are numbered from 0 through the reference and then the input.
#[pyclass(module = "minwise", frozen)]
pub struct Verdict {
    /// Its number.
    #[pyo3(get)]
    index: u64,
    /// The number of the record of its cluster that is kept, which may be itself.
    #[pyo3(get)]
    cluster: u64,
    /// The records in that cluster, with those of the reference.
    #[pyo3(get)]
    cluster_size: u64,
    /// Whether it is that record.
    #[pyo3(get)]
    keep: bool,
    similarity: minwise::Estimate,
    share: Option<minwise::Estimate>,
    /// Whether only other members connect it with that record.
    #[pyo3(get)]
    chained: bool,
    /// The name of its file.
    #[pyo3(get)]
    file: String,
    /// Its first line or its row, from 1, unless it is the whole file.
    #[pyo3(get)]
    line: Option<u64>,
    /// The index, file and line of the reference's record that matched.
    #[pyo3(get)]
    reference: Option<(u64, String, Option<u64>)>,
}

#[pymethods]
impl Verdict {
    /// Its Jaccard similarity to the kept record of its cluster. It is unknown where it has a
    /// `containment`.
    #[getter]
    fn jaccard(&self) -> Estimate {
        Estimate(self.similarity)
    }

    /// If it was dropped for containing a record of the reference: the share of that record that it
    /// holds.
    #[getter]
    fn containment(&self) -> Option<Estimate> {
        self.share.map(Estimate)
    }

    fn __repr__(&self) -> String {
        let Self { index, cluster, similarity, .. } = self;
        format!("<minwise.Verdict: index={index}, cluster={cluster}, jaccard={similarity}>")
    }
}
