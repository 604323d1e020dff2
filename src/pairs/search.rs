//! The sets that are most like a query, by looking at every one.

use std::cmp::Reverse;
use std::fmt;
use std::ops::Range;

use super::pair::{Basis, Rule, check};
use super::probe::Probe;
use crate::collection::{Catalog, Collection};
use crate::error::{Error, Result, within};
use crate::estimate::{Comparison, Estimate, Estimator, Sample};
use crate::kernel::Engine;
use crate::sketch::AnySketch;

/// A query, prepared to be compared with many sets.
///
/// It misses no match, and its answers are those of [`AnySketch::compare_with`], with the query as
/// A. For many queries of millions of sets, an [`LshIndex`](crate::LshIndex) looks at fewer.
///
/// ```
/// use minwise::{AnySketch, BottomK, Estimator, PolyHash, Search};
///
/// let (keys, offsets) = ([1, 2, 1, 2, 3, 4, 2, 9], [0, 2, 6, 7, 8]);
/// let sets = BottomK::from_sets(64, &PolyHash::new(0), &keys, &offsets)?;
/// let sets = Vec::from_iter(sets.into_iter().map(AnySketch::from));
///
/// let search = Search::new(&sets[0], Estimator::Full)?.by_containment()?.with_top(5);
/// let hits = search.in_sketches(&sets[1..])?;
/// let found = Vec::from_iter(hits.iter().map(|it| (it.position(), it.score())));
/// assert_eq!(found, [(0, 1.0), (1, 0.5)]);
/// # Ok::<(), minwise::Error>(())
/// ```
pub struct Search<'a> {
    query: &'a AnySketch,
    prepared: Option<(Sample<'a>, Probe<'a>)>,
    rule: Rule,
    by_containment: bool,
    min: f64,
    top: usize,
}

/// A set that a [`Search`] found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    position: usize,
    score: f64,
    jaccard: Estimate,
    comparison: Option<Comparison>,
}

impl<'a> Search<'a> {
    /// A search by Jaccard similarity, for every set whose score is above 0.
    ///
    /// # Errors
    ///
    /// If the query is not the sketch of a set, or its kind lacks `estimator`.
    pub fn new(query: &'a AnySketch, estimator: Estimator) -> Result<Self> {
        check(query, query, estimator)?;
        Ok(Self {
            query,
            prepared: query.sample().map(|it| (it, Probe::new(Engine::selected(), it.hashes))),
            rule: Rule::new(estimator, Some(query)),
            by_containment: false,
            min: f64::MIN_POSITIVE,
            top: usize::MAX,
        })
    }

    /// Scores a set by the share of the query that is in it.
    ///
    /// # Errors
    ///
    /// If the query is a MinHash sketch or a signature, which tell no containment.
    pub fn by_containment(self) -> Result<Self> {
        self.query.compare_with(self.query, self.rule.estimator)?;
        Ok(Self { by_containment: true, ..self })
    }

    /// Finds the sets whose score is at least `min`. At 0 that is every set, and an unknown score
    /// counts as 0.
    ///
    /// # Errors
    ///
    /// If `min` is not from 0 to 1.
    pub fn with_min(self, min: f64) -> Result<Self> {
        Ok(Self { min: within("the least score", min, 0.0..=1.0)?, ..self })
    }

    /// Keeps only the `top` best.
    #[must_use]
    pub fn with_top(self, top: usize) -> Self {
        Self { top, ..self }
    }

    /// The matches among `sketches`, best first, and by position where scores are equal.
    ///
    /// # Errors
    ///
    /// If one cannot be compared with the query, with its position and the cause.
    pub fn in_sketches<'b>(
        &self,
        sketches: impl IntoIterator<Item = &'b AnySketch>,
    ) -> Result<Vec<Hit>> {
        let mut hits = Vec::new();
        for (at, sketch) in sketches.into_iter().enumerate() {
            check(self.query, sketch, self.rule.estimator).map_err(|error| {
                let cause = format!("cannot compare the query and sketch {at}: {error}");
                Error::new(error.kind(), cause)
            })?;
            self.try_sketch(at, sketch, &mut hits);
        }
        self.rank(&mut hits);
        Ok(hits)
    }

    /// The matches among the members of a collection, in the same order.
    ///
    /// # Errors
    ///
    /// If its settings cannot be compared with the query's.
    pub fn in_collection(&self, collection: &Collection) -> Result<Vec<Hit>> {
        check(self.query, collection.template(), self.rule.estimator)?;
        let mut hits = Vec::new();
        for at in 0..collection.len() {
            match collection.sample(at) {
                Some(sample) => self.try_sample(at, sample, &mut hits),
                None => self.try_sketch(at, &collection.sketch(at), &mut hits),
            }
        }
        self.rank(&mut hits);
        Ok(hits)
    }

    /// The matches among some `members` of a stored collection, read in place from the `bytes` of
    /// their [`span`](Catalog::span). Positions are those of the catalog.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or the settings cannot be compared with the query's.
    pub fn in_stored(
        &self,
        catalog: &Catalog,
        members: Range<usize>,
        bytes: &[u8],
    ) -> Result<Vec<Hit>> {
        if !matches!(catalog.template(), AnySketch::BottomK(_) | AnySketch::Scaled(_)) {
            let mut hits = self.in_collection(&catalog.load(members.clone(), bytes)?)?;
            hits.iter_mut().for_each(|hit| hit.position += members.start);
            return Ok(hits);
        }
        check(self.query, catalog.template(), self.rule.estimator)?;
        let mut hits = Vec::new();
        catalog.scan(members, bytes, |at, sample| self.try_sample(at, sample, &mut hits))?;
        self.rank(&mut hits);
        Ok(hits)
    }

    /// Puts the hits from several parts of one collection in order, and keeps the best.
    pub fn rank(&self, hits: &mut Vec<Hit>) {
        // A hit is large, so it moves once. No score is negative, so their bits are in their order.
        hits.sort_by_cached_key(|hit| (Reverse(hit.score.to_bits()), hit.position));
        hits.truncate(self.top);
    }

    fn try_sketch(&self, at: usize, sketch: &AnySketch, hits: &mut Vec<Hit>) {
        let estimator = self.rule.estimator;
        match sketch.sample() {
            Some(sample) => self.try_sample(at, sample, hits),
            None => self.keep(at, Basis::Sketches { a: self.query, b: sketch, estimator }, hits),
        }
    }

    fn try_sample(&self, at: usize, sample: Sample<'_>, hits: &mut Vec<Hit>) {
        let (query, probe) = self.prepared.as_ref().expect("the two were checked");
        let shared = probe.shared(sample.hashes, self.rule.estimator.take(*query, sample));
        // Only an empty query can score with nothing shared.
        if shared > 0 || self.min == 0.0 || query.hashes.is_empty() {
            self.keep(at, Basis::Samples { a: query, b: &sample, shared, rule: self.rule }, hits);
        }
    }

    fn keep(&self, position: usize, basis: Basis<'_>, hits: &mut Vec<Hit>) {
        let (jaccard, comparison) = basis.answers();
        let contained = comparison.filter(|_| self.by_containment).map(|it| it.a_in_b());
        let score = contained.unwrap_or(jaccard).value();
        if score >= self.min {
            hits.push(Hit { position, score, jaccard, comparison });
            if hits.len() / 2 > self.top.max(64) {
                self.rank(hits);
            }
        }
    }
}

impl Hit {
    /// Where the set is among those searched.
    pub fn position(&self) -> usize {
        self.position
    }

    /// What it was ranked by: the value of the similarity, or of the query's containment.
    pub fn score(&self) -> f64 {
        self.score
    }

    /// The Jaccard similarity of the query and the set.
    pub fn jaccard(&self) -> Estimate {
        self.jaccard
    }

    /// All that the sketches tell, with the query as A. MinHash sketches and signatures tell only
    /// the similarity.
    pub fn comparison(&self) -> Option<Comparison> {
        self.comparison
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("query", self.query)
            .field("estimator", &self.rule.estimator)
            .field("by_containment", &self.by_containment)
            .finish_non_exhaustive()
    }
}
