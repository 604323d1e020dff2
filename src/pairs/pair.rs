//! Two sets whose shared hashes have been counted.

use std::fmt;

use crate::error::Result;
use crate::estimate::{Comparison, Estimate, Estimator, Sample};
use crate::key::Items;
use crate::sketch::{AnySketch, Sketch};

/// Two of the sets of a [`Pairs`](crate::Pairs). Each answer is worked out when asked for.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub(super) a: usize,
    pub(super) b: usize,
    pub(super) basis: Basis<'a>,
}

/// What the answers about a pair come from.
#[derive(Clone, Copy)]
pub(super) enum Basis<'a> {
    /// `shared` is as [`Comparison::from_shared`] takes it.
    Samples { a: &'a Sample<'a>, b: &'a Sample<'a>, shared: usize, rule: Rule },
    /// Kinds that hold no one list of hashes, and that [`check`] has passed.
    Sketches { a: &'a AnySketch, b: &'a AnySketch, estimator: Estimator },
}

/// What turns counts into estimates.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub estimator: Estimator,
    pub items: Items,
}

/// Fails unless `estimator` gives the two a similarity.
pub(super) fn check(a: &AnySketch, b: &AnySketch, estimator: Estimator) -> Result<()> {
    match a {
        _ if a.sample().is_some() => a.check_comparable(b),
        AnySketch::MinHash(_) | AnySketch::Signature(_) if estimator == Estimator::Union => {
            a.jaccard(b).map(drop)
        }
        _ => a.compare_with(b, estimator).map(drop),
    }
}

impl Basis<'_> {
    #[inline]
    pub(super) fn similarity(&self) -> Option<f64> {
        if let Self::Samples { a, b, shared, rule } = *self {
            if let Some(take) = rule.estimator.take(*a, *b) {
                return Some(shared as f64 / take as f64);
            }
            let union = a.hashes.len() + b.hashes.len() - shared;
            if a.is_whole() && b.is_whole() && union > 0 {
                return Some(shared as f64 / union as f64);
            }
            // A sample's last hash may be its threshold, but with two there is one below it.
            if shared == 0 && a.hashes.len().min(b.hashes.len()) > 1 {
                return Some(0.0);
            }
        }
        let (jaccard, _) = self.answers();
        (!jaccard.is_unknown()).then_some(jaccard.value())
    }

    /// The similarity, and the rest if the kind has it.
    pub(super) fn answers(&self) -> (Estimate, Option<Comparison>) {
        match *self {
            Self::Samples { a, b, shared, rule } => {
                let both = Comparison::from_shared(*a, *b, rule.estimator, rule.items, shared);
                (both.jaccard(), Some(both))
            }
            Self::Sketches {
                a: a @ (AnySketch::MinHash(_) | AnySketch::Signature(_)), b, ..
            } => (a.jaccard(b).expect("the two were checked"), None),
            Self::Sketches { a, b, estimator } => {
                let both = a.compare_with(b, estimator).expect("the two were checked");
                (both.jaccard(), Some(both))
            }
        }
    }
}

impl Rule {
    pub(super) fn new(estimator: Estimator, like: Option<&AnySketch>) -> Self {
        Self { estimator, items: like.map_or(Items::Keys, Sketch::items) }
    }
}

impl Pair<'_> {
    /// The position of set A.
    pub fn a(&self) -> usize {
        self.a
    }

    /// The position of set B.
    pub fn b(&self) -> usize {
        self.b
    }

    /// The value of [`jaccard`](Self::jaccard), at less cost, or `None` if that
    /// [is unknown](Estimate::is_unknown).
    #[inline]
    pub fn similarity(&self) -> Option<f64> {
        self.basis.similarity()
    }

    /// |A ∩ B| / |A ∪ B|.
    pub fn jaccard(&self) -> Estimate {
        self.basis.answers().0
    }

    /// All that the sketches tell. MinHash sketches and signatures tell only the similarity.
    pub fn comparison(&self) -> Option<Comparison> {
        self.basis.answers().1
    }
}

impl fmt::Debug for Pair<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pair = f.debug_struct("Pair");
        pair.field("a", &self.a).field("b", &self.b).field("jaccard", &self.jaccard()).finish()
    }
}
