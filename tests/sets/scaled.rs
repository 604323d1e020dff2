//! Scaled sketches and set expressions, against sets of hashes.

use std::collections::BTreeSet;

use minwise::{BottomK, Items, PolyHash, Result, Scaled};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{common, filled, functions, hashes, keys, refused};

proptest! {
    #![proptest_config(common::seeded(64))]

    #[test]
    fn it_holds_what_is_below_the_threshold_on_every_back_end(
        function in common::function(),
        keys in vec(common::key(), 0..600),
        scale in 1..9u64,
    ) {
        for hash in common::on_each_backend(&function) {
            let sketch = filled(&Scaled::new(scale, &hash)?, &keys);
            prop_assert_eq!(sketch.threshold(), common::reference::P.div_ceil(scale));
            let all = hashes(&hash, &keys);
            prop_assert!(sketch.hashes().iter().eq(all.range(..sketch.threshold())));
        }
    }

    #[test]
    fn a_limit_lowers_the_threshold_whatever_the_order(
        items in vec(0..900u64, 0..900),
        (scale, max_len, cut) in (1..5u64, 1..200usize, 0..900usize),
    ) {
        for hash in functions() {
            let empty = Scaled::new(scale, &hash)?.with_max_len(max_len)?;
            let keys = keys(&hash, items.iter().copied());
            let all = Vec::from_iter(hashes(&hash, &keys).range(..empty.threshold()).copied());
            let whole = filled(&empty, &keys);
            prop_assert_eq!(whole.hashes(), &all[..all.len().min(max_len)]);
            prop_assert_eq!(whole.threshold(), *all.get(max_len).unwrap_or(&empty.threshold()));

            let (first, rest) = keys.split_at(cut.min(keys.len()));
            let mut merged = Scaled::from_bytes(&filled(&empty, rest).to_bytes())?;
            prop_assert_eq!(&filled(&merged, first), &whole);
            merged.merge(&filled(&empty, first))?;
            prop_assert_eq!(&merged, &whole);
            let late = filled(&Scaled::new(scale, &hash)?, &keys).with_max_len(max_len)?;
            prop_assert_eq!(&late, &whole);
            merged.clear();
            prop_assert_eq!(merged, empty);
        }
    }

    #[test]
    fn expressions_nest(sets in vec((vec(0..300u64, 0..300), 1..400usize), 4), scale in 1..4u64) {
        for hash in functions() {
            let keys = Vec::from_iter(sets.iter().map(|set| keys(&hash, set.0.iter().copied())));
            let least = |at: usize| filled(&BottomK::new(sets[at].1, &hash).unwrap(), &keys[at]);
            let last = filled(&Scaled::new(scale, &hash)?, &keys[3]);
            let mut result = least(0).intersect(&least(1))?;
            result.merge(&least(2).to_scaled())?;
            let result = result.subtract(&last)?;

            let [a, b, c, d] = [0, 1, 2, 3].map(|at| hashes(&hash, &keys[at]));
            let thresholds = [&a, &b, &c].into_iter().zip(&sets);
            let threshold = thresholds.filter_map(|(all, set)| all.iter().nth(set.1 - 1).copied());
            prop_assert_eq!(result.threshold(), threshold.fold(last.threshold(), u64::min));
            let expected: BTreeSet<_> = &(&(&a & &b) | &c) - &d;
            prop_assert!(result.hashes().iter().eq(expected.range(..result.threshold())));
            prop_assert_eq!(result.distinct().is_exact(), result.threshold() == hash.range());
        }
    }
}

#[test]
fn a_long_stream_with_repeats_is_folded_as_it_comes() -> Result<()> {
    let (hash, keys) = (PolyHash::new(1), common::random_keys(1, 300_000));
    let mut sketch = filled(&Scaled::new(2, &hash)?, &keys);
    sketch.insert_slice(&Vec::from_iter((0..300_000).map(|at| keys[at % 100])));
    let mut expected = hash.hash_slice(&keys);
    expected.retain(|&hash| hash < sketch.threshold());
    expected.sort_unstable();
    assert_eq!(sketch.hashes(), expected);
    assert_eq!(sketch.cut_to(1000)?, filled(&Scaled::new(1000, &hash)?, &keys));
    assert_eq!(sketch.cut_to(1000)?.scale(), 1000.0);
    Ok(())
}

#[test]
fn no_hashes_is_not_no_items() -> Result<()> {
    let count = Scaled::new(1000, &PolyHash::new(1))?.distinct();
    // 0.999^n passes 0.025 at n = 3687, and the bound errs outwards.
    assert_eq!((count.low(), count.value(), count.high()), (0.0, 0.0, 3688.0));
    Ok(())
}

#[test]
fn what_makes_no_sense_is_refused() -> Result<()> {
    let hash = &PolyHash::new(1);
    let sketch = Scaled::new(10, hash)?;
    refused(Scaled::new(0, hash), "the scale must be from 1");
    refused(sketch.cut_to(5), "has scale 10");
    refused(sketch.clone().with_max_len(Scaled::MAX_LEN + 1), "67108864");
    refused(sketch.clone().with_hashes(sketch.threshold() + 1, &[]), "the threshold");
    for bad in [&[2, 1][..], &[1, 1], &[1, 9], &[u64::MAX, 1]] {
        refused(Scaled::from_hashes(9, hash, bad), "must rise, and stay below 9");
    }
    refused(BottomK::from_hashes(1, hash, &[1, 2]), "the number of hashes");
    refused(sketch.intersect(&Scaled::new(10, &PolyHash::new(2))?), "seed: 1 and 2");
    refused(sketch.subtract(&sketch.clone().with_items(Items::Ints)?), "kind of item");
    Ok(())
}
