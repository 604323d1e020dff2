//! The collection, and its members.

use std::sync::Arc;

use minwise::{AnySketch, Sketch as _};
use minwise_files::arrow::Grouper;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList, PyMapping, PyType};

use crate::error::{Result, value_error};
use crate::estimate::Estimate;
use crate::hash::{HashFunction, or_default};
use crate::input::{self, Groups, Row, type_name};
use crate::shared::Shared;
use crate::sketch::{Sketch, key_reader, wrap};
use crate::stored::{self, Reduced};

/// Named sketches that have the kind and settings of `like`; by default, those of `BottomK()`.
///
/// A name is text. Any other value stands for its spelling, and None for the empty name.
#[pyclass(module = "minwise", frozen, mapping, generic)]
pub struct Collection(
    /// A long query shares this until the next change.
    Shared<Arc<minwise::Collection>>,
);

impl From<minwise::Collection> for Collection {
    fn from(collection: minwise::Collection) -> Self {
        Self(Shared::new(Arc::new(collection)))
    }
}

impl Collection {
    /// The members as they are now.
    pub fn members(&self, py: Python<'_>) -> Arc<minwise::Collection> {
        self.0.copy(py)
    }

    fn absorb(&self, py: Python<'_>, other: Arc<minwise::Collection>) -> Result<()> {
        Ok(py.detach(|| {
            let mut ours = self.0.writing();
            if ours.is_empty() && ours.template() == other.template() {
                *ours = other;
                return Ok(());
            }
            Arc::make_mut(&mut ours).merge(&other)
        })?)
    }
}

#[pymethods]
impl Collection {
    #[new]
    #[pyo3(signature = (like = None))]
    fn new(py: Python<'_>, like: Option<&Sketch>) -> Result<Self> {
        let mut template: AnySketch = match like {
            Some(sketch) => sketch.0.copy(py),
            None => minwise::BottomK::new(1024, or_default(None))?.into(),
        };
        template.clear();
        Ok(minwise::Collection::new(template)?.into())
    }

    /// One sketch for each distinct value of `groups`, of the `values` in its rows.
    #[staticmethod]
    #[pyo3(signature = (groups, values, like = None))]
    fn from_groups(
        groups: &Bound<'_, PyAny>,
        values: &Bound<'_, PyAny>,
        like: Option<&Sketch>,
    ) -> Result<Self> {
        let collection = Self::new(groups.py(), like)?;
        collection.extend(groups, values).map(|()| collection)
    }

    /// The collection of a mapping from names to sketches that have the same settings.
    #[staticmethod]
    fn from_sketches(sketches: &Bound<'_, PyMapping>) -> Result<Self> {
        let named: Vec<(Bound<'_, PyAny>, Bound<'_, Sketch>)> = sketches.items()?.extract()?;
        let collection = Self::new(sketches.py(), named.first().map(|it| it.1.get()))?;
        named.iter().try_for_each(|(name, sketch)| collection.insert(name, sketch.get()))?;
        Ok(collection)
    }

    /// Adds each of `values` to the sketch that its row of `groups` names. A value may be a list of
    /// items. If any is refused, or the lengths differ, nothing is added.
    fn extend(&self, groups: &Bound<'_, PyAny>, values: &Bound<'_, PyAny>) -> Result<()> {
        let (py, template) = (groups.py(), self.members(groups.py()).template().clone());
        let (reader, mut grouper) = (key_reader(&template)?, Grouper::new(template)?);
        let mut groups = Groups::new(groups, &mut grouper)?;
        let (count, mut taken) = (groups.len, 0);
        let unequal = |what| value_error(format!("there are {count} groups, and {what} values"));
        input::rows(values, reader, Row::Any, &mut |keys, offsets| {
            let codes = groups.take(offsets.len() - 1, &mut grouper)?;
            taken += offsets.len() - 1;
            if taken > count {
                return Err(unequal("more"));
            }
            Ok(grouper.insert_keys(codes, keys, offsets)?)
        })?;
        if taken < count {
            return Err(unequal("fewer"));
        }
        self.absorb(py, Arc::new(py.detach(|| grouper.finish())))
    }

    /// An empty sketch with the settings of the members.
    #[getter]
    fn like<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        wrap(py, self.members(py).template().clone())
    }

    /// The members' k. Scaled sketches have none.
    #[getter]
    fn k(&self, py: Python<'_>) -> Option<usize> {
        self.members(py).template().k()
    }

    /// The members' kind of item, such as "keys" or "words:5".
    #[getter]
    fn items(&self, py: Python<'_>) -> String {
        self.members(py).template().items().to_string()
    }

    /// The members' hash function.
    #[getter]
    fn hash_function(&self, py: Python<'_>) -> HashFunction {
        HashFunction(self.members(py).template().hash_function().clone())
    }

    /// The names, in the order in which they came. Those that were loaded are in order of name.
    fn names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        PyList::new(py, Vec::from_iter(self.members(py).names()))
    }

    /// The number of distinct items under each name.
    fn distinct<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (members, counts) = (self.members(py), PyDict::new(py));
        for at in 0..members.len() {
            counts.set_item(members.name(at), Estimate(members.distinct(at)))?;
        }
        Ok(counts)
    }

    /// Adds a copy of a sketch under a new name.
    fn insert(&self, name: &Bound<'_, PyAny>, sketch: &Sketch) -> Result<()> {
        let (py, name) = (name.py(), input::name(name)?);
        let sketch = sketch.0.copy(py);
        Ok(self.0.write(py, |it| Arc::make_mut(it).insert(&name, &sketch))?)
    }

    /// Removes the sketch of this name, and tells whether there was one.
    fn remove(&self, name: &Bound<'_, PyAny>) -> Result<bool> {
        let (py, name) = (name.py(), input::name(name)?);
        Ok(self.0.write(py, |it| Arc::make_mut(it).remove(&name)))
    }

    /// Merges each sketch of `other` into the one of its name, or adds it.
    fn merge(&self, py: Python<'_>, other: &Self) -> Result<()> {
        self.absorb(py, other.members(py))
    }

    /// The sketch of the items under every name.
    fn union<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        let members = self.members(py);
        wrap(py, py.detach(|| members.union()))
    }

    /// A copy that changes independently.
    fn copy(&self, py: Python<'_>) -> Self {
        Self(Shared::new(self.members(py)))
    }

    /// The stored form: the same bytes as the crate's and the command's.
    fn to_bytes(&self, py: Python<'_>) -> Vec<u8> {
        let members = self.members(py);
        py.detach(|| members.to_bytes())
    }

    /// Loads the stored form. The result can go on taking items.
    #[classmethod]
    fn from_bytes(_class: &Bound<'_, PyType>, data: &Bound<'_, PyAny>) -> Result<Self> {
        stored::decode(data, minwise::Collection::from_bytes).map(Self::from)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Reduced<'py, (Bound<'py, PyAny>,)>> {
        stored::reduce(this)
    }

    /// A copy of the sketch of this name.
    fn __getitem__<'py>(&self, name: &Bound<'py, PyAny>) -> Result<Bound<'py, PyAny>> {
        let found = self.members(name.py()).get(&input::name(name)?);
        wrap(name.py(), found.ok_or_else(|| PyKeyError::new_err((name.clone().unbind(),)))?)
    }

    fn __contains__(&self, name: &Bound<'_, PyAny>) -> bool {
        input::name(name).is_ok_and(|text| self.members(name.py()).position(&text).is_some())
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.names(py)?.try_iter()
    }

    fn __len__(&self, py: Python<'_>) -> usize {
        self.members(py).len()
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> bool {
        self.members(py) == other.members(py)
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        let (count, kind, items) = (self.__len__(py), type_name(&self.like(py)?), self.items(py));
        Ok(format!("<minwise.Collection: {count} of {kind}, items={items}>"))
    }
}
