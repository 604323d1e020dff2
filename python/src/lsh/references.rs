//! The index of references that `minwise.spark` matches rows with on its executors.

use minwise::screen::{Matcher, ReferenceIndex, ReferenceIndexBuilder};
use minwise::{Items, Keyer};
use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;

use super::forms::for_each_row;
use crate::error::Result;
use crate::hash::{HashFunction, or_default};

/// An index of values, sets or documents. It pickles as those, which take less room than it does.
#[pyclass(module = "minwise._minwise", name = "_References", frozen)]
pub struct References {
    index: ReferenceIndex,
    values: Py<PyAny>,
    hash: Option<Py<HashFunction>>,
    items: Items,
    min_items: usize,
}

#[pymethods]
impl References {
    #[new]
    fn new(
        values: &Bound<'_, PyAny>,
        hash: Option<Py<HashFunction>>,
        items: &str,
        min_items: usize,
    ) -> Result<Self> {
        let (function, items) = (or_default(hash.as_ref().map(Py::get)), items.parse()?);
        let mut builder = ReferenceIndexBuilder::new(function).with_min_items(min_items);
        for_each_row(values, KeyReader::new(items, Keyer::default())?, |keys| {
            Ok(builder.push(&function.hash_slice(keys))?)
        })?;
        let index = values.py().detach(|| builder.build());
        Ok(Self { index, values: values.clone().unbind(), hash, items, min_items })
    }

    fn __getnewargs__(&self) -> (&Py<PyAny>, Option<&Py<HashFunction>>, String, usize) {
        (&self.values, self.hash.as_ref(), self.items.to_string(), self.min_items)
    }

    /// The number of references that are too short to match.
    #[getter]
    fn left_out(&self) -> usize {
        self.index.sizes().iter().filter(|&&size| size == 0).count()
    }

    /// For each row, the position of the reference of which it holds the greatest share, and that
    /// share, if it reaches `threshold`.
    fn best(&self, values: &Bound<'_, PyAny>, threshold: f64) -> Result<Vec<Option<(usize, f64)>>> {
        let (mut matcher, mut found) = (Matcher::new(&self.index), Vec::new());
        for_each_row(values, KeyReader::new(self.items, Keyer::default())?, |keys| {
            matcher.clear();
            matcher.insert_slice(keys);
            found.push(matcher.best(threshold).first().map(|it| (it.reference, it.containment())));
            Ok(())
        })?;
        Ok(found)
    }
}
