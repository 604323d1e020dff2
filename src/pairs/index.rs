//! An inverted index that counts the hashes one set shares with each of the others.
//!
//! For each hash that two or more sets hold, a list says which sets, and at what position. Going up
//! the hashes of set A, the one at position `i` of A and `j` of B has `i + j − shared` hashes of
//! their union below it, where `shared` counts their common hashes so far. So with
//! `room = take + shared`, it is among the `take` least of the union if `j < room − i`:
//!
//! ```text
//! room[b] = take, for every b
//! for each position i of A, ascending:
//!     for each (b, j) in the list of A's hash at i:
//!         room[b] += j < room[b] − i
//! ```
//!
//! A pair costs a step for each hash that it shares, so unrelated sets cost nearly nothing. A hash
//! that many sets hold has a *dense* list, with a position for every set, and there a vector
//! instruction does the step for a run of pairs.

use std::ops::{Add, Range, Sub};

use super::numbering::Numbering;

/// A position in a set, or a number of hashes up to three times the longest set.
pub(super) trait Count:
    Copy + Ord + From<bool> + Add<Output = Self> + Sub<Output = Self>
{
    /// The position of a hash that a set lacks. No room reaches it.
    const ABSENT: Self;
    /// The most hashes in a set.
    const LONGEST: usize;
    fn of(count: usize) -> Self;
    fn get(self) -> usize;
}

macro_rules! count {
    ($($signed:ty),*) => {$(
        impl Count for $signed {
            const ABSENT: Self = Self::MAX;
            const LONGEST: usize = Self::MAX as usize / 3;

            #[inline]
            fn of(count: usize) -> Self {
                count as Self
            }

            #[inline]
            fn get(self) -> usize {
                self as usize
            }
        }
    )*};
}
count!(i16, i32);

/// A list is dense if that takes no more than this many bytes for each set that is on it.
const DENSE_BYTES: usize = 32;
/// A shard of about this many hashes is built in the second-level cache.
const SHARD_HASHES: usize = 1 << 15;
/// A set has about this many hashes in a shard, or more: finding them takes two searches.
const LEAST_RUN: usize = 24;

/// Cuts the range of hashes into parts that hold about as many each. The part from `None` is open.
pub(super) fn shards(sets: &[&[u64]]) -> Vec<(u64, Option<u64>)> {
    let total: usize = sets.iter().map(|it| it.len()).sum();
    let count = (total / SHARD_HASHES).min(total / (LEAST_RUN * sets.len()).max(1)).max(1);
    let stride = (total / (64 * count)).max(1) | 1;
    let mut sample = Vec::from_iter(sets.iter().copied().flatten().step_by(stride).copied());
    sample.sort_unstable();
    let mut starts = vec![0];
    starts.extend((1..count).map(|at| sample[at * sample.len() / count]));
    starts.dedup();
    let ends = starts[1..].iter().copied().map(Some).chain([None]);
    starts.iter().copied().zip(ends).collect()
}

/// The index of one part of the range of hashes.
pub(super) struct Shard<C> {
    /// Set `a` has `links[first_link[a]..first_link[a + 1]]`, by ascending position.
    first_link: Vec<u32>,
    links: Vec<Link<C>>,
    /// Lists of sets, ascending, each with the position of the hash in it.
    sparse: Vec<(u32, C)>,
    /// Lists with a position for every set.
    dense: Vec<C>,
}

/// A hash of one set that another set has too.
#[derive(Clone, Copy)]
struct Link<C> {
    position: C,
    list: List,
}

/// A range of `sparse`; or, if `end` is [`DENSE`], the `start`th list of `dense`.
#[derive(Clone, Copy)]
struct List {
    start: u32,
    end: u32,
}

const DENSE: u32 = u32::MAX;
/// The list of a hash that only one set has.
const ALONE: List = List { start: DENSE, end: DENSE };

impl<C: Count> Shard<C> {
    /// `sets` are strictly ascending. They, and all their hashes, number less than `u32::MAX`.
    pub(super) fn new(sets: &[&[u64]], (start, end): (u64, Option<u64>)) -> Self {
        let below = |set: &[u64], limit| set.partition_point(|&hash| hash < limit);
        let runs = sets.iter().map(|it| below(it, start)..end.map_or(it.len(), |to| below(it, to)));
        let runs = Vec::from_iter(runs);
        let total = runs.iter().map(Range::len).sum();

        let (mut numbering, mut numbers) = (Numbering::new(), Vec::with_capacity(total));
        for (set, run) in sets.iter().zip(&runs) {
            numbering.reserve(run.len());
            numbers.extend(set[run.clone()].iter().map(|&hash| numbering.insert(hash)));
        }
        let mut holders = vec![0; numbering.len()];
        numbers.iter().for_each(|&number| holders[number as usize] += 1);

        let (mut sparse, mut dense, mut links) = (0, 0, 0);
        let mut place = |holders: u32| {
            if holders == 1 {
                return ALONE;
            }
            links += holders as usize;
            if sets.len() * size_of::<C>() <= DENSE_BYTES.saturating_mul(holders as usize) {
                dense += 1;
                return List { start: dense - 1, end: DENSE };
            }
            sparse += holders;
            List { start: sparse - holders, end: sparse }
        };
        let lists = Vec::from_iter(holders.iter().map(|&holders| place(holders)));
        let mut shard = Self {
            first_link: Vec::with_capacity(sets.len() + 1),
            links: Vec::with_capacity(links),
            sparse: vec![(0, C::ABSENT); sparse as usize],
            dense: vec![C::ABSENT; dense as usize * sets.len()],
        };

        let mut numbers = numbers.iter();
        for (set, run) in runs.into_iter().enumerate() {
            shard.first_link.push(shard.links.len() as u32);
            for (position, &number) in run.map(C::of).zip(&mut numbers) {
                let (list, left) = (lists[number as usize], &mut holders[number as usize]);
                if list.end != DENSE {
                    shard.sparse[(list.end - *left) as usize] = (set as u32, position);
                    *left -= 1;
                } else if list.start != DENSE {
                    shard.dense[list.start as usize * sets.len() + set] = position;
                } else {
                    continue;
                }
                shard.links.push(Link { position, list });
            }
        }
        shard.first_link.push(shard.links.len() as u32);
        shard
    }

    /// Steps through set `a`'s hashes. `rooms` are those of the sets from `first` on. Set `a`'s own
    /// room misses the hashes that no other set has.
    pub(super) fn count(&self, a: usize, first: usize, rooms: &mut [C]) {
        let sets = self.first_link.len() - 1;
        let links = &self.links[self.first_link[a] as usize..self.first_link[a + 1] as usize];
        for &Link { position: i, list: List { start, end } } in links {
            if end == DENSE {
                let positions = &self.dense[start as usize * sets + first..][..rooms.len()];
                for (room, &j) in rooms.iter_mut().zip(positions) {
                    *room = *room + C::from(j < *room - i);
                }
                continue;
            }
            for &(b, j) in self.sparse[start as usize..end as usize].iter().rev() {
                let Some(at) = (b as usize).checked_sub(first) else { break };
                if let Some(room) = rooms.get_mut(at) {
                    *room = *room + C::from(j < *room - i);
                }
            }
        }
    }
}
