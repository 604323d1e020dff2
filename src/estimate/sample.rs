//! Estimates from the least hashes of one set.

use super::evidence::Evidence;
use super::value::Estimate;
use crate::field::P;

/// The `k` least hashes of a set, or all of them if it has fewer.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    /// Ascending, distinct, and at most `k`.
    pub hashes: &'a [u64],
    pub k: usize,
}

impl Sample<'_> {
    /// Whether this is the whole set. A set of exactly `k` looks the same as a larger one.
    #[inline]
    pub fn is_whole(&self) -> bool {
        self.hashes.len() < self.k
    }

    /// The sample that a sketch of this `k`, which is no larger, would hold.
    #[inline]
    pub fn cut_to(self, k: usize) -> Self {
        Self { hashes: &self.hashes[..k.min(self.hashes.len())], k }
    }

    /// The share of the set that has a property, when `hits` of these hashes have it.
    pub fn share(&self, hits: usize) -> Estimate {
        match self.hashes.get(self.k - 1) {
            None => Estimate::exact(hits as f64 / self.hashes.len().max(1) as f64),
            Some(&last) => Estimate::share(hits, self.k, 1.0 - rate(last)),
        }
    }

    /// The size of the set.
    #[inline]
    pub fn distinct(&self) -> Estimate {
        match self.hashes.get(self.k - 1) {
            None => Estimate::exact(self.hashes.len() as f64),
            Some(&last) => part_size(self.k, self.k, rate(last)),
        }
    }
}

/// A hash as a part of the range: above 0, and at most 1.
#[inline]
pub(super) fn rate(hash: u64) -> f64 {
    hash.max(1) as f64 / P as f64
}

/// The size of a subset that has `seen` of a set's `k` least hashes, the last of them at `rate`.
#[inline]
pub(super) fn part_size(seen: usize, k: usize, rate: f64) -> Estimate {
    let size = ((k - 1) as f64 / rate).max(k as f64);
    let evidence = Evidence::Count { seen: seen as u32, rate, pinned: seen == k };
    Estimate::new(size * (seen as f64 / k as f64), evidence)
}
