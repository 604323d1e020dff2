//! How signatures are cut into bands.

use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::error::Result;
use crate::sketch::{self, Signature};

/// `bands` runs of `rows` slots. Two sets are candidates when they agree on all of some band.
#[pyclass(module = "minwise", frozen, eq, hash)]
#[derive(PartialEq, Hash)]
pub struct Banding(pub minwise::Banding);

#[pymethods]
impl Banding {
    #[new]
    fn new(bands: usize, rows: usize) -> Result<Self> {
        Ok(Self(minwise::Banding::new(bands, rows)?))
    }

    /// The most selective banding of `k` slots that makes a pair at `threshold` a candidate with
    /// chance `recall` or more.
    #[staticmethod]
    #[pyo3(signature = (k, threshold, recall = 0.99))]
    fn for_threshold(k: usize, threshold: f64, recall: f64) -> Result<Self> {
        Ok(Self(minwise::Banding::for_threshold(k, threshold, recall)?))
    }

    /// The number of bands.
    #[getter]
    fn bands(&self) -> usize {
        self.0.bands()
    }

    /// The number of slots in a band.
    #[getter]
    fn rows(&self) -> usize {
        self.0.rows()
    }

    /// The chance that two sets of this similarity are candidates.
    fn recall(&self, similarity: f64) -> f64 {
        self.0.recall(similarity)
    }

    /// One unsigned 64-bit key for each band, to join on. Keys of different bands differ.
    fn keys(&self, signature: &Bound<'_, Signature>) -> Result<Vec<u64>> {
        Ok(sketch::read(signature, |it| self.0.keys(it.slots()))?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (usize, usize)) {
        (py.get_type::<Self>(), (self.bands(), self.rows()))
    }

    fn __repr__(&self) -> String {
        format!("minwise.Banding({}, {})", self.bands(), self.rows())
    }
}
