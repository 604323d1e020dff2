//! A collection in memory, and its near-duplicates.

use std::convert::Infallible;
use std::fmt;

use super::clusters::Clusters;
use super::forms::{Forms, buckets};
use super::link::{NONE, candidates};
use super::rule::Rule;
use super::shaper::Shaper;
use crate::error::{Result, within};
use crate::estimate::Estimate;
use crate::hash::HashFunction;

/// Collects documents, as sets of keys, and finds those whose Jaccard similarity reaches a
/// threshold.
///
/// Bands of signatures propose candidates, among them 99.9% of the pairs at the threshold. Each is
/// then checked on the k least hashes of its two documents, which is exact if neither has more than
/// k distinct keys. Hashes are cut to 32 bits for this. Two empty documents are duplicates.
///
/// ```
/// use minwise::{Deduplicator, PolyHash};
///
/// let mut documents = Deduplicator::new(256, &PolyHash::new(0), 0.8)?;
/// let sets = [1, 2, 3, 50].map(|first| (first..first + 10).collect::<Vec<u64>>());
/// documents.insert_all(&sets)?;
///
/// let pairs: Vec<_> = documents.pairs().map(|(a, b, similar)| (a, b, similar.value())).collect();
/// assert_eq!(pairs, [(0, 1, 9.0 / 11.0), (1, 2, 9.0 / 11.0)]);
///
/// let members: Vec<_> =
///     documents.clusters().members().map(|it| (it.cluster(), it.is_chained())).collect();
/// assert_eq!(members, [(0, false), (0, false), (0, true), (3, false)]);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Deduplicator {
    rule: Rule,
    forms: Forms,
    /// The form of each document.
    documents: Vec<u32>,
}

impl Deduplicator {
    /// An empty collection, which keeps up to `k` hashes of four bytes for each distinct document.
    /// With 256, a pair at 0.8 has a standard error of 0.025 at most.
    ///
    /// # Errors
    ///
    /// Unless `k` is from 16 to 2^20 and the threshold from 0.05 to 1.
    pub fn new(k: usize, hash: &impl AsRef<HashFunction>, threshold: f64) -> Result<Self> {
        let rule = Rule::new(k, hash.as_ref(), threshold)?;
        Ok(Self { forms: Forms::new(rule.bands()), rule, documents: Vec::new() })
    }

    /// The number of documents.
    pub fn len(&self) -> usize {
        self.documents.len()
    }

    /// Whether it has no documents.
    pub fn is_empty(&self) -> bool {
        self.documents.is_empty()
    }

    /// Adds documents, each as its keys. They are numbered from 0 in the order in which they come.
    ///
    /// # Errors
    ///
    /// If that would make more than 2^32 − 1 documents.
    pub fn insert_all(&mut self, documents: &[impl AsRef<[u64]>]) -> Result<()> {
        self.check_room(documents.len())?;
        let (mut shaper, mut form) = (Shaper::new(&self.rule), Vec::new());
        for keys in documents {
            form.clear();
            shaper.push_form(keys.as_ref(), &mut form);
            self.documents.push(self.forms.number(&form));
        }
        Ok(())
    }

    /// [`insert_all`](Self::insert_all) on the current rayon pool.
    ///
    /// # Errors
    ///
    /// As `insert_all`.
    #[cfg(feature = "rayon")]
    pub fn par_insert_all(&mut self, documents: &[impl AsRef<[u64]> + Sync]) -> Result<()> {
        use rayon::prelude::*;

        self.check_room(documents.len())?;
        for some in documents.chunks(1 << 13) {
            let shape = |shaper: &mut Shaper<'_>, keys: &[u64]| {
                let mut form = Vec::new();
                shaper.push_form(keys, &mut form);
                form
            };
            let shaper = || Shaper::new(&self.rule);
            let forms: Vec<_> =
                some.par_iter().map_init(shaper, |it, keys| shape(it, keys.as_ref())).collect();
            self.documents.extend(forms.iter().map(|form| self.forms.number(form)));
        }
        Ok(())
    }

    /// Groups the documents that pairs connect. However many are alike, each is compared with a
    /// bounded number of others: see [`Clusters::is_exhaustive`].
    pub fn clusters(&self) -> Clusters<'_> {
        let Ok(clusters) = self.try_clusters(|| Ok::<_, Infallible>(()));
        clusters
    }

    /// [`clusters`](Self::clusters) for a caller that may want to stop: `go_on` is called after
    /// every few thousand steps.
    ///
    /// # Errors
    ///
    /// The first that `go_on` gives.
    #[doc(hidden)] // It is internal, and may change.
    pub fn try_clusters<E>(&self, go_on: impl FnMut() -> Result<(), E>) -> Result<Clusters<'_>, E> {
        Clusters::of(&self.forms, &self.documents, &self.rule, go_on)
    }

    /// Every candidate pair that reaches the threshold, lazily, as `(a, b, similarity)` with
    /// `a < b`, in order. n copies of one document make n(n − 1)/2 pairs.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize, Estimate)> + '_ {
        let bands = self.rule.bands();
        // For each document and band, the next document in its bucket.
        let mut next = vec![NONE; self.len() * bands];
        let mut order = Vec::new();
        for band in 0..bands {
            let keys = self.documents.iter().map(|&form| self.forms.keys(form)[band]);
            for bucket in buckets(&mut order, keys) {
                bucket.windows(2).for_each(|two| next[two[0] as usize * bands + band] = two[1]);
            }
        }
        // For each document, the last one whose candidate it was.
        let mut seen_by = vec![NONE; self.len()];
        (0..self.len()).flat_map(move |a| {
            let after = |b: u32, band: usize| Ok::<_, Infallible>(next[b as usize * bands + band]);
            let Ok(candidates) = candidates(a as u32, bands, &mut seen_by, after);
            candidates.into_iter().filter_map(move |b| {
                let sample = |document: usize| self.forms.sample(self.documents[document]);
                Some((a, b as usize, self.rule.check(sample(a), sample(b as usize))?.jaccard()))
            })
        })
    }

    fn check_room(&self, more: usize) -> Result<usize> {
        within("the number of documents", self.len().saturating_add(more), 0..=NONE as usize)
    }
}

impl fmt::Debug for Deduplicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Deduplicator")
            .field("len", &self.len())
            .field("k", &self.rule.k())
            .field("threshold", &self.rule.threshold())
            .finish_non_exhaustive()
    }
}
