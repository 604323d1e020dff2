//! Estimates from the least hashes of two sets.

use super::agreement::{Common, Counts};
use super::estimator::Estimator;
use super::identity::SharedHashes;
use super::overlap::Overlap;
use super::sample::{Sample, part_size, rate};
use super::value::Estimate;
use crate::key::Items;

/// Everything two sketches tell about their sets A and B, from one pass over them.
///
/// The answers come from the `k` least hashes of the union, at the smaller `k` of the two, unless
/// another [`Estimator`] was chosen. They are exact if both sets have fewer than `k` items.
///
/// ```
/// use minwise::{BottomK, PolyHash};
///
/// let hash = PolyHash::new(42);
/// let (mut a, mut b) = (BottomK::new(128, &hash)?, BottomK::new(128, &hash)?);
/// a.extend(1..=2);
/// b.extend(1..=8);
///
/// let both = a.compare(&b)?;
/// assert_eq!(both.a_in_b().value(), 1.0);
/// assert_eq!(both.b_in_a().value(), 0.25);
/// assert_eq!(both.b_minus_a().value(), 6.0);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    a: Side,
    b: Side,
    /// The size of the union's sample.
    taken: usize,
    /// The part of the range of hashes that the sample covers, unless both sets are whole.
    rate: Option<f64>,
    /// How many independent comparisons this one has the median similarity of.
    groups: u8,
    /// For the full estimator, unless both sets are whole.
    counts: Option<Counts>,
    /// Whether an empty set may stand for an input that has content.
    doubts_empty: bool,
}

/// Whether an input that has content can yield no item of this kind, as a sequence shorter than
/// its k-mers does. Two such inputs are not known to be alike.
pub(crate) fn may_yield_nothing(items: Items) -> bool {
    !(items.is_typed() || matches!(items, Items::Keys | Items::Lines))
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Side {
    /// How many of this set's items are in the union's sample.
    drawn: usize,
    /// The size of the set, if its sketch held all of it.
    size: Option<usize>,
}

impl Side {
    #[inline]
    fn new(sample: Sample, drawn: usize) -> Self {
        Self { drawn, size: sample.is_whole().then_some(sample.hashes.len()) }
    }

    fn is_all_drawn(self) -> bool {
        self.size == Some(self.drawn)
    }
}

impl Comparison {
    /// By the default estimator, taking an empty set at its word.
    #[inline]
    pub(crate) fn of(a: Sample, b: Sample) -> Self {
        Self::between(a, b, Estimator::Union, Items::Keys)
    }

    #[inline(always)]
    pub(crate) fn between(a: Sample, b: Sample, estimator: Estimator, items: Items) -> Self {
        let take = estimator.take(a, b);
        let overlap = Overlap::of(a.hashes, b.hashes, take.unwrap_or(usize::MAX));
        match take {
            Some(k) => Self::of_least(a.cut_to(k), b.cut_to(k), overlap),
            None => Self::of_all(a, b, overlap.shared),
        }
        .about(items)
    }

    /// With no pass over the hashes. `shared` counts those in both lists: among as many of the
    /// least of their union as the estimator takes, or else among all.
    #[inline]
    pub(crate) fn from_shared(
        a: Sample,
        b: Sample,
        estimator: Estimator,
        items: Items,
        shared: usize,
    ) -> Self {
        match estimator.take(a, b) {
            Some(k) => Self::of_least(
                a.cut_to(k),
                b.cut_to(k),
                Overlap::given(a.hashes, b.hashes, k, shared),
            ),
            None => Self::of_all(a, b, shared),
        }
        .about(items)
    }

    #[inline]
    fn of_least(a: Sample, b: Sample, Overlap { from_a, from_b, shared }: Overlap) -> Self {
        let last = a.hashes[..from_a].last().max(b.hashes[..from_b].last());
        let rate = last.map(|&hash| rate(hash, a.range));
        Self::new(Side::new(a, from_a), Side::new(b, from_b), shared, rate, None)
    }

    #[inline]
    fn of_all(a: Sample, b: Sample, shared: usize) -> Self {
        if a.is_whole() && b.is_whole() {
            let [a, b] = [a, b].map(|sample| Side::new(sample, sample.hashes.len()));
            return Self::new(a, b, shared, None, None);
        }
        let (ours, theirs) = (a.to_scaled(), b.to_scaled());
        let threshold = ours.threshold.min(theirs.threshold);
        let (from_a, from_b) = (ours.below(threshold).len(), theirs.below(threshold).len());
        // Of the hashes from the threshold up, one list has at most the threshold itself.
        let next = [a.hashes.get(from_a), b.hashes.get(from_b)];
        let shared = shared - usize::from(next == [Some(&threshold); 2]);
        let (rate, counts) = (Some(rate(threshold, a.range)), Some(Counts::new([a, b])));
        Self::new(Side::new(a, from_a), Side::new(b, from_b), shared, rate, counts)
    }

    #[inline]
    fn new(a: Side, b: Side, shared: usize, rate: Option<f64>, counts: Option<Counts>) -> Self {
        let taken = a.drawn + b.drawn - shared;
        Self { a, b, taken, rate, groups: 1, counts, doubts_empty: false }
    }

    /// The same, given what the keys stand for.
    #[inline]
    pub(crate) fn about(self, items: Items) -> Self {
        Self { doubts_empty: may_yield_nothing(items), ..self }
    }

    /// Of an odd number of independent comparisons, the one with the median similarity.
    pub(crate) fn median(mut all: Vec<Self>) -> Self {
        all.sort_by(|a, b| a.jaccard().value().total_cmp(&b.jaccard().value()));
        Self { groups: all.len() as u8, ..all[all.len() / 2] }
    }

    /// |A ∩ B| / |A ∪ B|. Two empty sets give 1, except that from `compare_with`, two with no
    /// shingles or k-mers give an [unknown](Estimate::is_unknown) share.
    #[inline]
    pub fn jaccard(&self) -> Estimate {
        match self.rate {
            None if self.taken == 0 => self.of_nothing(),
            Some(_) if self.taken == 0 => Estimate::unknown(),
            None => Estimate::exact(self.shared() as f64 / self.taken as f64),
            Some(_) if self.a.size == Some(0) || self.b.size == Some(0) => Estimate::exact(0.0),
            Some(rate) => {
                Estimate::share(self.shared(), self.taken, 1.0 - rate).with_groups(self.groups)
            }
        }
    }

    /// |A ∩ B| / |A|. An empty A is treated as in [`jaccard`](Self::jaccard).
    ///
    /// If B is so much larger that none of A is sampled, the value is 0 and the interval [0, 1].
    pub fn a_in_b(&self) -> Estimate {
        self.containment(self.a, self.b)
    }

    /// |A ∩ B| / |B|: the mirror of [`a_in_b`](Self::a_in_b).
    pub fn b_in_a(&self) -> Estimate {
        self.containment(self.b, self.a)
    }

    /// The average identity of A's sequence with its copy in B, if the items are k-mers of this
    /// `length`. It comes from [`a_in_b`](Self::a_in_b), as in [`SharedHashes::ani`].
    pub fn ani(&self, length: u8) -> Estimate {
        SharedHashes::of_draws(self.shared(), self.a.drawn, self.unseen(self.a)).ani(length)
    }

    /// |A ∪ B|.
    pub fn union_size(&self) -> Estimate {
        self.full(Counts::union).unwrap_or_else(|| self.size_in_union(self.taken))
    }

    /// |A ∩ B|.
    pub fn intersection_size(&self) -> Estimate {
        // Unless all is exact, at most one side knows its size.
        let side = if self.a.size.is_some() { self.a } else { self.b };
        self.full(Counts::intersection).unwrap_or_else(|| self.size_in(side, self.shared()))
    }

    /// |A \ B|.
    pub fn a_minus_b(&self) -> Estimate {
        self.full(|counts, common| counts.only(0, common))
            .unwrap_or_else(|| self.size_in(self.a, self.a.drawn - self.shared()))
    }

    /// |B \ A|.
    pub fn b_minus_a(&self) -> Estimate {
        self.full(|counts, common| counts.only(1, common))
            .unwrap_or_else(|| self.size_in(self.b, self.b.drawn - self.shared()))
    }

    #[inline]
    fn shared(&self) -> usize {
        self.a.drawn + self.b.drawn - self.taken
    }

    /// A share of the empty set.
    fn of_nothing(&self) -> Estimate {
        if self.doubts_empty { Estimate::unknown() } else { Estimate::exact(1.0) }
    }

    /// A size, if the full estimator gives it.
    fn full(&self, size: impl Fn(&Counts, Common) -> Estimate) -> Option<Estimate> {
        let (drawn, shared) = ([self.a.drawn, self.b.drawn], self.shared());
        Some(size(self.counts.as_ref()?, Common { drawn, shared, rate: self.rate? }))
    }

    fn containment(&self, inner: Side, outer: Side) -> Estimate {
        match (inner.size, outer.size) {
            (Some(0), _) => self.of_nothing(),
            (_, Some(0)) if inner.drawn > 0 => Estimate::exact(0.0),
            _ => self.share_of(inner, self.shared()),
        }
    }

    /// The part of a set, which is not empty, that `hits` of its drawn items stand for.
    fn share_of(&self, side: Side, hits: usize) -> Estimate {
        match side.size {
            Some(size) if side.is_all_drawn() => Estimate::exact(hits as f64 / size as f64),
            _ => Estimate::share(hits, side.drawn, self.unseen(side)),
        }
    }

    /// The part of a set that is not in the sample.
    fn unseen(&self, side: Side) -> f64 {
        match side.size {
            Some(size) => (size - side.drawn) as f64 / size.saturating_sub(1).max(1) as f64,
            None => 1.0 - self.rate.unwrap_or(1.0),
        }
    }

    /// The size of a subset of one side. A known size of that side bounds it, and is used.
    fn size_in(&self, side: Side, hits: usize) -> Estimate {
        match side.size {
            Some(_) if side.is_all_drawn() => Estimate::exact(hits as f64),
            Some(size) => self.share_of(side, hits).times(size as f64),
            None => self.size_in_union(hits),
        }
    }

    fn size_in_union(&self, hits: usize) -> Estimate {
        self.rate.map_or(Estimate::exact(hits as f64), |rate| part_size(hits, self.taken, rate))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::btree_set;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::field::P;

    fn compare(a: &[u64], b: &[u64], k: usize) -> Comparison {
        let sample = |hashes| Sample::bottom_k(hashes, k, P).cut_to(k);
        Comparison::of(sample(a), sample(b))
    }

    fn answers(c: Comparison) -> [Estimate; 7] {
        let sizes = [c.union_size(), c.intersection_size(), c.a_minus_b(), c.b_minus_a()];
        [c.jaccard(), c.a_in_b(), c.b_in_a(), sizes[0], sizes[1], sizes[2], sizes[3]]
    }

    #[test]
    fn matches_count_only_within_the_least_of_the_union() {
        assert_eq!(compare(&[1, 2, 3, 9, 20], &[2, 4, 5, 9, 30], 4).jaccard().value(), 0.25);
    }

    #[test]
    fn whole_sets_are_exact() {
        let check = |a, b, want: [f64; 7]| {
            assert_eq!(answers(compare(a, b, 128)), want.map(Estimate::exact));
        };
        check(&[1, 2], &[1, 2, 3, 4, 5, 6, 7, 8], [0.25, 1.0, 0.25, 8.0, 2.0, 0.0, 6.0]);
        check(&[7, 8, 9], &[], [0.0, 0.0, 1.0, 3.0, 0.0, 3.0, 0.0]);
        check(&[], &[], [1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn a_small_set_outside_the_sample_could_be_anywhere() {
        let both = compare(&[50, 60], &[1, 2, 3, 4], 4);
        assert_eq!((both.a_in_b().low(), both.a_in_b().high()), (0.0, 1.0));
        assert_eq!((both.intersection_size().low(), both.intersection_size().high()), (0.0, 2.0));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), ..Default::default() })]

        #[test]
        fn answers_are_ordered_symmetric_and_count_the_right_hashes(
            a in btree_set(0..40u64, 0..30),
            b in btree_set(0..40u64, 0..30),
            k in 1..20usize,
            spacing in prop_oneof![Just(1), Just(1 << 40), Just((P - 1) / 39)],
        ) {
            let list = |set: &BTreeSet<u64>| set.iter().map(|h| h * spacing).collect::<Vec<_>>();
            let forth = answers(compare(&list(&a), &list(&b), k));
            let back = answers(compare(&list(&b), &list(&a), k));
            prop_assert_eq!(forth, [0, 2, 1, 3, 4, 6, 5].map(|at| back[at]));
            for (at, e) in forth.iter().enumerate() {
                prop_assert!(e.low().is_sign_positive() && e.low() <= e.value(), "{e:?}");
                let most = if at < 3 { 1.0 } else { 1e21 };
                prop_assert!(e.value() <= e.high() && e.high() <= most, "{e:?}");
            }
            if a.len().max(b.len()) >= k {
                let hits = a.union(&b).take(k).filter(|h| a.contains(h) && b.contains(h));
                prop_assert_eq!(forth[0].value(), hits.count() as f64 / k as f64);
            }
        }
    }
}
