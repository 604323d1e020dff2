//! Signatures: their frozen definition on every path, their verbs and their stored form.

use minwise::{Backend, ErrorKind, HashFunction, Items, Key, PolyHash, Signature};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The definition in docs/format.md, with every dart of every round thrown.
fn defined(k: usize, hash: &HashFunction, keys: &[u64]) -> Vec<u64> {
    let rounds = k.div_ceil(16);
    let mut slots = vec![u64::MAX; k];
    let hashes: Vec<u64> = keys.iter().map(|key| hash.hash(key)).collect();
    let mut state = 0u64;
    for round in 0..rounds + k {
        state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        let multiplier = (z ^ z >> 31) >> 32 | 1;
        for &h in &hashes {
            let bits = (if round == 0 { h } else { (h >> 29 | 1) * multiplier + h % (1 << 32) })
                % (1 << 32);
            let slot =
                if round < rounds { ((bits * k as u64) >> 32) as usize } else { round - rounds };
            let dart = if round == 0 { h } else { (1 << 61) + ((round as u64) << 32) + bits };
            slots[slot] = slots[slot].min(dart);
        }
    }
    slots
}

fn sign(k: usize, hash: &HashFunction, keys: impl IntoIterator<Item: Key>) -> Signature {
    let mut signature = Signature::new(k, hash).unwrap();
    signature.extend(keys);
    signature
}

/// Sets of every scale, some with many repeats.
fn keys() -> impl Strategy<Value = Vec<u64>> {
    let length = prop_oneof![0..20usize, 20..700usize, 700..6000usize];
    (length, any::<u64>(), any::<u64>(), prop_oneof![Just(u64::MAX), 1..900u64]).prop_map(
        |(length, start, step, distinct)| {
            (0..length as u64)
                .map(|i| start.wrapping_add(step.wrapping_mul(i % distinct)))
                .collect()
        },
    )
}

fn slot_counts() -> impl Strategy<Value = usize> {
    prop_oneof![Just(128), 2..40usize, 40..400usize]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_back_end_and_split_follows_the_definition(
        k in slot_counts(), seed: u64, keys in keys(), piece in 1..3000usize,
    ) {
        let expected = defined(k, &PolyHash::new(seed), &keys);
        for backend in Backend::available() {
            let hash = PolyHash::new(seed).with_backend(backend).unwrap();
            let mut whole = Signature::new(k, &hash).unwrap();
            let (mut pieces, mut merged) = (whole.clone(), whole.clone());
            whole.insert_slice(&keys);
            for piece in keys.chunks(piece) {
                pieces.insert_slice(piece);
                merged.merge(&sign(k, &hash, piece)).unwrap();
            }
            for made in [whole, pieces, merged, sign(k, &hash, keys.iter().rev())] {
                prop_assert_eq!(made.slots(), &expected[..], "{}", backend);
            }
        }
        prop_assert!(Signature::from_slots(&expected, &PolyHash::new(seed)).is_ok());
    }

    #[test]
    fn a_batch_is_its_sets_one_by_one(
        k in slot_counts(), sets in prop::collection::vec(keys(), 0..12), unused in 0..3usize,
    ) {
        let hash = PolyHash::new(3);
        let (mut keys, mut offsets, mut expected) = (vec![9; unused], vec![unused], Vec::new());
        for set in &sets {
            keys.extend(set);
            offsets.push(keys.len());
            expected.extend_from_slice(sign(k, &hash, set).slots());
        }
        let mut out = vec![0; expected.len()];
        Signature::slots_of_sets(k, &hash, &keys, &offsets, &mut out).unwrap();
        prop_assert_eq!(&out, &expected);
        #[cfg(feature = "rayon")]
        {
            out.fill(0);
            Signature::par_slots_of_sets(k, &hash, &keys, &offsets, &mut out).unwrap();
            prop_assert_eq!(&out, &expected);
        }
    }

    #[test]
    fn a_loaded_signature_goes_on_taking_items(k in slot_counts(), a in keys(), b in keys()) {
        let hash = PolyHash::new(9);
        let mut loaded = Signature::from_bytes(&sign(k, &hash, &a).to_bytes()).unwrap();
        loaded.insert_slice(&b);
        prop_assert_eq!(loaded, sign(k, &hash, a.iter().chain(&b)));
    }
}

#[test]
fn the_most_slots_follow_the_definition() {
    let (k, hash) = (Signature::MAX_K, PolyHash::new(0));
    for size in [1, 100, 3000] {
        let keys: Vec<u64> = (0..size).collect();
        assert!(sign(k, &hash, &keys).slots() == defined(k, &hash, &keys), "{size} keys");
    }
}

#[test]
fn hashes_at_the_edges_follow_the_definition() {
    let identity = PolyHash::from_coefficients(0, &[0, 1]).unwrap();
    let negation = PolyHash::from_coefficients(0, &[0, (1 << 61) - 2]).unwrap();
    let keys = [0, 1, (1 << 29) - 1, 1 << 29, (1 << 32) - 1, 1 << 32, (1 << 60) - 1];
    for (hash, k) in [(&identity, 128), (&negation, 128), (&identity, 33), (&negation, 3)] {
        let signature = sign(k, hash, keys);
        assert_eq!(signature.slots(), defined(k, hash, &keys));
        assert!(signature.distinct().high().is_finite());
    }
}

/// Among a million items, hundreds of pairs agree on any 32 bits of their hashes.
#[test]
fn items_whose_hashes_differ_in_one_bit_share_no_slot() {
    let (identity, key) =
        (PolyHash::from_coefficients(0, &[0, 1]).unwrap(), 0x0123_4567_89AB_CDEFu64);
    for bit in 0..60 {
        let [a, b] = [key, key ^ 1 << bit].map(|key| sign(128, &identity, [key]));
        assert_eq!(a.jaccard(&b).unwrap().value(), 0.0, "bit {bit}");
    }
}

#[test]
fn empty_sets_match_only_each_other() {
    let hash = PolyHash::new(0);
    let (empty, mut other) = (sign(128, &hash, 0..0), sign(128, &hash, 0..5000));
    for similar in [empty.jaccard(&other).unwrap(), other.jaccard(&empty).unwrap()] {
        assert_eq!((similar.value(), similar.is_exact()), (0.0, true));
    }
    other.clear();
    assert_eq!(empty.jaccard(&other).unwrap().value(), 1.0);
    assert_eq!((other.is_empty(), other.distinct().high()), (true, 0.0));
    other.insert(7);
    assert_eq!(other, sign(128, &hash, [7]));
}

#[test]
fn a_mismatch_is_named_and_changes_nothing() {
    let hash = PolyHash::new(0);
    let mut signature = sign(128, &hash, 0..9);
    for (other, cause) in [
        (sign(64, &hash, 9..20), "number of slots: 128 and 64"),
        (sign(128, &PolyHash::new(9), 9..20), "seed"),
        (sign(128, &hash, 9..20).with_items(Items::Lines).unwrap(), "kind of item"),
    ] {
        for error in [signature.jaccard(&other).unwrap_err(), signature.merge(&other).unwrap_err()]
        {
            assert_eq!(error.kind(), ErrorKind::Mismatch);
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
    assert_eq!(signature, sign(128, &hash, 0..9));
}

#[test]
fn bad_arguments_are_refused() {
    let hash = PolyHash::new(0);
    for k in [0, 1, Signature::MAX_K + 1, usize::MAX] {
        assert!(Signature::new(k, &hash).is_err());
        assert!(Signature::slots_of_sets(k, &hash, &[], &[0], &mut []).is_err());
    }
    for offsets in [&[0, 3][..], &[2, 1], &[-1, 1], &[0, 1, 2], &[]] {
        assert!(
            Signature::slots_of_sets(4, &hash, &[1, 2], offsets, &mut [0; 4]).is_err(),
            "{offsets:?}"
        );
    }
    let slots = sign(128, &hash, 0..9).slots().to_vec();
    let mut partly_empty = slots.clone();
    partly_empty[5] = u64::MAX;
    for foreign in [&slots[1..], &partly_empty, &[7; 128], &[1 << 61; 128], &[]] {
        assert!(Signature::from_slots(foreign, &hash).is_err());
    }
}

#[test]
fn values_and_stored_forms_are_frozen() {
    let bytes = include_bytes!("fixtures/signature.mws");
    let words = ["the", "quick", "brown", "fox", "jumps"];
    let made = sign(20, &PolyHash::new(0), words).with_items(Items::Words(1)).unwrap();
    assert_eq!(made.to_bytes(), bytes);
    assert_eq!(Signature::from_bytes(bytes).unwrap(), made);
    for length in 0..bytes.len() {
        assert_eq!(Signature::from_bytes(&bytes[..length]).unwrap_err().kind(), ErrorKind::Corrupt);
    }
    assert_eq!(
        sign(4, &PolyHash::new(0), [0, 1]).slots(),
        [2305843014289812855, 123638319200040370, 2305843024564286741, 2305843029014718071]
    );
}
