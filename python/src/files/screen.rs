//! Stored sets that are found inside a large input.

use std::num::{NonZeroU32, NonZeroU64};
use std::path::PathBuf;

use minwise_files::sketching::{self, Job, Screen};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::job::Runner;
use crate::error::Result;
use crate::estimate::Estimate;

/// Finds the stored sets of `references` in `inputs`, as `minwise screen` does, best first.
///
/// `references` is the path of a collection, of a Mash or sourmash file, or of a folder of those.
/// `inputs` are reads, assemblies, other files or stored sketches, which together are one sample.
/// `gather` takes the best match, removes its hashes, and repeats. A match has at least
/// `min_shared` hashes: by default 1, or 3 with `gather`. `items` picks among the lengths of a
/// sourmash file, `k` or `scaled` cuts the references down, and `seed` is that of a Theta file. The
/// other keywords are as in `sketch_file`.
#[pyfunction]
#[pyo3(name = "screen", signature = (
    references, inputs, *, gather = false, min_shared = None, items = None, k = None, scaled = None,
    seed = None, **options
))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn screen_paths(
    references: PathBuf,
    inputs: &Bound<'_, PyAny>,
    gather: bool,
    min_shared: Option<NonZeroU32>,
    items: Option<&str>,
    k: Option<usize>,
    scaled: Option<NonZeroU64>,
    seed: Option<u64>,
    options: Option<&Bound<'_, PyDict>>,
) -> Result<Vec<ScreenMatch>> {
    let (runner, mut screen) = (Runner::new(options)?, Screen::default());
    let mut job = Job::new(runner.inputs(inputs)?);
    job.reading = runner.reading.clone();
    (job.settings.items, job.settings.seed) = (items.map(str::parse).transpose()?, seed);
    (job.settings.k, job.settings.scaled) = (k, scaled.map(NonZeroU64::get));
    (screen.gather, screen.min_shared) = (gather, min_shared.map(NonZeroU32::get));
    let matches = runner.run(inputs.py(), || Ok(job.screen(references, &screen)?))?;
    Ok(matches.into_iter().map(ScreenMatch).collect())
}

/// A reference that `screen` found.
#[pyclass(module = "minwise", frozen, eq)]
#[derive(PartialEq)]
pub struct ScreenMatch(sketching::ScreenMatch);

#[pymethods]
impl ScreenMatch {
    /// Its own name, or the path of a single sketch that has none.
    #[getter]
    fn name(&self) -> &str {
        &self.0.name
    }

    /// Mash's comment. It may be empty.
    #[getter]
    fn comment(&self) -> &str {
        &self.0.comment
    }

    /// Its hashes that the sample has. With `gather`, those that no earlier match took.
    #[getter]
    fn shared(&self) -> u32 {
        self.0.shared
    }

    /// Its hashes that the sample has, whether or not an earlier match took them.
    #[getter]
    fn overlap(&self) -> u32 {
        self.0.overlap
    }

    /// All its hashes, up to the threshold of a stored sample.
    #[getter]
    fn hashes(&self) -> u32 {
        self.0.hashes
    }

    /// The share of its items that `shared` stands for.
    #[getter]
    fn containment(&self) -> Estimate {
        Estimate(self.0.containment)
    }

    /// The median number of times that the sample has a shared hash.
    #[getter]
    fn multiplicity(&self) -> u32 {
        self.0.multiplicity
    }

    /// For k-mers, the identity that `overlap` stands for.
    #[getter]
    fn ani(&self) -> Option<Estimate> {
        self.0.ani.map(Estimate)
    }

    /// With `gather`, the share of the sample's items, with their repeats, that `shared` stands for.
    #[getter]
    fn fraction(&self) -> Option<f64> {
        self.0.fraction
    }

    fn __repr__(&self) -> String {
        let sketching::ScreenMatch { name, shared, hashes, .. } = &self.0;
        format!("<minwise.ScreenMatch: name={name:?}, {shared} of {hashes} hashes>")
    }
}
