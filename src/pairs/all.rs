//! Every pair of many sketches, a row at a time.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

#[cfg(feature = "rayon")]
use rayon::prelude::*;

use super::index::{Count, Shard, shards};
use super::pair::{Basis, Pair, Rule, check};
use crate::collection::Collection;
use crate::error::{Error, Result, within};
use crate::estimate::{Estimator, Sample};
use crate::sketch::AnySketch;

/// Sketches, indexed so that each can be compared with all the others at once.
///
/// The answers are those of [`AnySketch::compare_with`]. No pair is stored: a row is counted when
/// asked for, on whichever thread asks. The index takes up to 44 bytes for each hash that two sets
/// hold. Medians, MinHash sketches and signatures have no index, and are compared pair by pair.
///
/// ```
/// use minwise::{AnySketch, BottomK, Estimator, Pairs, PolyHash};
///
/// let sets = BottomK::from_sets(64, &PolyHash::new(0), &[1, 2, 3, 2, 3, 9], &[0, 3, 5, 6])?;
/// let sets = Vec::from_iter(sets.into_iter().map(AnySketch::from));
/// let pairs = Pairs::new(&sets, Estimator::Union)?;
///
/// let first = Vec::from_iter(pairs.row(0, 0..3).map(|pair| pair.jaccard().value()));
/// assert_eq!(first, [1.0, 2.0 / 3.0, 0.0]);
/// assert_eq!(pairs.iter().filter(|pair| pair.similarity() > Some(0.5)).count(), 1);
/// # Ok::<(), minwise::Error>(())
/// ```
pub struct Pairs<'a> {
    rule: Rule,
    sets: Sets<'a>,
}

enum Sets<'a> {
    /// Short sets count in 16 bits, and so twice as many pairs to a vector.
    Short(Vec<Sample<'a>>, Vec<Shard<i16>>),
    Long(Vec<Sample<'a>>, Vec<Shard<i32>>),
    Unindexed(Vec<Cow<'a, AnySketch>>),
}

/// Where the shards are built.
#[derive(Clone, Copy)]
enum Threads {
    One,
    #[cfg(feature = "rayon")]
    Pool,
}

impl<'a> Pairs<'a> {
    /// The most hashes in all the sets together, and the most sets.
    pub const MAX_HASHES: usize = u32::MAX as usize - 1;

    /// Indexes sketches, which may differ in k and in scale.
    ///
    /// # Errors
    ///
    /// If two cannot be compared, with their positions and the cause, or past
    /// [`MAX_HASHES`](Self::MAX_HASHES).
    pub fn new(
        sketches: impl IntoIterator<Item = &'a AnySketch>,
        estimator: Estimator,
    ) -> Result<Self> {
        Self::of_sketches(Vec::from_iter(sketches), estimator, Threads::One)
    }

    /// Indexes the members of a collection, at their positions there.
    ///
    /// # Errors
    ///
    /// If its kind of sketch lacks `estimator`, or past [`MAX_HASHES`](Self::MAX_HASHES).
    pub fn of_collection(collection: &'a Collection, estimator: Estimator) -> Result<Self> {
        Self::of_members(collection, estimator, Threads::One)
    }

    /// [`new`](Self::new) on the current rayon pool.
    ///
    /// # Errors
    ///
    /// As `new`.
    #[cfg(feature = "rayon")]
    pub fn par_new(
        sketches: impl IntoIterator<Item = &'a AnySketch>,
        estimator: Estimator,
    ) -> Result<Self> {
        Self::of_sketches(Vec::from_iter(sketches), estimator, Threads::Pool)
    }

    /// [`of_collection`](Self::of_collection) on the current rayon pool.
    ///
    /// # Errors
    ///
    /// As `of_collection`.
    #[cfg(feature = "rayon")]
    pub fn par_of_collection(collection: &'a Collection, estimator: Estimator) -> Result<Self> {
        Self::of_members(collection, estimator, Threads::Pool)
    }

    fn of_sketches(
        all: Vec<&'a AnySketch>,
        estimator: Estimator,
        threads: Threads,
    ) -> Result<Self> {
        all.first().map(|first| check(first, first, estimator)).transpose()?;
        for (at, sketch) in all.iter().enumerate().skip(1) {
            check(all[0], sketch, estimator).map_err(|error| {
                Error::new(error.kind(), format!("cannot compare sketches 0 and {at}: {error}"))
            })?;
        }
        let rule = Rule::new(estimator, all.first().copied());
        let sets = match all.iter().map(|it| it.sample()).collect() {
            Some(samples) => Sets::indexed(samples, threads)?,
            None => Sets::Unindexed(all.into_iter().map(Cow::Borrowed).collect()),
        };
        Ok(Self { rule, sets })
    }

    fn of_members(all: &'a Collection, estimator: Estimator, threads: Threads) -> Result<Self> {
        check(all.template(), all.template(), estimator)?;
        let sets = match (0..all.len()).map(|at| all.sample(at)).collect() {
            Some(samples) => Sets::indexed(samples, threads)?,
            None => Sets::Unindexed((0..all.len()).map(|at| Cow::Owned(all.sketch(at))).collect()),
        };
        Ok(Self { rule: Rule::new(estimator, Some(all.template())), sets })
    }

    /// The number of sets.
    pub fn len(&self) -> usize {
        match &self.sets {
            Sets::Short(samples, _) | Sets::Long(samples, _) => samples.len(),
            Sets::Unindexed(sketches) => sketches.len(),
        }
    }

    /// Whether there are no sets.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The pairs of set `a` with each of `columns`, in order. Long rows cost the least for a pair.
    ///
    /// # Panics
    ///
    /// If `a` or a column is not below [`len`](Self::len).
    pub fn row(&self, a: usize, columns: Range<usize>) -> impl ExactSizeIterator<Item = Pair<'_>> {
        assert!(a < self.len() && columns.end <= self.len(), "there are {} sets", self.len());
        let (rule, first) = (self.rule, columns.start.min(columns.end));
        let columns = first..columns.end;
        let shared = match &self.sets {
            Sets::Short(samples, index) => shared(samples, index, rule, a, columns.clone()),
            Sets::Long(samples, index) => shared(samples, index, rule, a, columns.clone()),
            Sets::Unindexed(_) => Vec::new(),
        };
        columns.map(move |b| {
            let basis = match &self.sets {
                Sets::Short(all, _) | Sets::Long(all, _) => {
                    Basis::Samples { a: &all[a], b: &all[b], shared: shared[b - first], rule }
                }
                Sets::Unindexed(all) => {
                    Basis::Sketches { a: &all[a], b: &all[b], estimator: rule.estimator }
                }
            };
            Pair { a, b, basis }
        })
    }

    /// Every pair with `a < b`, lazily, in order.
    pub fn iter(&self) -> impl Iterator<Item = Pair<'_>> {
        (0..self.len()).flat_map(|a| self.row(a, a + 1..self.len()))
    }
}

impl<'a> Sets<'a> {
    fn indexed(samples: Vec<Sample<'a>>, threads: Threads) -> Result<Self> {
        let sets = Vec::from_iter(samples.iter().map(|it| it.hashes));
        let lengths = sets.iter().map(|it| it.len());
        let total = lengths.clone().fold(0, usize::saturating_add);
        within("the number of hashes to compare", total.max(sets.len()), 0..=Pairs::MAX_HASHES)?;
        // No sketch holds more than 2^26 hashes, which 32 bits can count.
        Ok(if lengths.max().unwrap_or(0) <= i16::LONGEST {
            Self::Short(samples, index(&sets, threads))
        } else {
            Self::Long(samples, index(&sets, threads))
        })
    }
}

fn index<C: Count + Send>(sets: &[&[u64]], threads: Threads) -> Vec<Shard<C>> {
    let (parts, build) = (shards(sets), |part| Shard::new(sets, part));
    match threads {
        Threads::One => parts.into_iter().map(build).collect(),
        #[cfg(feature = "rayon")]
        Threads::Pool => parts.into_par_iter().with_max_len(1).map(build).collect(),
    }
}

/// The hashes that set `a` shares with each of `columns`, among those that the estimator counts.
fn shared<C: Count>(
    samples: &[Sample<'_>],
    index: &[Shard<C>],
    rule: Rule,
    a: usize,
    columns: Range<usize>,
) -> Vec<usize> {
    let ours = samples[a];
    let take = |theirs: &Sample<'_>| {
        let all = ours.hashes.len() + theirs.hashes.len();
        rule.estimator.take(ours, *theirs).map_or(all, |take| take.min(all))
    };
    let mut counts = Vec::from_iter(samples[columns.clone()].iter().map(take));
    let mut rooms = Vec::from_iter(counts.iter().map(|&take| C::of(take)));
    index.iter().for_each(|shard| shard.count(a, columns.start, &mut rooms));
    for ((count, room), b) in counts.iter_mut().zip(rooms).zip(columns) {
        *count = if b == a { ours.hashes.len().min(*count) } else { room.get() - *count };
    }
    counts
}

impl fmt::Debug for Pairs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pairs = f.debug_struct("Pairs");
        pairs.field("len", &self.len()).field("estimator", &self.rule.estimator);
        pairs.finish_non_exhaustive()
    }
}
