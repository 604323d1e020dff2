//! The identity of two sequences, from the share of the k-mers of one that the other has.
//!
//! If a share r of the letters are the same, and the changes lie at random, a k-mer survives with
//! chance q = r^k. So the estimate is the k-th root of the containment. It errs for two reasons:
//! only some k-mers are sampled, and changes that happen to lie close together spoil fewer k-mers.

use super::evidence::{End, Evidence};
use super::value::Estimate;

/// How many hashes of a set's sample were found in an input that was read whole.
///
/// ```
/// use minwise::screen::SharedHashes;
///
/// // A sketch has 1,000 hashes of a genome's 5 million 21-mers, and some reads have 810 of them.
/// let found = SharedHashes::new(810, 1000, 1000.0 / 5e6);
/// assert_eq!(found.containment().to_string(), "0.8100 (95%: 0.7843 to 0.8339)");
/// assert_eq!(found.ani(21).to_string(), "0.9900 (95%: 0.9885 to 0.9914)");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SharedHashes {
    shared: u32,
    hashes: u32,
    /// The part of the set that is not in the sample.
    unseen: f64,
}

impl SharedHashes {
    /// `shared` of the `hashes` were found. Those are all the set's hashes in the first `rate` of
    /// the function's range, so at 1 they are the whole set. Values out of range are clamped.
    pub fn new(shared: u32, hashes: u32, rate: f64) -> Self {
        let unseen = if rate > 0.0 { (1.0 - rate).max(0.0) } else { 1.0 };
        Self { shared: shared.min(hashes), hashes, unseen }
    }

    /// The same for `hashes` of a set of which the part `unseen` is not among them.
    pub(super) fn of_draws(shared: usize, hashes: usize, unseen: f64) -> Self {
        Self { shared: shared as u32, hashes: hashes as u32, unseen }
    }

    /// The share of the set that the input has. With no hashes it is [unknown](Estimate::is_unknown).
    pub fn containment(&self) -> Estimate {
        if self.unseen == 0.0 && self.hashes > 0 {
            return Estimate::exact(self.share());
        }
        Estimate::share(self.shared as usize, self.hashes as usize, self.unseen)
    }

    /// The average identity of the set's sequence with its copy in the input, if its items are
    /// k-mers of this `length`: the containment to the power 1 / `length`.
    ///
    /// The interval assumes that the sequences differ by substitutions at random places. It allows
    /// for where they fell, so it has a width even if the containment is exact.
    pub fn ani(&self, length: u8) -> Estimate {
        let (Self { shared: hits, hashes: draws, unseen }, length) = (*self, length.max(1));
        if draws == 0 || unseen == 0.0 && hits == draws {
            return self.containment();
        }
        let value = self.share().powf(1.0 / f64::from(length));
        Estimate::new(value, Evidence::Identity { hits, draws, unseen, length })
    }

    fn share(&self) -> f64 {
        f64::from(self.shared) / f64::from(self.hashes)
    }
}

/// A bound on the identity that the truth passes with chance about `tail`.
pub(super) fn bound(
    hits: u32,
    draws: u32,
    unseen: f64,
    length: u8,
    end: End,
    tail: f64,
) -> Option<f64> {
    // Half a draw keeps the share inside the range in which the variance is defined.
    let share = (f64::from(hits) + 0.5) / (f64::from(draws) + 1.0);
    let unseen = unseen + (1.0 - unseen) * clustering(share, length);
    let bound = Evidence::Share { hits, draws, unseen }.bound(end, tail)?;
    Some(bound.clamp(0.0, 1.0).powf(1.0 / f64::from(length)))
}

/// The variance of the number of k-mers that survive a given number of changes, as a multiple of
/// what it would be if each survived on its own with chance `q`, which is in (0, 1).
///
/// Two k-mers that start d < k letters apart both survive with chance q·r^d. With independent
/// changes, the variance for each k-mer is thus q(1 − q) + 2 Σ (q·r^d − q²). Of that, the number of
/// changes explains (dq/dr)² · r(1 − r), and the identity is that number, so this part is no error.
fn clustering(q: f64, length: u8) -> f64 {
    let k = f64::from(length);
    let r = q.powf(1.0 / k);
    let neighbours: f64 = (1..i32::from(length)).map(|d| r.powi(d) - q).sum();
    ((1.0 - q + 2.0 * neighbours - k * k * q * (1.0 - r) / r) / (1.0 - q)).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_lies_in_order_from_0_to_1() {
        for hashes in [0, 1, 2, 30, 1000, u32::MAX] {
            for shared in [0, 1, hashes / 2, hashes.saturating_sub(1), u32::MAX] {
                for (rate, length) in [(1e-6, 21), (0.5, 64), (1.0, 31), (1.0, 0), (f64::NAN, 1)] {
                    let it = SharedHashes::new(shared, hashes, rate).ani(length);
                    assert!([0.0, it.low(), it.value(), it.high(), 1.0].is_sorted(), "{it:?}");
                    assert_eq!(it.is_unknown(), hashes == 0);
                }
            }
        }
    }

    #[test]
    fn only_a_whole_set_that_is_all_there_has_an_exact_identity() {
        assert_eq!(SharedHashes::new(500, 500, 1.0).ani(21), Estimate::exact(1.0));
        assert!(SharedHashes::new(500, 500, 0.1).ani(21).low() < 1.0);
        let half = SharedHashes::new(250, 500, 1.0);
        assert!(half.containment().is_exact() && half.ani(21).low() < half.ani(21).high());
    }
}
