//! Near-duplicates in a collection.

use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use minwise::{Items, Keyer};
use minwise_files::arrow::KeyReader;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::error::Result;
use crate::estimate::Estimate;
use crate::hash::{HashFunction, or_default};
use crate::input::{self, Row};
use crate::interrupt::Interrupts;
use crate::shared::Shared;

/// Collects sets or documents, and finds those whose Jaccard similarity reaches `threshold`.
/// Each candidate is checked on k hashes, which is exact for documents of up to k items.
#[pyclass(module = "minwise", frozen)]
pub struct Deduplicator {
    /// An iterator of pairs shares this until the next insert.
    documents: Shared<Arc<minwise::Deduplicator>>,
    items: Items,
}

#[pymethods]
impl Deduplicator {
    #[new]
    #[pyo3(signature = (k = 256, hash = None, threshold = 0.8, *, items = "keys"))]
    fn new(k: usize, hash: Option<&HashFunction>, threshold: f64, items: &str) -> Result<Self> {
        let empty = minwise::Deduplicator::new(k, or_default(hash), threshold)?;
        Ok(Self { documents: Shared::new(Arc::new(empty)), items: items.parse()? })
    }

    /// Adds sets, or documents if `items` are shingles; a document may be a list of turns, or for
    /// "tokens:N" is a list of tokens. They are numbered from 0 as they come. If
    /// one is refused, those before it are in.
    fn insert_all(&self, sets: &Bound<'_, PyAny>) -> Result<()> {
        let reader = KeyReader::new(self.items, Keyer::default())?;
        input::rows(sets, reader, Row::Record, &mut |keys, offsets| {
            let sets: Vec<_> = offsets.windows(2).map(|ends| &keys[ends[0]..ends[1]]).collect();
            Ok(Arc::make_mut(&mut self.documents.writing()).insert_all(&sets)?)
        })
    }

    /// Groups the documents that pairs connect, in time that is linear however many are alike.
    fn clusters(&self, py: Python<'_>) -> Result<Clusters> {
        let (documents, mut interrupts) = (self.documents.copy(py), Interrupts::new(1));
        py.detach(|| {
            let clusters = documents.try_clusters(|| interrupts.check())?;
            let (mut members, mut rest) = (Vec::with_capacity(documents.len()), clusters.members());
            interrupts.in_stretches(documents.len(), 1 << 16, |some| {
                members.extend(rest.by_ref().take(some.len()));
                Ok(())
            })?;
            Ok(Clusters { members, is_exhaustive: clusters.is_exhaustive() })
        })
    }

    /// Every pair found, lazily and in order, as `(a, b, similarity)` with a < b.
    fn pairs(&self, py: Python<'_>) -> PyResult<Pairs> {
        // The crate's iterator borrows the collection, so it lives on a thread's stack. The thread
        // ends at the first pair that nobody is left to take.
        let (documents, (sender, receiver)) = (self.documents.copy(py), sync_channel(4096));
        let search = move || documents.pairs().all(|pair| sender.send(pair).is_ok());
        std::thread::Builder::new().spawn(search)?;
        Ok(Pairs { found: Mutex::new(receiver), process: std::process::id() })
    }

    fn __len__(&self, py: Python<'_>) -> usize {
        self.documents.read(py, |it| it.len())
    }
}

#[pyclass(module = "minwise", frozen)]
struct Pairs {
    found: Mutex<Receiver<(usize, usize, minwise::Estimate)>>,
    /// The process that has the thread.
    process: u32,
}

#[pymethods]
impl Pairs {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<(usize, usize, Estimate)>> {
        let ready = self.found.try_lock().ok().and_then(|pairs| pairs.try_recv().ok());
        let mut next = ready.ok_or(RecvTimeoutError::Timeout);
        while next == Err(RecvTimeoutError::Timeout) {
            py.check_signals()?;
            if self.process != std::process::id() {
                let cause =
                    "an iterator of pairs cannot go on in a forked child: call pairs() again";
                return Err(PyRuntimeError::new_err(cause));
            }
            next = py.detach(|| {
                let pairs = self.found.lock().unwrap_or_else(PoisonError::into_inner);
                pairs.recv_timeout(Duration::from_millis(100))
            });
        }
        Ok(next.ok().map(|(a, b, similarity)| (a, b, Estimate(similarity))))
    }
}

/// The clusters of a `Deduplicator`.
#[pyclass(module = "minwise", frozen)]
pub struct Clusters {
    members: Vec<minwise::Member>,
    /// Whether they are certain to be those that all the pairs would make.
    #[pyo3(get)]
    is_exhaustive: bool,
}

#[pymethods]
impl Clusters {
    /// The place of each document, in their order.
    fn members(&self) -> Vec<Member> {
        self.members.iter().copied().map(Member).collect()
    }
}

/// A document's place among the clusters.
#[pyclass(module = "minwise", frozen)]
pub struct Member(minwise::Member);

#[pymethods]
impl Member {
    /// The number of the first document in its cluster, which may be itself.
    #[getter]
    fn cluster(&self) -> usize {
        self.0.cluster()
    }

    /// Its Jaccard similarity to that first document.
    fn jaccard(&self) -> Estimate {
        Estimate(self.0.jaccard())
    }

    /// Whether that similarity is below the threshold, so that only other members connect the two.
    #[getter]
    fn is_chained(&self) -> bool {
        self.0.is_chained()
    }

    fn __repr__(&self) -> String {
        format!("<minwise.Member: cluster={}, jaccard={}>", self.cluster(), self.0.jaccard())
    }
}
