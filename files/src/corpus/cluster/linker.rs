//! Clusters, and matches with the reference, from the stored forms.
//!
//! Copies of a form are set aside first. Then the threads take one part of one band each, and join
//! records in a forest that they share. The pairs that count are fixed by the buckets alone, and
//! both results are least members of sets, so neither depends on who gets there first.

use std::collections::HashMap;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock, PoisonError};

use minwise::dedup::{Forest, NEAREST, NONE, WINDOW, is_crowd, link, nearest};

use super::buckets::{Parts, RecordBits, Sorter};
use super::large_buckets;
use super::overlap_cache::OverlapCache;
use crate::Result;
use crate::corpus::resources::filled;
use crate::corpus::store::records::{Store, digest};

/// Which records are the reference, and what is wanted of it.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    /// The number of the first record of the input. The reference comes before it.
    pub first: u32,
    /// Whether only pairs of a reference record and an input record count.
    pub against_only: bool,
}

pub(crate) struct Links {
    /// For each record, the member of its cluster that stays. At first that is the first.
    pub clusters: Vec<u32>,
    /// For each input record, a reference record that it matches directly, or `NONE`. Empty if
    /// there is no reference.
    pub matches: Vec<u32>,
    pub exhaustive: bool,
    /// Sorted.
    pub passed: OverlapCache,
}

struct Linker<'a> {
    store: &'a Store,
    scope: Scope,
    forest: Forest,
    copies: RecordBits,
    matches: Vec<AtomicU32>,
    parts: Parts<'a>,
    /// The bytes that each thread may take to order a crowd.
    spare: u64,
    passed: Mutex<OverlapCache>,
    /// For each part of each band that is done, the keys of its buckets in which a pair may have
    /// been missed, ascending.
    unsettled: Vec<OnceLock<Vec<u32>>>,
}

/// The forms that a thread loaded last, each in a slot that its place in the bucket chooses.
struct Loaded(Vec<(u32, Vec<u32>)>);

impl Default for Loaded {
    fn default() -> Self {
        Self(vec![(NONE, Vec::new()); NEAREST + 1])
    }
}

impl Loaded {
    fn load(&mut self, store: &Store, slot: usize, record: u32) -> Result<&[u32]> {
        let (held, form) = &mut self.0[slot];
        if *held != record {
            store.load(record, form)?;
            *held = record;
        }
        Ok(form)
    }
}

/// How columns are cut up, and the bytes of the budget that are free.
fn plan(store: &Store, scope: Scope) -> (Parts<'_>, u64) {
    let spare = store.spare(if scope.first > 0 { 9 } else { 5 });
    (Parts::new(store, store.resources.threads, spare / 4 * 3), spare)
}

/// `originals` is from [`find_copies`].
pub(crate) fn run(store: &Store, originals: Vec<u32>, scope: Scope) -> Result<Links> {
    let (resources, bands, first) = (&store.resources, store.rule.bands(), scope.first as usize);
    let (parts, spare) = plan(store, scope);
    resources.stage("clustering", Some(parts.bytes(bands)));

    let copies = copies_among(&originals)?;
    // Until the end, a copy's match is its original, which may be in the input.
    let mut matches = filled(NONE, if first > 0 { originals.len() - first } else { 0 })?;
    for (record, found) in (scope.first..).zip(&mut matches).filter(|it| copies.has(it.0)) {
        *found = originals[record as usize];
    }
    let linker = Linker {
        store,
        scope,
        forest: Forest::new(originals),
        copies,
        matches: matches.into_iter().map(AtomicU32::new).collect(),
        parts,
        spare: spare / 8 / resources.threads as u64,
        passed: Mutex::new(OverlapCache::within(spare / 8)),
        unsettled: filled(OnceLock::new(), bands * parts.count)?,
    };
    resources.map(linker.unsettled.len(), |space, task| linker.link_part(space, task))?;
    let exhaustive = linker.is_exhaustive()?;

    let mut clusters = linker.forest.into_roots();
    let mut matches: Vec<_> = linker.matches.into_iter().map(AtomicU32::into_inner).collect();
    for at in 0..matches.len() {
        if (scope.first..NONE).contains(&matches[at]) {
            matches[at] = matches[matches[at] as usize - first];
        }
    }
    if scope.against_only {
        for (record, cluster) in (0..).zip(&mut clusters) {
            let found = (record as usize).checked_sub(first).and_then(|at| matches.get(at));
            *cluster = found.map_or(record, |&found| found.min(record));
        }
    }
    let mut passed = linker.passed.into_inner().unwrap_or_else(PoisonError::into_inner);
    passed.sort();
    Ok(Links { clusters, matches, exhaustive, passed })
}

fn copies_among(originals: &[u32]) -> Result<RecordBits> {
    let mut copies = RecordBits::new(originals.len() as u32)?;
    (originals.iter().zip(0..)).filter(|it| *it.0 != it.1).for_each(|it| copies.set(it.1));
    Ok(copies)
}

/// For each record, the first of the same form.
pub(crate) fn find_copies(store: &mut Store, scope: Scope) -> Result<Vec<u32>> {
    let (known, store) = (store.take_originals(), &*store);
    let (parts, _) = plan(store, scope);
    store.resources.stage("finding copies", Some(parts.bytes(1)));
    let (copies, forest) = (copies_among(&known)?, Forest::new(known));
    store.resources.map(parts.count, |(sorter, form): &mut (Sorter, Vec<u32>), part| {
        // The column has 32 bits of each digest, which different forms can share.
        let mut firsts = Vec::new();
        parts.for_each_bucket((store.digest_column(), part), Some(&copies), sorter, |_, bucket| {
            firsts.clear();
            for &record in bucket.iter() {
                store.load(record, form)?;
                let ours = digest(form);
                match firsts.iter().find(|(theirs, _)| *theirs == ours) {
                    Some(&(_, first)) => forest.unite(first, record),
                    None => firsts.push((ours, record)),
                }
            }
            Ok(())
        })
    })?;
    Ok(forest.into_roots())
}

impl Linker<'_> {
    fn link_part(&self, (sorter, loaded): &mut (Sorter, Loaded), task: usize) -> Result<()> {
        let (band, part) = (task / self.parts.count, task % self.parts.count);
        let mut unsettled = Vec::new();
        self.parts.for_each_bucket((band, part), Some(&self.copies), sorter, |key, bucket| {
            if !self.link_bucket(bucket, band, loaded)? {
                unsettled.push(key);
            }
            Ok(())
        })?;
        self.unsettled[task].get_or_init(|| unsettled);
        Ok(())
    }

    /// Returns whether every pair in the bucket that counts was dealt with.
    fn link_bucket(&self, bucket: &mut [u32], band: usize, loaded: &mut Loaded) -> Result<bool> {
        let references = bucket.partition_point(|&record| record < self.scope.first);
        let matches = references > 0 && references < bucket.len();
        let links = !self.scope.against_only && !self.forest.holds_together(bucket);
        let (crowded, choosy) = (links && is_crowd(bucket.len()), matches && references > NEAREST);
        if crowded || choosy {
            large_buckets::sort(self.store, bucket, band, self.spare)?;
        }
        if matches {
            self.match_reference(bucket, band, loaded)?;
        }
        if links {
            let slot = |at: usize| (at % (WINDOW + 1), bucket[at]);
            link(bucket, &self.forest, |a, b| self.are_similar(slot(a), slot(b), band, loaded))?;
        }
        Ok(!choosy && (!crowded || self.forest.holds_together(bucket)))
    }

    /// Lowers each input record's match to the first of its nearest reference records that it is
    /// similar to.
    fn match_reference(&self, bucket: &[u32], band: usize, loaded: &mut Loaded) -> Result<()> {
        let first = self.scope.first;
        let references: Vec<_> = bucket.iter().copied().filter(|&it| it < first).collect();
        let mut before = 0usize;
        for &record in bucket {
            let Some(found) = record.checked_sub(first).map(|at| &self.matches[at as usize]) else {
                before += 1;
                continue;
            };
            for at in nearest(before, references.len()) {
                let reference = references[at];
                if reference < found.load(Relaxed)
                    && self.are_similar(
                        (at % NEAREST, reference),
                        (NEAREST, record),
                        band,
                        loaded,
                    )?
                {
                    found.fetch_min(reference, Relaxed);
                }
            }
        }
        Ok(())
    }

    /// Checks two records, each given with its slot, unless an earlier band has dealt with them.
    fn are_similar(
        &self,
        a: (usize, u32),
        b: (usize, u32),
        band: usize,
        loaded: &mut Loaded,
    ) -> Result<bool> {
        let store = self.store;
        // One crowd can take minutes, so look for an interrupt on each round of the slots.
        if loaded.0[b.0].0 != b.1 && b.0 == WINDOW {
            store.resources.advance(0)?;
        }
        loaded.load(store, a.0, a.1)?;
        loaded.load(store, b.0, b.1)?;
        let records = (a.1, b.1);
        let (a, b) = (&loaded.0[a.0].1, &loaded.0[b.0].1);
        let is_settled = |earlier: usize, key: u32| {
            let done = self.unsettled[earlier * self.parts.count + self.parts.of(key)].get();
            done.is_some_and(|unsettled| unsettled.binary_search(&key).is_err())
        };
        let mut earlier = a[..band].iter().zip(b).enumerate();
        if earlier.any(|(earlier, (a, b))| a == b && is_settled(earlier, *a)) {
            return Ok(false);
        }
        let overlap = store.rule.check(store.sample(a), store.sample(b));
        // Only records of the input are judged, each beside an earlier one.
        if let Some(overlap) =
            overlap.filter(|_| records.1 > records.0 && records.1 >= self.scope.first)
        {
            self.passed.lock().unwrap_or_else(PoisonError::into_inner).note(records, overlap);
        }
        Ok(overlap.is_some())
    }

    /// Whether no pair that was left out of a bucket could have changed a verdict.
    fn is_exhaustive(&self) -> Result<bool> {
        let Scope { first, against_only } = self.scope;
        for (band, parts) in self.unsettled.chunks(self.parts.count).enumerate() {
            let keys = parts.iter().filter_map(OnceLock::get).flatten();
            let mut roots: HashMap<_, _> = keys.map(|&key| (key, NONE)).collect();
            if roots.is_empty() {
                continue;
            }
            let mut is_sure = |key: &u32, record: u32| match roots.get_mut(key) {
                Some(_) if against_only => {
                    record < first || self.matches[(record - first) as usize].load(Relaxed) != NONE
                }
                Some(root) => {
                    let ours = self.forest.root(record);
                    [NONE, ours].contains(&std::mem::replace(root, ours))
                }
                None => true,
            };
            let mut sure = true;
            self.store.scan(band, |start, keys| {
                sure = sure && keys.iter().zip(start..).all(|(key, record)| is_sure(key, record));
                Ok(())
            })?;
            if !sure {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
