//! Banding and the index, against a list that is searched in full.

use std::collections::BTreeMap;

use minwise::{Banding, ErrorKind, Items, Key, LshIndex, PolyHash, Signature};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn sign(k: usize, keys: impl IntoIterator<Item: Key>) -> Signature {
    let mut signature = Signature::new(k, &PolyHash::new(0)).unwrap();
    signature.extend(keys);
    signature
}

fn index(threshold: f64) -> LshIndex {
    LshIndex::new(128, &PolyHash::new(0), threshold).unwrap()
}

fn best(index: &LshIndex, query: &Signature, n: usize) -> Vec<(u64, f64)> {
    index.best(query, n).unwrap().iter().map(|it| (it.id(), it.jaccard().value())).collect()
}

fn search(list: &BTreeMap<u64, Signature>, like: &LshIndex, query: &Signature) -> Vec<(u64, f64)> {
    let keys = |signature: &Signature| like.banding().keys(signature.slots()).unwrap();
    let wanted = keys(query);
    let mut found: Vec<_> = list
        .iter()
        .filter(|(_, signature)| keys(signature).iter().any(|key| wanted.contains(key)))
        .map(|(&id, signature)| (id, signature.jaccard(query).unwrap().value()))
        .filter(|it| it.1 >= like.threshold())
        .collect();
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    found
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_inserts_and_removals_answer_as_a_list_does(
        (bands, rows, threshold) in (1..9usize, 1..5usize, 0..=4u8),
        steps in prop::collection::vec((0..40u64, 0..12u32, 0..12u32, any::<bool>()), 0..120),
    ) {
        let (banding, threshold) = (Banding::new(bands, rows).unwrap(), f64::from(threshold) / 4.0);
        let empty = LshIndex::with_banding(32, &PolyHash::new(0), threshold, banding).unwrap();
        let (mut index, mut list) = (empty.clone(), BTreeMap::new());
        for (id, first, size, reload) in steps {
            let (id, signature) = (id.wrapping_sub(2), sign(32, first..first + size));
            let expected = search(&list, &index, &signature);
            prop_assert_eq!(&best(&index, &signature, usize::MAX), &expected);
            prop_assert_eq!(best(&index, &signature, 2), &expected[..expected.len().min(2)]);

            prop_assert_eq!(index.contains(id), list.contains_key(&id));
            prop_assert_eq!(index.remove(id), list.contains_key(&id));
            if list.remove(&id).is_none() {
                index.insert(id, &signature).unwrap();
                list.insert(id, signature);
            }
            if reload && size == 1 {
                index = LshIndex::from_bytes(&index.to_bytes()).unwrap();
            }
        }
        let mut ids: Vec<_> = index.ids().collect();
        ids.sort_unstable();
        prop_assert!(ids.iter().eq(list.keys()));
        let mut direct = empty;
        list.iter().for_each(|(&id, signature)| direct.insert(id, signature).unwrap());
        prop_assert_eq!(index, direct);
    }
}

#[test]
fn a_match_has_the_similarity_of_its_signatures() {
    let mut index = index(0.5);
    for (id, (stored, query)) in (0..).zip([(0..100, 10..110), (0..0, 0..0)]) {
        let (stored, query) = (sign(128, stored), sign(128, query));
        index.insert(id, &stored).unwrap();
        let found = index.query(&query).unwrap()[0].jaccard();
        let direct = stored.jaccard(&query).unwrap();
        assert_eq!((found.value(), found.is_exact()), (direct.value(), direct.is_exact()));
        assert!(found.low() <= direct.low() && direct.high() <= found.high());
    }
}

#[test]
fn candidates_are_not_returned_as_matches() {
    let (small, large) = (sign(128, 1..=2), sign(128, 1..=5));
    for (threshold, matches) in [(0.0, 1), (0.5, 0)] {
        let banding = Banding::new(128, 1).unwrap();
        let mut index = LshIndex::with_banding(128, &PolyHash::new(0), threshold, banding).unwrap();
        index.insert(0, &small).unwrap();
        assert_eq!(index.query(&large).unwrap().len(), matches);
    }
    let mut index = index(1.0);
    index.insert(7, &large).unwrap();
    assert_eq!(best(&index, &large, 9), [(7, 1.0)]);
    assert_eq!(best(&index, &large, 0), []);
}

/// A quadratic index would take billions of steps here.
#[test]
fn many_identical_documents_come_and_go() {
    let (mut index, same) = (index(0.8), sign(128, 0..50));
    (0..100_000).for_each(|id| index.insert(id, &same).unwrap());
    assert_eq!(index.query(&same).unwrap().len(), 100_000);
    assert!((0..99_999).all(|id| index.remove(id)));
    assert_eq!(best(&index, &same, 9), [(99_999, 1.0)]);
}

#[test]
fn a_refused_signature_changes_nothing() {
    let mut index = index(0.8);
    index.insert(1, &sign(128, 0..9)).unwrap();
    let before = index.clone();
    let error = index.insert(1, &sign(128, 9..20)).unwrap_err();
    assert!(error.to_string().contains("already has the id 1"), "{error}");
    for (other, cause) in [
        (sign(64, 0..9), "number of slots"),
        (Signature::new(128, &PolyHash::new(1)).unwrap(), "seed"),
        (sign(128, 0..9).with_items(Items::Lines).unwrap(), "kind of item"),
    ] {
        for error in [index.query(&other).unwrap_err(), index.insert(2, &other).unwrap_err()] {
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
    assert_eq!(index, before);
}

#[test]
fn the_chosen_banding_is_the_most_selective() {
    for threshold in [0.1, 0.5, 0.8, 0.95, 1.0] {
        let reaches = |bands, rows| 1.0 - (1.0 - f64::powi(threshold, rows)).powi(bands) >= 0.99;
        let chosen = Banding::for_threshold(128, threshold, 0.99).unwrap();
        let (bands, rows) = (chosen.bands() as i32, chosen.rows() as i32);
        assert!(reaches(bands, rows) && bands * rows <= 128, "{chosen:?}");
        assert!(!reaches(bands - 1, rows) && !reaches(128 / (rows + 1), rows + 1), "{chosen:?}");
    }
}

#[test]
fn bad_settings_are_refused() {
    for threshold in [0.0, 0.001, -1.0, 1.5, f64::NAN] {
        assert!(LshIndex::new(128, &PolyHash::new(0), threshold).is_err(), "{threshold}");
    }
    for recall in [0.0, 1.0, f64::NAN] {
        assert!(Banding::for_threshold(128, 0.8, recall).is_err());
    }
    for (bands, rows) in [(0, 1), (1, 0), (usize::MAX, 2), (1000, 1000)] {
        assert!(Banding::new(bands, rows).is_err());
    }
    let wide = Banding::new(13, 10).unwrap();
    assert!(LshIndex::with_banding(128, &PolyHash::new(0), 0.8, wide).is_err());
    assert!(wide.keys(&[0; 128]).is_err());
}

#[test]
fn band_keys_and_the_stored_form_are_frozen() {
    let banding = Banding::new(2, 2).unwrap();
    assert_eq!(
        banding.keys(sign(4, [0, 1]).slots()).unwrap(),
        [15728500418151775374, 15462427057876424964]
    );

    let bytes = include_bytes!("fixtures/index.mws");
    let mut made = LshIndex::with_banding(4, &PolyHash::new(0), 0.5, banding).unwrap();
    for (id, size) in [(u64::MAX, 100), (0, 0), (7, 2)] {
        made.insert(id, &sign(4, 0..size)).unwrap();
    }
    assert_eq!(made.to_bytes(), bytes);
    assert_eq!(best(&LshIndex::from_bytes(bytes).unwrap(), &sign(4, 0..2), 9), [(7, 1.0)]);
    for length in 0..bytes.len() {
        assert_eq!(LshIndex::from_bytes(&bytes[..length]).unwrap_err().kind(), ErrorKind::Corrupt);
    }
}

#[test]
fn nonsense_under_a_right_checksum_is_refused() {
    let good = include_bytes!("fixtures/index.mws");
    for (at, value, cause) in [
        (40, 1, "number of slots"),
        (44, 3, "do not fit"),
        (52, u32::MAX, "more content"),
        (52, 2, "no field"),
        (60, 0x7FF8_0000, "threshold"),
        (64, 7, "out of order"),
        (72, 1, "partly empty"),
    ] {
        let mut bytes = good[..good.len() - 8].to_vec();
        bytes[at..at + 4].copy_from_slice(&value.to_le_bytes());
        bytes.extend(bytes.key().to_le_bytes());
        let error = LshIndex::from_bytes(&bytes).unwrap_err();
        assert!(error.kind() == ErrorKind::Corrupt && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn merging_is_inserting_and_a_refusal_changes_nothing() {
    let of = |threshold, ids: std::ops::Range<u64>| {
        let mut index = index(threshold);
        ids.for_each(|id| index.insert(id, &sign(128, 10 * id..10 * id + 200)).unwrap());
        index
    };
    let (mut merged, whole) = (of(0.8, 0..20), of(0.8, 0..50));
    merged.merge(&of(0.5, 20..50)).unwrap();
    let query = sign(128, 200..400);
    assert_eq!(best(&merged, &query, 9), best(&whole, &query, 9));
    for (other, cause) in [
        (of(0.8, 49..60), "the id 49"),
        (of(0.8, 60..70).with_items(Items::Lines).unwrap(), "keys and lines"),
        (LshIndex::new(64, &PolyHash::new(0), 0.8).unwrap(), "128 and 64"),
        (LshIndex::new(128, &PolyHash::new(1), 0.8).unwrap(), "seed"),
    ] {
        assert!(merged.merge(&other).unwrap_err().to_string().contains(cause));
    }
    assert_eq!(merged, whole);
}
