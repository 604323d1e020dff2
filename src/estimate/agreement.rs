//! The sizes of the full estimator, which agree with each sketch's own count.
//!
//! The *finer* sketch, which has the higher threshold, knows its set's size better than the common
//! sample does. So that set is divided in the sample's proportions, and what lies outside it is
//! scaled up by the rate. With counts taken as Poisson, these are the values of greatest likelihood.

use super::evidence::{Evidence, Seen};
use super::sample::{Sample, rate, scaled_size};
use super::value::Estimate;

/// What each of the two sketches says of its own set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Counts {
    sizes: [f64; 2],
    /// Which is the finer, with all that it holds, unless their thresholds are equal.
    finer: Option<(usize, Seen)>,
}

/// The hashes in the first `rate` of the range: `drawn` of each set, `shared` of them in both.
#[derive(Clone, Copy)]
pub(super) struct Common {
    pub drawn: [usize; 2],
    pub shared: usize,
    pub rate: f64,
}

impl Counts {
    #[inline]
    pub(super) fn new(samples: [Sample<'_>; 2]) -> Self {
        let scaled = samples.map(Sample::to_scaled);
        let finer = (scaled[0].threshold != scaled[1].threshold).then(|| {
            let at = usize::from(scaled[0].threshold < scaled[1].threshold);
            let Sample { hashes, threshold, range, .. } = scaled[at];
            (at, Seen { count: hashes.len() as u32, rate: rate(threshold, range) })
        });
        Self { sizes: samples.map(|sample| sample.distinct().value()), finer }
    }

    pub(super) fn union(&self, common: Common) -> Estimate {
        let (Common { drawn, shared, rate }, [a, b]) = (common, self.sizes);
        let union = match self.finer {
            None => scaled_size(drawn[0] + drawn[1] - shared, rate),
            Some((at, set)) => {
                let rest = Seen { count: (drawn[1 - at] - shared) as u32, rate };
                Estimate::new(self.sizes[at] + rest.size(), Evidence::Sum(set, rest))
            }
        };
        union.valued(union.value().clamp(a.max(b), a + b))
    }

    pub(super) fn intersection(&self, common: Common) -> Estimate {
        let both = match self.finer {
            None => scaled_size(common.shared, common.rate),
            Some((at, set)) => self.part(at, set, common.shared, common),
        };
        both.valued(both.value().min(self.sizes[0].min(self.sizes[1])))
    }

    /// The items in one set alone.
    pub(super) fn only(&self, side: usize, common: Common) -> Estimate {
        let hits = common.drawn[side] - common.shared;
        let only = match self.finer {
            // With no sample none of it is taken to be shared, so all of it is here.
            Some((at, set)) if at == side && common.drawn[at] == 0 => {
                self.part(at, set, hits, common).valued(self.sizes[at])
            }
            Some((at, set)) if at == side => self.part(at, set, hits, common),
            _ => scaled_size(hits, common.rate),
        };
        only.valued(only.value().min(self.sizes[side]))
    }

    /// The part of the finer set that `hits` of its hashes in the common sample stand for.
    fn part(&self, at: usize, set: Seen, hits: usize, common: Common) -> Estimate {
        let (hits, draws) = (hits as u32, common.drawn[at] as u32);
        let value = self.sizes[at] * (f64::from(hits) / f64::from(draws.max(1)));
        let unseen = match set.rate {
            1.0 if draws == set.count => return Estimate::exact(f64::from(hits)),
            1.0 => (f64::from(set.count - draws) / f64::from(set.count - 1)).min(1.0),
            _ => 1.0 - common.rate,
        };
        Estimate::new(value, Evidence::Part { set, hits, draws, unseen })
    }
}
