//! All pairs and search give what comparing each pair gives.

use std::collections::BTreeSet;

use minwise::{
    AnySketch, BottomK, Catalog, Collection, ErrorKind, Estimator, Hit, Items, MinHash, Pairs,
    PolyHash, Scaled, Search, Sketch,
};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const ESTIMATORS: [Estimator; 2] = [Estimator::Union, Estimator::Full];
const RANGE: u64 = (1 << 61) - 1;

fn assert_pairs(pairs: &Pairs<'_>, sets: &[AnySketch], estimator: Estimator) {
    let len = sets.len();
    for a in 0..len {
        for columns in [0..len, a + 1..len, a / 2..(a + len) / 2] {
            let row = Vec::from_iter(pairs.row(a, columns.clone()));
            assert_eq!(row.len(), columns.len());
            for (pair, b) in row.iter().zip(columns) {
                let plain = sets[a].compare_with(&sets[b], estimator).unwrap();
                assert_eq!((pair.a(), pair.b(), pair.comparison()), (a, b, Some(plain)));
                let jaccard = plain.jaccard();
                assert_eq!(pair.similarity(), (!jaccard.is_unknown()).then_some(jaccard.value()));
            }
        }
    }
}

fn assert_search(query: &AnySketch, sets: &[AnySketch], estimator: Estimator) {
    for (contained, min, top) in [(false, None, 999), (true, Some(0.0), 999), (true, Some(0.4), 3)]
    {
        let mut search = Search::new(query, estimator).unwrap().with_top(top);
        if contained {
            search = search.by_containment().unwrap();
        }
        if let Some(min) = min {
            search = search.with_min(min).unwrap();
        }
        let mut plain = Vec::from_iter(sets.iter().enumerate().map(|(at, set)| {
            let both = query.compare_with(set, estimator).unwrap();
            (at, if contained { both.a_in_b() } else { both.jaccard() }.value(), Some(both))
        }));
        plain.retain(|it| min.map_or(it.1 > 0.0, |min| it.1 >= min));
        plain.sort_by(|a, b| b.1.total_cmp(&a.1));
        plain.truncate(top);
        let told = |hit: &Hit| (hit.position(), hit.score(), hit.comparison());
        assert_eq!(Vec::from_iter(search.in_sketches(sets).unwrap().iter().map(told)), plain);
    }
}

/// Hashes that many sets hold, hashes that few hold, and a size or else a threshold.
fn drafts() -> impl Strategy<Value = Vec<(BTreeSet<u64>, usize, bool)>> {
    let hash = prop_oneof![(0..40u64).prop_map(|it| 50 * it), 0..2000u64];
    let size = prop_oneof![Just(40), 1..100usize];
    vec((btree_set(hash, 0..90), size, prop::bool::weighted(0.2)), 0..40)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(13), ..Default::default() })]

    #[test]
    fn mixed_sizes_and_scales(
        drafts in drafts(),
        spacing in prop_oneof![Just(1), Just(1 << 49), Just(RANGE / 2000)],
        items in prop_oneof![Just(Items::Lines), Just(Items::Kmers(21))],
    ) {
        let hash = PolyHash::new(0);
        let sets = Vec::from_iter(drafts.into_iter().map(|(hashes, size, scaled)| {
            let hashes = hashes.into_iter().map(|it| it * spacing);
            let sketch: AnySketch = if scaled {
                let threshold = 20 * size as u64 * spacing;
                let below = Vec::from_iter(hashes.filter(|&it| it < threshold));
                Scaled::from_hashes(threshold, &hash, &below).unwrap().into()
            } else {
                BottomK::from_hashes(size, &hash, &Vec::from_iter(hashes.take(size))).unwrap().into()
            };
            sketch.with_items(items).unwrap()
        }));
        for estimator in ESTIMATORS {
            assert_pairs(&Pairs::new(&sets, estimator).unwrap(), &sets, estimator);
            sets.iter().take(4).for_each(|query| assert_search(query, &sets, estimator));
        }
    }
}

/// Overlapping runs of integers, some shorter than `k`.
fn runs(count: u64, k: usize) -> Vec<AnySketch> {
    let run = |at: u64| {
        let mut sketch = BottomK::new(k, &PolyHash::new(1)).unwrap();
        let start = at * k as u64 / 8;
        sketch.extend(start..start + (at % 7 + 1) * k as u64 / 2);
        sketch.into()
    };
    (0..count).map(run).collect()
}

#[test]
fn many_shards_and_both_widths_of_count() {
    // 10,922 is the longest set that is counted in 16 bits.
    for (count, k) in [(50, 2000), (9, 10_922), (7, 10_923), (4, 40_000)] {
        let sets = runs(count, k);
        for estimator in ESTIMATORS {
            assert_pairs(&Pairs::new(&sets, estimator).unwrap(), &sets, estimator);
            assert_search(&sets[3], &sets, estimator);
        }
        #[cfg(feature = "rayon")]
        assert_pairs(&Pairs::par_new(&sets, Estimator::Union).unwrap(), &sets, Estimator::Union);
    }
}

fn collected(sets: &[AnySketch]) -> Collection {
    let mut template = sets[0].clone();
    template.clear();
    let mut collection = Collection::new(template).unwrap();
    for (at, set) in sets.iter().enumerate() {
        collection.insert(&format!("{at:04}"), set).unwrap();
    }
    collection
}

#[test]
fn collections_answer_as_their_members_loaded_or_not() {
    let classic = (0..30).map(|at| {
        let mut sketch = MinHash::new(16, &PolyHash::new(1)).unwrap();
        sketch.extend(at..at + 20);
        sketch.into()
    });
    for sets in [runs(300, 32), classic.collect()] {
        let collection = collected(&sets);
        let pairs = Pairs::of_collection(&collection, Estimator::Union).unwrap();
        assert_eq!(pairs.iter().count(), sets.len() * (sets.len() - 1) / 2);
        for pair in pairs.iter() {
            assert!(pair.jaccard() == sets[pair.a()].jaccard(&sets[pair.b()]).unwrap());
        }

        let search = Search::new(&sets[20], Estimator::Union).unwrap().with_min(0.0).unwrap();
        let search = search.with_top(9);
        let best = search.in_sketches(&sets).unwrap();
        assert_eq!((best.len(), best[0].score()), (9, 1.0));
        assert_eq!(search.in_collection(&collection).unwrap(), best);

        let bytes = collection.to_bytes();
        let head = Catalog::stored_len(&bytes).unwrap() as usize;
        let (catalog, mut hits) = (Catalog::from_bytes(&bytes[..head]).unwrap(), Vec::new());
        for members in catalog.blocks(1000) {
            let span = catalog.span(members.clone());
            let block = &bytes[span.start as usize..span.end as usize];
            hits.extend(search.in_stored(&catalog, members, block).unwrap());
        }
        search.rank(&mut hits);
        assert_eq!(hits, best);
    }
}

#[test]
fn a_mismatch_names_its_position() {
    let mut sets = runs(3, 8);
    sets.push(BottomK::new(8, &PolyHash::new(2)).unwrap().into());
    let search = Search::new(&sets[0], Estimator::Full).unwrap();
    let errors =
        [Pairs::new(&sets, Estimator::Union).unwrap_err(), search.in_sketches(&sets).unwrap_err()];
    for error in errors {
        assert_eq!(error.kind(), ErrorKind::Mismatch);
        assert!(error.to_string().contains(" 3: the sketches differ in seed"), "{error}");
    }
    assert!(search.with_min(f64::NAN).is_err());
}
