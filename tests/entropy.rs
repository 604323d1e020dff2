//! The entropy of a walk against exact values.

mod common;

use std::collections::{BTreeMap, BTreeSet};

use common::{random_keys, seeded};
use minwise::{Entropy, Key, PolyHash};
use proptest::prelude::*;

fn sketch(k: usize, seed: u64, walk: &[u64]) -> Entropy {
    let mut sketch = Entropy::new(k, &PolyHash::new(seed)).unwrap();
    sketch.insert_slice(walk);
    sketch
}

fn directed(walk: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    walk.windows(2).flat_map(|step| [(step[0], step[1]), (step[1], step[0])])
}

fn exact(walk: &[u64]) -> f64 {
    let (edges, mut degrees) = (BTreeSet::from_iter(directed(walk)), BTreeMap::new());
    edges.iter().for_each(|edge| *degrees.entry(edge.0).or_insert(0.0) += 1.0);
    degrees.values().map(|d: &f64| d * d.log2()).sum::<f64>() / edges.len().max(1) as f64
}

/// For each sampled edge's hash: its vertex, and the 32 least hashes of the unsampled edges that
/// left that vertex after the edge last came.
type Followers = BTreeMap<u64, (u64, Vec<u64>)>;

fn by_definition(k: usize, hash: &PolyHash, walk: &[u64]) -> Followers {
    let key = |u: u64, v: u64| [u.to_le_bytes(), v.to_le_bytes()].concat().key();
    let steps = Vec::from_iter(directed(walk).map(|(u, v)| (u, hash.hash(key(u, v)))));
    let latest = BTreeMap::from_iter(steps.iter().enumerate().map(|(at, step)| (step.1, at)));
    let sample = BTreeMap::from_iter(latest.into_iter().take(k));
    let followers = |at: usize| {
        let counts = |step: &&(u64, u64)| step.0 == steps[at].0 && !sample.contains_key(&step.1);
        let all = BTreeSet::from_iter(steps[at..].iter().filter(counts).map(|step| step.1));
        all.into_iter().take(32).collect()
    };
    sample.iter().map(|(&hash, &at)| (hash, (steps[at].0, followers(at)))).collect()
}

/// Reads the stored form as docs/format.md gives it.
fn as_stored(bytes: &[u8]) -> Followers {
    let mut words =
        bytes[64..bytes.len() - 8].as_chunks().0.iter().copied().map(u64::from_le_bytes);
    let mut edges = Followers::new();
    while let (Some(vertex), Some(hash), Some(count)) = (words.next(), words.next(), words.next()) {
        let more = Vec::from_iter(words.by_ref().take(count as usize));
        edges.insert(hash, (vertex, Vec::new()));
        for (_, followers) in edges.values_mut().filter(|edge| edge.0 == vertex) {
            let all = BTreeSet::from_iter(followers.iter().chain(&more).copied());
            *followers = all.into_iter().take(32).collect();
        }
    }
    edges
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_split_holds_what_the_definition_says(
        (seed, k) in (any::<u64>(), 1..80usize),
        (length, vertices, cut) in (0..3000usize, 1..200u64, any::<prop::sample::Index>()),
    ) {
        let vertex = |word: &u64| word % (1 + (word >> 32) % vertices);
        let walk = Vec::from_iter(random_keys(seed, length).iter().map(vertex));
        let (head, tail) = walk.split_at(cut.index(length + 1));
        let mut ours = Entropy::from_bytes(&sketch(k, seed, head).to_bytes())?;
        ours.extend(tail);
        prop_assert_eq!(&ours, &sketch(k, seed, &walk));
        prop_assert_eq!(as_stored(&ours.to_bytes()), by_definition(k, &PolyHash::new(seed), &walk));

        let whole = sketch(1 << 20, seed, &walk).entropy();
        prop_assert!(whole.is_exact() && (whole.value() - exact(&walk)).abs() < 1e-9);
    }
}

/// Each interval misses one time in 10^4, so the test has a false-alarm rate of 0.2%.
#[test]
fn known_graphs_with_repeated_edges_are_within_their_intervals() {
    let cycle = Vec::from_iter((0..60_001).map(|at| at % 20_000));
    let clique = (0..200).chain(1..200).flat_map(|u| (0..u).flat_map(move |v| [u, v]));
    let star = Vec::from_iter((0..49_152).flat_map(|at| [0, 1 + at % 16_384]));
    let rank = |word: &u64| (20_000f64.powf(*word as f64 / u64::MAX as f64)) as u64;
    let power_law = Vec::from_iter(random_keys(1, 200_000).iter().map(rank));
    let truth = exact(&power_law);
    let graphs = [(cycle, 1.0), (clique.collect(), 199f64.log2()), (star, 7.0), (power_law, truth)];
    for (walk, truth) in graphs {
        assert!((exact(&walk) - truth).abs() < 1e-9);
        for seed in 0..5 {
            let got = sketch(4096, seed, &walk).entropy().at_confidence(0.9999).unwrap();
            assert!(!got.is_exact() && got.low() < truth && truth < got.high(), "{got} {truth}");
            assert!(got.high() - got.low() < 0.9, "{got}");
        }
    }
}

/// An edge takes 320 bytes, and up to 136 in two tables. When those double depends on the CPU.
#[test]
fn memory_does_not_grow_with_the_graph() {
    let walk = Vec::from_iter(random_keys(2, 1 << 20).iter().map(|word| word % 3000));
    let used =
        allocation_counter::measure(|| assert!(sketch(1024, 0, &walk).entropy().value() > 8.0));
    assert!(used.bytes_max < 500 * 1024, "{used:?}");
}

#[test]
fn a_walk_without_a_choice_has_none() {
    for walk in [&[][..], &[7], &[7, 7, 7], &[7, 8, 7]] {
        assert_eq!(sketch(8, 0, walk).entropy().to_string(), "0 (exact)");
        assert_eq!(sketch(8, 0, walk).is_empty(), walk.is_empty());
    }
    assert!(Entropy::new(0, &PolyHash::new(0)).is_err());
}
