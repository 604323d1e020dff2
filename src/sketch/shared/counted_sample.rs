//! A bottom-k sample with a count for each hash.

use std::collections::BTreeMap;

use crate::error::{Result, within};
use crate::estimate::{Estimate, Sample};
use crate::field::P;

#[derive(Clone)]
pub(crate) struct CountedSample {
    pub k: usize,
    /// At most `k`, strictly ascending.
    pub hashes: Vec<u64>,
    pub counts: Vec<u64>,
    /// A count above this only says that there were more.
    pub max_count: u64,
}

impl CountedSample {
    pub(crate) fn new(k: usize, max_count: u64, room: usize) -> Self {
        Self { k, hashes: Vec::with_capacity(room), counts: Vec::with_capacity(room), max_count }
    }

    pub(crate) fn sample(&self) -> Sample<'_> {
        Sample::bottom_k(&self.hashes, self.k, P)
    }

    pub(crate) fn rarity(&self, count: u64) -> Result<Estimate> {
        within("the count of a rarity", count, 1..=self.max_count)?;
        Ok(self.sample().share(self.counts.iter().filter(|&&seen| seen == count).count()))
    }

    pub(crate) fn histogram(&self) -> Vec<(u64, Estimate)> {
        let mut items = BTreeMap::new();
        for &count in self.counts.iter().filter(|&&count| count <= self.max_count) {
            *items.entry(count).or_insert(0) += 1;
        }
        items.into_iter().map(|(count, hits)| (count, self.sample().share(hits))).collect()
    }
}
