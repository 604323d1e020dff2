//! From an error target to the size of a sketch.

use crate::error::{Error, Result, fraction};
use crate::sketch::bottom_k::BottomK;
use crate::sketch::minhash::MinHash;

/// An error ε, and the chance τ with which an answer may miss by more.
///
/// Give it to [`Median`](crate::Median), or ask it for the `k` of another sketch. The sizes come
/// from proofs, which take the hash family as exactly min-wise, and are generous in practice.
///
/// ```
/// use minwise::Accuracy;
///
/// let target = Accuracy::new(0.05, 0.01)?;
/// assert_eq!((target.groups(), target.group_k()), (7, 800));
/// assert_eq!(target.bottom_k(0.5)?, 7369);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accuracy {
    epsilon: f64,
    failure: f64,
}

/// It takes 159 groups.
const LEAST_FAILURE: f64 = 1e-30;

impl Accuracy {
    /// The target of an error within `epsilon`, except with chance `failure`.
    ///
    /// # Errors
    ///
    /// Unless both lie strictly between 0 and 1, `failure` is at least 10^−30, and `epsilon` is
    /// large enough (about 0.00018) for a group to fit [`BottomK::MAX_K`].
    pub fn new(epsilon: f64, failure: f64) -> Result<Self> {
        let epsilon = fraction("epsilon", epsilon)?;
        if fraction("the chance of failure", failure)? < LEAST_FAILURE {
            return Err(Error::invalid(format!(
                "the chance of failure must be at least {LEAST_FAILURE:e}, not {failure:e}"
            )));
        }
        let accuracy = Self { epsilon, failure };
        accuracy.size(2.0, BottomK::MAX_K).map(|_| accuracy)
    }

    /// The error ε.
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    /// The chance of failure τ.
    pub fn failure(&self) -> f64 {
        self.failure
    }

    /// The k of each group of a [`Median`](crate::Median): 2/ε², at which Chebyshev's inequality
    /// lets a group miss by ε with chance at most 1/8.
    pub fn group_k(&self) -> usize {
        self.unchecked_size(2.0) as usize
    }

    /// The number of groups of a [`Median`](crate::Median): the least odd number of which most
    /// miss with chance at most τ.
    pub fn groups(&self) -> usize {
        let mut groups = 1;
        while most_miss(groups) > self.failure {
            groups += 2;
        }
        groups
    }

    /// The k at which one bottom-k sketch gives a similarity or rarity S within ε·(S + p), for a
    /// `precision` p: 2·ln(1/τ) / (ε²·p), from Feigenblat, Porat and Shiftan.
    ///
    /// # Errors
    ///
    /// If `precision` is not strictly between 0 and 1, or k would pass [`BottomK::MAX_K`].
    pub fn bottom_k(&self, precision: f64) -> Result<usize> {
        let precision = fraction("the precision", precision)?;
        self.size(-2.0 * self.failure.ln() / precision, BottomK::MAX_K)
    }

    /// The k at which a [`MinHash`] gives a similarity within ε: 2 / (ε²·τ).
    ///
    /// # Errors
    ///
    /// If k would pass [`MinHash::MAX_K`].
    pub fn minhash_jaccard_k(&self) -> Result<usize> {
        self.size(2.0 / self.failure, MinHash::MAX_K)
    }

    /// The k at which the mean minimum of a [`MinHash`] is within a factor 1 ± ε of 1/(n + 1),
    /// for n distinct items: 1 / (ε²·τ).
    ///
    /// # Errors
    ///
    /// If k would pass [`MinHash::MAX_K`].
    pub fn minhash_distinct_k(&self) -> Result<usize> {
        self.size(1.0 / self.failure, MinHash::MAX_K)
    }

    fn unchecked_size(&self, factor: f64) -> f64 {
        (factor / (self.epsilon * self.epsilon)).ceil()
    }

    /// `factor` / ε², if that is at most `limit`.
    fn size(&self, factor: f64, limit: usize) -> Result<usize> {
        let k = self.unchecked_size(factor);
        if k > limit as f64 {
            return Err(Error::invalid(format!(
                "epsilon {:?} needs k = {k:.3e} here, and the limit is {limit}",
                self.epsilon
            )));
        }
        Ok(k as usize)
    }
}

/// The chance that most of `groups` miss, if each does with chance 1/8. Stored sketches depend on
/// it, so it uses only operations that round the same way on every machine.
fn most_miss(groups: usize) -> f64 {
    let mut chance = (0..groups).fold(1.0, |all, _| all / 8.0);
    let mut sum = 0.0;
    for hits in 0..=groups / 2 {
        sum += chance;
        chance = chance * (7 * (groups - hits)) as f64 / (hits + 1) as f64;
    }
    sum
}
