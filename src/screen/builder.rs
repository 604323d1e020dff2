//! Gathering references, and sorting their hashes into an index.

use std::fmt;

use super::holders::Holders;
use super::index::ReferenceIndex;
use super::table::{HashTable, mix, part};
use crate::error::{Error, Result, within};
use crate::hash::HashFunction;
use crate::sketch::shared::sort::{sorted_by_hash, sorted_distinct};

/// Hashes are first dealt into parts of about this many, which are then sorted in the cache.
const PART: usize = 1 << 13;
/// Dealing into more parts than 2 to this power would miss the cache for each hash.
const MOST_PART_BITS: u32 = 11;

/// Gathers the references of a [`ReferenceIndex`]. They are numbered from 0 as they come.
#[derive(Clone)]
pub struct ReferenceIndexBuilder {
    hash: HashFunction,
    /// The mixed hashes of one reference after another.
    mixed: Vec<u64>,
    sizes: Vec<u32>,
    /// The first reference of each section.
    sections: Vec<u32>,
    limit: u64,
    least_size: usize,
}

impl ReferenceIndexBuilder {
    /// A builder for references whose hashes come from `hash`.
    pub fn new(hash: &impl AsRef<HashFunction>) -> Self {
        let hash = hash.as_ref().clone();
        Self {
            hash,
            mixed: Vec::new(),
            sizes: Vec::new(),
            sections: vec![0],
            limit: 0,
            least_size: 0,
        }
    }

    /// Takes a reference of fewer than `size` distinct hashes as one that has none.
    #[must_use]
    pub fn with_min_items(self, size: usize) -> Self {
        Self { least_size: size, ..self }
    }

    /// The most bytes in use while an index is built from this many references, with this many
    /// hashes between them. The finished index takes less.
    #[doc(hidden)] // It is internal, and may change.
    pub fn peak_bytes(references: u64, hashes: u64) -> u64 {
        hashes.saturating_mul(22).saturating_add(references.saturating_mul(48)) + (1 << 20)
    }

    /// The distinct hashes of each reference so far, added up.
    #[doc(hidden)] // It is internal, and may change.
    pub fn hashes(&self) -> u64 {
        self.mixed.len() as u64
    }

    /// Adds a reference as its hashes, in any order. Repeats count once. One that has no hashes
    /// takes its number, and never matches.
    ///
    /// # Errors
    ///
    /// If a hash is outside the function's range, or there is no memory for it, or there would be
    /// 2^31 references or 2^32 hashes.
    pub fn push(&mut self, hashes: &[u64]) -> Result<()> {
        let mut hashes = sorted_distinct(hashes);
        if hashes.len() < self.least_size {
            hashes.clear();
        }
        let greatest = hashes.last().map(|&it| within("a hash", it, 0..=self.hash.range() - 1));
        let limit = greatest.transpose()?.map_or(0, |greatest| greatest + 1);
        within("the number of references", self.sizes.len() + 1, 0..=i32::MAX as usize)?;
        let total = (self.mixed.len() + hashes.len()) as u64;
        within("the number of the references' hashes", total, 0..=u32::MAX.into())?;
        if self.mixed.capacity() - self.mixed.len() < hashes.len() {
            let reserved = self.mixed.try_reserve_exact(hashes.len() + self.mixed.len() / 4);
            reserved
                .map_err(|_| Error::invalid("there is no memory for the references' hashes"))?;
        }
        self.mixed.extend(hashes.iter().map(|&hash| mix(hash)));
        self.sizes.push(hashes.len() as u32);
        self.limit = self.limit.max(limit);
        Ok(())
    }

    /// Puts the references that follow in a new section, such as those of one file.
    /// [`Matcher::best`](super::Matcher::best) gives one match for each section.
    pub fn start_section(&mut self) {
        self.sections.push(self.sizes.len() as u32);
    }

    /// The index of the references.
    pub fn build(self) -> ReferenceIndex {
        let Self { hash, mixed, sizes, mut sections, limit, .. } = self;
        sections.push(sizes.len() as u32);
        let (mixed, starts, references) = invert(mixed, &sizes);
        let holders = Holders::new(starts, references, &sections);
        ReferenceIndex::new(hash, limit, HashTable::new(mixed), holders, sizes, sections)
    }
}

/// The distinct hashes, ascending; where the list of each starts, and the last one ends; and those
/// lists of references.
fn invert(by_reference: Vec<u64>, sizes: &[u32]) -> (Vec<u64>, Vec<u32>, Vec<u32>) {
    let total = by_reference.len();
    let bits = (total / PART).max(2).ilog2().min(MOST_PART_BITS);
    let mut ends = vec![0; 1 << bits];
    by_reference.iter().for_each(|&hash| ends[part(hash, 1 << bits)] += 1);
    ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let (mut mixed, mut references) = (vec![0; total], vec![0; total]);
    let mut rest = by_reference.iter();
    for (reference, &size) in (0..).zip(sizes) {
        for &hash in rest.by_ref().take(size as usize) {
            let next = &mut ends[part(hash, 1 << bits)];
            (mixed[*next], references[*next]) = (hash, reference);
            *next += 1;
        }
    }
    drop(by_reference);

    let (mut starts, mut start, mut entries) = (Vec::with_capacity(total + 1), 0, Vec::new());
    for end in ends {
        entries.clear();
        entries.extend((start..end).map(|at| (mixed[at], references[at])));
        let within_part = |entry: &(u64, u32)| entry.0 & u64::MAX >> bits;
        let sorted = sorted_by_hash(&entries, 1 << (64 - bits), entries.len(), within_part);
        for same in sorted.chunk_by(|a, b| a.0 == b.0) {
            mixed[starts.len()] = same[0].0;
            starts.push(start as u32);
            for &(_, reference) in same {
                references[start] = reference;
                start += 1;
            }
        }
    }
    mixed.truncate(starts.len());
    mixed.shrink_to_fit();
    starts.push(total as u32);
    starts.shrink_to_fit();
    (mixed, starts, references)
}

impl fmt::Debug for ReferenceIndexBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReferenceIndexBuilder")
            .field("references", &self.sizes.len())
            .field("hashes", &self.mixed.len())
            .finish_non_exhaustive()
    }
}
