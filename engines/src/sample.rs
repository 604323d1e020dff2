//! The state of one group: the least hashes of its values.

use minwise::Candidates;
use minwise_arrow::Error;

use crate::Result;

/// The least hashes of one group. An engine keeps millions of these in its own hash table, so an
/// empty one is 40 bytes and owns nothing.
#[derive(Default)]
pub struct Sample {
    /// Hashes from here up cannot matter.
    limit: u64,
    /// How many hashes to keep, or 0 until the first row says.
    keep: usize,
    hashes: Vec<u64>,
}

impl Sample {
    /// How many hashes it keeps. It is 0 if the group has had no row.
    #[inline]
    pub(crate) fn keep(&self) -> usize {
        self.keep
    }

    /// Must come before each row. It keeps the `keep` least hashes below `range`.
    #[inline]
    pub(crate) fn start(&mut self, keep: usize, range: u64) -> Result<()> {
        if self.keep != keep {
            if self.keep != 0 {
                return Err(varying_k());
            }
            (self.keep, self.limit) = (keep, range);
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn offer(&mut self, hash: u64) {
        self.candidates().offer(hash);
    }

    #[inline]
    pub(crate) fn candidates(&mut self) -> Candidates<'_> {
        Candidates { hashes: &mut self.hashes, limit: &mut self.limit, k: self.keep }
    }

    /// Adds the values of `other`, which other threads may be reading too.
    pub(crate) fn merge(&mut self, other: &Self, range: u64) -> Result<()> {
        if other.keep == 0 {
            return Ok(());
        }
        self.start(other.keep, range)?;
        if self.hashes.is_empty() {
            self.limit = other.limit;
            self.hashes.clone_from(&other.hashes);
        } else {
            other.hashes.iter().for_each(|&hash| self.offer(hash));
        }
        Ok(())
    }

    /// The least distinct hashes, ascending.
    pub(crate) fn least(&self) -> Vec<u64> {
        let (mut hashes, mut limit) = (self.hashes.clone(), self.limit);
        Candidates { hashes: &mut hashes, limit: &mut limit, k: self.keep }.finish();
        hashes
    }
}

#[cold]
pub(crate) fn varying_k() -> Error {
    Error::Value("k must be one integer, the same in every row".into())
}
