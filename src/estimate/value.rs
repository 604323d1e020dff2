//! A value with its interval.

use std::fmt;

use super::evidence::{End, Evidence, tail_of_each};
use crate::error::{Result, fraction};

/// An answer from a sketch: a value, a confidence interval, and whether it is exact.
///
/// The interval is at 95% unless [`at_confidence`](Self::at_confidence) changes that, and always
/// holds the value. It treats the hash function as fully random. Its ends are worked out when
/// asked for, in under a microsecond each, so code that reads only the value does not pay for them.
///
/// ```
/// use minwise::{BottomK, PolyHash};
///
/// let mut sketch = BottomK::new(1024, &PolyHash::new(42))?;
/// sketch.extend(0..1_000);
/// assert_eq!(sketch.distinct().to_string(), "1000 (exact)");
///
/// sketch.extend(0..1_000_000);
/// let count = sketch.distinct().at_confidence(0.999)?;
/// assert!(count.low() < 1e6 && 1e6 < count.high());
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Estimate {
    value: f64,
    confidence: f64,
    evidence: Evidence,
    /// From the unit of the evidence to that of the value.
    scale: f64,
    /// How many independent estimates this one is the median of.
    groups: u8,
    /// Unless 0, the value is the Mash distance at this length, and the evidence is a similarity's.
    kmer: u8,
}

impl Estimate {
    #[inline]
    pub(super) fn new(value: f64, evidence: Evidence) -> Self {
        Self { value, confidence: 0.95, evidence, scale: 1.0, groups: 1, kmer: 0 }
    }

    /// A value that is known.
    #[inline]
    pub(crate) fn exact(value: f64) -> Self {
        Self::new(value, Evidence::Exact)
    }

    /// The share of a population that has a property, when `hits` of `draws` had it. `unseen`
    /// scales the variance: it is the part of the population not drawn, and 1 for independent
    /// draws. With no draws the value is 0 and the interval [0, 1].
    #[inline]
    pub(crate) fn share(hits: usize, draws: usize, unseen: f64) -> Self {
        let (hits, draws) = (hits as u32, draws as u32);
        let value = f64::from(hits) / f64::from(draws.max(1));
        Self::new(value, Evidence::Share { hits, draws, unseen })
    }

    /// A share of which nothing is known.
    pub(crate) fn unknown() -> Self {
        Self::share(0, 0, 1.0)
    }

    /// This estimate multiplied by a known, non-negative factor.
    #[inline]
    pub(super) fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, scale: self.scale * factor, ..self }
    }

    /// The rate of a Poisson process whose first `events` took the time `exposure` > 0.
    pub(super) fn intensity(events: usize, exposure: f64) -> Self {
        // A rate this low makes a binomial count a Poisson one.
        let rate = 1e-9;
        let evidence = Evidence::Count { seen: events as u32, rate, pinned: true };
        Self { scale: rate / exposure, ..Self::new((events - 1) as f64 / exposure, evidence) }
    }

    /// The same interval, with another estimator's value.
    pub(super) fn valued(self, value: f64) -> Self {
        Self { value, ..self }
    }

    /// The median of an odd number of independent estimates of one thing.
    pub(crate) fn median(mut all: Vec<Self>) -> Self {
        all.sort_by(|a, b| a.value.total_cmp(&b.value));
        all[all.len() / 2].with_groups(all.len() as u8)
    }

    #[inline]
    pub(super) fn with_groups(self, groups: u8) -> Self {
        if self.is_exact() { self } else { Self { groups, ..self } }
    }

    /// The best single guess. It is never NaN, infinite or negative.
    #[inline]
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The lower end of the interval.
    pub fn low(&self) -> f64 {
        self.bound(End::Low).min(self.value)
    }

    /// The upper end of the interval.
    pub fn high(&self) -> f64 {
        self.bound(End::High).max(self.value)
    }

    /// Whether the sketch held all that the answer depends on. Both ends are then the value.
    #[inline]
    pub fn is_exact(&self) -> bool {
        self.evidence == Evidence::Exact
    }

    /// Whether there was no sample to go by. The value is then no guess, and the interval holds
    /// all that is possible.
    pub fn is_unknown(&self) -> bool {
        matches!(self.evidence, Evidence::Share { draws: 0, .. } | Evidence::Part { draws: 0, .. })
    }

    /// The Mash distance that goes with this Jaccard similarity J of k-mers of the given
    /// `length`, of bases or of amino acids: ln((1 + J) / 2J) / length, and at most 1.
    ///
    /// ```
    /// use minwise::{BottomK, PolyHash};
    ///
    /// let sets = BottomK::from_sets(64, &PolyHash::new(0), &[1, 2, 2, 3], &[0, 2, 4])?;
    /// let distance = sets[0].jaccard(&sets[1])?.mash_distance(21);
    /// assert!((distance.value() - 2f64.ln() / 21.0).abs() < 1e-15);
    /// # Ok::<(), minwise::Error>(())
    /// ```
    #[must_use]
    pub fn mash_distance(self, length: u8) -> Self {
        let kmer = length.max(1);
        Self { value: mash_distance(self.value, kmer), kmer, ..self }
    }

    /// The confidence of the interval.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The same estimate with its interval at another confidence, such as 0.99.
    ///
    /// # Errors
    ///
    /// If `confidence` is not strictly between 0 and 1.
    pub fn at_confidence(self, confidence: f64) -> Result<Self> {
        Ok(Self { confidence: fraction("the confidence", confidence)?, ..self })
    }

    fn bound(&self, end: End) -> f64 {
        let tail = tail_of_each(self.groups, 0.5 * (1.0 - self.confidence));
        let bound = |end| Some(self.evidence.bound(end, tail)? * self.scale);
        // The distance falls as the similarity rises.
        match (self.kmer, end) {
            (0, _) => bound(end),
            (kmer, End::Low) => bound(End::High).map(|high| mash_distance(high, kmer)),
            (kmer, End::High) => bound(End::Low).map(|low| mash_distance(low, kmer)),
        }
        .unwrap_or(self.value)
    }
}

fn mash_distance(jaccard: f64, length: u8) -> f64 {
    (((1.0 + jaccard) / (2.0 * jaccard)).ln() / f64::from(length)).clamp(0.0, 1.0)
}

/// Prints `0.2500 (exact)` or `0.2480 (95%: 0.2218 to 0.2757)`. Without a precision such as
/// `{:.2}`, counts are whole and anything else has four decimals.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = match self.evidence {
            Evidence::Exact => self.value.fract() == 0.0,
            Evidence::Count { .. } | Evidence::Part { .. } | Evidence::Sum(..) => true,
            _ => self.scale > 1.0,
        };
        let digits = f.precision().unwrap_or(if whole { 0 } else { 4 });
        // An integer prints ten times as fast as the float that equals it.
        match self.value as u32 {
            count @ 1.. if digits == 0 && f64::from(count) == self.value => write!(f, "{count}")?,
            _ => write!(f, "{:.digits$}", self.value)?,
        }
        if self.is_exact() {
            return f.write_str(" (exact)");
        }
        let percent = (self.confidence * 1e12).round() / 1e10;
        write!(f, " ({percent}%: {:.digits$} to {:.digits$})", self.low(), self.high())
    }
}

impl fmt::Debug for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Estimate")
            .field("value", &self.value)
            .field("low", &self.low())
            .field("high", &self.high())
            .field("confidence", &self.confidence)
            .field("exact", &self.is_exact())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_get_the_clopper_pearson_interval() {
        let shown = |hits, draws| Estimate::share(hits, draws, 1.0).to_string();
        assert_eq!(shown(5, 10), "0.5000 (95%: 0.1871 to 0.8129)");
        // The open end solves p^3 = 0.025.
        assert_eq!(shown(3, 3), "1.0000 (95%: 0.2924 to 1.0000)");
        assert_eq!(shown(0, 3), "0.0000 (95%: 0.0000 to 0.7076)");
        assert_eq!(shown(0, 0), "0.0000 (95%: 0.0000 to 1.0000)");
    }

    #[test]
    fn normal_intervals_use_the_known_quantiles() {
        let estimate = Estimate::new(5.0, Evidence::Normal { mean: 5.0, deviation: 1.0 });
        assert_eq!(estimate.to_string(), "5.0000 (95%: 3.0400 to 6.9600)");
        let surer = estimate.at_confidence(0.999).unwrap();
        assert_eq!(format!("{surer:.2}"), "5.00 (99.9%: 1.71 to 8.29)");
    }

    #[test]
    fn more_confidence_is_a_wider_interval() {
        let count = Evidence::Count { seen: 100, rate: 1e-15, pinned: true };
        for estimate in [Estimate::share(30, 100, 0.5), Estimate::new(99e15, count)] {
            let mut last = (estimate.value(), estimate.value());
            for confidence in [0.5, 0.95, 0.999, 1.0 - 1e-15] {
                let wider = estimate.at_confidence(confidence).unwrap();
                assert!(wider.low() < last.0 && last.1 < wider.high(), "{wider}");
                assert_eq!(wider.confidence(), confidence);
                last = (wider.low(), wider.high());
            }
            for bad in [0.0, 1.0, -0.5, f64::NAN] {
                assert!(estimate.at_confidence(bad).is_err());
            }
        }
    }
}
