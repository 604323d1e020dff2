//! Counting every hash that may yet be among the least of those that came often enough.
//!
//! A hash *qualifies* once it has come `min_count` times. The counted hashes end at the k-th that
//! qualifies, or at the `room`-th of all, whichever is less. Both only fall as keys come, so a hash
//! that is held at the end was counted every time, and the state depends on no order.

use std::sync::Arc;

use crate::error::{Error, Result, same, within};
use crate::estimate::Sample;
use crate::format::{Reader, SketchKind, Writer};
use crate::hash::{HashFunction, Sieve};
use crate::sketch::shared::least_hashes::{MAX_K, checked_k};
use crate::sketch::shared::sort::sorted;
use crate::sketch::shared::stream::{Merge, State};

#[derive(Clone, Copy)]
pub(super) struct Settings {
    /// `usize::MAX` in a scaled sketch.
    pub k: usize,
    /// The function's range in a bottom-k sketch.
    pub threshold: u64,
    pub range: u64,
    pub min_count: u64,
    pub room: usize,
}

pub(super) fn checked_min_count(min_count: u64) -> Result<u64> {
    within("the least count", min_count, 1..=u32::MAX.into())
}

pub(super) fn checked_room(room: usize) -> Result<usize> {
    within("the room for counts", room, 1..=MAX_K)
}

#[derive(Clone)]
pub(super) struct Counts {
    pub settings: Settings,
    /// Each hash with its count, strictly ascending.
    held: Arc<Vec<(u64, u64)>>,
    /// Hashes from here up cannot matter. The last one held still passes, to be counted.
    limit: u64,
    survivors: Vec<u64>,
}

/// The hashes that qualify.
pub(super) struct Qualified {
    pub settings: Settings,
    hashes: Vec<u64>,
    pub counts: Vec<u64>,
    /// The hash at which the room ran out, if that came before k had qualified.
    pub crowded_at: Option<u64>,
    all: Arc<Vec<(u64, u64)>>,
}

impl Qualified {
    pub(super) fn sample(&self) -> Sample<'_> {
        let Settings { k, threshold, range, .. } = self.settings;
        match self.crowded_at {
            None => Sample { hashes: &self.hashes, k, threshold, range },
            Some(last) => Sample::scaled(&self.hashes, last, range),
        }
    }

    pub(super) fn has_counted(&self) -> bool {
        !self.all.is_empty()
    }
}

impl Counts {
    pub(super) fn new(settings: Settings) -> Self {
        Self { settings, held: Arc::default(), limit: settings.threshold, survivors: Vec::new() }
    }

    /// Adds ascending hashes with their counts. At most `extra` of them are new.
    fn add(&mut self, more: impl Iterator<Item = (u64, u64)>, extra: usize) {
        let Settings { k, threshold, min_count, room, .. } = self.settings;
        let mut union = Vec::with_capacity(room.min(self.held.len() + extra));
        let (mut ours, mut theirs) = (self.held.iter().copied().peekable(), more.peekable());
        let mut qualified = 0;
        self.limit = threshold;
        loop {
            let next = |entry: Option<&(u64, u64)>| entry.map_or(u64::MAX, |entry| entry.0);
            let hash = next(ours.peek()).min(next(theirs.peek()));
            if hash >= self.limit {
                break;
            }
            let count = |entry: Option<(u64, u64)>| entry.map_or(0, |entry| entry.1);
            let count = count(ours.next_if(|entry| entry.0 == hash))
                .saturating_add(count(theirs.next_if(|entry| entry.0 == hash)));
            union.push((hash, count));
            qualified += usize::from(count >= min_count);
            if qualified == k || union.len() == room {
                self.limit = hash + 1;
            }
        }
        self.held = Arc::new(union);
    }

    fn fold(&mut self) {
        if !self.survivors.is_empty() {
            let arrivals = sorted(&std::mem::take(&mut self.survivors));
            let runs = arrivals.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u64));
            self.add(runs, arrivals.len());
        }
    }
}

impl Sieve for Counts {
    fn limit(&self) -> u64 {
        self.limit
    }

    fn admit(&mut self, hashes: &[u64], _: &[usize]) {
        self.survivors.extend_from_slice(hashes);
        if self.survivors.len() >= (self.held.len() / 2).max(256) {
            self.fold();
        }
    }
}

impl State for Counts {
    const KIND: SketchKind = SketchKind::MinCount;
    const ANY_RANGE: bool = true;
    type View = Qualified;

    fn absorb(&mut self, hash: &HashFunction, keys: &[u64]) {
        hash.sift(keys, self);
    }

    fn view(&mut self) -> Qualified {
        self.fold();
        let (settings, all) = (self.settings, self.held.clone());
        let qualified = || all.iter().copied().filter(|entry| entry.1 >= settings.min_count);
        let last = all.get(settings.room - 1).map(|entry| entry.0);
        let crowded_at = last.filter(|_| qualified().count() < settings.k);
        let (hashes, counts) = qualified().filter(|entry| Some(entry.0) != crowded_at).unzip();
        Qualified { settings, hashes, counts, crowded_at, all }
    }

    fn clear(&mut self) {
        *self = Self::new(self.settings);
    }

    fn encode(&mut self, out: &mut Writer) {
        self.fold();
        let Settings { k, threshold, min_count, room, .. } = self.settings;
        out.u64(threshold);
        let k = if k == usize::MAX { 0 } else { k };
        [k, min_count as usize, room, self.held.len()].iter().for_each(|&it| out.u32(it as u32));
        self.held.iter().for_each(|&(hash, count)| out.words(&[hash, count]));
    }

    fn decode(from: &mut Reader<'_>, hash: &HashFunction) -> Result<Self> {
        let (threshold, range) = (from.u64()?, hash.range());
        let [k, min_count, room, count] = [from.u32()?, from.u32()?, from.u32()?, from.u32()?];
        let settings = || {
            let (k, least) = if k == 0 { (usize::MAX, 1) } else { (checked_k(k as usize)?, range) };
            Ok(Settings {
                k,
                threshold: within("the threshold", threshold, least..=range)?,
                range,
                min_count: checked_min_count(min_count.into())?,
                room: checked_room(room as usize)?,
            })
        };
        let mut counts = Self::new(settings().map_err(|cause: Error| Error::corrupt(cause))?);
        let words = from.take(count as usize, 16)?.as_chunks().0.as_chunks().0;
        let entries = words.iter().map(|entry: &[[u8; 8]; 2]| entry.map(u64::from_le_bytes).into());
        let in_order = entries.clone().is_sorted_by(|a: &(u64, u64), b| a.0 < b.0);
        counts.add(entries, words.len());
        if !in_order || counts.held.len() < words.len() || counts.held.iter().any(|it| it.1 == 0) {
            return Err(Error::corrupt("its counts are out of order, out of range or too many"));
        }
        Ok(counts)
    }
}

impl Merge for Counts {
    fn merge(&mut self, other: &Qualified) -> Result<()> {
        let (ours, theirs) = (&mut self.settings, other.settings);
        same("their least count", ours.min_count, theirs.min_count)?;
        if (ours.k == usize::MAX) != (theirs.k == usize::MAX) {
            return Err(Error::mismatch("one sketch is scaled, and the other has a k"));
        }
        (ours.k, ours.room) = (ours.k.min(theirs.k), ours.room.min(theirs.room));
        ours.threshold = ours.threshold.min(theirs.threshold);
        self.add(other.all.iter().copied(), other.all.len());
        Ok(())
    }
}
