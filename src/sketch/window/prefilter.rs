//! Thinning a batch of keys before it is sorted.
//!
//! Read from the latest key backwards, a batch is an ordinary bottom-k stream: an arrival matters
//! only if it is among the k least so far. So the fused filter applies, and of n keys about
//! k · (1 + ln(n / k)) remain.

use super::arrivals::Arrival;
use super::ceiling::{Ceiling, Rough};
use super::shape::Shape;
use super::spent::{Rest, Spent};
use crate::field::P;
use crate::hash::{HashFunction, Sieve};
use crate::sketch::shared::sort::sorted_by_hash;
use crate::sketch::shared::word_map::WordMap;

pub(super) struct Prefilter {
    shape: Shape,
    least: Rough,
    counts: WordMap<u64>,
    kept: Vec<Arrival>,
    chunk: Chunk,
    hashes: Vec<u64>,
    /// The keys of this chunk that already had all the arrivals that are kept.
    refused: Vec<u64>,
    spent: Option<Spent>,
}

/// The survivors of one chunk of keys, with their indices.
struct Chunk {
    limit: u64,
    survivors: Vec<(u64, usize)>,
}

impl Sieve for Chunk {
    const INDICES: bool = true;

    fn limit(&self) -> u64 {
        self.limit
    }

    fn admit(&mut self, hashes: &[u64], indices: &[usize]) {
        self.survivors.extend(hashes.iter().copied().zip(indices.iter().copied()));
    }
}

impl Prefilter {
    /// For about `keys` keys in all.
    pub(super) fn new(shape: Shape, keys: usize) -> Self {
        let room = keys.min(5 * shape.k);
        Self {
            shape,
            least: Rough::new(shape.k),
            counts: WordMap::with_capacity_and_hasher(room, Default::default()),
            kept: Vec::with_capacity(room),
            chunk: Chunk { limit: P, survivors: Vec::new() },
            hashes: Vec::new(),
            refused: Vec::new(),
            spent: None,
        }
    }

    /// Takes keys that all came before those so far. `time` gives a key's time from its index.
    pub(super) fn earlier(
        &mut self,
        hash: &HashFunction,
        keys: &[u64],
        time: impl Fn(usize) -> u64,
    ) {
        let (mut start, mut rest) = (keys.len(), Rest::default());
        for chunk in keys.rchunks(hash.batch_len().max(1024)) {
            start -= chunk.len();
            if let Some(spent) = &self.spent {
                let (keys, places) = spent.others(chunk, &mut rest);
                self.take(hash, keys, |at| time(start + places[at] as usize));
            } else {
                self.take(hash, chunk, |at| time(start + at));
            }
        }
    }

    /// Takes one chunk. Once a quarter of one is spent keys, those are skipped from then on.
    #[inline]
    fn take(&mut self, hash: &HashFunction, keys: &[u64], time: impl Fn(usize) -> u64) {
        if self.chunk.limit == P {
            self.hashes.resize(keys.len(), 0);
            hash.map(keys, &mut self.hashes);
            (0..keys.len()).rev().for_each(|at| self.offer(self.hashes[at], keys[at], || time(at)));
        } else {
            hash.sift(keys, &mut self.chunk);
            while let Some((hash, at)) = self.chunk.survivors.pop() {
                self.offer(hash, keys[at], || time(at));
            }
        }
        if self.spent.is_some() || self.refused.len() > 64.max(keys.len() / 4) {
            for &key in &self.refused {
                self.spent.get_or_insert_with(Spent::new).add(key);
            }
        }
        self.refused.clear();
    }

    #[inline(always)]
    fn offer(&mut self, hash: u64, key: u64, time: impl Fn() -> u64) {
        let later = self.counts.entry(hash).or_insert(0);
        if *later == 0 {
            self.chunk.limit = self.least.push(hash).min(P - 1) + 1;
        }
        if *later > self.shape.max_count {
            self.refused.push(key);
        } else if hash < self.chunk.limit {
            *later += 1;
            self.kept.push(Arrival { hash, time: time() });
        }
    }

    /// No hash from here up matters if it came before the keys so far.
    pub(super) fn limit(&self) -> u64 {
        self.chunk.limit
    }

    /// What remains, as a run.
    pub(super) fn finish(self) -> Vec<Arrival> {
        drop(self.counts);
        sorted_by_hash(&self.kept, self.chunk.limit, self.shape.k, |arrival| arrival.hash)
    }
}
