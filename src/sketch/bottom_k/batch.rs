//! Bottom-k sketches of many sets at once, and all their pairs.

use std::ops::Range;
use std::sync::Arc;

use super::sketch::BottomK;
use crate::error::Result;
use crate::estimate::Comparison;
use crate::hash::HashFunction;
use crate::sketch::shared::least_hashes::{LeastHashes, Span};
use crate::sketch::shared::offsets::checked_offsets;
use crate::sketch::shared::sort::sorted_distinct;
use crate::sketch::shared::stream::Stream;

/// Short sets are hashed together, in runs of up to this many keys.
const RUN: usize = 2048;

/// Sketches one set after another.
///
/// The sketches of a run share one block of hashes. With an allocation for each, a worker thread
/// would spend a quarter of its time taking back the small pieces that another thread had freed.
pub(super) struct Sketcher<'a> {
    empty: &'a BottomK,
    keys: &'a [u64],
    /// Those of the last run's keys.
    hashes: Vec<u64>,
    block: Arc<Vec<u64>>,
    /// Where the block has the hashes of each set, from set `first` on.
    parts: Vec<Range<usize>>,
    first: usize,
    /// Cloned many at a time, so that threads do not pass the reference count to and fro.
    copies: Vec<HashFunction>,
}

impl<'a> Sketcher<'a> {
    /// Its sketches have the settings of `empty`.
    pub(super) fn new(empty: &'a BottomK, keys: &'a [u64]) -> Self {
        let (hashes, block, parts, copies) = Default::default();
        Self { empty, keys, hashes, block, parts, first: 0, copies }
    }

    /// The sketch of set `at`. The later sets that `offsets` bounds may be prepared with it.
    pub(super) fn sketch(&mut self, offsets: &[usize], at: usize) -> BottomK {
        let (k, hash) = (self.empty.k(), self.empty.hash_function());
        if !(self.first..self.first + self.parts.len()).contains(&at) {
            let run = RUN.max(hash.batch_len());
            // In a longer set the filter saves more than a shared batch does.
            let short = if hash.needs_long_batches() { run } else { run.min(2 * k + 128) };
            let fits = |set: &&[usize]| set[1] - set[0] <= short && set[1] - offsets[at] <= run;
            let sets = offsets[at..].windows(2).take_while(fits).count();
            if sets == 0 {
                let mut sketch = self.empty.clone();
                sketch.insert_slice(&self.keys[offsets[at]..offsets[at + 1]]);
                // Settles it now: on this thread, and before the next one takes memory.
                sketch.hashes();
                return sketch;
            }
            self.first = at;
            self.prepare(&offsets[at..=at + sets]);
        }
        let copy = self.copies.pop().unwrap_or_else(|| {
            self.copies.resize(256, hash.clone());
            hash.clone()
        });
        let least = Span { block: self.block.clone(), part: self.parts[at - self.first].clone() };
        BottomK(Stream::of(
            copy,
            self.empty.items(),
            LeastHashes::below(k, hash.range(), hash.range(), least),
        ))
    }

    /// Fills a new block with the least hashes of the sets that `offsets` bounds.
    fn prepare(&mut self, offsets: &[usize]) {
        let (k, hash) = (self.empty.k(), self.empty.hash_function());
        let (start, end) = (offsets[0], offsets[offsets.len() - 1]);
        self.hashes.resize(end - start, 0);
        hash.map(&self.keys[start..end], &mut self.hashes);
        self.parts.clear();
        // Each set's least hashes move to the front, over those that have been read.
        let mut held = 0;
        for set in offsets.windows(2) {
            let least = sorted_distinct(&self.hashes[set[0] - start..set[1] - start]);
            // Another tool's function gives its range for a key that stands for no item.
            let void = least.iter().rev().take_while(|&&it| it >= hash.range()).count();
            let count = k.min(least.len() - void);
            self.hashes[held..held + count].copy_from_slice(&least[..count]);
            self.parts.push(held..held + count);
            held += count;
        }
        self.block = Arc::new(self.hashes[..held].to_vec());
    }
}

impl BottomK {
    /// One sketch for each set, where set `i` is `keys[offsets[i]..offsets[i + 1]]`, as in an Arrow
    /// list. Short sets share the vector kernel's batches. Their sketches also share blocks of
    /// memory, one for each batch of about 2,000 keys, which last until all in them change or are dropped.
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
        let (sets, mut sketcher) = (offsets.len().saturating_sub(1), Sketcher::new(&empty, keys));
        Ok((0..sets).map(|at| sketcher.sketch(&offsets, at)).collect())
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
