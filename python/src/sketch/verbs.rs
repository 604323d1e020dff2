//! The methods of the crate's two traits, `Sketch` and `Mergeable`.

use minwise::{AnySketch, Items, Sketch as _, SketchKind};
use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::classes::{Mergeable, Sampled, Sketch, held, key_reader, loader, wrap};
use crate::error::{Failure, Result, type_error};
use crate::estimate::Estimate;
use crate::hash::HashFunction;
use crate::input::{self, type_name};
use crate::stored::{self, Reduced};

impl Sketch {
    fn insert_with(&self, item: &Bound<'_, PyAny>, reader: KeyReader) -> Result<()> {
        input::one(item, reader, &mut |keys| self.0.write(item.py(), |it| it.insert_slice(keys)))
    }

    fn extend_with(&self, values: &Bound<'_, PyAny>, reader: KeyReader) -> Result<()> {
        let py = values.py();
        if input::is_short(values) && !reader.has_documents() && !reader.has_tokens() {
            return input::few(values, reader, &mut |keys| {
                self.0.write(py, |it| it.insert_slice(keys))
            });
        }
        input::stream(values, reader, &mut |keys| self.0.writing().insert_slice(keys))
    }
}

#[pymethods]
impl Sketch {
    /// The size of the sample, or the number of slots. A scaled sketch has none.
    #[getter]
    fn k(&self, py: Python<'_>) -> Option<usize> {
        self.0.read(py, AnySketch::k)
    }

    /// The kind of item, such as "keys" or "words:5".
    #[getter]
    fn items(&self, py: Python<'_>) -> String {
        self.0.read(py, AnySketch::items).to_string()
    }

    /// The hash function, with which to make another like this one.
    #[getter]
    fn hash_function(&self, py: Python<'_>) -> HashFunction {
        HashFunction(self.0.read(py, |it| it.hash_function().clone()))
    }

    /// A copy with another label. It changes no key that is already in.
    fn with_items<'py>(&self, py: Python<'py>, items: &str) -> Result<Bound<'py, PyAny>> {
        wrap(py, self.0.copy(py).with_items(items.parse()?)?)
    }

    /// A copy that changes independently.
    fn copy<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        wrap(py, self.0.copy(py))
    }

    /// Adds one number, str, bytes, bool, date, time or UUID; or, if `items` are shingles, those of
    /// one document or list of tokens.
    fn insert(&self, py: Python<'_>, item: &Bound<'_, PyAny>) -> Result<()> {
        self.insert_with(item, self.0.read(py, key_reader)?)
    }

    /// Inserts each value of an iterable, a NumPy array or an Arrow column. It skips nulls. If a
    /// value is refused, those before it are in.
    fn extend(&self, py: Python<'_>, values: &Bound<'_, PyAny>) -> Result<()> {
        self.extend_with(values, self.0.read(py, key_reader)?)
    }

    /// For `minwise.datasketch`, to which NumPy's floats are their bytes and booleans are integers:
    /// `insert`, but it refuses those.
    fn _insert(&self, py: Python<'_>, item: &Bound<'_, PyAny>) -> Result<()> {
        self.insert_with(item, self.0.read(py, key_reader)?.without_typed_values())
    }

    /// The same for `extend`.
    fn _extend(&self, py: Python<'_>, values: &Bound<'_, PyAny>) -> Result<()> {
        self.extend_with(values, self.0.read(py, key_reader)?.without_typed_values())
    }

    /// Whether it has no items.
    fn is_empty(&self, py: Python<'_>) -> bool {
        self.0.read(py, AnySketch::is_empty)
    }

    /// Forgets every item, and keeps the settings.
    fn clear(&self, py: Python<'_>) {
        self.0.write(py, AnySketch::clear);
    }

    /// The stored form: the same bytes as the crate's and the command's.
    fn to_bytes(&self, py: Python<'_>) -> Vec<u8> {
        py.detach(|| self.0.reading().to_bytes())
    }

    /// Loads the stored form. The result can go on taking items.
    #[classmethod]
    fn from_bytes<'py>(
        class: &Bound<'py, PyType>,
        data: &Bound<'_, PyAny>,
    ) -> Result<Bound<'py, PyAny>> {
        wrap(class.py(), stored::decode(data, loader(class))?)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Reduced<'py, (Bound<'py, PyAny>,)>> {
        stored::reduce(this)
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> bool {
        self.0.read_with(py, &other.0, |a, b| a == b)
    }

    fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
        let (py, sketch) = (this.py(), this.get());
        let size = match sketch.k(py) {
            Some(k) => format!("k={k}"),
            None => format!("scale={}", this.getattr("scale")?),
        };
        let (name, items, hash) = (type_name(this), sketch.items(py), sketch.hash_function(py));
        Ok(format!("<{name}: {size}, items={items}, {hash}>"))
    }
}

#[pymethods]
impl Mergeable {
    /// Makes this the sketch of both streams.
    fn merge(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<()> {
        // The copy lets `other` be this sketch, or be merging this one on another thread.
        let (py, theirs) = (this.py(), held(other).copy(this.py()));
        let kinds = (held(this).read(py, AnySketch::kind), theirs.kind());
        if kinds.0 != kinds.1 && kinds != (SketchKind::Scaled, SketchKind::BottomK) {
            return Err(other_kind("merge", this, other));
        }
        Ok(held(this).write(py, |it| it.merge(&theirs))?)
    }

    /// The number of distinct items.
    fn distinct(this: &Bound<'_, Self>) -> Result<Estimate> {
        Ok(Estimate(held(this).read(this.py(), AnySketch::distinct)?))
    }

    /// The share of the union that is in both sets. Two empty sets have 1, but if their items are
    /// k-mers it is unknown.
    fn jaccard(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Estimate> {
        let sampled = this.is_instance_of::<Sampled>() && other.is_instance_of::<Sampled>();
        if !sampled && !this.get_type().is(other.get_type()) {
            return Err(other_kind("be compared with", this, other));
        }
        ask(this, other, AnySketch::jaccard).map(Estimate)
    }
}

fn other_kind(verb: &str, this: &Bound<'_, PyAny>, other: &Bound<'_, PyAny>) -> Failure {
    type_error(format!("a {} cannot {verb} a {}", type_name(this), type_name(other)))
}

/// Asks a question about two sketches.
///
/// The crate takes any empty sketch of shingles for a lack of evidence, as it may be of a file's
/// unreadable records. Here only k-mers can be lacking: every other document that is not blank
/// gives an item. So other empty sketches are asked about as the empty sets that they are.
pub fn ask<T, R>(
    this: &Bound<'_, T>,
    other: &Bound<'_, T>,
    question: impl FnOnce(&AnySketch, &AnySketch) -> minwise::Result<R>,
) -> Result<R> {
    Ok(held(this).read_with(this.py(), held(other), |a, b| {
        let items = a.items();
        if (a.is_empty() || b.is_empty()) && items == b.items() && items.kmer_length().is_none() {
            let plain = |sketch: &AnySketch| sketch.clone().with_items(Items::Keys);
            return question(&plain(a)?, &plain(b)?);
        }
        question(a, b)
    })?)
}
