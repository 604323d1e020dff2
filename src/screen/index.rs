//! The finished index, and the path of a key through it.

use std::fmt;
use std::ops::Range;

use super::holders::Holders;
use super::table::HashTable;
use crate::hash::{HashFunction, Sieve};

/// The keys that are hashed at a time where few hashes can be dropped.
const BATCH: usize = 960;

/// Many small sets of hashes, from a [`ReferenceIndexBuilder`](super::ReferenceIndexBuilder).
/// Threads can share it.
pub struct ReferenceIndex {
    hash: HashFunction,
    /// Every indexed hash is below this.
    limit: u64,
    table: HashTable,
    pub(super) holders: Holders,
    sizes: Vec<u32>,
    /// The first reference of each section, and then the number of references.
    sections: Vec<u32>,
    /// The inner nodes of a segment tree over the places. Node `n` has the place of the smallest
    /// reference under the nodes `2n` and `2n + 1`, and node `len + p` is the leaf of place `p`.
    smallest: Vec<u32>,
}

impl ReferenceIndex {
    pub(super) fn new(
        hash: HashFunction,
        limit: u64,
        table: HashTable,
        holders: Holders,
        sizes: Vec<u32>,
        sections: Vec<u32>,
    ) -> Self {
        let smallest = vec![0; sizes.len()];
        let mut index = Self { hash, limit, table, holders, sizes, sections, smallest };
        for node in (1..index.len()).rev() {
            index.smallest[node] = index.smaller(index.under(2 * node), index.under(2 * node + 1));
        }
        index
    }

    /// The function that the references' hashes came from.
    pub fn hash_function(&self) -> &HashFunction {
        &self.hash
    }

    /// The number of references.
    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// Whether it has no references.
    pub fn is_empty(&self) -> bool {
        self.sizes.is_empty()
    }

    /// The number of distinct hashes in each reference.
    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    /// The number of distinct hashes in all the references.
    #[doc(hidden)] // It is internal, and may change.
    pub fn distinct(&self) -> usize {
        self.table.len()
    }

    /// The memory that it holds.
    #[doc(hidden)] // It is internal, and may change.
    pub fn bytes(&self) -> usize {
        let words = self.sizes.capacity() + self.sections.capacity() + self.smallest.capacity();
        self.table.bytes() + self.holders.bytes() + 4 * words
    }

    /// The position of a hash, if a reference holds it. Positions run from 0 up to
    /// [`distinct`](Self::distinct).
    #[doc(hidden)] // It is internal, and may change.
    pub fn position(&self, hash: u64) -> Option<usize> {
        self.table.position(hash).map(|position| position as usize)
    }

    /// The positions of those of `hashes` that a reference holds, in their order. Where most are
    /// absent, this is much quicker than [`position`](Self::position) for each.
    #[doc(hidden)] // It is internal, and may change.
    pub fn positions(&self, hashes: &[u64]) -> Vec<u32> {
        let mut found = Vec::new();
        self.find_hashes(hashes, |position| found.push(position));
        found
    }

    /// The references that hold the hash at `position`, in no stated order. There are none past the
    /// last position.
    #[doc(hidden)] // It is internal, and may change.
    pub fn holders(&self, position: usize) -> impl Iterator<Item = usize> + '_ {
        let runs = (position < self.distinct()).then(|| self.holders.runs(position));
        runs.into_iter().flatten().flatten().map(|place| self.reference_at(place))
    }

    /// Gives `found` the position of each of `hashes` that is indexed.
    pub(super) fn find_hashes(&self, hashes: &[u64], found: impl FnMut(u32)) {
        self.table.find_all(hashes, found);
    }

    /// Gives `found` the position of each key's hash that is indexed.
    pub(super) fn find_keys(&self, keys: &[u64], mut found: impl FnMut(u32)) {
        if self.limit < self.hash.range() / 2 || self.hash.needs_long_batches() {
            return self.hash.sift(keys, &mut TableSieve { index: self, found });
        }
        let mut hashes = [0; BATCH];
        for keys in keys.chunks(BATCH) {
            self.hash.map(keys, &mut hashes[..keys.len()]);
            self.table.find_all(&hashes[..keys.len()], &mut found);
        }
    }

    pub(super) fn reference_at(&self, place: u32) -> usize {
        self.holders.order()[place as usize] as usize
    }

    pub(super) fn section_of(&self, reference: usize) -> usize {
        self.sections.partition_point(|&start| start as usize <= reference) - 1
    }

    /// The place of the reference with the fewest hashes among `places`, which is not empty. Of
    /// equals it is the first reference.
    pub(super) fn smallest_in(&self, places: Range<u32>) -> u32 {
        let mut best = places.start;
        let (mut low, mut high) =
            (self.len() + best as usize + 1, self.len() + places.end as usize);
        while low < high {
            best = self.smaller(best, self.smaller(self.under(low), self.under(high - 1)));
            (low, high) = (low.div_ceil(2), high / 2);
        }
        best
    }

    fn under(&self, node: usize) -> u32 {
        self.smallest.get(node).copied().unwrap_or_else(|| (node - self.len()) as u32)
    }

    fn smaller(&self, a: u32, b: u32) -> u32 {
        std::cmp::min_by_key(a, b, |&place| {
            let reference = self.reference_at(place);
            (self.sizes[reference], reference)
        })
    }
}

/// Looks up the hashes that pass the vector filter.
struct TableSieve<'a, F> {
    index: &'a ReferenceIndex,
    found: F,
}

impl<F: FnMut(u32)> Sieve for TableSieve<'_, F> {
    fn limit(&self) -> u64 {
        self.index.limit
    }

    fn admit(&mut self, hashes: &[u64], _: &[usize]) {
        self.index.table.find_all(hashes, &mut self.found);
    }
}

impl fmt::Debug for ReferenceIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReferenceIndex")
            .field("len", &self.len())
            .field("distinct", &self.distinct())
            .finish_non_exhaustive()
    }
}
