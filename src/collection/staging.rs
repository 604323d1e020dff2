//! Hashes on their way to the lists of many members.
//!
//! Putting each hash straight on its list would miss the cache every time, and would grow every
//! list many times over. So hashes wait with those of 255 neighbouring members, and such a *partition*
//! is sorted out in one go, in cache, once it has a few times as many as its lists hold.

use super::lists::{List, Rule};
use crate::hash::{HashFunction, Sieve};
use crate::sketch::shared::sort::sorted_distinct;

/// The rows that are hashed together: they stay in the first-level cache.
const ROWS: usize = 2048;
/// The members of one partition.
const PARTITION: usize = 256;
/// So many hashes may wait in all however few are held, at 9 bytes each.
const BUDGET: usize = 1 << 22;
/// The slots of the cache of repeats: it fits a second-level cache.
const SLOTS: usize = 1 << 17;

#[derive(Clone)]
pub(super) struct Staging {
    rule: Rule,
    /// For each list: hashes from here up cannot matter. Most rows read nothing else.
    pub limits: Vec<u64>,
    partitions: Vec<Partition>,
    /// While most hashes are repeats, and few are held: some that have come, in the slots that
    /// `fresh` gives them. Otherwise it is empty.
    recent: Vec<u64>,
}

#[derive(Clone, Default)]
struct Partition {
    hashes: Vec<u64>,
    /// The member of each hash.
    members: Vec<u8>,
    /// How many may wait.
    room: usize,
}

impl Staging {
    pub(super) fn new(rule: Rule, lists: &[List]) -> Self {
        let mut staging =
            Self { rule, limits: Vec::new(), partitions: Vec::new(), recent: Vec::new() };
        lists.iter().for_each(|list| staging.add_member(list));
        staging
    }

    pub(super) fn add_member(&mut self, list: &List) {
        self.limits.push(self.rule.limit(list));
        self.partitions.resize_with(self.limits.len().div_ceil(PARTITION), Partition::default);
        if self.limits.len() > SLOTS {
            self.recent = Vec::new();
        }
    }

    /// Hashes each key, for the member at the same index of `places`.
    pub(super) fn add_rows(
        &mut self,
        lists: &mut [List],
        function: &HashFunction,
        places: &[u32],
        keys: &[u64],
    ) {
        let batch = ROWS.max(function.batch_len());
        let (mut hashes, mut rows) = (Vec::new(), Vec::new());
        for (places, keys) in places.chunks(batch).zip(keys.chunks(batch)) {
            // Once every limit is low, the kernel's filter can apply the highest.
            if let Some(limit) = self.highest_limit(keys.len()) {
                function.sift(keys, &mut Rows { staging: self, lists, places, limit });
                continue;
            }
            hashes.resize(keys.len(), 0);
            rows.resize(keys.len(), 0);
            function.map(keys, &mut hashes);
            let mut count = 0;
            for (row, (&place, &hash)) in (0..).zip(places.iter().zip(&hashes)) {
                rows[count] = row;
                count += usize::from(hash < self.limits[place as usize]);
            }
            if let Ok(recent) = (&mut self.recent[..]).try_into() {
                count = fresh(recent, &mut rows[..count], places, &hashes);
            }
            for &row in &rows[..count] {
                self.add(lists, places[row as usize] as usize, hashes[row as usize]);
            }
        }
    }

    /// A bound on every limit, if there is a low one that costs little to find for so many rows.
    fn highest_limit(&self, rows: usize) -> Option<u64> {
        let low = self.rule.range / 8;
        if self.rule.threshold <= low {
            return Some(self.rule.threshold);
        }
        let limits = Some(&self.limits).filter(|limits| limits.len() <= rows / 2)?;
        limits.iter().try_fold(0, |highest, &limit| (limit <= low).then_some(limit.max(highest)))
    }

    /// Takes a hash that is below its member's threshold.
    #[inline]
    pub(super) fn add(&mut self, lists: &mut [List], at: usize, hash: u64) {
        let partition = &mut self.partitions[at / PARTITION];
        partition.hashes.push(hash);
        partition.members.push(at as u8);
        if partition.hashes.len() >= partition.room {
            self.make_room(lists, at / PARTITION);
        }
    }

    #[inline(never)]
    fn make_room(&mut self, lists: &mut [List], partition: usize) {
        let least = (BUDGET / self.partitions.len()).clamp(4 * PARTITION, 64 * PARTITION);
        let waiting = self.partitions[partition].hashes.len();
        if waiting < least {
            self.partitions[partition].room = least;
            return;
        }
        let repeats = self.clear_partition(lists, partition);
        let held =
            lists[partition * PARTITION..].iter().take(PARTITION).map(|list| list.hashes.len());
        // Short lists may grow fourfold, since they cost more to visit than to copy.
        let room = held.clone().map(|held| self.rule.k.min(held + 2 * held.min(PARTITION)));
        self.partitions[partition].room = least.max(room.sum());
        // This partition is taken as a sample of them all.
        let fits = (held.sum::<usize>() * self.partitions.len()).max(lists.len()) <= SLOTS;
        if !fits {
            self.recent = Vec::new();
        } else if 2 * repeats > waiting {
            // No hash is `u64::MAX`.
            self.recent.resize(SLOTS, u64::MAX);
        }
    }

    /// Moves a partition's hashes to their lists. Returns how many were repeats, or were too large.
    fn clear_partition(&mut self, lists: &mut [List], partition: usize) -> usize {
        let Partition { hashes, members, .. } = &mut self.partitions[partition];
        let mut ends = [0; PARTITION];
        members.iter().for_each(|&member| ends[usize::from(member)] += 1);
        ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        let mut grouped = vec![0; hashes.len()];
        for (hash, member) in hashes.drain(..).zip(members.drain(..)) {
            grouped[ends[usize::from(member)]] = hash;
            ends[usize::from(member)] += 1;
        }
        let (mut start, mut repeats) = (0, 0);
        for (at, end) in (partition * PARTITION..).zip(ends) {
            if start < end {
                let before = lists[at].hashes.len();
                self.unite(&mut lists[at], at, sorted_distinct(&grouped[start..end]));
                repeats += (end - start) - (lists[at].hashes.len() - before);
            }
            start = end;
        }
        repeats
    }

    /// Adds strictly ascending hashes to a member's list, which then has no spare room.
    pub(super) fn unite(&mut self, list: &mut List, at: usize, mut hashes: Vec<u64>) {
        if list.hashes.is_empty() {
            hashes.truncate(self.rule.k);
            hashes.shrink_to_fit();
            list.hashes = hashes;
        } else {
            *list = self.rule.union(&list.hashes, &hashes, list.threshold);
        }
        self.limits[at] = self.rule.limit(list);
    }

    pub(super) fn finish(mut self, lists: &mut [List]) {
        for partition in 0..self.partitions.len() {
            self.clear_partition(lists, partition);
            self.partitions[partition] = Partition::default();
        }
    }
}

/// Takes the rows whose hashes are below the highest limit.
struct Rows<'a> {
    staging: &'a mut Staging,
    lists: &'a mut [List],
    places: &'a [u32],
    limit: u64,
}

impl Sieve for Rows<'_> {
    const INDICES: bool = true;

    fn limit(&self) -> u64 {
        self.limit
    }

    fn admit(&mut self, hashes: &[u64], rows: &[usize]) {
        for (&hash, &row) in hashes.iter().zip(rows) {
            let at = self.places[row] as usize;
            if hash < self.staging.limits[at] {
                self.staging.add(self.lists, at, hash);
            }
        }
    }
}

/// Moves the rows that are not known to be repeats to the front, and tells how many they are.
///
/// The slots of one hash follow each other, one for each member. There are no more members than
/// slots, so a hash that is found in its slot came for this very member.
fn fresh(recent: &mut [u64; SLOTS], rows: &mut [u32], places: &[u32], hashes: &[u64]) -> usize {
    let mut count = 0;
    for at in 0..rows.len() {
        let row = rows[at];
        let (place, hash) = (places[row as usize], hashes[row as usize]);
        let slot = &mut recent[(hash as usize).wrapping_add(place as usize) % SLOTS];
        rows[count] = row;
        count += usize::from(std::mem::replace(slot, hash) != hash);
    }
    count
}
