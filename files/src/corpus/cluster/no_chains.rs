//! Dropping a record only if it is directly similar to one that is kept.
//!
//! Similar records are in one cluster, so each cluster is decided by itself, on any thread:
//!
//! ```text
//! for each member that matches no record of the reference, the best first:
//!     if it is similar to a kept member with which it shares a bucket: drop it, for the best of those
//!     else keep it, and enter it in each of its buckets that has fewer than WINDOW
//! ```
//!
//! When the table of kept members is full, the rest of the cluster is only checked against it, and
//! what survives waits for a new round with an empty table. Each survivor carries the sizes of its
//! buckets along, so the results do not depend on where the rounds end.

use std::collections::HashMap;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use minwise::dedup::{NONE, WINDOW};

use super::buckets::RecordBits;
use super::keepers::Preference;
use super::linker::Links;
use crate::Result;
use crate::corpus::resources::filled;
use crate::corpus::store::records::{Store, digest};

/// The clusters that start among this many records are one task.
const TASK: u32 = 1 << 12;
/// What the table takes for each bucket of a kept member.
const ENTRY_BYTES: u64 = 40;
/// Whatever the budget, the table holds this many members, and enough for this many rounds to do.
const LEAST_KEPT: usize = 64;
const MOST_ROUNDS: usize = 32;

pub(crate) fn run(preference: Preference<'_>, links: &mut Links) -> Result<()> {
    let Preference { store, first, .. } = preference;
    let match_of = |record: u32| match record.checked_sub(first) {
        None => Some(record),
        Some(at) => links.matches.get(at as usize).copied().filter(|&found| found != NONE),
    };
    // Each cluster becomes a list, from its first member through those that are still undecided.
    let (mut next, mut starts) =
        (filled(NONE, store.len() as usize)?, RecordBits::new(store.len())?);
    for record in (0..store.len()).rev() {
        let found = match_of(record);
        let root = std::mem::replace(&mut links.clusters[record as usize], found.unwrap_or(record));
        if found.is_none() && root != record {
            next[record as usize] = std::mem::replace(&mut next[root as usize], record);
            starts.set(root);
        }
    }
    let keepers =
        Vec::from_iter(std::mem::take(&mut links.clusters).into_iter().map(AtomicU32::new));

    let spare =
        store.spare(13).saturating_sub(links.passed.bytes()) / store.resources.threads as u64;
    let room = (spare / 2 / ENTRY_BYTES / (store.rule.bands() as u64 + 1)) as usize;
    store.resources.stage("choosing", None);
    let sure = store.resources.map(
        store.len().div_ceil(TASK) as usize,
        |kept: &mut KeptTable, task| {
            let (start, mut is_sure) = (task as u32 * TASK, true);
            for root in
                (start..store.len().min(start.saturating_add(TASK))).filter(|&it| starts.has(it))
            {
                let after = |&record: &u32| Some(next[record as usize]).filter(|&it| it != NONE);
                let members =
                    std::iter::successors(Some(root), after).filter(|&it| match_of(it).is_none());
                let members = in_order(preference, members)?;
                let room = room.max(LEAST_KEPT).max(members.len() / MOST_ROUNDS);
                is_sure &= decide(store, members, room, kept, &keepers)?;
            }
            Ok(is_sure)
        },
    )?;
    links.exhaustive &= sure.into_iter().all(|is_sure| is_sure);
    links.clusters = keepers.into_iter().map(AtomicU32::into_inner).collect();
    Ok(())
}

fn in_order(preference: Preference<'_>, members: impl Iterator<Item = u32>) -> Result<Vec<u32>> {
    let (mut keys, mut order) = (Vec::new(), Vec::new());
    for record in members {
        let start = keys.len();
        preference.push_key(record, &mut keys)?;
        order.push((start, (keys.len() - start) as u32, record));
    }
    order.sort_unstable_by_key(|&(start, length, _)| &keys[start..][..length as usize]);
    Ok(order.iter().map(|it| it.2).collect())
}

/// The members that one round has kept, by bucket.
#[derive(Default)]
struct KeptTable {
    records: Vec<u32>,
    /// By column and key: the position in `records` of the bucket's last member, and their number.
    buckets: HashMap<(u32, u32), (u32, u8)>,
    /// For each kept member and column, the position of the one before it in that bucket, or `NONE`.
    previous: Vec<u32>,
}

impl KeptTable {
    fn clear(&mut self) {
        self.records.clear();
        self.previous.clear();
        self.buckets.clear();
        // Clearing takes time for all its capacity, and most clusters are small.
        self.buckets.shrink_to(256);
    }

    /// Finds the positions of the members that share one of `keys`, ascending, and adds the size of
    /// each key's bucket to `sizes`.
    fn look_up(&self, keys: &[u32], sizes: &mut [u8], found: &mut Vec<u32>) {
        found.clear();
        for ((column, &key), size) in (0..).zip(keys).zip(sizes) {
            let (mut at, members) = self.buckets.get(&(column, key)).copied().unwrap_or((NONE, 0));
            *size += members;
            while at != NONE {
                found.push(at);
                at = self.previous[at as usize * keys.len() + column as usize];
            }
        }
        found.sort_unstable();
        found.dedup();
    }

    /// Returns whether all its buckets had room.
    fn insert(&mut self, record: u32, keys: &[u32], sizes: &[u8]) -> bool {
        for ((column, &key), &size) in (0..).zip(keys).zip(sizes) {
            let mut previous = NONE;
            if usize::from(size) < WINDOW {
                let (last, members) = self.buckets.entry((column, key)).or_insert((NONE, 0));
                previous = std::mem::replace(last, self.records.len() as u32);
                *members += 1;
            }
            self.previous.push(previous);
        }
        self.records.push(record);
        sizes.iter().all(|&size| usize::from(size) < WINDOW)
    }
}

/// Sets the keeper of each member that is dropped. Returns whether no bucket overflowed.
fn decide(
    store: &Store,
    mut members: Vec<u32>,
    room: usize,
    kept: &mut KeptTable,
    keepers: &[AtomicU32],
) -> Result<bool> {
    // The form's digest is one more column, so that a copy is found however full the bands are.
    let (bands, columns) = (store.rule.bands(), store.rule.bands() + 1);
    let (mut ours, mut theirs, mut keys, mut found) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut sizes, mut carried, mut is_sure) = (vec![0; columns], Vec::new(), true);
    while !members.is_empty() {
        kept.clear();
        let (earlier, mut waiting) = (std::mem::take(&mut carried), Vec::new());
        'members: for (at, &record) in members.iter().enumerate() {
            if at % 64 == 0 {
                store.resources.advance(0)?;
            }
            store.load(record, &mut ours)?;
            keys.clear();
            keys.extend(ours[..bands].iter().copied().chain([digest(&ours)[0] as u32]));
            match earlier.get(at * columns..(at + 1) * columns) {
                Some(earlier) => sizes.copy_from_slice(earlier),
                None => sizes.fill(0),
            }
            kept.look_up(&keys, &mut sizes, &mut found);
            for other in found.iter().map(|&at| kept.records[at as usize]) {
                store.load(other, &mut theirs)?;
                if store.rule.check(store.sample(&theirs), store.sample(&ours)).is_some() {
                    keepers[record as usize].store(other, Relaxed);
                    continue 'members;
                }
            }
            if kept.records.len() < room {
                is_sure &= kept.insert(record, &keys, &sizes);
            } else {
                waiting.push(record);
                carried.extend_from_slice(&sizes);
            }
        }
        members = waiting;
    }
    Ok(is_sure)
}
