//! The references that one record holds.
//!
//! ```text
//! for each distinct indexed hash of the record, and each run of its holders:
//!     note +1 at the run's start, and −1 at its end
//! go through the notes in order: between two, all references share as many hashes with the record,
//!     so the smallest of them has the greatest share
//! ```

use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;

use super::index::ReferenceIndex;

/// Repeats are removed from a record's positions each time that they have grown by this many, and
/// doubled.
const SLACK: usize = 1 << 12;

/// How much of a reference a record holds. The counts are exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contained {
    /// The number of the reference.
    pub reference: usize,
    /// The reference's hashes that the record has.
    pub shared: u32,
    /// All the reference's hashes.
    pub hashes: u32,
}

impl Contained {
    /// The share of the reference that the record holds.
    pub fn containment(&self) -> f64 {
        f64::from(self.shared) / f64::from(self.hashes)
    }

    /// Orders by falling share, and then by reference.
    fn rank(&self, other: &Self) -> Ordering {
        let scaled = |a: &Self, b: &Self| u64::from(a.shared) * u64::from(b.hashes);
        scaled(other, self).cmp(&scaled(self, other)).then(self.reference.cmp(&other.reference))
    }
}

/// Matches one record after another with an index. Each thread needs its own.
///
/// A record may come in pieces. Only its indexed hashes are kept, so it can be of any length.
pub struct Matcher<'a> {
    index: &'a ReferenceIndex,
    positions: Vec<u32>,
    /// The length of `positions` when it last had no repeats.
    distinct: usize,
    /// Twice the place at which a run starts, plus one; or twice that at which it ends.
    edges: Vec<u32>,
    found: Vec<Contained>,
}

impl<'a> Matcher<'a> {
    /// A matcher whose record is empty.
    pub fn new(index: &'a ReferenceIndex) -> Self {
        Self { index, positions: Vec::new(), distinct: 0, edges: Vec::new(), found: Vec::new() }
    }

    /// Starts the next record.
    pub fn clear(&mut self) {
        self.positions.clear();
        self.distinct = 0;
    }

    /// Adds keys to the record.
    pub fn insert_slice(&mut self, keys: &[u64]) {
        self.index.find_keys(keys, |position| self.positions.push(position));
        self.remove_repeats_past(2 * self.distinct + SLACK);
    }

    /// Adds hashes of the index's function to the record.
    pub fn insert_hashes(&mut self, hashes: &[u64]) {
        self.index.find_hashes(hashes, |position| self.positions.push(position));
        self.remove_repeats_past(2 * self.distinct + SLACK);
    }

    /// Every reference of which the record holds a hash, and a share of at least `threshold`, in the
    /// order of their numbers.
    pub fn all(&mut self, threshold: f64) -> &[Contained] {
        self.collect(threshold, true);
        self.found.sort_unstable_by_key(|it| it.reference);
        &self.found
    }

    /// The best of [`all`](Self::all) in each section, the best of those first: the greatest share
    /// wins, and then the first reference. The time does not grow with the number of references that
    /// share a phrase, even if they all match.
    pub fn best(&mut self, threshold: f64) -> &[Contained] {
        self.collect(threshold, false);
        let section = |it: &Contained| self.index.section_of(it.reference);
        // The places of a section are neighbours, and so are its matches.
        self.found.dedup_by(|later, best| {
            let same = section(later) == section(best);
            if same && later.rank(best).is_lt() {
                *best = *later;
            }
            same
        });
        self.found.sort_unstable_by(Contained::rank);
        &self.found
    }

    fn remove_repeats_past(&mut self, length: usize) {
        if self.positions.len() > length {
            self.positions.sort_unstable();
            self.positions.dedup();
            self.distinct = self.positions.len();
        }
    }

    /// Finds the best match of each stretch of places, or with `every` all its matches.
    fn collect(&mut self, threshold: f64, every: bool) {
        self.remove_repeats_past(self.distinct);
        let Self { index, positions, edges, found, .. } = self;
        edges.clear();
        found.clear();
        for run in positions.iter().flat_map(|&position| index.holders.runs(position as usize)) {
            edges.extend([2 * run.start + 1, 2 * run.end]);
        }
        edges.sort_unstable();
        let (mut shared, mut rest) = (0, Vec::<Range<u32>>::new());
        for two in edges.windows(2) {
            shared = if two[0] % 2 == 1 { shared + 1 } else { shared - 1 };
            let mut next = Some(two[0] / 2..two[1] / 2).filter(|it| shared > 0 && !it.is_empty());
            while let Some(places) = next {
                let place = index.smallest_in(places.clone());
                let reference = index.reference_at(place);
                let held = Contained { reference, shared, hashes: index.sizes()[reference] };
                if held.containment() >= threshold {
                    found.push(held);
                    let sides = [places.start..place, place + 1..places.end];
                    rest.extend(sides.into_iter().filter(|side| every && !side.is_empty()));
                }
                next = rest.pop();
            }
        }
    }
}

impl fmt::Debug for Matcher<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher").field("index", self.index).finish_non_exhaustive()
    }
}
