//! The constructors of the sketches of a whole stream, and what each has of its own.

use minwise_files::arrow::KeyReader;
use pyo3::prelude::*;

use super::classes::{BottomK, Entropy, MinCount, MinHash, Rarity, Scaled, Signature, read, wrap};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::hash::{HashFunction, or_default};
use crate::input::{self, Row};

type New<T> = Result<PyClassInitializer<T>>;

/// Gives each class the constructor that takes its size.
macro_rules! sized {
    ($($name:ident($size:ident: $type:ty = $default:tt)),+) => {$(
        #[pymethods]
        impl $name {
            #[new]
            #[pyo3(signature = ($size = $default, hash = None, *, items = "keys"))]
            fn new($size: $type, hash: Option<&HashFunction>, items: &str) -> New<Self> {
                let empty = minwise::$name::new($size, or_default(hash))?;
                Ok(Self::holding(empty.with_items(items.parse()?)?))
            }
        }
    )+};
}
sized!(
    BottomK(k: usize = 1024),
    Rarity(k: usize = 1024),
    Entropy(k: usize = 1024),
    MinHash(k: usize = 128),
    Signature(k: usize = 128),
    Scaled(scale: u64 = 1000)
);

#[pymethods]
impl BottomK {
    /// One sketch for each set, or for each document if `items` are shingles.
    #[staticmethod]
    #[pyo3(signature = (sets, k = 1024, hash = None, *, items = "keys"))]
    fn from_sets<'py>(
        sets: &Bound<'py, PyAny>,
        k: usize,
        hash: Option<&HashFunction>,
        items: &str,
    ) -> Result<Vec<Bound<'py, PyAny>>> {
        let (hash, items, mut all) = (or_default(hash), items.parse()?, Vec::new());
        minwise::BottomK::new(k, hash)?;
        input::rows(sets, KeyReader::new(items, hash.keyer())?, Row::Set, &mut |keys, offsets| {
            all.extend(minwise::BottomK::from_sets(k, hash, keys, offsets)?);
            Ok(())
        })?;
        all.into_iter().map(|it| wrap(sets.py(), it.with_items(items)?.into())).collect()
    }
}

#[pymethods]
impl Scaled {
    /// One distinct item in this many is kept.
    #[getter]
    fn scale(this: &Bound<'_, Self>) -> f64 {
        read(this, |it| it.scale())
    }

    /// Every hash below this is kept.
    #[getter]
    fn threshold(this: &Bound<'_, Self>) -> u64 {
        read(this, |it| it.threshold())
    }

    /// The sketch of the same set at a larger scale.
    fn cut_to<'py>(this: &Bound<'py, Self>, scale: u64) -> Result<Bound<'py, PyAny>> {
        wrap(this.py(), read(this, |it| it.cut_to(scale))?.into())
    }
}

impl MinCount {
    /// An iterable cannot be read again with more room, so it gets the most. It takes what it uses.
    fn settled(empty: minwise::MinCount, items: &str) -> Result<minwise::MinCount> {
        Ok(empty.with_room(minwise::MinCount::MAX_ROOM)?.with_items(items.parse()?)?)
    }
}

#[pymethods]
impl MinCount {
    #[new]
    #[pyo3(signature = (k, min_count, hash = None, *, items = "keys"))]
    fn new(k: usize, min_count: u64, hash: Option<&HashFunction>, items: &str) -> New<Self> {
        let empty = minwise::MinCount::new(k, min_count, or_default(hash))?;
        Self::settled(empty, items).map(Self::holding)
    }

    /// An empty sketch that keeps every hash in the lowest `scale`th of the range.
    #[staticmethod]
    #[pyo3(signature = (scale, min_count, hash = None, *, items = "keys"))]
    fn scaled<'py>(
        py: Python<'py>,
        scale: u64,
        min_count: u64,
        hash: Option<&HashFunction>,
        items: &str,
    ) -> Result<Bound<'py, PyAny>> {
        let empty = minwise::MinCount::scaled(scale, min_count, or_default(hash))?;
        wrap(py, Self::settled(empty, items)?.into())
    }

    /// How often an item must come.
    #[getter]
    fn min_count(this: &Bound<'_, Self>) -> u64 {
        read(this, |it| it.min_count())
    }

    /// How often each of `hashes` came.
    fn counts(this: &Bound<'_, Self>) -> Vec<u64> {
        read(this, |it| it.counts().to_vec())
    }

    /// The `BottomK` or `Scaled` of the items that came often enough: the one to store.
    fn to_sketch<'py>(this: &Bound<'py, Self>) -> Result<Bound<'py, PyAny>> {
        wrap(this.py(), read(this, |it| it.to_sketch())?)
    }
}

#[pymethods]
impl Rarity {
    /// The 64-bit keys of the sampled items, in the order of `hashes`. An int is its own key.
    fn keys(this: &Bound<'_, Self>) -> Vec<u64> {
        read(this, |it| it.keys().to_vec())
    }

    /// How often each of `keys` came.
    fn counts(this: &Bound<'_, Self>) -> Vec<u64> {
        read(this, |it| it.counts().to_vec())
    }
}

#[pymethods]
impl MinHash {
    /// The minimum under each function; none if there are no items.
    fn minima(this: &Bound<'_, Self>) -> Vec<u64> {
        read(this, |it| it.minima().to_vec())
    }
}

#[pymethods]
impl Entropy {
    /// The entropy in bits a step; 0 if there is no edge.
    fn entropy(this: &Bound<'_, Self>) -> Estimate {
        Estimate(read(this, |it| it.entropy()))
    }
}
