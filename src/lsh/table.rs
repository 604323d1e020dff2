//! The index's storage: rows of fingerprints, each chained into one bucket for each band.
//!
//! A row is its fingerprints and then two links for each band. Chains are doubly linked, so a row
//! leaves in amortised constant time however many rows share its buckets. A bucket holds only a link
//! to its first row; a row that merely hashes to the bucket is told apart by its fingerprints.
//!
//! A forward link has a row's number in its low bits. Each row picks one of the bits above those as
//! its tag, by the hash of its band, and a link has the tags of all the rows from there on. So a
//! query seldom visits a row that it does not match, each of which would be a cache miss.

use super::banding::{Banding, bucket_key};

/// The forward link that ends a chain: it has no tag.
const END: u32 = 0;
/// The row before the first of a chain.
const NONE: u32 = u32::MAX;
/// The most rows that a table holds. Their numbers leave a link one bit for tags.
pub(super) const MAX_ROWS: usize = 1 << 31;

#[derive(Clone)]
pub(super) struct Table {
    k: usize,
    banding: Banding,
    cells: Vec<u32>,
    ids: Vec<u64>,
    /// Rows that were removed, to be used again.
    free: Vec<u32>,
    /// Band after band, `buckets` for each: a power of two, and no fewer than the rows.
    heads: Vec<u32>,
    buckets: usize,
    /// Whether the links to previous rows are kept. Each costs an insert a cache miss, and only
    /// removing needs them, so they start with the first removal.
    links_back: bool,
}

impl Table {
    /// An empty table with room for `rows`.
    pub(super) fn new(k: usize, banding: Banding, rows: usize) -> Self {
        let buckets = if rows == 0 { 0 } else { rows.next_power_of_two() };
        let cells = Vec::with_capacity(rows * (k + 2 * banding.bands()));
        let heads = vec![END; buckets * banding.bands()];
        let (ids, free) = (Vec::with_capacity(rows), Vec::new());
        Self { k, banding, cells, ids, free, heads, buckets, links_back: false }
    }

    pub(super) fn k(&self) -> usize {
        self.k
    }

    pub(super) fn banding(&self) -> Banding {
        self.banding
    }

    pub(super) fn id(&self, row: u32) -> u64 {
        self.ids[row as usize]
    }

    pub(super) fn fingerprints(&self, row: u32) -> &[u32] {
        &self.cells[row as usize * self.width()..][..self.k]
    }

    /// Adds a row of `k` fingerprints, and returns its number.
    pub(super) fn insert(&mut self, id: u64, fingerprints: impl Iterator<Item = u32>) -> u32 {
        let row = self.free.pop().unwrap_or_else(|| self.append());
        self.ids[row as usize] = id;
        let start = row as usize * self.width();
        for (cell, fingerprint) in self.cells[start..][..self.k].iter_mut().zip(fingerprints) {
            *cell = fingerprint;
        }
        self.link(row);
        row
    }

    pub(super) fn remove(&mut self, row: u32) {
        if !std::mem::replace(&mut self.links_back, true) {
            (0..self.ids.len() as u32).for_each(|row| self.link_back(row));
        }
        for band in 0..self.banding.bands() {
            let at = self.links(row, band);
            let (next, previous) = (self.cells[at], self.cells[at + 1]);
            if previous == NONE {
                let bucket = self.bucket(self.key(self.fingerprints(row), band), band);
                self.heads[bucket] = next;
            } else {
                let at = self.links(previous, band);
                self.cells[at] = next;
            }
            self.set_previous(next, band, previous);
        }
        self.free.push(row);
    }

    /// Calls `visit` once for each row that agrees with `wanted` on a whole band.
    pub(super) fn candidates(&self, wanted: &[u32], mut visit: impl FnMut(u32)) {
        if self.buckets == 0 {
            return;
        }
        // The chains are walked side by side, and with no branch on what a step reads, so that
        // their cache misses overlap. Most rows differ in the first fingerprint of the band.
        let bands = self.banding.bands();
        let mut steps = vec![(0, END, 0); 2 * bands];
        let (walks, likely) = steps.split_at_mut(bands);
        let (mut walking, mut visited) = (0, NONE);
        for band in 0..bands {
            let key = self.key(wanted, band);
            let (link, tag) = (self.heads[self.bucket(key, band)], self.tag(key));
            walks[walking] = (band, link, tag);
            walking += usize::from(link & tag != 0);
        }
        while walking > 0 {
            let mut count = 0;
            for at in 0..std::mem::take(&mut walking) {
                let (band, link, tag) = walks[at];
                let (row, first) = (self.row_of(link), band * self.banding.rows());
                likely[count] = (band, row, tag);
                count += usize::from(self.fingerprints(row)[first] == wanted[first]);
                let next = self.cells[self.links(row, band)];
                walks[walking] = (band, next, tag);
                walking += usize::from(next & tag != 0);
            }
            for &(band, row, _) in &likely[..count] {
                let found = self.fingerprints(row);
                let agrees = |band| self.band(found, band).iter().eq(self.band(wanted, band));
                if row != visited && !(0..band).any(agrees) && agrees(band) {
                    visit(row);
                    visited = row;
                }
            }
        }
    }

    fn width(&self) -> usize {
        self.k + 2 * self.banding.bands()
    }

    /// Where a row's link to the next row is. Its link to the previous row follows.
    fn links(&self, row: u32, band: usize) -> usize {
        row as usize * self.width() + self.k + 2 * band
    }

    fn band<'a>(&self, fingerprints: &'a [u32], band: usize) -> &'a [u32] {
        &fingerprints[band * self.banding.rows()..][..self.banding.rows()]
    }

    fn key(&self, fingerprints: &[u32], band: usize) -> u32 {
        bucket_key(self.band(fingerprints, band))
    }

    fn bucket(&self, key: u32, band: usize) -> usize {
        band * self.buckets + (key as usize & (self.buckets - 1))
    }

    /// One of a link's high bits, which is chosen by the bits of `key` that its bucket leaves over.
    fn tag(&self, key: u32) -> u32 {
        let spare = 32 - self.buckets.trailing_zeros();
        1 << 31 >> ((u64::from(key) * u64::from(spare)) >> 32)
    }

    fn row_of(&self, link: u32) -> u32 {
        link & (self.buckets - 1) as u32
    }

    /// Makes one more row, when none is free.
    fn append(&mut self) -> u32 {
        let rows = self.ids.len();
        if rows == self.buckets {
            self.buckets = (2 * rows).max(1);
            // Free the old heads first, so that the two never add up.
            self.heads = Vec::new();
            self.heads.resize(self.buckets * self.banding.bands(), END);
            (0..rows as u32).for_each(|row| self.link(row));
        }
        if rows == self.ids.capacity() {
            // Growing by an eighth bounds the room that lies unused.
            self.ids.reserve_exact(rows / 8 + 1);
            self.cells.reserve_exact((rows / 8 + 1) * self.width());
        }
        self.ids.push(0);
        self.cells.resize((rows + 1) * self.width(), NONE);
        rows as u32
    }

    /// Puts a row at the front of its chains.
    fn link(&mut self, row: u32) {
        // Three short loops, so that the cache misses of all the bands overlap.
        for band in 0..self.banding.bands() {
            let at = self.links(row, band);
            self.cells[at] = self.key(self.fingerprints(row), band);
        }
        for band in 0..self.banding.bands() {
            let at = self.links(row, band);
            let (key, bucket) = (self.cells[at], self.bucket(self.cells[at], band));
            let next = self.heads[bucket];
            self.heads[bucket] = next ^ self.row_of(next) | self.tag(key) | row;
            (self.cells[at], self.cells[at + 1]) = (next, NONE);
        }
        if self.links_back {
            self.link_back(row);
        }
    }

    /// Tells the rows that follow this one.
    fn link_back(&mut self, row: u32) {
        for band in 0..self.banding.bands() {
            self.set_previous(self.cells[self.links(row, band)], band, row);
        }
    }

    fn set_previous(&mut self, link: u32, band: usize, previous: u32) {
        if link != END {
            let at = self.links(self.row_of(link), band);
            self.cells[at + 1] = previous;
        }
    }
}
