//! What `minwise.compat` is made of: other tools' hash functions, and their files.

use std::path::PathBuf;

use minwise::{AnySketch, Family, Sketch as _, compat};
use minwise_files::arrow::KeyReader;
use minwise_files::foreign::{self, Choice, Format};
use minwise_files::sketching::Stored;
use pyo3::prelude::*;

use crate::error::{Result, value_error};
use crate::hash::HashFunction;
use crate::input::{self, bytes_of};
use crate::sketch::{Sampled, Scaled, Sketch, held, read, wrap};

/// A sketch of a Mash or sourmash file, with what the file says about it.
///
/// It holds a copy of `sketch`. A `MinCount` gives its plain sketch, and its counts as abundances.
#[pyclass(module = "minwise.compat", frozen, eq)]
#[derive(PartialEq)]
pub struct Entry(foreign::Entry);

#[pymethods]
impl Entry {
    #[new]
    #[pyo3(signature = (sketch, name = "", *, comment = "", filename = "", length = 0, abundances = None))]
    fn new(
        sketch: &Bound<'_, Sampled>,
        name: &str,
        comment: &str,
        filename: &str,
        length: u64,
        abundances: Option<Vec<u64>>,
    ) -> Result<Self> {
        let mut entry = foreign::Entry::counted(name, held(sketch).copy(sketch.py()))?;
        (entry.comment, entry.filename, entry.length) = (comment.into(), filename.into(), length);
        entry.abundances = abundances.or(entry.abundances);
        Ok(Self(entry))
    }

    /// A copy of the `BottomK` or `Scaled`.
    #[getter]
    fn sketch<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        wrap(py, self.0.sketch.clone())
    }

    /// Mash's ID, or sourmash's name. It may be empty.
    #[getter]
    fn name(&self) -> &str {
        &self.0.name
    }

    /// Mash's comment.
    #[getter]
    fn comment(&self) -> &str {
        &self.0.comment
    }

    /// sourmash's name for the file that was sketched.
    #[getter]
    fn filename(&self) -> &str {
        &self.0.filename
    }

    /// Mash's number of bases. 0 is written as the estimated number of distinct k-mers.
    #[getter]
    fn length(&self) -> u64 {
        self.0.length
    }

    /// How often each of the sketch's hashes came, if that is known.
    #[getter]
    fn abundances(&self) -> Option<Vec<u64>> {
        self.0.abundances.clone()
    }

    fn __repr__(&self) -> String {
        let count = self.0.sketch.hashes().unwrap_or_default().len();
        format!("<Entry: {:?}, {count} hashes of {}>", self.0.label(), self.0.sketch.items())
    }
}

#[pyfunction]
pub fn _theta_sketch<'py>(py: Python<'py>, k: usize, seed: u64) -> Result<Bound<'py, PyAny>> {
    wrap(py, compat::Theta::with_seed(k, seed)?.into())
}

#[pyfunction]
pub fn _mash_function(seed: u32, items: &str) -> Result<HashFunction> {
    match items.parse()? {
        minwise::Items::Kmers(length @ ..=32) => Ok(HashFunction(compat::mash(seed, length))),
        other => Err(value_error(format!("Mash takes kmers:N with N up to 32, not {other}"))),
    }
}

#[pyfunction]
pub fn _sourmash_function(seed: u64) -> HashFunction {
    HashFunction(compat::sourmash(seed))
}

#[pyfunction]
pub fn _extend_int32(sketch: &Bound<'_, Scaled>, values: &Bound<'_, PyAny>) -> Result<()> {
    let hash = read(sketch, |it| it.hash_function().clone());
    if hash.family() != Family::Theta {
        return Err(value_error(format!("the sketch's hash is {}, not theta", hash.family())));
    }
    let (reader, sketch) =
        (KeyReader::new(minwise::Items::Ints, hash.keyer().with_int32())?, held(sketch));
    input::stream(values, reader.for_sets(), &mut |keys| sketch.writing().insert_slice(keys))
}

#[pyfunction]
#[pyo3(signature = (data, *, items = None, scaled = None, seed = None, k = None))]
pub fn _read_foreign(
    data: &Bound<'_, PyAny>,
    items: Option<&str>,
    scaled: Option<bool>,
    seed: Option<u64>,
    k: Option<usize>,
) -> Result<Vec<Entry>> {
    let mut choice = Choice::default();
    (choice.items, choice.scaled) = (items.map(str::parse).transpose()?, scaled);
    (choice.seed, choice.k) = (seed, k);
    let data = bytes_of(data)?;
    let bytes = data.as_bytes();
    Ok(data.py().detach(|| foreign::read(bytes, &choice))?.into_iter().map(Entry).collect())
}

fn copies(entries: &[PyRef<'_, Entry>]) -> Vec<foreign::Entry> {
    entries.iter().map(|entry| entry.0.clone()).collect()
}

#[pyfunction]
pub fn _theta_bytes(sketch: &Bound<'_, Sketch>, compress: bool) -> Result<Vec<u8>> {
    let entry = foreign::Entry::new("", held(sketch).copy(sketch.py()));
    let format = if compress { Format::Theta4 } else { Format::Theta3 };
    Ok(sketch.py().detach(|| foreign::write(format, &[entry]))?)
}

#[pyfunction]
pub fn _save_foreign(py: Python<'_>, path: PathBuf, entries: Vec<PyRef<'_, Entry>>) -> Result<()> {
    let entries = copies(&entries);
    let first: &AnySketch =
        &entries.first().ok_or_else(|| value_error("there is no sketch"))?.sketch;
    if Format::for_path(&path, first).is_none() {
        let cause = "`save` is for other tools' hashes and files: store ours with `to_bytes`";
        return Err(value_error(cause));
    }
    Ok(py.detach(|| Stored::Foreign(entries).save(&path))?)
}
