//! Signatures, singly and as the rows of a matrix.

use std::sync::Arc;

use minwise::Items;
use minwise_files::arrow::KeyReader;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyMemoryView;

use super::classes::{Signature, read, wrap};
use crate::boundary::export::Matrix;
use crate::boundary::pages;
use crate::error::{Result, value_error};
use crate::hash::{HashFunction, or_default};
use crate::input::{self, Row};
use crate::stored::Reduced;

#[pymethods]
impl Signature {
    /// The value of each slot. They are all 2**64 - 1 for the empty set.
    fn slots(this: &Bound<'_, Self>) -> Vec<u64> {
        read(this, |it| it.slots().to_vec())
    }

    /// The signature that has these `slots`, which `hash` must have made.
    #[staticmethod]
    #[pyo3(signature = (slots, hash = None, *, items = "keys"))]
    fn from_slots<'py>(
        slots: &Bound<'py, PyAny>,
        hash: Option<&HashFunction>,
        items: &str,
    ) -> Result<Bound<'py, PyAny>> {
        let made =
            minwise::Signature::from_slots(&input::numbers(slots, "slots")?, or_default(hash))?;
        wrap(slots.py(), made.with_items(items.parse()?)?.into())
    }

    /// The signature of each set, or of each document if `items` are shingles. This is the
    /// fastest way in.
    #[staticmethod]
    #[pyo3(signature = (sets, k = 128, hash = None, *, items = "keys"))]
    fn from_sets(
        sets: &Bound<'_, PyAny>,
        k: usize,
        hash: Option<&HashFunction>,
        items: &str,
    ) -> Result<Signatures> {
        let (hash, items, mut slots) = (or_default(hash), items.parse()?, Vec::new());
        minwise::Signature::new(k, hash)?;
        // Only a guess, so that the matrix need not move as it grows.
        let _ = slots.try_reserve_exact(sets.len().unwrap_or(0).saturating_mul(k));
        pages::prefer_huge(&mut slots);
        input::rows(sets, KeyReader::new(items, hash.keyer())?, Row::Set, &mut |keys, offsets| {
            let (done, more) = (slots.len(), k * (offsets.len() - 1));
            slots.try_reserve(more).map_err(|_| out_of_memory(done + more))?;
            slots.resize(done + more, 0);
            Ok(minwise::Signature::slots_of_sets(k, hash, keys, offsets, &mut slots[done..])?)
        })?;
        Ok(Signatures { k, hash: hash.clone(), items, slots: Arc::new(slots) })
    }

    /// For `minwise.datasketch`: a copy of this one for each set, with that set added.
    fn _each<'py>(
        this: &Bound<'py, Self>,
        sets: &Bound<'_, PyAny>,
    ) -> Result<Vec<Bound<'py, PyAny>>> {
        let (like, mut all) = (read(this, Clone::clone), Vec::new());
        // Only a guess, so that they need not move.
        let _ = all.try_reserve_exact(sets.len().unwrap_or(0));
        let reader =
            KeyReader::new(like.items(), like.hash_function().keyer())?.without_typed_values();
        input::rows(sets, reader, Row::Set, &mut |keys, offsets| {
            all.extend(offsets.windows(2).map(|ends| {
                let mut signature = like.clone();
                signature.insert_slice(&keys[ends[0]..ends[1]]);
                signature
            }));
            Ok(())
        })?;
        all.into_iter().map(|it| wrap(this.py(), it.into())).collect()
    }
}

fn out_of_memory(slots: usize) -> PyErr {
    pyo3::exceptions::PyMemoryError::new_err(format!("no room for {slots} slots of 8 bytes"))
}

/// What `Signature.from_sets` returns: a sequence of signatures, held as one matrix.
#[pyclass(module = "minwise", frozen, sequence, eq)]
#[derive(PartialEq)]
pub struct Signatures {
    k: usize,
    hash: minwise::HashFunction,
    items: Items,
    slots: Arc<Vec<u64>>,
}

impl Signatures {
    pub fn row(&self, at: usize) -> minwise::Result<minwise::Signature> {
        let slots = &self.slots[at * self.k..][..self.k];
        minwise::Signature::from_slots(slots, &self.hash)?.with_items(self.items)
    }
}

#[pymethods]
impl Signatures {
    /// A read-only view of the matrix, one row of k uint64 for each set. `numpy.asarray` takes it
    /// without copying.
    fn slots<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyMemoryView>> {
        PyMemoryView::from(Bound::new(py, Matrix::new(self.slots.clone(), self.k))?.as_any())
    }

    pub fn __len__(&self) -> usize {
        self.slots.len() / self.k
    }

    fn __getitem__<'py>(&self, py: Python<'py>, index: isize) -> Result<Bound<'py, PyAny>> {
        let count = self.__len__();
        let at = if index < 0 { count.checked_add_signed(index) } else { Some(index as usize) };
        let missing = || PyIndexError::new_err(format!("no signature {index} among {count}"));
        wrap(py, self.row(at.filter(|&at| at < count).ok_or_else(missing)?)?.into())
    }

    fn __iter__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let builtins = this.py().import("builtins")?;
        let rows = builtins.call_method1("range", (this.get().__len__(),))?;
        builtins.call_method1("map", (this.getattr("__getitem__")?, rows))
    }

    /// Unpickles: an empty signature for the settings, and little-endian slots.
    #[staticmethod]
    fn _load(like: &Bound<'_, Signature>, data: &[u8]) -> Result<Self> {
        let like = read(like, Clone::clone);
        if !data.len().is_multiple_of(8 * like.k()) {
            return Err(value_error("the pickled signatures are truncated"));
        }
        let slots = Arc::new(data.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect());
        Ok(Self { k: like.k(), hash: like.hash_function().clone(), items: like.items(), slots })
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> Result<Reduced<'py, (Bound<'py, PyAny>, Vec<u8>)>> {
        let like = minwise::Signature::new(self.k, &self.hash)?.with_items(self.items)?;
        let data = self.slots.iter().flat_map(|slot| slot.to_le_bytes()).collect();
        Ok((py.get_type::<Self>().getattr("_load")?, (wrap(py, like.into())?, data)))
    }

    fn __repr__(&self) -> String {
        format!("<minwise.Signatures: {} of k={}, items={}>", self.__len__(), self.k, self.items)
    }
}
