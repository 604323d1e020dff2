//! What a sketch saw, and the range of true values that could have led to it.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::binomial::{at_least, at_most};
use super::{identity, root};

/// The observation behind an estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Evidence {
    /// Everything was seen.
    Exact,
    /// `hits` of `draws` items, drawn without replacement, had some property. The part `unseen`
    /// of the population was not drawn.
    Share { hits: u32, draws: u32, unseen: f64 },
    /// The identity of two sequences, from such a share of their k-mers of this `length`.
    Identity { hits: u32, draws: u32, unseen: f64, length: u8 },
    /// `seen` items of a set hash into the first `rate` of the range. If `pinned`, the last of
    /// them is what set `rate`.
    Count { seen: u32, rate: f64, pinned: bool },
    /// The part of a set, itself known by a sample, that a share stands for.
    Part { set: Seen, hits: u32, draws: u32, unseen: f64 },
    /// The total of two sets that have no item in common.
    Sum(Seen, Seen),
    /// A mean of many terms, none negative, with its standard error.
    Normal { mean: f64, deviation: f64 },
}

/// So many of a set's items hash into the first `rate` of the range. At 1 that is all of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Seen {
    pub count: u32,
    pub rate: f64,
}

impl Seen {
    pub(super) fn size(self) -> f64 {
        f64::from(self.count) / self.rate
    }

    /// How far a bound on the size lies from it.
    fn margin(self, end: End, tail: f64) -> f64 {
        if self.rate == 1.0 {
            return 0.0;
        }
        count(self.count, self.rate, false, end, tail) - self.size()
    }
}

/// One end of an interval.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Low,
    High,
}

impl Evidence {
    /// The bound that the truth passes with chance at most `tail`.
    pub(super) fn bound(self, end: End, tail: f64) -> Option<f64> {
        Some(match (self, end) {
            (Self::Exact, _) => return None,
            (Self::Share { hits, draws, unseen }, End::Low) => {
                least_share(hits, draws, unseen, tail)
            }
            (Self::Share { hits, draws, unseen }, End::High) => {
                1.0 - least_share(draws - hits, draws, unseen, tail)
            }
            (Self::Identity { hits, draws, unseen, length }, _) => {
                identity::bound(hits, draws, unseen, length, end, tail)?
            }
            (Self::Count { seen, rate, pinned }, _) => count(seen, rate, pinned, end, tail),
            // The margins of two independent estimates add as squares.
            (Self::Part { set, hits, draws, unseen }, _) => {
                let share = f64::from(hits) / f64::from(draws.max(1));
                let bound = Self::Share { hits, draws, unseen }.bound(end, tail)?;
                let margins = [set.size() * (bound - share), bound * set.margin(end, tail)];
                widened(set.size() * share, margins, end).max(f64::from(hits))
            }
            (Self::Sum(a, b), _) => {
                let margins = [a.margin(end, tail), b.margin(end, tail)];
                widened(a.size() + b.size(), margins, end).max(f64::from(a.count + b.count))
            }
            (Self::Normal { mean, deviation }, _) => {
                let margin = deviation * edge(0.0, 1.0, 9.0, |z| normal_tail(z) > tail);
                if end == End::Low { (mean - margin).max(0.0) } else { mean + margin }
            }
        })
    }
}

fn widened(middle: f64, [a, b]: [f64; 2], end: End) -> f64 {
    if end == End::Low { middle - a.hypot(b) } else { middle + a.hypot(b) }
}

/// Clopper and Pearson's bound, drawn in for a population that the sample nearly exhausts. Half
/// a draw of the margin is owed to counts being whole, and does not shrink.
fn least_share(hits: u32, draws: u32, unseen: f64, tail: f64) -> f64 {
    if hits == 0 {
        return 0.0;
    }
    let (hits, draws) = (f64::from(hits), f64::from(draws));
    let share = hits / draws;
    let margin = share - least_chance(hits, draws, tail, root::chance(hits, draws, tail));
    let fixed = margin.min(0.5 / draws);
    share - fixed - (margin - fixed) * unseen.sqrt()
}

/// `root` holds the chance at which the tail is exactly `tail`.
fn least_chance(hits: f64, draws: f64, tail: f64, root: Range<f64>) -> f64 {
    let share = hits / draws;
    let step = (hits * (1.0 - share) + 1.0).sqrt() / draws;
    edge(share, -step, 0.0, |p| match (root.start <= p) & (p <= root.end) {
        true => at_least(hits, draws, p) > tail,
        false => p > root.end,
    })
}

/// The number of items under a fixed rate is binomial in the size of the set, so invert that.
fn count(seen: u32, rate: f64, pinned: bool, end: End, tail: f64) -> f64 {
    let (seen, below) = (f64::from(seen), f64::from(seen) - f64::from(pinned));
    match end {
        End::Low if seen == 0.0 => 0.0,
        End::Low => least_size(seen, rate, tail, root::trials(seen, rate, tail, true)),
        End::High => {
            most_size(seen, below, rate, tail, root::trials(below + 1.0, rate, tail, false))
        }
    }
}

/// `root` holds the size at which the tail is exactly `tail`, here and in the next.
fn least_size(seen: f64, rate: f64, tail: f64, root: Range<f64>) -> f64 {
    // The points whose ceilings are in `root`.
    let (out, sure) = (root.start.ceil() - 1.0, root.end.floor());
    let holds = |n: f64| match (out < n) & (n <= sure) {
        true => at_least(seen, n.ceil(), rate) > tail,
        false => n > sure,
    };
    edge(seen / rate, -(seen + 1.0).sqrt() / rate, seen, holds).ceil()
}

fn most_size(seen: f64, below: f64, rate: f64, tail: f64, root: Range<f64>) -> f64 {
    // The points whose floors are in `root`.
    let (sure, out) = (root.start.ceil(), root.end.floor() + 1.0);
    let holds = |n: f64| match (sure <= n) & (n < out) {
        true => at_most(below, n.floor(), rate) > tail,
        false => n < sure,
    };
    edge(seen.max(below / rate), (seen + 1.0).sqrt() / rate, f64::MAX, holds).floor()
}

/// The chance that a standard normal value is above `z` ≥ 0.
fn normal_tail(z: f64) -> f64 {
    let density = (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt();
    if z > 2.0 {
        // Laplace's continued fraction.
        return density / (1..100).rev().fold(z, |rest, i| z + f64::from(i) / rest);
    }
    0.5 - density * z * (1..30).rev().fold(1.0, |rest, i| 1.0 + rest * z * z / f64::from(2 * i + 1))
}

/// The chance of a miss that each of an odd number of groups may have, if most of them are to
/// miss with chance `tail`. The median of their bounds fails only when most bounds do.
pub(super) fn tail_of_each(groups: u8, tail: f64) -> f64 {
    if groups == 1 {
        return tail;
    }
    let (most, groups) = (f64::from(groups / 2 + 1), f64::from(groups));
    edge(0.5f64.ln(), -1.0, f64::MIN, |log| at_least(most, groups, log.exp()) > tail).exp()
}

/// Where `holds` turns false, going from `inside` in the direction of `step` and no further than
/// `limit`. It errs outwards, by about a millionth of the way gone.
fn edge(mut inside: f64, mut step: f64, limit: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let mut outside = loop {
        let next = if step < 0.0 { limit.max(inside + step) } else { limit.min(inside + step) };
        if next == limit || !holds(next) {
            break next;
        }
        (inside, step) = (next, 2.0 * step);
    };
    for _ in 0..20 {
        let middle = 0.5 * (inside + outside);
        (inside, outside) =
            select_unpredictable(holds(middle), (middle, outside), (inside, middle));
    }
    outside
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const PLAIN: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;

    /// Evenly spread in their logarithm.
    fn counts() -> impl Strategy<Value = f64> {
        (0.0..12.5f64).prop_map(|log| log.exp().floor())
    }

    fn tails() -> impl Strategy<Value = f64> {
        prop_oneof![Just(0.5 * (1.0 - 0.95)), (-15.0..-0.7f64).prop_map(f64::exp)]
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 20_000,
            rng_seed: RngSeed::Fixed(4),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn a_root_changes_no_share(hits in counts(), misses in counts(), tail in tails()) {
            let draws = hits + misses - 1.0;
            let quick = least_chance(hits, draws, tail, root::chance(hits, draws, tail));
            prop_assert_eq!(quick, least_chance(hits, draws, tail, PLAIN));
        }

        #[test]
        fn a_root_changes_no_size(
            seen in counts(),
            rate in prop_oneof![1e-3..=1.0f64, (-42.0..0.0f64).prop_map(f64::exp), Just(1.0)],
            (pinned, tail) in (any::<bool>(), tails()),
        ) {
            let quick = [End::Low, End::High].map(|end| count(seen as u32, rate, pinned, end, tail));
            let high = most_size(seen, seen - f64::from(pinned), rate, tail, PLAIN);
            prop_assert_eq!(quick, [least_size(seen, rate, tail, PLAIN), high]);
        }
    }
}
