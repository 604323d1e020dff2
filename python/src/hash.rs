//! Hash functions.

use std::fmt;
use std::sync::LazyLock;

use minwise::Items;
use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;

use crate::error::{Result, type_error};
use crate::input;
use crate::stored::Reduced;

/// A function from items to hashes. Make one with `PolyHash` or `TwoLevelHash`, whose hashes are in
/// [0, 2**61 - 1); `minwise.compat` has those of other tools.
#[pyclass(module = "minwise", frozen, subclass, eq)]
#[derive(PartialEq)]
pub struct HashFunction(pub minwise::HashFunction);

/// The function that a `hash` argument stands for.
pub fn or_default(hash: Option<&HashFunction>) -> &minwise::HashFunction {
    static DEFAULT: LazyLock<minwise::PolyHash> = LazyLock::new(minwise::PolyHash::default);
    hash.map_or(&DEFAULT, |it| &it.0)
}

impl fmt::Display for HashFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.independence() {
            0 => write!(f, "{}, ", self.0.family())?,
            count => write!(f, "{count}-wise {}, ", self.0.family())?,
        }
        match self.0.seed() {
            Some(seed) => write!(f, "seed={seed}"),
            None => f.write_str("given coefficients"),
        }
    }
}

#[pymethods]
impl HashFunction {
    /// "polynomial" or "two-level"; or another tool's: "theta", "mash", "mash-32" or "sourmash".
    #[getter]
    fn family(&self) -> String {
        self.0.family().to_string()
    }

    /// The seed, unless the coefficients were given.
    #[getter]
    fn seed(&self) -> Option<u64> {
        self.0.seed()
    }

    /// How many distinct keys have independent hashes.
    #[getter]
    fn independence(&self) -> usize {
        self.0.independence()
    }

    /// The instruction set that it runs on, such as "avx2".
    #[getter]
    fn backend(&self) -> String {
        self.0.backend().to_string()
    }

    /// The hash of one int, str or bytes.
    fn hash(&self, item: &Bound<'_, PyAny>) -> Result<u64> {
        let (reader, mut hash) = (KeyReader::new(Items::Keys, self.0.keyer())?, None);
        input::one(item, reader, &mut |keys| hash = self.0.hash_slice(keys).pop())?;
        hash.ok_or_else(|| type_error("None has no hash"))
    }

    /// A function's stored form is that of an empty sketch.
    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> Result<Reduced<'py, (Bound<'py, PyAny>, &'static str)>> {
        let stored = minwise::BottomK::new(1, &self.0)?.to_bytes();
        let carrier = py.import("minwise")?.call_method1("from_bytes", (stored,))?;
        Ok((py.import("builtins")?.getattr("getattr")?, (carrier, "hash_function")))
    }

    fn __hash__(&self) -> u64 {
        self.0.seed().unwrap_or(0) ^ self.0.independence() as u64
    }

    fn __repr__(&self) -> String {
        format!("<minwise.HashFunction: {self}>")
    }
}

/// A random polynomial modulo 2**61 - 1. With n coefficients it is n-wise independent.
#[pyclass(module = "minwise", frozen, extends = HashFunction)]
pub struct PolyHash;

impl PolyHash {
    fn of(hash: &minwise::PolyHash) -> PyClassInitializer<Self> {
        PyClassInitializer::from(HashFunction((**hash).clone())).add_subclass(Self)
    }
}

#[pymethods]
impl PolyHash {
    #[new]
    #[pyo3(signature = (seed = 0, independence = 8))]
    fn new(seed: u64, independence: usize) -> Result<PyClassInitializer<Self>> {
        Ok(Self::of(&minwise::PolyHash::with_independence(seed, independence)?))
    }

    /// The function with this `r`, below 2**56, and these coefficients, lowest degree first.
    #[staticmethod]
    fn from_coefficients(r: u64, coefficients: &Bound<'_, PyAny>) -> Result<Py<Self>> {
        let given = input::numbers(coefficients, "coefficients")?;
        Ok(Py::new(coefficients.py(), Self::of(&minwise::PolyHash::from_coefficients(r, &given)?))?)
    }

    /// A function that is proven to be epsilon-min-wise.
    #[staticmethod]
    fn min_wise(py: Python<'_>, seed: u64, epsilon: f64) -> Result<Py<Self>> {
        Ok(Py::new(py, Self::of(&minwise::PolyHash::min_wise(seed, epsilon)?))?)
    }

    /// A function that is proven to be epsilon-k-min-wise.
    #[staticmethod]
    fn k_min_wise(py: Python<'_>, seed: u64, k: usize, epsilon: f64) -> Result<Py<Self>> {
        Ok(Py::new(py, Self::of(&minwise::PolyHash::k_min_wise(seed, k, epsilon)?))?)
    }

    /// A function that is proven to be epsilon-2-k-min-wise.
    #[staticmethod]
    fn two_k_min_wise(py: Python<'_>, seed: u64, k: usize, epsilon: f64) -> Result<Py<Self>> {
        Ok(Py::new(py, Self::of(&minwise::PolyHash::two_k_min_wise(seed, k, epsilon)?))?)
    }
}

/// A polynomial for each of 1,024 buckets, all from one short source. It is 8-wise independent.
#[pyclass(module = "minwise", frozen, extends = HashFunction)]
pub struct TwoLevelHash;

#[pymethods]
impl TwoLevelHash {
    #[new]
    #[pyo3(signature = (seed = 0))]
    fn new(seed: u64) -> PyClassInitializer<Self> {
        let hash = HashFunction((*minwise::TwoLevelHash::new(seed)).clone());
        PyClassInitializer::from(hash).add_subclass(Self)
    }
}
