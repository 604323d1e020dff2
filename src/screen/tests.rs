use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::hash::PolyHash;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    /// With `scale` above 1 the references are samples, and keys take the vector filter.
    #[test]
    fn it_counts_as_sets_do(
        references in vec((vec(prop_oneof![0..6u64, 0..90u64], 0..14), 0..12u8), 0..70),
        record in vec(0..120u64, 0..90),
        scale in 1..4u64,
        least in prop_oneof![Just(0.0), Just(0.5), Just(1.0), 0.0..1.0],
    ) {
        let hash = PolyHash::new(3);
        let (mut builder, mut sets, mut sections) = (ReferenceIndexBuilder::new(&hash), vec![], vec![]);
        for (keys, starts) in &references {
            if *starts == 0 {
                builder.start_section();
            }
            sections.push(sections.last().unwrap_or(&0) + usize::from(*starts == 0));
            let mut hashes = hash.hash_slice(keys);
            hashes.retain(|&it| it < hash.range() / scale);
            builder.push(&hashes).unwrap();
            sets.push(BTreeSet::from_iter(hashes));
        }
        let (index, hashes) = (builder.build(), hash.hash_slice(&record));

        let held = |(reference, set): (usize, &BTreeSet<u64>)| {
            let shared = set.iter().filter(|it| hashes.contains(it)).count() as u32;
            Contained { reference, shared, hashes: set.len() as u32 }
        };
        let all = sets.iter().enumerate().map(held);
        let mut expected = Vec::from_iter(all.filter(|it| it.shared > 0 && it.containment() >= least));
        let mut matcher = Matcher::new(&index);
        matcher.insert_slice(&[0, 1, 2]);
        matcher.clear();
        matcher.insert_slice(&record[..record.len() / 2]);
        matcher.insert_hashes(&hashes[record.len() / 2..]);
        prop_assert_eq!(matcher.all(least), &expected[..]);
        expected.sort_by(|a, b| b.containment().total_cmp(&a.containment()));
        let mut seen = BTreeSet::new();
        expected.retain(|it| seen.insert(sections[it.reference]));
        prop_assert_eq!(matcher.best(least), &expected[..]);

        let (counts, mut by_position) = (Multiplicities::new(&index), BTreeMap::new());
        counts.insert_slice(&record);
        for hash in &hashes {
            let holders = Vec::from_iter((0..sets.len()).filter(|&it| sets[it].contains(hash)));
            let position = index.position(*hash).inspect(|&it| *by_position.entry(it).or_default() += 1);
            let found = BTreeSet::from_iter(index.holders(position.unwrap_or(index.distinct())));
            prop_assert_eq!(Vec::from_iter(found), &holders[..]);
            let count = hashes.iter().filter(|it| *it == hash && !holders.is_empty()).count();
            prop_assert_eq!(counts.get(*hash) as usize, count);
        }
        prop_assert_eq!(BTreeMap::from_iter(counts.seen()), by_position);
    }
}

#[test]
fn references_that_share_a_phrase_are_few_runs() {
    let hash = PolyHash::new(0);
    let mut builder = ReferenceIndexBuilder::new(&hash);
    for number in 0..6000 {
        let phrases = (0..20).chain((0..5).map(|word| 100 + 10 * (number % 3) + word));
        let own = (0..if number == 4321 { 1 } else { 3 }).map(|word| 1000 + 3 * number + word);
        builder.push(&hash.hash_slice(&Vec::from_iter(phrases.chain(own)))).unwrap();
    }
    let index = builder.build();
    assert!((0..index.distinct()).all(|position| index.holders.runs(position).count() == 1));
    assert!(index.bytes() as u64 <= ReferenceIndexBuilder::peak_bytes(6000, 6000 * 28));

    let mut matcher = Matcher::new(&index);
    (0..500).for_each(|_| matcher.insert_slice(&Vec::from_iter(0..20)));
    assert_eq!(matcher.best(0.7), [Contained { reference: 4321, shared: 20, hashes: 26 }]);
    assert_eq!(matcher.all(0.7).len(), 6000);
}

#[test]
fn counts_stop_at_their_greatest_and_hashes_must_be_in_range() {
    let hash = PolyHash::new(0);
    let mut builder = ReferenceIndexBuilder::new(&hash);
    assert!(builder.push(&[5, hash.range()]).is_err());
    builder.push(&[5]).unwrap();
    let index = builder.build();
    let counts = Multiplicities::new(&index);
    (0..2).for_each(|_| counts.insert_hash(5, u32::MAX - 1));
    assert_eq!((index.len(), counts.get(5)), (1, u32::MAX));
}
