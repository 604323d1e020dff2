//! The sketches that can have a window.

use minwise::Estimator;
use pyo3::prelude::*;

use super::classes::{Class, Median, Window, held, key_reader, read, write};
use super::verbs::ask;
use crate::error::Result;
use crate::estimate::{Accuracy, Comparison, Estimate};
use crate::hash::{HashFunction, or_default};
use crate::input;

/// Gives a sketch its clock, and the constructors of its two kinds of window.
macro_rules! window_verbs {
    ($name:ident($size:ident: $type:ty => $inner:expr), #[$how:ident] $counted:ident -> $made:ty = $make:expr) => {
        #[pymethods]
        impl $name {
            /// An empty sketch of the last `span` items. It can give the `rarity` of counts up to
            /// `max_count`.
            #[$how]
            #[pyo3(signature = ($size, span, hash = None, *, max_count = 8, items = "keys"))]
            fn $counted(
                py: Python<'_>,
                $size: $type,
                span: u64,
                hash: Option<&HashFunction>,
                max_count: u64,
                items: &str,
            ) -> Result<$made> {
                let empty = minwise::$name::$counted($inner, span, or_default(hash))?;
                let empty = empty.with_max_count(max_count)?.with_items(items.parse()?)?;
                Ok(($make)(py, Self::holding(empty))?)
            }

            /// An empty sketch of the last `span` units of time. The caller gives the times.
            #[staticmethod]
            #[pyo3(signature = ($size, span, hash = None, *, max_count = 8, items = "keys"))]
            fn timed(
                py: Python<'_>,
                $size: $type,
                span: u64,
                hash: Option<&HashFunction>,
                max_count: u64,
                items: &str,
            ) -> Result<Py<Self>> {
                let empty = minwise::$name::timed($inner, span, or_default(hash))?;
                let empty = empty.with_max_count(max_count)?.with_items(items.parse()?)?;
                Ok(Py::new(py, Self::holding(empty))?)
            }

            /// The length of the window, in items or in units of time.
            #[getter]
            fn span(this: &Bound<'_, Self>) -> Option<u64> {
                read(this, |it| Option::from(it.span()))
            }

            /// The highest count whose `rarity` the window can give.
            #[getter]
            fn max_count(this: &Bound<'_, Self>) -> Option<u64> {
                read(this, |it| Option::from(it.max_count()))
            }

            /// The latest time given, if this has a window of time.
            #[getter]
            fn now(this: &Bound<'_, Self>) -> Option<u64> {
                read(this, |it| it.now())
            }

            /// The sketch of a shorter window that ends now.
            fn last(this: &Bound<'_, Self>, span: u64) -> Result<Py<Self>> {
                Ok(Py::new(this.py(), Self::holding(read(this, |it| it.last(span))?))?)
            }

            /// Moves the clock on, so that items expire though none arrives.
            fn advance_to(this: &Bound<'_, Self>, time: u64) -> Result<()> {
                Ok(write(this, |it| it.advance_to(time))?)
            }

            /// Moves the clock to `time`, and inserts an item.
            fn insert_at(this: &Bound<'_, Self>, time: u64, item: &Bound<'_, PyAny>) -> Result<()> {
                let mut keys = Vec::new();
                input::one(item, held(this).read(this.py(), key_reader)?, &mut |some| {
                    keys.extend(some)
                })?;
                Ok(write(this, |it| match keys[..] {
                    [] => it.advance_to(time),
                    [key] => it.insert_at(time, key),
                    _ => it.insert_slice_at(&vec![time; keys.len()], &keys),
                })?)
            }

            /// Inserts each value at its time. If any is refused, none is inserted.
            fn extend_at(
                this: &Bound<'_, Self>,
                times: &Bound<'_, PyAny>,
                values: &Bound<'_, PyAny>,
            ) -> Result<()> {
                let timed = input::timed(times, values, held(this).read(this.py(), key_reader)?)?;
                let Some((first, last)) = timed.range else { return Ok(()) };
                let shared = held(this);
                Ok(this.py().detach(|| {
                    let mut sketch = shared.writing();
                    let sketch = Self::inner_mut(&mut sketch);
                    sketch.advance_to(first)?;
                    sketch.insert_slice_at(&timed.times, &timed.keys)?;
                    sketch.advance_to(last)
                })?)
            }
        }
    };
}
window_verbs!(Window(k: usize => k), #[new] new -> PyClassInitializer<Self> = |_, it| Ok::<_, PyErr>(it));
window_verbs!(Median(accuracy: &Accuracy => accuracy.0), #[staticmethod] windowed -> Py<Self> = Py::new);

#[pymethods]
impl Median {
    #[new]
    #[pyo3(signature = (accuracy, hash = None, *, items = "keys"))]
    fn new(
        accuracy: &Accuracy,
        hash: Option<&HashFunction>,
        items: &str,
    ) -> Result<PyClassInitializer<Self>> {
        let empty = minwise::Median::new(accuracy.0, or_default(hash))?;
        Ok(Self::holding(empty.with_items(items.parse()?)?))
    }

    /// The target that it was made for.
    #[getter]
    fn accuracy(this: &Bound<'_, Self>) -> Accuracy {
        Accuracy(read(this, |it| it.accuracy()))
    }

    /// The share of the distinct items that came exactly `count` times.
    fn rarity(this: &Bound<'_, Self>, count: u64) -> Result<Estimate> {
        Ok(Estimate(read(this, |it| it.rarity(count))?))
    }

    /// The comparison from the group whose similarity is the median.
    fn compare(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Comparison> {
        ask(this, other, |a, b| a.compare_with(b, Estimator::Union)).map(Comparison)
    }
}
