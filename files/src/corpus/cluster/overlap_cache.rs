//! The overlaps of pairs that passed their check, for as many as there is room.
//!
//! Most duplicates are joined directly to their cluster's first record. Their verdicts can then be
//! given without reading both forms again. Which pairs are here changes no result.

use minwise::dedup::Overlap;

/// The later record, the earlier one, and their overlap.
type CachedPair = (u32, u32, Overlap);

pub(crate) struct OverlapCache {
    entries: Vec<CachedPair>,
    most: usize,
}

impl OverlapCache {
    pub fn within(bytes: u64) -> Self {
        let most = usize::try_from(bytes).unwrap_or(usize::MAX) / size_of::<CachedPair>();
        Self { entries: Vec::new(), most }
    }

    pub fn note(&mut self, (earlier, later): (u32, u32), overlap: Overlap) {
        if self.entries.len() < self.most && self.entries.try_reserve(1).is_ok() {
            self.entries.push((later, earlier, overlap));
        }
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&self.entries[..]) as u64
    }

    /// Must come before [`find`](Self::find).
    pub fn sort(&mut self) {
        self.entries.sort_unstable_by_key(|it| (it.0, it.1));
    }

    pub fn find(&self, (earlier, later): (u32, u32)) -> Option<Overlap> {
        let at = self.entries.binary_search_by_key(&(later, earlier), |it| (it.0, it.1));
        at.ok().map(|at| self.entries[at].2)
    }
}
