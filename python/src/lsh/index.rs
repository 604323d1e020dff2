//! The index of signatures.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyType};

use super::banding::Banding;
use crate::error::{Result, value_error};
use crate::estimate::Estimate;
use crate::hash::{HashFunction, or_default};
use crate::shared::Shared;
use crate::sketch::{self, Signature, Signatures};
use crate::stored::{self, Reduced};
use crate::{input, interrupt};

/// Fewer insertions or comparisons than this end before Ctrl-C could be missed.
const WORTH_A_THREAD: usize = 1 << 14;

/// Finds the stored signatures whose estimated similarity to a given one reaches `threshold`.
/// Unless `banding` is given, 99% of the pairs at the threshold are candidates.
#[pyclass(module = "minwise", frozen)]
pub struct LshIndex(pub Shared<minwise::LshIndex>);

impl From<minwise::LshIndex> for LshIndex {
    fn from(index: minwise::LshIndex) -> Self {
        Self(Shared::new(index))
    }
}

/// The first `n` answers. A sequence that has no k-mer is not known to be like any other.
fn best(index: &minwise::LshIndex, query: &minwise::Signature, n: usize) -> Result<Vec<Match>> {
    let lacks_evidence = query.is_empty() && query.items().kmer_length().is_some();
    // `best` leaves room for every candidate, so its vector is not reused.
    Ok(index.best(query, if lacks_evidence { 0 } else { n })?.iter().copied().map(Match).collect())
}

#[pymethods]
impl LshIndex {
    #[new]
    #[pyo3(signature = (k = 128, hash = None, threshold = 0.8, *, banding = None, items = "keys"))]
    fn new(
        k: usize,
        hash: Option<&HashFunction>,
        threshold: f64,
        banding: Option<&Banding>,
        items: &str,
    ) -> Result<Self> {
        let index = match banding {
            Some(it) => minwise::LshIndex::with_banding(k, or_default(hash), threshold, it.0),
            None => minwise::LshIndex::new(k, or_default(hash), threshold),
        };
        Ok(index?.with_items(items.parse()?)?.into())
    }

    /// The number of slots in its signatures.
    #[getter]
    fn k(&self, py: Python<'_>) -> usize {
        self.0.read(py, |it| it.k())
    }

    /// The kind of item in its signatures, such as "keys" or "words:5".
    #[getter]
    fn items(&self, py: Python<'_>) -> String {
        self.0.read(py, |it| it.items()).to_string()
    }

    /// The hash function of its signatures.
    #[getter]
    fn hash_function(&self, py: Python<'_>) -> HashFunction {
        HashFunction(self.0.read(py, |it| it.hash_function().clone()))
    }

    /// The least similarity that a query returns.
    #[getter]
    fn threshold(&self, py: Python<'_>) -> f64 {
        self.0.read(py, |it| it.threshold())
    }

    /// How it cuts signatures into bands.
    #[getter]
    fn banding(&self, py: Python<'_>) -> Banding {
        Banding(self.0.read(py, |it| it.banding()))
    }

    /// The id of each signature, in no fixed order.
    fn ids(&self, py: Python<'_>) -> Vec<u64> {
        self.0.read(py, |it| it.ids().collect())
    }

    /// Adds a signature under a new id, from 0 to 2**64 - 1.
    fn insert(&self, py: Python<'_>, id: u64, signature: &Bound<'_, Signature>) -> Result<()> {
        // Nothing waits for a signature's lock while it has an index's.
        Ok(sketch::read(signature, |signature| self.0.write(py, |it| it.insert(id, signature)))?)
    }

    /// Adds each signature under its id. If any is refused, none is added.
    fn insert_all(&self, ids: &Bound<'_, PyAny>, signatures: &Signatures) -> Result<()> {
        let (py, ids, count) = (ids.py(), input::numbers(ids, "ids")?, signatures.__len__());
        if ids.len() != count {
            return Err(value_error(format!("there are {} ids for {count} signatures", ids.len())));
        }
        let insert = |cancelled: &AtomicBool| {
            let mut index = self.0.writing();
            for (at, &id) in ids.iter().enumerate() {
                let inserted = match cancelled.load(Relaxed) {
                    true => Err(PyKeyboardInterrupt::new_err(()).into()),
                    false => {
                        signatures.row(at).and_then(|it| index.insert(id, &it)).map_err(Into::into)
                    }
                };
                if inserted.is_err() {
                    for &added in &ids[..at] {
                        index.remove(added);
                    }
                    return inserted;
                }
            }
            Ok(())
        };
        if count < WORTH_A_THREAD {
            return py.detach(|| insert(&AtomicBool::new(false)));
        }
        interrupt::on_thread(py, insert)
    }

    /// Adds the signatures of another index with the same settings. If an id is in both, none is
    /// added.
    fn merge(&self, py: Python<'_>, other: &Self) -> Result<()> {
        Ok(py.detach(|| {
            // The copy lets `other` be this index, or be merging this one on another thread.
            let other = other.0.reading().clone();
            self.0.writing().merge(&other)
        })?)
    }

    /// Removes the signature under `id`, and tells whether there was one.
    fn remove(&self, py: Python<'_>, id: u64) -> bool {
        self.0.write(py, |it| it.remove(id))
    }

    /// The candidates that reach the threshold: most similar first, then by id.
    fn query(&self, py: Python<'_>, signature: &Bound<'_, Signature>) -> Result<Vec<Match>> {
        self.best(py, signature, usize::MAX)
    }

    /// The first `n` answers of `query`.
    fn best(
        &self,
        py: Python<'_>,
        signature: &Bound<'_, Signature>,
        n: usize,
    ) -> Result<Vec<Match>> {
        sketch::read(signature, |signature| self.0.read(py, |it| best(it, signature, n)))
    }

    /// The answers of `query` for each signature, or only the first `n` of each.
    #[pyo3(signature = (signatures, n = None))]
    fn query_all<'py>(
        &self,
        py: Python<'py>,
        signatures: &Signatures,
        n: Option<usize>,
    ) -> Result<Vec<Bound<'py, PyList>>> {
        let answer_all = |cancelled: &AtomicBool| -> Result<Vec<_>> {
            let index = self.0.reading();
            let answer = |at| best(&index, &signatures.row(at)?, n.unwrap_or(usize::MAX));
            (0..signatures.__len__()).take_while(|_| !cancelled.load(Relaxed)).map(answer).collect()
        };
        // Any query may have the whole index as its candidates.
        let answers = match signatures.__len__().saturating_mul(self.__len__(py)) < WORTH_A_THREAD {
            true => py.detach(|| answer_all(&AtomicBool::new(false)))?,
            false => interrupt::on_thread(py, answer_all)?,
        };
        // Making the objects can take longer than finding the matches.
        let list = |matches: Vec<Match>| {
            py.check_signals()?;
            Ok(PyList::new(py, matches)?)
        };
        answers.into_iter().map(list).collect()
    }

    /// For `minwise.datasketch`: `keys[id]` for each answer of `query` that is in `keys`.
    fn _look_up<'py>(
        &self,
        signature: &Bound<'_, Signature>,
        keys: &Bound<'py, PyDict>,
    ) -> Result<Vec<Bound<'py, PyAny>>> {
        let found = self.query(keys.py(), signature)?;
        Ok(found
            .iter()
            .filter_map(|it| keys.get_item(it.id()).transpose())
            .collect::<PyResult<_>>()?)
    }

    /// For `minwise.datasketch`: four bytes for each slot of the signature under `id`.
    fn _row(&self, py: Python<'_>, id: u64) -> Vec<u8> {
        let bytes = |row: &[u32]| row.iter().flat_map(|it| it.to_le_bytes()).collect();
        self.0.read(py, |it| it.row(id).map(bytes)).unwrap_or_default()
    }

    /// For `minwise.datasketch`: `merge`, with `first` added to each id, whatever the bands.
    fn _merge_above(&self, py: Python<'_>, other: &Self, first: u64) -> Result<()> {
        Ok(py.detach(|| {
            let other = other.0.reading().clone();
            self.0.writing().merge_renumbered(&other, |id| id.wrapping_add(first))
        })?)
    }

    /// A copy with another label.
    fn with_items(&self, py: Python<'_>, items: &str) -> Result<Self> {
        Ok(self.0.copy(py).with_items(items.parse()?)?.into())
    }

    /// A copy that changes independently.
    fn copy(&self, py: Python<'_>) -> Self {
        self.0.copy(py).into()
    }

    /// The stored form: the same bytes as the crate's.
    fn to_bytes(&self, py: Python<'_>) -> Vec<u8> {
        py.detach(|| self.0.reading().to_bytes())
    }

    /// Loads the stored form.
    #[classmethod]
    fn from_bytes(_class: &Bound<'_, PyType>, data: &Bound<'_, PyAny>) -> Result<Self> {
        stored::decode(data, minwise::LshIndex::from_bytes).map(Self::from)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Reduced<'py, (Bound<'py, PyAny>,)>> {
        stored::reduce(this)
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> bool {
        self.0.read_with(py, &other.0, |a, b| a == b)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let (k, items, hash) = (self.k(py), self.items(py), self.hash_function(py));
        format!("<minwise.LshIndex: k={k}, items={items}, {hash}>")
    }

    fn __len__(&self, py: Python<'_>) -> usize {
        self.0.read(py, |it| it.len())
    }

    fn __contains__(&self, id: &Bound<'_, PyAny>) -> bool {
        id.extract().is_ok_and(|number| self.0.read(id.py(), |it| it.contains(number)))
    }
}

/// A signature that a query found.
#[pyclass(module = "minwise", frozen, eq)]
#[derive(PartialEq)]
pub struct Match(minwise::Match);

#[pymethods]
impl Match {
    /// The id that it was inserted under.
    #[getter]
    fn id(&self) -> u64 {
        self.0.id()
    }

    /// Its estimated Jaccard similarity to the query.
    fn jaccard(&self) -> Estimate {
        Estimate(self.0.jaccard())
    }

    fn __repr__(&self) -> String {
        format!("<minwise.Match: id={}, jaccard={}>", self.id(), self.0.jaccard())
    }
}
