//! Counts the hashes that one set, prepared once, shares with each of many.
//!
//! The set goes into a perfect hash table, so asking for a hash takes two loads and no branch. The
//! questions do not wait for each other, as the steps of a merge do.

/// Hashes are asked for this many at a time, before looking whether the union's sample has ended.
const BLOCK: usize = 32;

pub(super) struct Probe<'a> {
    /// Strictly ascending.
    hashes: &'a [u64],
    multiplier: u64,
    /// For each bucket, what moves its hashes to slots that no other took. A power of two long.
    moves: Vec<u32>,
    /// A spare slot repeats a hash of the set. A power of two long.
    slots: Vec<u64>,
}

impl<'a> Probe<'a> {
    pub(super) fn new(hashes: &'a [u64]) -> Self {
        // A try fails if two hashes agree in both bucket and slot: at most about one time in four.
        let mut multiplier = 0x9E37_79B9_7F4A_7C15;
        loop {
            if let Some(probe) = Self::try_new(hashes, multiplier) {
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
        Some(Self { hashes, multiplier, moves, slots })
    }

    /// How many of `hashes` the set has. It is not empty.
    #[inline]
    fn found(&self, hashes: &[u64]) -> usize {
        // Slices of a length that the masks imply need no bounds checks.
        let (last_move, last_slot) = (self.moves.len() - 1, self.slots.len() - 1);
        let (moves, slots) = (&self.moves[..=last_move], &self.slots[..=last_slot]);
        let has = |&hash: &u64| {
            let (bucket, slot) = spread(hash, self.multiplier);
            usize::from(slots[(slot ^ moves[bucket & last_move] as usize) & last_slot] == hash)
        };
        hashes.iter().map(has).sum()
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
        for block in other.chunks(BLOCK).take_while(|block| block[0] <= greatest) {
            let found = self.found(block);
            if is_taken(seen + block.len(), shared + found, block[block.len() - 1]) {
                (seen, shared) = (seen + block.len(), shared + found);
                continue;
            }
            for &hash in block.iter().take_while(|_| found > 0) {
                let found = self.found(&[hash]);
                if !is_taken(seen + 1, shared + found, hash) {
                    break;
                }
                (seen, shared) = (seen + 1, shared + found);
            }
            break;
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
