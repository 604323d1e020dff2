//! Estimates from the least hashes of one set.

use super::evidence::Evidence;
use super::value::Estimate;

/// Of a set's hashes below `threshold`, the `k` least, or all of them if there are fewer.
///
/// A bottom-k sample has `range` for its threshold, and a scaled one has `usize::MAX` for its `k`.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    /// Ascending, distinct, and at most `k`.
    pub hashes: &'a [u64],
    pub k: usize,
    pub threshold: u64,
    /// Every hash of the function is below this.
    pub range: u64,
}

impl<'a> Sample<'a> {
    #[inline]
    pub fn bottom_k(hashes: &'a [u64], k: usize, range: u64) -> Self {
        Self { hashes, k, threshold: range, range }
    }

    #[inline]
    pub fn scaled(hashes: &'a [u64], threshold: u64, range: u64) -> Self {
        Self { hashes, k: usize::MAX, threshold, range }
    }

    #[inline]
    pub fn is_scaled(&self) -> bool {
        self.k == usize::MAX
    }

    /// Whether this is the whole set. A set of exactly `k` looks the same as a larger one.
    #[inline]
    pub fn is_whole(&self) -> bool {
        self.hashes.len() < self.k && self.threshold == self.range
    }

    /// The sample that a sketch of this `k`, which is no larger, would hold.
    #[inline]
    pub fn cut_to(self, k: usize) -> Self {
        Self { hashes: &self.hashes[..k.min(self.hashes.len())], k, ..self }
    }

    /// The same as a scaled sample. The k-th hash becomes the threshold: whether any other item
    /// lies below it does not depend on that item's own hash, which keeps counts unbiased.
    #[inline]
    pub fn to_scaled(self) -> Self {
        match self.hashes.get(self.k - 1) {
            Some(&last) => Self::scaled(&self.hashes[..self.k - 1], last, self.range),
            None => Self { k: usize::MAX, ..self },
        }
    }

    /// The hashes below `threshold`.
    #[inline]
    pub fn below(&self, threshold: u64) -> &'a [u64] {
        match self.hashes.last() {
            Some(&last) if last >= threshold => {
                &self.hashes[..self.hashes.partition_point(|&hash| hash < threshold)]
            }
            _ => self.hashes,
        }
    }

    /// The share of the set that has a property, when `hits` of a bottom-k sample have it.
    pub fn share(&self, hits: usize) -> Estimate {
        match self.hashes.get(self.k - 1) {
            None => Estimate::exact(hits as f64 / self.hashes.len().max(1) as f64),
            Some(&last) => Estimate::share(hits, self.k, 1.0 - rate(last, self.range)),
        }
    }

    /// The size of the set.
    #[inline]
    pub fn distinct(&self) -> Estimate {
        match self.hashes.get(self.k - 1) {
            Some(&last) => part_size(self.k, self.k, rate(last, self.range)),
            None if self.is_whole() => Estimate::exact(self.hashes.len() as f64),
            None => scaled_size(self.hashes.len(), rate(self.threshold, self.range)),
        }
    }
}

/// A hash as a part of the range: above 0, and at most 1.
#[inline]
pub(super) fn rate(hash: u64, range: u64) -> f64 {
    hash.max(1) as f64 / range as f64
}

/// The size of a set that has `seen` hashes in the first `rate` of the range.
#[inline]
pub(super) fn scaled_size(seen: usize, rate: f64) -> Estimate {
    Estimate::new(seen as f64 / rate, Evidence::Count { seen: seen as u32, rate, pinned: false })
}

/// The size of a subset that has `seen` of a set's `k` least hashes, the last of them at `rate`.
#[inline]
pub(super) fn part_size(seen: usize, k: usize, rate: f64) -> Estimate {
    let size = ((k - 1) as f64 / rate).max(k as f64);
    let evidence = Evidence::Count { seen: seen as u32, rate, pinned: seen == k };
    Estimate::new(size * (seen as f64 / k as f64), evidence)
}
