//! From a guarantee to the independence that a paper proves enough for it.
//!
//! docs/guarantees.md derives each formula. Logarithms are to base 2.

use std::f64::consts::E;

use super::poly::PolyHash;
use crate::error::{Error, Result, fraction};

/// Functions with a proven bound on their bias.
///
/// Each bound is on a relative error, for a set X of distinct keys and truly random coefficients.
/// Tied hashes add up to |X| / p to it, which is the papers' condition that X is far smaller than
/// the field. To draw the coefficients from your own generator, pass such a function's
/// [`independence`](crate::HashFunction::independence) to `from_rng`; a function that is never used
/// allocates nothing for them.
impl PolyHash {
    /// An ε-min-wise function: each key of X has the least hash with probability (1 ± ε) / |X|.
    ///
    /// The constants are those of Indyk, *A Small Approximately Min-Wise Independent Family of Hash
    /// Functions*, Lemma 2.3.
    ///
    /// ```
    /// assert_eq!(minwise::PolyHash::min_wise(42, 0.1)?.independence(), 1439);
    /// # Ok::<(), minwise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless `epsilon` is above 0 and below 1.
    pub fn min_wise(seed: u64, epsilon: f64) -> Result<Self> {
        let wanted = fraction("epsilon", epsilon)?.log2();
        // The lemma's l′. Its error is 98 · ε₀ · t / (|X| − 1), with ε₀ = 2^((3 − l′) / 2).
        let mut moment = 4.0_f64;
        while (2.0 * 98.0 * 12.0 * moment).log2() + (3.0 - moment) / 2.0 > wanted {
            moment += 2.0;
        }
        let l = rounded_up(E * 12.0 * moment + 1.0, 2.0);
        Self::with_independence(seed, l as usize + 1)
    }

    /// An ε-k-min-wise function: each `k` keys of X have the `k` least hashes with probability
    /// (1 ± ε) / C(|X|, k).
    ///
    /// The constants are those of Feigenblat, Porat and Shiftan, *Exponential time improvement for
    /// min-wise based algorithms*, Lemma 3.5. They ask for about 2,000 coefficients for each of
    /// `k`, so sketches gather keys and hash them together, in O(log² independence) each.
    ///
    /// ```
    /// use minwise::{BottomK, PolyHash};
    ///
    /// let hash = PolyHash::k_min_wise(42, 8, 0.1)?;
    /// assert_eq!(hash.independence(), 17_363);
    /// let mut sample = BottomK::new(8, &hash)?;
    /// sample.extend(0..50_000);
    /// assert_eq!(sample.hashes().len(), 8);
    /// # Ok::<(), minwise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `k` is 0, `epsilon` is not above 0 and below 1, or the independence would pass
    /// [`MAX_INDEPENDENCE`](Self::MAX_INDEPENDENCE). The message then says what it would be.
    pub fn k_min_wise(seed: u64, k: usize, epsilon: f64) -> Result<Self> {
        if k == 0 {
            return Err(Error::invalid("k must be at least 1, not 0"));
        }
        // The lemma's error is 2ε, so it gets half of ours.
        let bits = 1.0 - fraction("epsilon", epsilon)?.log2();
        let z = k as f64 * (bits.log2() + 13.0) + 7.0;
        // The proof takes the moment l′ / 2, which must be even.
        let moment = rounded_up(4.0 * z + 4.0 * bits + 2.0, 4.0);
        let independence = (E * 12.0 * moment + 1.0).ceil() + k as f64;
        let limit = Self::MAX_INDEPENDENCE;
        if independence > limit as f64 {
            let mib = (independence * 8.0 / f64::from(1 << 20)).ceil();
            return Err(Error::invalid(format!(
                "k-min-wise at k = {k} and epsilon = {epsilon:?} needs {independence} coefficients \
                 ({mib} MiB), and the limit is {limit}"
            )));
        }
        Self::with_independence(seed, independence as usize)
    }

    /// An ε-2-k-min-wise function: each two keys of X are among the `k` least with probability
    /// (1 ± ε) · C(k, 2) / C(|X|, 2).
    ///
    /// This is the 8-wise function of [`new`](Self::new), once `k` is known to be large enough:
    /// about 16,750 / ε². The constants are those of Feigenblat, Porat and Shiftan, *Exponential
    /// Space Improvement for min-wise Based Algorithms*, Lemmas 3.3 to 3.6.
    ///
    /// ```
    /// use minwise::PolyHash;
    ///
    /// assert_eq!(PolyHash::two_k_min_wise(42, 70_000, 0.5)?, PolyHash::new(42));
    /// assert!(PolyHash::two_k_min_wise(42, 1024, 0.5).is_err());
    /// # Ok::<(), minwise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `epsilon` is not above 0 and below 1, or `k` is too small for it. The message then names
    /// the least `k`.
    pub fn two_k_min_wise(seed: u64, k: usize, epsilon: f64) -> Result<Self> {
        // The proof ends at 8ε. With l = 6, it needs k > 1 + 2 · 8^(2/l) · (6l)^(1 + 1/l) / ε².
        let block = fraction("epsilon", epsilon)? / 8.0;
        let least = (1.0 + 4.0 * 36.0 * 6.0_f64.cbrt() / block / block).floor() + 1.0;
        if (k as f64) < least {
            let least = if least < 1e15 { least.to_string() } else { "10^15".to_owned() };
            return Err(Error::invalid(format!(
                "2-k-min-wise at epsilon = {epsilon:?} needs k of at least {least}, not {k}"
            )));
        }
        Ok(Self::new(seed))
    }
}

fn rounded_up(value: f64, multiple: f64) -> f64 {
    (value / multiple).ceil() * multiple
}
