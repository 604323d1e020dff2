//! Bottom-k sketches of many sets at once, and all their pairs.

use super::sketch::BottomK;
use crate::error::Result;
use crate::estimate::Comparison;
use crate::hash::HashFunction;
use crate::sketch::shared::least_hashes::LeastHashes;
use crate::sketch::shared::offsets::checked_offsets;
use crate::sketch::shared::sort::sorted_distinct;
use crate::sketch::shared::stream::Stream;

/// Short sets are hashed together, in runs of up to this many keys.
const RUN: usize = 2048;

/// Sketches one set after another from the same keys.
pub(super) struct Sketcher<'a> {
    empty: &'a BottomK,
    /// Those of the keys from `first` on.
    hashes: Vec<u64>,
    first: usize,
    /// Cloned many at a time, so that threads do not pass the reference count to and fro.
    copies: Vec<HashFunction>,
}

impl<'a> Sketcher<'a> {
    /// Its sketches have the settings of `empty`.
    pub(super) fn new(empty: &'a BottomK) -> Self {
        Self { empty, hashes: Vec::new(), first: 0, copies: Vec::new() }
    }

    /// The sketch of `keys[start..end]`. Later keys may be hashed too, for the sets that follow.
    pub(super) fn sketch(&mut self, keys: &[u64], start: usize, end: usize) -> BottomK {
        let (k, hash) = (self.empty.k(), self.empty.hash_function());
        let run = RUN.max(hash.batch_len());
        // In a longer set the filter saves more than a shared batch does.
        let short = if hash.needs_long_batches() { run } else { run.min(2 * k + 128) };
        if end - start > short {
            let mut sketch = self.empty.clone();
            sketch.insert_slice(&keys[start..end]);
            // Settles it now: on this thread, and before the next one takes memory.
            sketch.hashes();
            return sketch;
        }
        if start < self.first || end > self.first + self.hashes.len() {
            let keys = &keys[start..keys.len().min(start + run)];
            self.hashes.resize(keys.len(), 0);
            hash.map(keys, &mut self.hashes);
            self.first = start;
        }
        let mut least = sorted_distinct(&self.hashes[start - self.first..end - self.first]);
        // Another tool's function gives its range for a key that stands for no item.
        least.truncate(least.partition_point(|&it| it < hash.range()));
        if least.len() > k {
            least.truncate(k);
            least.shrink_to_fit();
        }
        let copy = self.copies.pop().unwrap_or_else(|| {
            self.copies.resize(64, hash.clone());
            hash.clone()
        });
        BottomK(Stream::of(copy, self.empty.items(), LeastHashes::new(k, hash.range(), least)))
    }
}

impl BottomK {
    /// One sketch for each set, where set `i` is `keys[offsets[i]..offsets[i + 1]]`, as in an Arrow
    /// list. Short sets share the vector kernel's batches.
    ///
    /// ```
    /// use minwise::{BottomK, PolyHash};
    ///
    /// let sketches = BottomK::from_sets(64, &PolyHash::new(0), &[1, 2, 3, 2, 3], &[0, 3, 3, 5])?;
    /// assert!(sketches[1].is_empty());
    /// for (a, b, comparison) in BottomK::all_pairs(&sketches)? {
    ///     let expected = if (a, b) == (0, 2) { 2.0 / 3.0 } else { 0.0 };
    ///     assert_eq!(comparison.jaccard().value(), expected);
    /// }
    /// # Ok::<(), minwise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `k` is out of range, or an offset falls or lies outside `keys`.
    pub fn from_sets<O: Copy + TryInto<usize>>(
        k: usize,
        hash: &impl AsRef<HashFunction>,
        keys: &[u64],
        offsets: &[O],
    ) -> Result<Vec<Self>> {
        let (empty, offsets) = (Self::new(k, hash)?, checked_offsets(offsets, keys.len())?);
        let (sets, mut sketcher) = (offsets.windows(2), Sketcher::new(&empty));
        let keys = &keys[..offsets.last().map_or(0, |&end| end)];
        Ok(sets.map(|set| sketcher.sketch(keys, set[0], set[1])).collect())
    }

    /// Compares every pair of sketches, lazily, as `(a, b, comparison)` with `a < b`, in order.
    ///
    /// # Errors
    ///
    /// Before any comparison, if two differ in hash function or kind of item.
    pub fn all_pairs(
        sketches: &[Self],
    ) -> Result<impl Iterator<Item = (usize, usize, Comparison)> + '_> {
        Self::check_alike(sketches)?;
        Ok((0..sketches.len()).flat_map(move |a| Self::pairs_from(sketches, a)))
    }

    pub(super) fn check_alike(sketches: &[Self]) -> Result<()> {
        sketches.windows(2).try_for_each(|pair| pair[0].0.check_same(&pair[1].0))
    }

    /// The pairs of sketch `a` with each later one. They are all alike.
    pub(super) fn pairs_from(
        sketches: &[Self],
        a: usize,
    ) -> impl Iterator<Item = (usize, usize, Comparison)> + '_ {
        let sample = move |at: usize| sketches[at].sample();
        (a + 1..sketches.len()).map(move |b| (a, b, Comparison::of(sample(a), sample(b))))
    }
}
