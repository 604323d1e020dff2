//! Connecting near-duplicates into clusters, with a bounded number of comparisons for each.

use std::fmt;

use super::forms::{Forms, buckets};
use super::link::{Forest, crowd_order, is_crowd, link};
use super::rule::{Overlap, Rule};
use crate::estimate::Estimate;

/// The comparisons, or steps as cheap, between two chances to stop.
const STEPS: usize = 1 << 12;

/// The clusters of a [`Deduplicator`](crate::Deduplicator), whose documentation has an example.
pub struct Clusters<'a> {
    forms: &'a Forms,
    documents: &'a [u32],
    rule: &'a Rule,
    /// For each form, the first document of its cluster.
    firsts: Vec<u32>,
    exhaustive: bool,
}

/// A document's place among the [`Clusters`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Member {
    cluster: usize,
    jaccard: Estimate,
    chained: bool,
}

impl Member {
    /// The number of the first document in its cluster, which may be itself.
    pub fn cluster(&self) -> usize {
        self.cluster
    }

    /// Its Jaccard similarity to that first document.
    pub fn jaccard(&self) -> Estimate {
        self.jaccard
    }

    /// Whether that similarity is below the threshold, so that only other members connect the two.
    pub fn is_chained(&self) -> bool {
        self.chained
    }
}

impl<'a> Clusters<'a> {
    pub(super) fn of<E>(
        forms: &'a Forms,
        documents: &'a [u32],
        rule: &'a Rule,
        mut go_on: impl FnMut() -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut unreported = 0;
        let mut spend = |steps: usize| {
            unreported += steps;
            if unreported < STEPS {
                return Ok(());
            }
            unreported = 0;
            go_on()
        };
        let (all, bands) = (0..forms.len() as u32, rule.bands());
        let forest = Forest::new(all.clone().collect());
        // For each form and band, whether every pair in its bucket has been dealt with.
        let mut settled = vec![false; forms.len() * bands];
        let (mut order, mut large_buckets) = (Vec::new(), Vec::new());
        for band in 0..bands {
            spend(forms.len())?;
            for mut bucket in buckets(&mut order, all.clone().map(|form| forms.keys(form)[band])) {
                spend(bucket.len())?;
                if is_crowd(bucket.len()) {
                    bucket.sort_by(|&a, &b| crowd_order(forms.keys(a), forms.keys(b), band));
                }
                link(&bucket, &forest, |a, b| {
                    let (a, b) = (bucket[a], bucket[b]);
                    spend(1 + forms.sample(a).len() / 256)?;
                    let keys = forms.keys(a).iter().zip(forms.keys(b));
                    let mut earlier = keys.zip(&settled[a as usize * bands..][..band]);
                    let refused = earlier.any(|((a, b), &settled)| settled && a == b);
                    let check = || rule.check(forms.sample(a), forms.sample(b)).is_some();
                    Ok(!refused && check())
                })?;
                if is_crowd(bucket.len()) && !forest.holds_together(&bucket) {
                    large_buckets.push(bucket);
                } else {
                    bucket.iter().for_each(|&form| settled[form as usize * bands + band] = true);
                }
            }
        }
        let exhaustive = large_buckets.iter().all(|bucket| forest.holds_together(bucket));

        // A root is its cluster's least form, and so the form of its first document.
        let mut firsts = Vec::with_capacity(forms.len());
        for (document, &form) in (0..).zip(documents) {
            if form as usize == firsts.len() {
                firsts.push(firsts.get(forest.root(form) as usize).map_or(document, |&it| it));
            }
        }
        Ok(Self { forms, documents, rule, firsts, exhaustive })
    }

    /// The place of each document, in their order.
    pub fn members(&self) -> impl ExactSizeIterator<Item = Member> + '_ {
        self.documents.iter().enumerate().map(|(document, &form)| {
            let cluster = self.firsts[form as usize] as usize;
            let overlap = if cluster == document {
                Overlap::ITSELF
            } else {
                let first = self.forms.sample(self.documents[cluster]);
                self.rule.overlap(first, self.forms.sample(form))
            };
            let jaccard = overlap.jaccard();
            Member { cluster, jaccard, chained: jaccard.value() < self.rule.threshold() }
        })
    }

    /// Whether the clusters are certain to be those that all the
    /// [`pairs`](crate::Deduplicator::pairs) would make.
    ///
    /// Where more than 65 different documents share a band, each is compared only with its 64
    /// likeliest neighbours on either side. If such a bucket does not end up as one cluster, a
    /// pair in it may have been missed. No document is ever joined unchecked.
    pub fn is_exhaustive(&self) -> bool {
        self.exhaustive
    }
}

impl fmt::Debug for Clusters<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Clusters")
            .field("documents", &self.documents.len())
            .field("exhaustive", &self.exhaustive)
            .finish_non_exhaustive()
    }
}
