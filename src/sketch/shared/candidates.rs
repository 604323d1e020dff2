//! The hashes that may be among the k least of one group, kept in no order.
//!
//! Among many groups a large share of the rows pass the filter, and sorting them as they come would
//! be most of the work. But lowering the limit takes no order. It only takes a bound that has at
//! least k distinct hashes below it, and hashes that differ in their leading bits are distinct.
//!
//! ```text
//! append each hash that is below the limit
//! when the buffer is full:
//!     mark the bin of each hash's leading bits; there are six to twelve bins for a hash
//!     if k bins are marked: lower the limit to the end of the k-th, and drop the hashes above it
//!     if the marks are far fewer than the hashes: drop the repeats
//! sort once, at the end
//! ```

use std::ops::Range;

use super::sort::sorted_distinct;
use crate::hash::{HashFunction, Sieve};
use crate::kernel::prefetch;

/// A buffer that is smaller than this only grows.
const FIRST_THINNING: usize = 128;
/// With fewer hashes, or with more, marks are no faster than sorting.
const MARKED: Range<usize> = 20..1 << 17;
/// Marks are counted this many bins at a time. Their sum fits a byte.
const STRIDE: usize = 128;

/// One group's buffer and limit, borrowed from wherever their owner keeps them.
///
/// The buffer includes the `k` least distinct hashes that came, and its capacity stays within a few
/// times the number of those.
pub struct Candidates<'a> {
    /// In any order, and with repeats.
    pub hashes: &'a mut Vec<u64>,
    /// Hashes from here up cannot matter.
    pub limit: &'a mut u64,
    /// At least 1.
    pub k: usize,
}

impl Candidates<'_> {
    /// Takes a hash if it is below the limit. No branch depends on that, as none could be predicted.
    #[inline(always)]
    pub fn offer(self, hash: u64) {
        let held = self.hashes.len();
        if held == self.hashes.capacity() {
            return offer_to_full(self.hashes, self.limit, self.k, hash);
        }
        // The buffers of many groups do not fit the cache, and a store that misses holds up all others.
        // So this fetches the place of the group's next hash.
        prefetch::line(self.hashes.as_ptr().wrapping_add(held + 1));
        let is_below = hash < *self.limit;
        self.hashes.push(hash);
        self.hashes.truncate(held + usize::from(is_below));
    }

    /// Takes hashes that were below the limit when they were tested.
    fn extend(&mut self, hashes: &[u64]) {
        self.reserve(hashes.len());
        self.hashes.extend_from_slice(hashes);
    }

    /// Hashes the keys, and takes those below the limit.
    pub fn insert_keys(&mut self, function: &HashFunction, keys: &[u64]) {
        function.sift(keys, self);
    }

    /// Makes room for `more` hashes. Each thinning is paid for by the hashes that came since the last.
    fn reserve(&mut self, more: usize) {
        if self.hashes.capacity() - self.hashes.len() >= more {
            return;
        }
        let most = self.k.saturating_mul(2).max(16);
        if self.hashes.len() >= FIRST_THINNING.min(most / 2) {
            self.thin();
        }
        let held = self.hashes.len();
        // A small buffer grows fourfold, since it costs more to move than to fill.
        let room = (held + (3 * held).min(held.max(1024))).clamp(4, most);
        self.hashes.reserve_exact(more.max(room.saturating_sub(held)));
    }

    /// Leaves the `k` least distinct hashes, ascending, and no spare room.
    pub fn finish(mut self) {
        if self.hashes.len() > self.k.saturating_add(self.k / 4).max(FIRST_THINNING) {
            self.thin();
        }
        if self.hashes.len() > self.k || !self.hashes.is_sorted_by(|a, b| a < b) {
            self.sort();
        }
        self.hashes.shrink_to_fit();
    }

    /// Leaves at most one and a half times as many hashes as matter.
    pub(crate) fn thin(&mut self) {
        if !MARKED.contains(&self.hashes.len()) {
            return self.sort();
        }
        self.hashes.chunks(8).take(512).for_each(|line| prefetch::line(line.as_ptr()));
        let shift = (*self.limit / (6 * self.hashes.len() as u64)).max(1).ilog2();
        // A hash that was tested before the limit fell may lie above it. The last bin takes those.
        let last = (*self.limit >> shift) as usize + 1;
        let mut marks = vec![0u8; (last + 1).next_multiple_of(STRIDE)];
        let bins = &mut marks[..=last];
        for &hash in self.hashes.iter() {
            bins[(hash >> shift).min(last as u64) as usize] = 1;
        }
        marks[last] = 0;
        // So many distinct hashes at the least are in the bins that were counted.
        let (mut distinct, mut counted) = (0, 0);
        for some in marks.as_chunks::<STRIDE>().0 {
            distinct += usize::from(some.iter().fold(0, |sum: u8, &mark| sum.wrapping_add(mark)));
            counted += STRIDE;
            if distinct >= self.k {
                break;
            }
        }
        if distinct >= self.k && counted < last {
            let limit = (counted as u64) << shift;
            *self.limit = limit;
            keep(self.hashes, |hash| hash < limit);
        }
        let enough = distinct.min(self.k) * 3 / 2;
        if self.hashes.len() > enough {
            self.drop_repeats(distinct);
        }
        // The hashes crowd into few bins, or repeats keep evicting each other.
        if self.hashes.len() > enough {
            self.sort();
        }
    }

    /// Drops each hash that is still in its slot of a cache, which has room for `distinct` of them.
    fn drop_repeats(&mut self, distinct: usize) {
        // No hash is `u64::MAX`, as each was below a limit.
        let mut cache = vec![u64::MAX; (4 * distinct).next_power_of_two().max(256)];
        let mask = cache.len() - 1;
        keep(self.hashes, |hash| std::mem::replace(&mut cache[hash as usize & mask], hash) != hash);
    }

    fn sort(&mut self) {
        if self.hashes.len() < MARKED.start {
            self.hashes.sort_unstable();
            self.hashes.dedup();
        } else {
            let sorted = sorted_distinct(self.hashes);
            sorted.clone_into(self.hashes);
        }
        self.hashes.truncate(self.k);
        if let Some(&last) = self.hashes.get(self.k - 1) {
            *self.limit = last.min(*self.limit);
        }
    }
}

/// It takes the fields apart, so that the callers' loops keep them in registers.
#[cold]
#[inline(never)]
fn offer_to_full(hashes: &mut Vec<u64>, limit: &mut u64, k: usize, hash: u64) {
    if hash < *limit {
        Candidates { hashes, limit, k }.extend(&[hash]);
    }
}

/// `Vec::retain` without a branch on each answer.
#[inline(always)]
fn keep(hashes: &mut Vec<u64>, mut is_kept: impl FnMut(u64) -> bool) {
    let (all, mut count) = (&mut hashes[..], 0);
    // Eight at a time need one check of bounds.
    let whole = all.len() / 8 * 8;
    for first in (0..whole).step_by(8) {
        let some: [u64; 8] =
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&all[first..first + 8]));
        let (places, mut kept) = (&mut all[count..count + 8], 0);
        for hash in some {
            places[kept] = hash;
            kept += usize::from(is_kept(hash));
        }
        count += kept;
    }
    for at in whole..all.len() {
        let hash = all[at];
        all[count] = hash;
        count += usize::from(is_kept(hash));
    }
    hashes.truncate(count);
}

impl Sieve for Candidates<'_> {
    fn limit(&self) -> u64 {
        *self.limit
    }

    fn admit(&mut self, hashes: &[u64], _: &[usize]) {
        self.extend(hashes);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use xxhash_rust::xxh3::xxh3_64;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 600, ..Default::default() })]

        /// A shift crowds the hashes into few bins, and a mask into few slots of the cache.
        #[test]
        fn the_least_hashes_stay_in_little_room(
            (rows, distinct) in (0..9000u64, prop_oneof![1..40u64, 1..3000u64, Just(u64::MAX)]),
            k in prop_oneof![1..20usize, 1..1100usize, Just(1 << 26)],
            (shift, mask) in (prop_oneof![Just(3u32), 0..64u32], prop_oneof![Just(!0u64), Just(!0xFFFF)]),
            range in prop_oneof![Just(u64::MAX), Just((1 << 61) - 1), 1..5000u64],
            (batch, falls) in (1..700usize, any::<bool>()),
        ) {
            let word = |seed: u64| xxh3_64(&seed.to_le_bytes());
            let mut all = Vec::from_iter((0..rows).map(|row| word(word(row) % distinct) >> shift & mask));
            if falls {
                all.sort_unstable_by(|a, b| b.cmp(a));
            }
            let expected = BTreeSet::from_iter(all.iter().copied().filter(|&hash| hash < range));
            let expected = Vec::from_iter(expected.into_iter().take(k));
            let (mut hashes, mut limit) = (Vec::new(), range);
            for (at, some) in all.chunks(batch).enumerate() {
                if at % 2 == 0 {
                    some.iter().for_each(|&hash| Candidates { hashes: &mut hashes, limit: &mut limit, k }.offer(hash));
                } else {
                    let below = Vec::from_iter(some.iter().copied().filter(|&hash| hash < limit));
                    Candidates { hashes: &mut hashes, limit: &mut limit, k }.extend(&below);
                }
                let most = 6 * expected.len() + 4 * FIRST_THINNING + batch;
                prop_assert!(hashes.capacity() <= most);
            }
            Candidates { hashes: &mut hashes, limit: &mut limit, k }.finish();
            prop_assert_eq!(hashes, expected);
        }
    }
}
