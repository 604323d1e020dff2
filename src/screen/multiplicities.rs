//! How often a stream has each indexed hash.

use std::fmt;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::index::ReferenceIndex;

/// Counts each hash of an index in a stream, in four bytes a hash. Counts stop at 2^32 − 1.
///
/// Any number of threads can insert into one, so there is nothing to merge.
pub struct Multiplicities<'a> {
    index: &'a ReferenceIndex,
    counts: Vec<AtomicU32>,
}

impl<'a> Multiplicities<'a> {
    /// The counts of an empty stream.
    pub fn new(index: &'a ReferenceIndex) -> Self {
        Self { index, counts: (0..index.distinct()).map(|_| AtomicU32::new(0)).collect() }
    }

    /// Counts keys.
    pub fn insert_slice(&self, keys: &[u64]) {
        self.index.find_keys(keys, |position| self.add(position as usize, 1));
    }

    /// Counts a hash of the index's function `times` times.
    pub fn insert_hash(&self, hash: u64, times: u32) {
        self.index.position(hash).into_iter().for_each(|position| self.add(position, times));
    }

    #[inline]
    fn add(&self, position: usize, times: u32) {
        let (count, mut seen) = (&self.counts[position], self.counts[position].load(Relaxed));
        while let Err(now) =
            count.compare_exchange_weak(seen, seen.saturating_add(times), Relaxed, Relaxed)
        {
            seen = now;
        }
    }

    /// The count of a hash, which is 0 if it is not indexed.
    pub fn get(&self, hash: u64) -> u32 {
        self.index.position(hash).map_or(0, |position| self.counts[position].load(Relaxed))
    }

    /// The position and count of each hash that has been seen, by ascending position.
    #[doc(hidden)] // It is internal, and may change.
    pub fn seen(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.counts.iter().map(|count| count.load(Relaxed)).enumerate().filter(|it| it.1 > 0)
    }
}

impl fmt::Debug for Multiplicities<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Multiplicities").field("index", self.index).finish_non_exhaustive()
    }
}
