//! The queries and set expressions of the sketches that hold a set's least hashes.

use std::collections::BTreeMap;

use minwise::AnySketch;
use pyo3::prelude::*;

use super::classes::{Counted, Sampled, held, wrap};
use super::verbs::ask;
use crate::error::Result;
use crate::estimate::{Comparison, Estimate};

#[pymethods]
impl Sampled {
    /// The hashes held, ascending.
    fn hashes(this: &Bound<'_, Self>) -> Vec<u64> {
        held(this).read(this.py(), |it| it.hashes().unwrap_or_default().to_vec())
    }

    /// Every answer about two sets, from one pass. This is A, and `other` is B.
    ///
    /// The estimator "union" samples the k least hashes of the union. "full" uses every hash below
    /// the lesser threshold, and is the one that a scaled sketch always gets.
    #[pyo3(signature = (other, *, estimator = "union"))]
    fn compare(
        this: &Bound<'_, Self>,
        other: &Bound<'_, Self>,
        estimator: &str,
    ) -> Result<Comparison> {
        ask(this, other, |a, b| a.compare_with(b, estimator.parse()?)).map(Comparison)
    }

    /// The share of this set that is in `other`. An empty set has 1.
    fn contained_in(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Estimate> {
        Ok(Estimate(Self::compare(this, other, "union")?.0.a_in_b()))
    }

    /// The number of items in either set.
    fn union_size(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Estimate> {
        Ok(Estimate(Self::compare(this, other, "union")?.0.union_size()))
    }

    /// The number of items in both sets.
    fn intersection_size(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Estimate> {
        Ok(Estimate(Self::compare(this, other, "union")?.0.intersection_size()))
    }

    /// The number of items in this set and not in `other`.
    fn difference_size(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Estimate> {
        Ok(Estimate(Self::compare(this, other, "union")?.0.a_minus_b()))
    }

    /// The scaled sketch of the same set, with the highest threshold that this one has covered.
    fn to_scaled<'py>(this: &Bound<'py, Self>) -> Result<Bound<'py, PyAny>> {
        wrap(this.py(), held(this).read(this.py(), AnySketch::to_scaled)?.into())
    }

    /// The scaled sketch of the items in both sets.
    fn intersect<'py>(
        this: &Bound<'py, Self>,
        other: &Bound<'_, Self>,
    ) -> Result<Bound<'py, PyAny>> {
        wrap(this.py(), held(this).read_with(this.py(), held(other), AnySketch::intersect)?.into())
    }

    /// The scaled sketch of the items in this set and not in `other`.
    fn subtract<'py>(
        this: &Bound<'py, Self>,
        other: &Bound<'_, Self>,
    ) -> Result<Bound<'py, PyAny>> {
        wrap(this.py(), held(this).read_with(this.py(), held(other), AnySketch::subtract)?.into())
    }
}

#[pymethods]
impl Counted {
    /// The share of the distinct items that came exactly `count` times.
    fn rarity(this: &Bound<'_, Self>, count: u64) -> Result<Estimate> {
        Ok(Estimate(held(this).read(this.py(), |it| it.rarity(count))?))
    }

    /// Each count that occurs in the sample, ascending, with its `rarity`.
    fn histogram(this: &Bound<'_, Self>) -> BTreeMap<u64, Estimate> {
        let shares = held(this).read(this.py(), |sketch| match sketch {
            AnySketch::Rarity(it) => it.histogram(),
            AnySketch::Window(it) => it.histogram(),
            _ => unreachable!("no other class counts"),
        });
        shares.into_iter().map(|(count, share)| (count, Estimate(share))).collect()
    }

    /// The plain sketch of the same set.
    fn to_bottom_k<'py>(this: &Bound<'py, Self>) -> Result<Bound<'py, PyAny>> {
        wrap(this.py(), held(this).copy(this.py()).into_plain()?)
    }
}
