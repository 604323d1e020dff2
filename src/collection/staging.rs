//! Hashes on their way to the lists of many members.
//!
//! Until the end, a list holds its [`Candidates`] in no order. Among very many members, putting each
//! hash straight on its list would miss the cache every time, and would grow every list many times
//! over. There a hash waits with those of 255 neighbouring members, and such a *partition* is dealt
//! out in one go, in cache, once it has a few times as many as its lists hold.

use super::lists::{List, Rule};
use crate::hash::{HashFunction, Sieve};
use crate::kernel::prefetch;
use crate::sketch::shared::candidates::Candidates;

/// The rows that are hashed together: they stay in the first-level cache.
const ROWS: usize = 2048;
/// The members of one partition.
const PARTITION: usize = 256;
/// With up to so many members, the ends of all the lists stay in the cache, and no hash waits.
const FEW_MEMBERS: usize = 4096;
/// So many hashes may wait in all however few are held, at 9 bytes each.
const BUDGET: usize = 1 << 22;

#[derive(Clone)]
pub(super) struct Staging {
    rule: Rule,
    /// For each list: hashes from here up cannot matter. Most rows read nothing else.
    limits: Vec<u64>,
    partitions: Vec<Partition>,
    /// The hashes of a batch, and the rows among them that pass.
    hashes: Vec<u64>,
    rows: Vec<u32>,
}

#[derive(Clone, Default)]
struct Partition {
    waiting: Vec<Waiting>,
    /// How many may wait.
    room: usize,
}

/// A hash and its member, side by side so that writing them touches one cache line.
#[derive(Clone, Copy)]
#[repr(Rust, packed)]
struct Waiting {
    hash: u64,
    member: u8,
}

impl Staging {
    pub(super) fn new(rule: Rule, lists: &[List]) -> Self {
        let (limits, partitions, hashes, rows) = Default::default();
        let mut staging = Self { rule, limits, partitions, hashes, rows };
        lists.iter().for_each(|list| staging.add_member(list));
        staging
    }

    pub(super) fn add_member(&mut self, list: &List) {
        self.limits.push(self.rule.limit(list));
        self.partitions.resize_with(self.limits.len().div_ceil(PARTITION), Partition::default);
    }

    #[inline]
    pub(super) fn candidates<'a>(&'a mut self, lists: &'a mut [List], at: usize) -> Candidates<'a> {
        Candidates { hashes: &mut lists[at].hashes, limit: &mut self.limits[at], k: self.rule.k }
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
        let (mut hashes, mut rows) =
            (std::mem::take(&mut self.hashes), std::mem::take(&mut self.rows));
        for (places, keys) in places.chunks(batch).zip(keys.chunks(batch)) {
            // Once every limit is low, the kernel's filter can apply the highest.
            if let Some(limit) = self.highest_limit(keys.len()) {
                function.sift(keys, &mut Rows { staging: self, lists, places, limit });
                continue;
            }
            hashes.resize(keys.len(), 0);
            function.map(keys, &mut hashes);
            if lists.len() <= FEW_MEMBERS {
                offer_each(lists, &mut self.limits, self.rule.k, places, &hashes);
                continue;
            }
            rows.resize(keys.len(), 0);
            let (hashes, rows, limits) = (&hashes[..], &mut rows[..], &self.limits[..]);
            let mut count = 0;
            for (row, (&place, &hash)) in (0..).zip(places.iter().zip(hashes)) {
                rows[count] = row;
                count += usize::from(hash < limits[place as usize]);
            }
            for &row in &rows[..count] {
                self.put_aside(lists, places[row as usize] as usize, hashes[row as usize]);
            }
        }
        (self.hashes, self.rows) = (hashes, rows);
    }

    /// A bound on every limit, if there is a low one that costs little to find for so many rows.
    fn highest_limit(&self, rows: usize) -> Option<u64> {
        let low = self.rule.range / 32;
        if self.rule.threshold <= low {
            return Some(self.rule.threshold);
        }
        let limits = Some(&self.limits).filter(|limits| limits.len() <= rows / 2)?;
        limits.iter().try_fold(0, |highest, &limit| (limit <= low).then_some(limit.max(highest)))
    }

    /// Lets a hash that is below its member's threshold wait in its partition.
    #[inline]
    fn put_aside(&mut self, lists: &mut [List], at: usize, hash: u64) {
        let partition = &mut self.partitions[at / PARTITION];
        prefetch::line(partition.waiting.as_ptr().wrapping_add(partition.waiting.len() + 2));
        partition.waiting.push(Waiting { hash, member: at as u8 });
        if partition.waiting.len() >= partition.room {
            self.make_room(lists, at / PARTITION);
        }
    }

    #[inline(never)]
    fn make_room(&mut self, lists: &mut [List], partition: usize) {
        let least = (BUDGET / self.partitions.len()).clamp(4 * PARTITION, 64 * PARTITION);
        if self.partitions[partition].waiting.len() < least {
            self.partitions[partition].room = least;
            return;
        }
        self.deal_out(lists, partition, false);
        let held =
            lists[partition * PARTITION..].iter().take(PARTITION).map(|list| list.hashes.len());
        // Short lists may grow fourfold, since they cost more to visit than to copy.
        let room = held.map(|held| self.rule.k.min(held + 2 * held.min(PARTITION)));
        self.partitions[partition].room = least.max(room.sum());
    }

    /// Moves a partition's hashes to their lists, which then have no spare room. After the last time,
    /// they are in order.
    fn deal_out(&mut self, lists: &mut [List], partition: usize, is_last: bool) {
        let waiting = &mut self.partitions[partition].waiting;
        let mut ends = [0; PARTITION];
        waiting.iter().for_each(|it| ends[usize::from(it.member)] += 1);
        ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        let mut grouped = vec![0; waiting.len()];
        for Waiting { hash, member } in waiting.drain(..) {
            grouped[ends[usize::from(member)]] = hash;
            ends[usize::from(member)] += 1;
        }
        let mut start = 0;
        for (at, end) in (partition * PARTITION..lists.len()).zip(ends) {
            let (mut candidates, new) = (self.candidates(lists, at), &grouped[start..end]);
            candidates.hashes.reserve_exact(new.len());
            candidates.hashes.extend_from_slice(new);
            if is_last {
                candidates.finish();
            } else if !new.is_empty() {
                candidates.thin();
                candidates.hashes.shrink_to_fit();
            }
            start = end;
        }
    }

    pub(super) fn finish(mut self, lists: &mut [List]) {
        for partition in 0..self.partitions.len() {
            self.deal_out(lists, partition, true);
            self.partitions[partition] = Partition::default();
        }
    }
}

/// Offers each hash to the member at the same index of `places`.
#[inline(never)]
fn offer_each(lists: &mut [List], limits: &mut [u64], k: usize, places: &[u32], hashes: &[u64]) {
    let limits = &mut limits[..lists.len()];
    for (&at, &hash) in places.iter().zip(hashes) {
        let (hashes, limit) = (&mut lists[at as usize].hashes, &mut limits[at as usize]);
        Candidates { hashes, limit, k }.offer(hash);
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
            if self.lists.len() <= FEW_MEMBERS {
                self.staging.candidates(self.lists, at).offer(hash);
            } else if hash < self.staging.limits[at] {
                self.staging.put_aside(self.lists, at, hash);
            }
        }
    }
}
