//! The state of one group: the least hashes of its values.

use minwise::{BottomK, HashFunction};
use minwise_arrow::Error;

use crate::{Result, theta_hash};

/// Up to this many hashes are collected before any repeats are looked for.
const FIRST_FOLD: usize = 256;
/// Fewer hashes than this are sorted fastest by the standard sort.
const FEW: usize = 48;

/// The least hashes of one group. An engine keeps millions of these in its own hash table, so an
/// empty one is 48 bytes and owns nothing, and a row whose hash is too large reads nothing else.
///
/// Rows of mixed groups are hashed together and offered one by one. A long run of one group's rows
/// goes to a [`BottomK`], whose kernel filters as it hashes.
#[derive(Default)]
pub struct Sample {
    /// Hashes from here up cannot matter.
    limit: u64,
    /// How many hashes to keep, or 0 until the first row says.
    keep: u32,
    /// The first so many `hashes` are strictly ascending. The rest were offered since the last fold.
    folded: u32,
    hashes: Vec<u64>,
    runs: Option<Box<BottomK>>,
}

impl Sample {
    /// How many hashes it keeps. It is 0 if the group has had no row.
    #[inline]
    pub(crate) fn keep(&self) -> usize {
        self.keep as usize
    }

    /// Must come before each row. It keeps the `keep` least hashes below `range`, and `keep` is at
    /// most one more than [`BottomK::MAX_K`].
    #[inline]
    pub(crate) fn start(&mut self, keep: usize, range: u64) -> Result<()> {
        if self.keep() != keep {
            if self.keep != 0 {
                return Err(varying_k());
            }
            (self.keep, self.limit) = (keep as u32, range);
        }
        Ok(())
    }

    /// Whether a hash may be among the least.
    #[inline]
    pub(crate) fn wants(&self, hash: u64) -> bool {
        hash < self.limit
    }

    #[inline]
    pub(crate) fn offer(&mut self, hash: u64) {
        if self.wants(hash) {
            if self.hashes.len() == self.hashes.capacity() {
                self.make_room();
            }
            self.hashes.push(hash);
        }
    }

    /// Leaves room for at least as many hashes as are held, so that each fold is paid for by the
    /// hashes that came since the last. The room never passes twice `keep`.
    #[inline(never)]
    fn make_room(&mut self) {
        let (keep, most) = (self.keep(), 2 * self.keep());
        let room = if self.hashes.len() < FIRST_FOLD.min(most) {
            (4 * self.hashes.len()).clamp(4, FIRST_FOLD)
        } else {
            fold(&mut self.hashes, self.folded as usize, keep);
            self.folded = self.hashes.len() as u32;
            if let Some(&last) = self.hashes.get(keep - 1) {
                self.limit = last;
            }
            4 * self.hashes.len()
        };
        self.hashes.reserve_exact(room.min(most) - self.hashes.len());
    }

    /// Adds a run of keys that `hash` has yet to hash.
    pub(crate) fn insert_run(&mut self, hash: &HashFunction, keys: &[u64]) -> Result<()> {
        let sketch = match &mut self.runs {
            Some(sketch) => sketch,
            none => none.insert(Box::new(BottomK::new(self.keep as usize, hash)?)),
        };
        sketch.insert_slice(keys);
        Ok(())
    }

    /// Adds the values of `other`, which other threads may be reading too.
    pub(crate) fn merge(&mut self, other: &Self, range: u64) -> Result<()> {
        if other.keep == 0 {
            return Ok(());
        }
        self.start(other.keep(), range)?;
        if self.hashes.is_empty() {
            (self.limit, self.folded) = (other.limit, other.folded);
            self.hashes.clone_from(&other.hashes);
        } else {
            other.hashes.iter().for_each(|&hash| self.offer(hash));
        }
        other.of_runs().iter().for_each(|&hash| self.offer(hash));
        Ok(())
    }

    fn of_runs(&self) -> &[u64] {
        self.runs.as_ref().map_or(&[], |sketch| sketch.hashes())
    }

    /// The least distinct hashes, ascending.
    pub(crate) fn least(&self) -> Vec<u64> {
        if self.hashes.is_empty() {
            return self.of_runs().to_vec();
        }
        let mut hashes = [&self.hashes, self.of_runs()].concat();
        fold(&mut hashes, self.folded as usize, self.keep());
        hashes
    }
}

/// Leaves the `keep` least distinct hashes, ascending, given that the first `folded` are so already.
fn fold(hashes: &mut Vec<u64>, folded: usize, keep: usize) {
    // The library sorts and merges hashes in linear time. Under Theta's function a sketch takes its
    // keys as hashes, and its range holds ours. Only the largest Theta sketch has too large a `keep`.
    let (held, offered) = hashes.split_at(folded);
    if offered.len() >= FEW
        && let Ok(mut sketch) = BottomK::from_hashes(keep, theta_hash(), held)
    {
        sketch.insert_slice(offered);
        hashes.clear();
        return hashes.extend_from_slice(sketch.hashes());
    }
    hashes.sort();
    hashes.dedup();
    hashes.truncate(keep);
}

#[cold]
pub(crate) fn varying_k() -> Error {
    Error::Value("k must be one integer, the same in every row".into())
}
