//! The sizes of the full estimator, which agree with each sketch's own count.
//!
//! The sketch with the higher threshold knows its set's size better than the common sample does.
//! So that set is divided in the sample's proportions, and what lies outside it is scaled up by
//! the rate. With counts taken as Poisson, these are the values of greatest likelihood.

use std::cmp::Ordering;

/// What each sketch says of its own set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Counts {
    pub a: f64,
    pub b: f64,
    /// How A's threshold compares with B's.
    pub thresholds: Ordering,
}

pub(super) struct Parts {
    pub union: f64,
    pub both: f64,
    /// In A alone, and in B alone.
    pub only: [f64; 2],
}

impl Counts {
    /// `drawn` hashes of each set, `shared` of them in both, lie in the first `rate` of the range.
    pub(super) fn parts(self, drawn: [usize; 2], shared: usize, rate: f64) -> Parts {
        let counts = [self.a, self.b];
        let mut only = drawn.map(|drawn| (drawn - shared) as f64 / rate);
        let mut both = shared as f64 / rate;
        if self.thresholds.is_ne() {
            let finer = usize::from(self.thresholds.is_lt());
            both = counts[finer] * (shared as f64 / drawn[finer].max(1) as f64);
            only[finer] = counts[finer] - both;
        }
        Parts {
            union: (both + (only[0] + only[1])).clamp(self.a.max(self.b), self.a + self.b),
            both: both.min(self.a.min(self.b)),
            only: [only[0].min(self.a), only[1].min(self.b)],
        }
    }
}
