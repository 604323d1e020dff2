//! The entropy of a walk, from a uniform sample of its directed edges.
//!
//! For a sampled edge, let R count the distinct edges that left its vertex from its last arrival
//! on. Over the d edges of a vertex R takes each value from 1 to d once, so the terms
//! R·log R − (R − 1)·log(R − 1) add up to d·log d, and their mean over all edges is the entropy.

use std::collections::BTreeSet;
use std::f64::consts::LOG2_E;

use super::evidence::Evidence;
use super::value::Estimate;
use crate::field::P;

/// Sums over the sampled edges.
#[derive(Default)]
pub(crate) struct WalkEntropy {
    /// The greatest sampled hash, or `P` if every edge is sampled.
    limit: u64,
    /// The length at which a list of followers may have lost some.
    full: usize,
    edges: f64,
    sum: f64,
    squares: f64,
    /// What estimating R adds to the variance of `sum`: term by term, and between two terms.
    own_noise: f64,
    shared_noise: f64,
}

impl WalkEntropy {
    pub(crate) fn new(limit: u64, full: usize) -> Self {
        Self { limit, full, ..Self::default() }
    }

    /// Adds the sampled edges of one vertex, the latest first. Each is given by the least hashes of
    /// the unsampled edges between it and the one before in this order.
    pub(crate) fn add_vertex<'a>(&mut self, edges: impl Iterator<Item = &'a [u64]>) {
        // Every follower below `bound` is known, so a vertex with many samples is counted finely.
        let (mut known, mut bound) = (BTreeSet::new(), P);
        let mut later_noise = 0.0;
        for (later, followers) in edges.enumerate() {
            if let Some(&last) = followers.get(self.full - 1).filter(|&&last| last < bound) {
                bound = last;
                known.split_off(&bound);
            }
            known.extend(followers.iter().copied().take_while(|&hash| hash < bound));
            let (mut others, mut variance) = (known.len() as f64, 0.0);
            if bound < P {
                // Unsampled hashes are uniform above the limit. The half undoes the bias of a log.
                let rate = (bound - self.limit) as f64 / (P - self.limit) as f64;
                others = (others + 0.5 * (1.0 - rate)) / rate;
                variance = others * (1.0 - rate) / rate;
            }
            let before = later as f64 + others;
            let step = if before > 0.0 { before * (1.0 / before).ln_1p() * LOG2_E } else { 0.0 };
            let term = (before + 1.0).log2() + step;
            self.edges += 1.0;
            self.sum += term;
            self.squares += term * term;
            // The covariance of two nested counts is the variance of the inner one.
            let slope = LOG2_E / (before + 1.0);
            self.own_noise += slope * slope * variance;
            self.shared_noise += 2.0 * slope * later_noise;
            later_noise += slope * variance;
        }
    }

    pub(crate) fn finish(self) -> Estimate {
        let mean = self.sum / self.edges.max(1.0);
        if self.limit == P {
            return Estimate::exact(mean);
        }
        // The 4 is one more term two bits off, so that equal terms do not claim certainty.
        let spread = (self.squares - mean * self.sum).max(0.0) + 4.0;
        let rate = self.limit as f64 / P as f64;
        let variance = spread * (1.0 - rate) + self.own_noise * rate + self.shared_noise;
        Estimate::new(mean, Evidence::Normal { mean, deviation: variance.sqrt() / self.edges })
    }
}
