//! The data and questions of the study, one function for each sketch.

use std::collections::{BTreeMap, BTreeSet};

use minwise::screen::SharedHashes;
use minwise::{
    Accuracy, BottomK, Comparison, Entropy, Estimate, Estimator, Median, MinCount, MinHash, Rarity,
    Scaled, Signature, Window,
};

use crate::keys::Keys;
use crate::trial::Scenario;

/// Sets A and B, by their sizes and that of their intersection.
#[derive(Clone, Copy)]
pub struct Pair {
    pub a: u64,
    pub b: u64,
    pub shared: u64,
}

impl Pair {
    /// Similarity 0.4, with a union of `size`.
    pub fn of_union(size: u64) -> Self {
        let shared = size * 2 / 5;
        Self { a: size * 3 / 5, b: size - size * 3 / 5 + shared, shared }
    }

    fn keys(self, keys: Keys) -> [Vec<u64>; 2] {
        let start = self.a - self.shared;
        [keys.at(0..self.a), keys.at(start..start + self.b)]
    }

    fn questions(self) -> [(&'static str, f64); 6] {
        let [a, b, shared] = [self.a, self.b, self.shared].map(|size| size as f64);
        [
            ("Jaccard", shared / (a + b - shared)),
            ("distinct", b),
            ("containment", shared / a),
            ("intersection", shared),
            ("difference", a - shared),
            ("union", a + b - shared),
        ]
    }
}

/// Gives a new sketch its keys.
macro_rules! fed {
    ($empty:expr, $keys:expr) => {{
        let mut sketch = $empty?;
        sketch.insert_slice($keys);
        sketch
    }};
}

/// The answers to a pair's questions.
fn answers(both: Comparison, distinct: Estimate) -> [Estimate; 6] {
    let (shared, only_a) = (both.intersection_size(), both.a_minus_b());
    [both.jaccard(), distinct, both.a_in_b(), shared, only_a, both.union_size()]
}

pub fn bottom_k(name: &str, k: usize, pair: Pair, keys: Keys) -> Scenario {
    compared(name, k, pair, keys, Estimator::Union)
}

pub fn full(name: &str, k: usize, pair: Pair, keys: Keys) -> Scenario {
    compared(name, k, pair, keys, Estimator::Full)
}

fn compared(name: &str, k: usize, pair: Pair, keys: Keys, estimator: Estimator) -> Scenario {
    let [a, b] = pair.keys(keys);
    Scenario::new(name, pair.questions(), move |hash| {
        let (a, b) = (fed!(BottomK::new(k, hash), &a), fed!(BottomK::new(k, hash), &b));
        Ok(answers(a.compare_with(&b, estimator)?, b.distinct()))
    })
}

pub fn scaled(name: &str, scales: [u64; 2], pair: Pair, keys: Keys) -> Scenario {
    let [a, b] = pair.keys(keys);
    Scenario::new(name, pair.questions(), move |hash| {
        let a = fed!(Scaled::new(scales[0], hash), &a);
        let b = fed!(Scaled::new(scales[1], hash), &b);
        Ok(answers(a.compare(&b)?, b.distinct()))
    })
}

/// The intersection by each estimator, and by Theta's rule: the common hashes below the lesser of
/// the (k + 1)-th hashes, over that threshold.
pub fn intersections(k: usize, pair: Pair, keys: Keys) -> Scenario {
    let (sets, shared) = (pair.keys(keys), pair.shared as f64);
    let questions = ["union", "full", "Theta"].map(|name| (name, shared));
    Scenario::new("", questions, move |hash| {
        let of = |k, at: usize| Ok::<_, minwise::Error>(fed!(BottomK::new(k, hash), &sets[at]));
        let (a, b) = (of(k, 0)?, of(k, 1)?);
        let full = a.compare_with(&b, Estimator::Full)?.intersection_size();
        Ok([a.intersection_size(&b)?, full, of(k + 1, 0)?.intersect(&of(k + 1, 1)?)?.distinct()])
    })
}

/// Expressions of bottom-k sketches of three sets of `size`, each a quarter past the last.
pub fn expressions(name: &str, k: usize, size: u64, keys: Keys) -> Scenario {
    let sets = [0, 1, 2].map(|at| keys.at(at * size / 4..at * size / 4 + size));
    let shares = [("A ∩ B", 0.75), ("A ∖ B", 0.25), ("(A ∩ B) ∖ C", 0.25), ("(A ∖ B) ∪ C", 1.25)];
    Scenario::new(name, shares.map(|(name, share)| (name, share * size as f64)), move |hash| {
        let of = |at: usize| Ok::<_, minwise::Error>(fed!(BottomK::new(k, hash), &sets[at]));
        let (a, b, c) = (of(0)?, of(1)?, of(2)?.to_scaled());
        let (both, only) = (a.intersect(&b)?, a.subtract(&b)?);
        let mut either = only.clone();
        either.merge(&c)?;
        Ok([&both, &only, &both.subtract(&c)?, &either].map(Scaled::distinct))
    })
}

/// The items that came twice or more: with room to count them, and with too little.
pub fn min_count(name: &str, k: usize, size: u64, keys: Keys) -> Scenario {
    let (stream, truth) = (repeating(size, keys), (size * 3 / 10) as f64);
    Scenario::new(name, [("distinct", truth), ("short of room", truth)], move |hash| {
        let empty = || MinCount::new(k, 2, hash);
        Ok([fed!(empty(), &stream).distinct(), fed!(empty()?.with_room(k), &stream).distinct()])
    })
}

/// The identity of a sequence of `length` letters with a copy that has `changes` substitutions, from
/// their 21-mers: by scaled sketches of both, and by screening the whole copy for 1,000 hashes.
/// Each seed puts the changes in other places.
pub fn identity(name: &str, length: u64, changes: u64, scale: u64) -> Scenario {
    const KMER: u8 = 21;
    let truth = 1.0 - changes as f64 / length as f64;
    Scenario::new(name, [("search", truth), ("screen", truth)], move |hash| {
        let mut is_changed = vec![false; length as usize];
        let places = peers::random_keys(hash.seed().unwrap_or(0), 4 * changes as usize).into_iter();
        let places =
            places.filter(|it| !std::mem::replace(&mut is_changed[(it % length) as usize], true));
        assert_eq!(places.take(changes as usize).count() as u64, changes);
        // A k-mer is known by its place, and one that has a change is a new one.
        let kmers = (0..).zip(is_changed.windows(KMER.into()));
        let copy =
            Vec::from_iter(kmers.map(|(at, it)| at + length * u64::from(it.contains(&true))));
        let original = Vec::from_iter(0..copy.len() as u64);

        let a = fed!(Scaled::new(scale, hash), &original);
        let searched = a.compare(&fed!(Scaled::new(scale, hash), &copy))?.ani(KMER);
        let reference = fed!(BottomK::new(1000, hash), &original);
        let hashes = reference.hashes();
        let last = hashes[hashes.len() - 1];
        let present =
            BTreeSet::from_iter(hash.hash_slice(&copy).into_iter().filter(|&it| it <= last));
        let shared = hashes.iter().filter(|it| present.contains(it)).count() as u32;
        let screened =
            SharedHashes::new(shared, hashes.len() as u32, last as f64 / hash.range() as f64);
        Ok([searched, screened.ani(KMER)])
    })
}

/// The sketches with k slots, which give a similarity and a count.
macro_rules! slotted {
    ($function:ident, $sketch:ident) => {
        pub fn $function(name: &str, k: usize, pair: Pair, keys: Keys) -> Scenario {
            let ([a, b], [jaccard, distinct, ..]) = (pair.keys(keys), pair.questions());
            Scenario::new(name, [jaccard, distinct], move |hash| {
                let (a, b) = (fed!($sketch::new(k, hash), &a), fed!($sketch::new(k, hash), &b));
                Ok([a.jaccard(&b)?, b.distinct()])
            })
        }
    };
}
slotted!(minhash, MinHash);
slotted!(signature, Signature);

/// `size` distinct keys: 70% come once, 20% twice and 10% three times.
fn repeating(size: u64, keys: Keys) -> Vec<u64> {
    [size, size * 3 / 10, size / 10].into_iter().flat_map(|end| keys.at(0..end)).collect()
}

pub fn rarity(name: &str, k: usize, size: u64, keys: Keys) -> Scenario {
    let stream = repeating(size, keys);
    Scenario::new(name, [("seen once", 0.7), ("seen 3 times", 0.1)], move |hash| {
        let sketch = fed!(Rarity::new(k, hash), &stream);
        Ok([sketch.rarity(1)?, sketch.rarity(3)?])
    })
}

/// Two streams whose last `span` items have 2/3 similarity, after as many that must be forgotten.
struct Streams {
    old: Vec<u64>,
    a: Vec<u64>,
    b: Vec<u64>,
    span: u64,
    questions: [(&'static str, f64); 3],
}

impl Streams {
    fn new(size: u64, keys: Keys) -> Self {
        let a = repeating(size, keys);
        let b = keys.at(size / 5..size / 5 + size).into_iter().cycle().take(a.len()).collect();
        let questions = [("Jaccard", 2.0 / 3.0), ("distinct", size as f64), ("seen once", 0.7)];
        Self { old: keys.at(size / 2..2 * size), span: a.len() as u64, a, b, questions }
    }
}

macro_rules! of_streams {
    ($name:expr, $streams:expr, |$hash:ident, $span:ident| $empty:expr) => {{
        let Streams { old, a, b, span: $span, questions } = $streams;
        Scenario::new($name, questions, move |$hash| {
            let mut ours = fed!($empty, &old);
            let mut theirs = ours.clone();
            ours.insert_slice(&a);
            theirs.insert_slice(&b);
            Ok([ours.jaccard(&theirs)?, ours.distinct(), ours.rarity(1)?])
        })
    }};
}

pub fn window(name: &str, k: usize, size: u64, keys: Keys) -> Scenario {
    of_streams!(name, Streams::new(size, keys), |hash, span| Window::new(k, span, hash))
}

pub fn median(name: &str, accuracy: Accuracy, size: u64, keys: Keys) -> Scenario {
    let streams = Streams { old: Vec::new(), ..Streams::new(size, keys) };
    of_streams!(name, streams, |hash, _span| Median::new(accuracy, hash))
}

pub fn median_window(name: &str, accuracy: Accuracy, size: u64, keys: Keys) -> Scenario {
    of_streams!(name, Streams::new(size, keys), |hash, span| Median::windowed(accuracy, span, hash))
}

/// Walks that repeat their edges, on four graphs.
pub fn walks() -> [(&'static str, Vec<u64>); 4] {
    let random = || peers::random_keys(1, 30_000).into_iter();
    let others = |u| (0..u).flat_map(move |v| [u, v]);
    let rank = |word: u64| 5_000f64.powf(word as f64 / u64::MAX as f64) as u64;
    [
        ("cycle", (0..20_001).map(|at| at % 10_000).collect()),
        ("clique", (0..150).flat_map(others).collect()),
        ("star", random().take(15_000).flat_map(|word| [0, 1 + word % 10_000]).collect()),
        ("power law", random().map(rank).collect()),
    ]
}

pub fn entropy(name: &str, k: usize, graph: &str, walk: Vec<u64>) -> Scenario {
    let steps = walk.iter().zip(&walk[1..]);
    let edges = BTreeSet::from_iter(steps.flat_map(|(&u, &v)| [(u, v), (v, u)]));
    let mut degrees = BTreeMap::<u64, f64>::new();
    edges.iter().for_each(|edge| *degrees.entry(edge.0).or_default() += 1.0);
    let truth = degrees.values().map(|d| d * d.log2()).sum::<f64>() / edges.len() as f64;
    Scenario::new(name, [(graph, truth)], move |hash| {
        Ok([fed!(Entropy::new(k, hash), &walk).entropy()])
    })
}
