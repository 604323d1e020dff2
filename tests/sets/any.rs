//! The traits, and the sketch of any kind.

use minwise::{
    Accuracy, AnySketch, BottomK, Entropy, Estimator, Items, Median, Mergeable, MinCount, MinHash,
    PolyHash, Rarity, Result, Scaled, Signature, Sketch, Strings, Window,
};

use crate::{filled, refused};

/// An empty sketch of each kind that a collection takes.
pub fn sets() -> Result<Vec<AnySketch>> {
    let hash = &PolyHash::new(9);
    Ok(vec![
        BottomK::new(8, hash)?.into(),
        Scaled::new(3, hash)?.into(),
        Scaled::new(2, hash)?.with_max_len(6)?.into(),
        Rarity::new(8, hash)?.into(),
        MinCount::new(8, 2, hash)?.into(),
        MinHash::new(8, hash)?.into(),
        Signature::new(8, hash)?.into(),
        Median::new(Accuracy::new(0.7, 0.05)?, hash)?.into(),
        Scaled::new(20, hash)?.into(),
    ])
}

#[test]
fn every_kind_loads_takes_items_and_clears() -> Result<()> {
    let hash = &PolyHash::new(9);
    let ordered = [Window::new(8, 50, hash)?.into(), Entropy::new(8, hash)?.into()];
    let words = Vec::from_iter((0..200).map(|at| format!("w{}", at % 70)));
    let slices = Vec::from_iter(words.iter().map(String::as_bytes));
    for empty in sets()?.into_iter().chain(ordered) {
        let mut loaded = AnySketch::from_bytes(&empty.to_bytes())?;
        assert!(loaded.is_empty() && loaded.kind() == empty.kind());
        words.iter().for_each(|word| loaded.insert(word));
        let (mut extended, mut column) = (empty.clone(), empty.clone());
        extended.extend(&words);
        column.insert_strings(Strings::from_slices(&slices))?;
        assert_eq!([&extended, &column], [&loaded; 2]);
        assert!(!loaded.is_empty());
        loaded.clear();
        assert_eq!(loaded, empty);
    }
    refused(AnySketch::from_bytes(b"text"), "not a minwise sketch");
    refused(AnySketch::from_bytes(include_bytes!("../fixtures/index.mws")), "stored index");
    Ok(())
}

#[test]
fn generic_code_merges_and_counts() -> Result<()> {
    fn check<S: Mergeable + Into<AnySketch>>(empty: S) -> Result<()> {
        let (mut a, b) = (filled(&empty, &[1, 2, 3]), filled(&empty, &[3, 4]));
        let (any_a, any_b): (AnySketch, AnySketch) = (a.clone().into(), b.clone().into());
        assert_eq!((a.jaccard(&b)?, a.distinct()), (any_a.jaccard(&any_b)?, any_a.distinct()?));
        a.merge(&b)?;
        assert_eq!(a, filled(&empty, &[1, 2, 3, 3, 4]));
        Ok(())
    }
    let hash = &PolyHash::new(9);
    check(BottomK::new(8, hash)?)?;
    check(Scaled::new(1, hash)?)?;
    check(Rarity::new(8, hash)?)?;
    check(MinCount::new(8, 1, hash)?)?;
    check(Window::timed(8, 5, hash)?)?;
    check(Median::new(Accuracy::new(0.7, 0.05)?, hash)?)?;
    check(MinHash::new(8, hash)?)?;
    check(Signature::new(8, hash)?)
}

#[test]
fn kinds_mix_only_where_that_has_a_meaning() -> Result<()> {
    let all = sets()?;
    let (low, high) = (Vec::from_iter(0..300), Vec::from_iter(200..500));
    let (mut union, scaled) = (filled(&all[0], &low), filled(&all[1], &high));
    let threshold = union.to_scaled()?.threshold();
    union.merge(&scaled)?;
    let expected = Scaled::from_hashes(threshold, union.hash_function(), &[])?;
    assert_eq!(union, filled(&expected, &Vec::from_iter(0..500)).into());
    refused(all[0].clone().merge(&all[3]), "kind: bottom-k and rarity");
    refused(all[0].jaccard(&all[5]), "kind: bottom-k and minhash");
    refused(all[5].compare_with(&all[5], Estimator::Union), "only a Jaccard");
    refused(all[7].compare_with(&all[7], Estimator::Full), "no full estimator");
    refused(all[6].intersect(&all[6]), "a signature sketch cannot");
    Ok(())
}

#[test]
fn inputs_that_yield_no_item_are_not_known_to_be_alike() -> Result<()> {
    for empty in sets()? {
        // A scaled sketch with no hashes may always be of a small set.
        let is_scaled = matches!(empty, AnySketch::Scaled(_));
        assert_eq!(empty.jaccard(&empty)?.is_unknown(), is_scaled, "{empty:?}");
        let short = empty.with_items(Items::Kmers(31))?;
        let distance = short.jaccard(&short)?.mash_distance(31);
        assert!(distance.is_unknown() && !distance.is_exact());
        assert_eq!((distance.low(), distance.high()), (0.0, 1.0));
    }
    let short = BottomK::new(8, &PolyHash::new(9))?.with_items(Items::Words(3))?;
    let both = short.compare_with(&filled(&short, &[1]), Estimator::Union)?;
    assert!(both.a_in_b().is_unknown() && both.b_in_a().is_exact());
    assert_eq!(short.jaccard(&short)?.value(), 1.0);
    Ok(())
}

#[test]
fn the_mash_distance_turns_the_interval_round() -> Result<()> {
    let empty = BottomK::new(100, &PolyHash::new(9))?;
    let [a, b] = [0..1000, 500..1500].map(|keys| filled(&empty, &Vec::from_iter(keys)));
    let (similar, of) = (a.jaccard(&b)?, |j: f64| ((1.0 + j) / (2.0 * j)).ln() / 9.0);
    let distance = similar.mash_distance(9);
    let expected = [similar.high(), similar.value(), similar.low()].map(of);
    assert_eq!([distance.low(), distance.value(), distance.high()], expected);
    assert_eq!(a.jaccard(&empty)?.mash_distance(9).to_string(), "1 (exact)");
    Ok(())
}
