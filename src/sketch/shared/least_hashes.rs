//! The k least distinct hashes of a stream, of those below a threshold.
//!
//! Hashes that pass the filter wait in a buffer. When about k have come, they are sorted and merged
//! with the ones held, which lowers the limit. That does a heap's job in constant expected time a
//! survivor, and O(log k) at worst, finds duplicates with no table, and ends in sorted order.

use std::ops::{Deref, Range};
use std::sync::Arc;

use super::key_cache::{BATCH, KeyCache};
use super::sort::{least_of_union, sorted_distinct};
use super::stream::{Merge, State};
use crate::error::{Error, Result, within};
use crate::estimate::Sample;
use crate::format::{Reader, SketchKind, Writer, ascend_below};
use crate::hash::{HashFunction, Sieve};

/// A finished sketch: the fields of a [`Sample`].
#[derive(Clone)]
pub(crate) struct Held {
    pub k: usize,
    threshold: u64,
    range: u64,
    hashes: Span,
}

/// A sketch's hashes, in a block that it may share with sketches that were made with it.
#[derive(Clone)]
pub(crate) struct Span {
    pub block: Arc<Vec<u64>>,
    pub part: Range<usize>,
}

impl From<Vec<u64>> for Span {
    fn from(hashes: Vec<u64>) -> Self {
        Self { part: 0..hashes.len(), block: Arc::new(hashes) }
    }
}

impl Deref for Span {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.block[self.part.clone()]
    }
}

impl Held {
    #[inline]
    pub(crate) fn sample(&self) -> Sample<'_> {
        Sample { hashes: &self.hashes, k: self.k, threshold: self.threshold, range: self.range }
    }
}

#[derive(Clone)]
pub(crate) struct LeastHashes {
    held: Held,
    /// Hashes from here up cannot matter.
    limit: u64,
    survivors: Vec<u64>,
    /// How many survivors have turned out to be duplicates, and of how many keys, since the two
    /// were last weighed.
    duplicates: usize,
    keys: usize,
    repeats: Option<Repeats>,
}

/// The share of duplicates is weighed after this many keys.
const STRETCH: usize = 1 << 14;

/// Above this k, as in a scaled sketch, the hashes held set how many survivors wait: as many, and
/// at least a pile.
const VAST: usize = 1 << 20;
const PILE: usize = 1 << 16;

pub(crate) const MAX_K: usize = 1 << 26;

pub(crate) fn checked_k(k: usize) -> Result<usize> {
    within("k", k, 1..=MAX_K)
}

/// A caller's hashes, if they are at most `most`, strictly ascending and below `threshold`.
pub(crate) fn checked_hashes(hashes: &[u64], most: usize, threshold: u64) -> Result<Vec<u64>> {
    within("the number of hashes", hashes.len(), 0..=most)?;
    if !ascend_below(hashes, threshold) {
        return Err(Error::invalid(format!("the hashes must rise, and stay below {threshold}")));
    }
    Ok(hashes.to_vec())
}

impl LeastHashes {
    /// `hashes` are strictly ascending, below `range`, and at most `k`.
    pub(crate) fn new(k: usize, range: u64, hashes: Vec<u64>) -> Self {
        Self::below(k, range, range, hashes)
    }

    /// The same, for the hashes below `threshold` alone.
    pub(crate) fn below(k: usize, threshold: u64, range: u64, hashes: impl Into<Span>) -> Self {
        let hashes = hashes.into();
        let limit = hashes.get(k - 1).copied().unwrap_or(threshold);
        let held = Held { k, threshold, range, hashes };
        Self { held, limit, survivors: Vec::new(), duplicates: 0, keys: 0, repeats: None }
    }

    /// Forgets the hashes, and takes a new threshold.
    pub(crate) fn restart(&mut self, threshold: u64) {
        *self = Self::below(self.held.k, threshold, self.held.range, Vec::new());
    }

    fn hold(&mut self, mut hashes: Vec<u64>) {
        hashes.truncate(hashes.partition_point(|&hash| hash < self.held.threshold));
        hashes.truncate(self.held.k);
        if let Some(&last) = hashes.get(self.held.k - 1) {
            self.limit = last;
        }
        let Span { block, part } = &mut self.held.hashes;
        *part = 0..hashes.len();
        match Arc::get_mut(block) {
            Some(own) => *own = hashes,
            None => *block = Arc::new(hashes),
        }
    }

    /// Moves the survivors among the hashes held.
    fn fold(&mut self) {
        if self.survivors.is_empty() {
            return;
        }
        let mut hashes = sorted_distinct(&self.survivors);
        self.duplicates += self.survivors.len() - hashes.len();
        self.survivors.clear();
        if !self.held.hashes.is_empty() {
            let shared;
            (hashes, shared) = least_of_union(&self.held.hashes, &hashes, self.held.k);
            self.duplicates += shared;
        }
        self.hold(hashes);
    }

    /// Starts an empty sketch on `keys` with the limit that they would end near if they were mostly
    /// distinct, which spares it the k · ln(n / k) hashes that would come and go. Returns how many
    /// keys it has dealt with: none if fewer than k hashes came below the guess.
    fn guess(&mut self, hash: &HashFunction, keys: &[u64]) -> usize {
        let k = self.held.k;
        let keys = &keys[..keys.len().min(k.saturating_mul(128))];
        let wanted = k + k / 8 + 4 * k.isqrt() + 4;
        if keys.len() < wanted + wanted / 2 {
            return 0;
        }
        let guess = self.held.range / keys.len() as u64 * wanted as u64;
        if guess >= self.held.threshold {
            return 0;
        }
        self.limit = guess;
        self.survivors.reserve(wanted + wanted / 4);
        hash.sift(keys, self);
        self.fold();
        if self.held.hashes.len() == k {
            return keys.len();
        }
        self.limit = self.held.threshold;
        0
    }

    /// Absorbs a stretch of keys, and starts or stops looking for repeats.
    fn absorb_stretch(&mut self, hash: &HashFunction, keys: &[u64]) {
        let mut batches = keys.chunks(BATCH);
        let mut done = 0;
        if let Some(mut repeats) = self.repeats.take() {
            let mut fresh = [0; BATCH];
            while repeats.pays()
                && let Some(batch) = batches.next()
            {
                hash.sift(repeats.fresh(batch, &mut fresh), self);
                done += batch.len();
            }
            self.repeats = repeats.pays().then_some(repeats);
        }
        hash.sift(&keys[done..], self);
        self.keys += keys.len();
        if self.keys >= STRETCH {
            if self.repeats.is_none() && self.duplicates > self.keys / 4 {
                self.repeats = Some(Repeats { given: KeyCache::new(), patience: PATIENCE });
            }
            (self.duplicates, self.keys) = (0, 0);
        }
    }
}

impl Sieve for LeastHashes {
    fn limit(&self) -> u64 {
        self.limit
    }

    fn admit(&mut self, hashes: &[u64], _: &[usize]) {
        self.survivors.extend_from_slice(hashes);
        // Before the first fold there is nothing to merge with, so one large sort is cheapest.
        let (k, held) = (self.held.k, self.held.hashes.len());
        let pile = if k <= VAST { k } else { held.max(PILE) };
        let enough = if held == 0 { 2 * pile } else { pile };
        if self.survivors.len() >= enough {
            self.fold();
        }
    }
}

impl State for LeastHashes {
    const KIND: SketchKind = SketchKind::BottomK;
    const ANY_RANGE: bool = true;
    type View = Held;

    fn absorb(&mut self, hash: &HashFunction, keys: &[u64]) {
        if hash.needs_long_batches() {
            // Hashing is the whole cost, and is cheapest in long batches.
            return hash.sift(keys, self);
        }
        let is_empty = self.held.hashes.is_empty() && self.survivors.is_empty();
        let done = if is_empty { self.guess(hash, keys) } else { 0 };
        for stretch in keys[done..].chunks(STRETCH) {
            self.absorb_stretch(hash, stretch);
        }
    }

    fn view(&mut self) -> Held {
        self.fold();
        self.survivors = Vec::new();
        self.held.clone()
    }

    fn clear(&mut self) {
        self.restart(self.held.threshold);
    }

    fn encode(&mut self, out: &mut Writer) {
        self.fold();
        out.u32(self.held.k as u32);
        out.u32(self.held.hashes.len() as u32);
        out.words(&self.held.hashes);
    }

    fn decode(from: &mut Reader<'_>, hash: &HashFunction) -> Result<Self> {
        let k = checked_k(from.u32()? as usize).map_err(Error::corrupt)?;
        let count = within("the number of hashes", from.u32()? as usize, 0..=k);
        let hashes = from.hashes_below(count.map_err(Error::corrupt)?, hash.range())?;
        Ok(Self::new(k, hash.range(), hashes))
    }
}

impl Merge for LeastHashes {
    fn merge(&mut self, other: &Held) -> Result<()> {
        self.held.k = self.held.k.min(other.k);
        self.held.threshold = self.held.threshold.min(other.threshold);
        self.limit = self.limit.min(other.threshold);
        self.hold(least_of_union(&self.held.hashes, &other.hashes, self.held.k).0);
        Ok(())
    }
}

/// Drops the keys that came a moment ago.
#[derive(Clone)]
struct Repeats {
    given: KeyCache,
    /// Falls with each batch that mostly misses, and is restored by one that mostly hits.
    patience: u8,
}

const PATIENCE: u8 = 8;

impl Repeats {
    /// The keys that are not known to be repeats. The caller gives them all to the sketch.
    fn fresh<'a>(&mut self, keys: &[u64], out: &'a mut [u64; BATCH]) -> &'a [u64] {
        let mut count = 0;
        for &key in keys {
            out[count % BATCH] = key;
            count += usize::from(std::mem::replace(&mut self.given.place_of(key).0, key) != key);
        }
        self.patience = if 2 * count > keys.len() { self.patience - 1 } else { PATIENCE };
        &out[..count]
    }

    /// Whether it still saves more than it costs.
    fn pays(&self) -> bool {
        self.patience > 0
    }
}
