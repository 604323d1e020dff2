//! Counts the hashes that one set, prepared once, shares with each of many.
//!
//! The set goes into a perfect hash table, so asking for a hash takes two loads and no branch. The
//! questions do not wait for each other, as the steps of a merge do. With AVX-512, most are asked
//! eight at a time, and the table takes the rest.

use crate::kernel::Engine;
#[cfg(x86_kernels)]
use crate::kernel::lookup::Lookup;

/// Hashes are asked for this many at a time, before looking whether the union's sample has ended.
/// The block in which it does is asked again in the next smaller ones.
const BLOCKS: [usize; 3] = [64, 8, 1];

pub(super) struct Probe<'a> {
    /// Strictly ascending.
    hashes: &'a [u64],
    multiplier: u64,
    /// For each bucket, what moves its hashes to slots that no other took. A power of two long.
    moves: Vec<u32>,
    /// A spare slot repeats a hash of the set. A power of two long.
    slots: Vec<u64>,
    #[cfg(x86_kernels)]
    lookup: Option<Lookup>,
}

impl<'a> Probe<'a> {
    #[cfg_attr(not(x86_kernels), expect(unused_variables))]
    pub(super) fn new(engine: Engine, hashes: &'a [u64]) -> Self {
        // A try fails if two hashes agree in both bucket and slot: at most about one time in four.
        let mut multiplier = 0x9E37_79B9_7F4A_7C15;
        loop {
            if let Some(probe) = Self::try_new(hashes, multiplier) {
                #[cfg(x86_kernels)]
                let probe = Self { lookup: Lookup::new(engine, hashes), ..probe };
                return probe;
            }
            multiplier = multiplier.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(2);
        }
    }

    fn try_new(hashes: &'a [u64], multiplier: u64) -> Option<Self> {
        let buckets = hashes.len().next_power_of_two();
        let (mut moves, mut taken) = (vec![0; buckets], vec![false; 2 * buckets]);
        let mut slots = vec![hashes.first().copied().unwrap_or(0); 2 * buckets];
        let placed = hashes.iter().map(|&hash| {
            let (bucket, slot) = spread(hash, multiplier);
            (bucket & (buckets - 1), slot & (2 * buckets - 1), hash)
        });
        let mut placed = Vec::from_iter(placed);
        placed.sort_unstable();
        if placed.windows(2).any(|it| (it[0].0, it[0].1) == (it[1].0, it[1].1)) {
            return None;
        }
        for bucket in placed.chunk_by(|a, b| a.0 == b.0) {
            let by = (0..2 * buckets).find(|by| bucket.iter().all(|it| !taken[it.1 ^ by]))?;
            moves[bucket[0].0] = by as u32;
            for &(_, slot, hash) in bucket {
                (taken[slot ^ by], slots[slot ^ by]) = (true, hash);
            }
        }
        Some(Self {
            hashes,
            multiplier,
            moves,
            slots,
            #[cfg(x86_kernels)]
            lookup: None,
        })
    }

    /// How many of `hashes`, which ascend, the set has. It is not empty.
    #[inline]
    fn found(&self, hashes: &[u64]) -> usize {
        #[cfg(x86_kernels)]
        if let Some(lookup) = self.lookup.as_ref().filter(|_| hashes.len() > 1) {
            return lookup.found(hashes, |rest| self.found_in_table(rest));
        }
        self.found_in_table(hashes)
    }

    #[inline]
    fn found_in_table(&self, hashes: &[u64]) -> usize {
        // Slices of a length that the masks imply need no bounds checks.
        let (last_move, last_slot) = (self.moves.len() - 1, self.slots.len() - 1);
        let (moves, slots) = (&self.moves[..=last_move], &self.slots[..=last_slot]);
        let mut found = 0;
        for &hash in hashes {
            let (bucket, slot) = spread(hash, self.multiplier);
            let slot = (slot ^ moves[bucket & last_move] as usize) & last_slot;
            found += usize::from(slots[slot] == hash);
        }
        found
    }

    /// How many hashes the set shares with `other`, which is strictly ascending, among the `take`
    /// least of their union, or else in all.
    pub(super) fn shared(&self, other: &[u64], take: Option<usize>) -> usize {
        let Some(&greatest) = self.hashes.last() else { return 0 };
        let take = take.unwrap_or(self.hashes.len() + other.len());
        // With `seen` of `other` up to `last`, the sample has room for this set's first `ours`.
        let is_taken = |seen: usize, shared: usize, last: u64| {
            let ours = (take + shared).checked_sub(seen);
            ours.is_some_and(|ours| self.hashes.get(ours).is_none_or(|&next| next > last))
        };
        let (mut seen, mut shared) = (0, 0);
        for size in BLOCKS {
            for block in other[seen..].chunks(size) {
                if block[0] > greatest {
                    return shared;
                }
                let found = self.found(block);
                if is_taken(seen + block.len(), shared + found, block[block.len() - 1]) {
                    (seen, shared) = (seen + block.len(), shared + found);
                } else if found == 0 {
                    return shared;
                } else {
                    break;
                }
            }
        }
        shared
    }
}

/// A bucket and a slot, each of 32 bits that depend on all of `hash`.
#[inline]
fn spread(hash: u64, multiplier: u64) -> (usize, usize) {
    let product = u128::from(hash) * u128::from(multiplier);
    let folded = product as u64 ^ (product >> 64) as u64;
    ((folded >> 32) as usize, folded as u32 as usize)
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_set;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::kernel::Backend;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), ..Default::default() })]

        /// Up to hashes of 64 bits, and with either set far the denser.
        #[test]
        fn every_back_end_counts_as_the_union_does(
            a in btree_set(0..600u64, 0..400),
            b in btree_set(0..600u64, 0..400),
            spacing in prop_oneof![Just(1), Just(1 << 22), Just(u64::MAX / 600)],
            take in prop::option::of(1..500usize),
        ) {
            let least = a.union(&b).take(take.unwrap_or(usize::MAX));
            let expected = least.filter(|it| a.contains(it) && b.contains(it)).count();
            let [a, b] = [a, b].map(|set| Vec::from_iter(set.iter().map(|it| it * spacing)));
            for backend in Backend::available() {
                let probe = Probe::new(Engine::new(backend).unwrap(), &a);
                prop_assert_eq!(probe.shared(&b, take), expected, "{}", backend);
            }
        }
    }
}
