//! Bottom-k sketches on rayon's threads. The results are those of one thread, byte for byte.

use rayon::prelude::*;

use super::batch::Sketcher;
use super::sketch::BottomK;
use crate::error::Result;
use crate::estimate::Comparison;
use crate::hash::HashFunction;
use crate::sketch::shared::offsets::checked_offsets;

/// Fewer keys than this are not worth waking a thread.
const LEAST_SHARE: usize = 1 << 16;

impl BottomK {
    /// [`insert_slice`](Self::insert_slice) on the current rayon pool.
    pub fn par_insert_slice(&mut self, keys: &[u64]) {
        let least = LEAST_SHARE.max(self.hash_function().batch_len());
        let share = keys.len().div_ceil(rayon::current_num_threads()).max(least);
        if keys.len() <= share {
            return self.insert_slice(keys);
        }
        // Each thread starts from a copy, and so from the limit reached so far.
        let parts = keys.par_chunks(share).map(|keys| {
            let mut part = self.clone();
            part.insert_slice(keys);
            part.hashes();
            part
        });
        for part in parts.collect::<Vec<_>>() {
            self.merge(&part).expect("a copy has the same settings");
        }
    }

    /// [`from_sets`](Self::from_sets) on the current rayon pool.
    ///
    /// # Errors
    ///
    /// As `from_sets`.
    pub fn par_from_sets<O: Copy + TryInto<usize>>(
        k: usize,
        hash: &impl AsRef<HashFunction>,
        keys: &[u64],
        offsets: &[O],
    ) -> Result<Vec<Self>> {
        let empty = Self::new(k, hash)?;
        let offsets = checked_offsets(offsets, keys.len())?;
        let sets = offsets.len().saturating_sub(1);
        let share = sets.div_ceil(32 * rayon::current_num_threads()).max(1);
        let sketch = |sketcher: &mut Sketcher<'_>, at: usize| {
            // Hashing ahead stops where another thread's sets may begin.
            sketcher.sketch(&offsets[..=sets.min((at + 1).next_multiple_of(share))], at)
        };
        let each = (0..sets).into_par_iter().with_min_len(share).with_max_len(share);
        Ok(each.map_init(|| Sketcher::new(&empty, keys), sketch).collect())
    }

    /// Gives `visit` the items of [`all_pairs`](Self::all_pairs), in no fixed order, on the current
    /// rayon pool.
    ///
    /// # Errors
    ///
    /// As `all_pairs`.
    pub fn par_all_pairs(
        sketches: &[Self],
        visit: impl Fn(usize, usize, Comparison) + Sync,
    ) -> Result<()> {
        Self::check_alike(sketches)?;
        (0..sketches.len()).into_par_iter().with_max_len(1).for_each(|a| {
            Self::pairs_from(sketches, a).for_each(|(a, b, comparison)| visit(a, b, comparison));
        });
        Ok(())
    }
}
