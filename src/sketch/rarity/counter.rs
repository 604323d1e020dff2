//! The k least hashes of a stream, with their keys and counts.
//!
//! Survivors of the filter are counted in a table. Once that has more than k hashes, it is sorted
//! and merged into the ones held, which lowers the limit. A stream of few distinct keys never
//! fills it, and is then counted by key, ahead of the hash.

use std::sync::Arc;

use super::keyed_sample::{KeyedSample, Seen};
use super::known_keys::KnownKeys;
use crate::error::{Error, Result, within};
use crate::field::P;
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::{HashFunction, Sieve};
use crate::sketch::shared::counted_sample::CountedSample;
use crate::sketch::shared::key_cache::BATCH;
use crate::sketch::shared::least_hashes::checked_k;
use crate::sketch::shared::sort::sorted_by_hash;
use crate::sketch::shared::stream::{Merge, State};
use crate::sketch::shared::word_map::WordMap;

#[derive(Clone)]
pub(in crate::sketch) struct Counter {
    held: Arc<KeyedSample>,
    fresh: WordMap<Seen>,
    /// Hashes from here up cannot matter. The k-th still passes, to be counted.
    limit: u64,
    known: Option<KnownKeys>,
    /// How many keys were hashed, and how many passed, since the last fold or review.
    hashed: usize,
    passed: usize,
}

/// After this many hashed keys, the share of repeats among them is reviewed.
const REVIEW: usize = 1 << 14;

impl Counter {
    pub(in crate::sketch) fn new(k: usize) -> Self {
        Self::of(KeyedSample::new(k, 0))
    }

    pub(in crate::sketch) fn k(&self) -> usize {
        self.held.k
    }

    fn of(held: KeyedSample) -> Self {
        let limit = held.hashes.get(held.k - 1).map_or(P, |last| last + 1);
        Self {
            held: Arc::new(held),
            fresh: WordMap::default(),
            limit,
            known: None,
            hashed: 0,
            passed: 0,
        }
    }

    fn hold(&mut self, held: KeyedSample) {
        self.limit = held.hashes.get(held.k - 1).map_or(self.limit, |last| last + 1);
        self.held = Arc::new(held);
    }

    #[inline]
    fn note(&mut self, hash: u64, seen: Seen) {
        self.fresh.entry(hash).and_modify(|old| old.add(seen)).or_insert(seen);
    }

    fn fold(&mut self) {
        if !self.fresh.is_empty() {
            let fresh = Vec::from_iter(self.fresh.drain());
            let fresh = sorted_by_hash(&fresh, self.limit, 1 << 22, |entry| entry.0);
            self.hold(self.held.union(self.k(), &fresh));
            (self.hashed, self.passed) = (0, 0);
        }
    }

    /// Takes back the counts that were kept by key. Any above the limit drop out at the next fold.
    fn stop_counting_keys(&mut self) {
        for (hash, key, count) in self.known.take().iter().flat_map(KnownKeys::counts) {
            self.note(hash, Seen { key, count });
        }
    }

    fn absorb_batch(&mut self, hash: &HashFunction, keys: &[u64], rest: &mut Option<[u64; BATCH]>) {
        let missed = self
            .known
            .as_mut()
            .map_or(keys, |table| table.count(keys, rest.get_or_insert([0; BATCH])));
        if missed.len() > keys.len() / 4 * 3 + 8 {
            self.stop_counting_keys();
        }
        hash.sift(missed, &mut Counting { counter: self, keys: missed });
        self.hashed += missed.len();
        if self.hashed >= REVIEW {
            let repeats = self.passed.saturating_sub(self.fresh.len());
            if self.known.is_none() && repeats > self.hashed / 2 {
                let known = self.fresh.iter().map(|(&hash, seen)| (hash, seen.key));
                self.known = Some(KnownKeys::new(known));
            }
            (self.hashed, self.passed) = (0, 0);
        }
    }

    /// Starts an empty sketch at a limit that a few more than k of the first keys pass if they are
    /// distinct. Returns how many keys that dealt with: none if the limit proved too low.
    fn start_low(&mut self, hash: &HashFunction, keys: &[u64]) -> usize {
        let (k, tried) = (self.k(), keys.len().min(self.k().saturating_mul(128)));
        let passing = k + k / 8 + 4 * k.isqrt() + 4;
        if tried < 2 * passing {
            return 0;
        }
        self.limit = P / tried as u64 * passing as u64;
        let mut first =
            First { limit: self.limit, keys, seen: Vec::with_capacity(passing + passing / 8) };
        hash.sift(&keys[..tried], &mut first);
        self.hold(KeyedSample::of_sorted(
            k,
            &sorted_by_hash(&first.seen, self.limit, 1 << 22, |it| it.0),
        ));
        if self.held.sample().is_whole() {
            self.clear();
            return 0;
        }
        tried
    }
}

/// Lists what passes a fixed limit.
struct First<'a> {
    limit: u64,
    keys: &'a [u64],
    /// Each hash, with its key.
    seen: Vec<(u64, u64)>,
}

impl Sieve for First<'_> {
    const INDICES: bool = true;

    fn limit(&self) -> u64 {
        self.limit
    }

    fn admit(&mut self, hashes: &[u64], indices: &[usize]) {
        self.seen.extend(hashes.iter().zip(indices).map(|(&hash, &at)| (hash, self.keys[at])));
    }
}

struct Counting<'a> {
    counter: &'a mut Counter,
    keys: &'a [u64],
}

impl Sieve for Counting<'_> {
    const INDICES: bool = true;

    fn limit(&self) -> u64 {
        self.counter.limit
    }

    fn admit(&mut self, hashes: &[u64], indices: &[usize]) {
        for (&hash, &at) in hashes.iter().zip(indices) {
            self.counter.note(hash, Seen { key: self.keys[at], count: 1 });
        }
        self.counter.passed += hashes.len();
        if self.counter.fresh.len() > self.counter.k() {
            self.counter.fold();
        }
    }
}

impl State for Counter {
    const KIND: SketchKind = SketchKind::Rarity;
    type View = Arc<KeyedSample>;

    fn absorb(&mut self, hash: &HashFunction, mut keys: &[u64]) {
        if hash.needs_long_batches() {
            return hash.sift(keys, &mut Counting { counter: self, keys });
        }
        if self.held.keys.is_empty() && self.fresh.is_empty() {
            keys = &keys[self.start_low(hash, keys)..];
        }
        let mut rest = None;
        while !keys.is_empty() {
            let most = if self.known.is_some() { BATCH } else { REVIEW };
            let (batch, later) = keys.split_at(most.min(keys.len()));
            self.absorb_batch(hash, batch, &mut rest);
            keys = later;
        }
    }

    fn view(&mut self) -> Arc<KeyedSample> {
        self.stop_counting_keys();
        self.fold();
        self.held.clone()
    }

    fn clear(&mut self) {
        *self = Self::new(self.k());
    }

    fn encode(&mut self, out: &mut Writer) {
        let held = self.view();
        out.u32(held.k as u32);
        out.u32(held.keys.len() as u32);
        [&held.hashes, &held.keys, &held.counts].into_iter().for_each(|words| out.words(words));
    }

    fn decode(from: &mut Reader<'_>, _: &HashFunction) -> Result<Self> {
        let k = checked_k(from.u32()? as usize).map_err(Error::corrupt)?;
        let held = within("the number of items", from.u32()? as usize, 0..=k);
        let hashes = from.ascending_hashes(held.map_err(Error::corrupt)?)?;
        let (keys, counts) = (from.words(hashes.len())?, from.words(hashes.len())?);
        if counts.contains(&0) {
            return Err(Error::corrupt("it holds an item with a count of 0"));
        }
        Ok(Self::of(KeyedSample {
            counted: CountedSample { k, hashes, counts, max_count: u64::MAX },
            keys,
        }))
    }
}

impl Merge for Counter {
    fn merge(&mut self, other: &Arc<KeyedSample>) -> Result<()> {
        let theirs = other.hashes.iter().enumerate().map(|(at, &hash)| (hash, other.seen(at)));
        self.hold(self.held.union(self.k().min(other.k), &Vec::from_iter(theirs)));
        Ok(())
    }
}
