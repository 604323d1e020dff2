//! The rank of each record of the input, for a job that chooses by content which record stays.

use std::path::Path;

use super::spill_vec::{SpillVec, join, split};
use crate::Result;
use crate::corpus::keep::MISSING;

pub(crate) struct Ranks {
    words: SpillVec,
    /// Where each rank starts, and where the last one ends, as long numbers.
    bounds: SpillVec,
    has_value: bool,
}

impl Ranks {
    pub fn new(folder: &Path) -> Self {
        Self { words: SpillVec::new(folder), bounds: SpillVec::new(folder), has_value: false }
    }

    pub fn push(&mut self, rank: &[u32]) -> Result<()> {
        self.has_value |= rank != [MISSING];
        if self.bounds.len() == 0 {
            self.bounds.push(&split(0))?;
        }
        self.words.push(rank)?;
        self.bounds.push(&split(self.words.len()))
    }

    /// Whether there are records, and all lack the value that they are ranked by.
    pub fn are_all_missing(&self) -> bool {
        !self.has_value && self.words.len() > 0
    }

    /// Appends the rank of the input's `nth` record.
    pub fn load(&self, nth: u32, rank: &mut Vec<u32>) -> Result<()> {
        let [low, high, end, _] = self.bounds.get(2 * u64::from(nth))?;
        let before = rank.len();
        rank.resize(before + end.wrapping_sub(low) as usize, 0);
        self.words.read(join(low, high), &mut rank[before..])
    }

    /// The lists that can move to disk.
    pub fn lists(&mut self) -> [&mut SpillVec; 2] {
        [&mut self.words, &mut self.bounds]
    }

    pub fn held(&self) -> u64 {
        self.words.held() + self.bounds.held()
    }
}
