//! Grouping in batches gives what one insertion for each row does, in any mix of layouts.

use std::sync::Arc;

use arrow_array::types::{Int32Type, Int64Type};
use arrow_array::*;
use minwise::compat::Theta;
use minwise::{AnySketch, BottomK, CollectionBuilder, Items, PolyHash, Rarity, Sketch};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::{Error, Grouper, group, insert};

fn empty() -> BottomK {
    BottomK::new(16, &PolyHash::new(1)).unwrap()
}

/// The labels in one of six layouts, and the name that each gives its group.
fn labels(numbers: &[Option<i64>], layout: usize) -> (ArrayRef, Vec<String>) {
    let unsigned = numbers.iter().map(|it| it.map(|number| number as u64));
    let texts = Vec::from_iter(match layout {
        1 => Vec::from_iter(unsigned.clone().map(|it| it.map(|number| number.to_string()))),
        _ => Vec::from_iter(numbers.iter().map(|it| it.map(|number| number.to_string()))),
    });
    let each = || texts.iter().map(Option::as_deref);
    let array: ArrayRef = match layout {
        0 => Arc::new(Int64Array::from(numbers.to_vec())),
        1 => Arc::new(UInt64Array::from_iter(unsigned)),
        2 => Arc::new(StringArray::from_iter(each())),
        3 => Arc::new(StringViewArray::from_iter(each())),
        4 => Arc::new(LargeBinaryArray::from_iter(each())),
        _ => Arc::new(DictionaryArray::<Int32Type>::from_iter(each())),
    };
    (array, texts.into_iter().map(Option::unwrap_or_default).collect())
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 200, failure_persistence: None, ..Config::default() })]

    #[test]
    fn batches_give_what_single_rows_do(
        batches in prop::collection::vec((0..6usize, prop::collection::vec((
            prop::option::weighted(0.9, select(&[0, 1, 7, -1, 1 << 20, 1 << 40, i64::MIN][..])),
            prop::option::weighted(0.9, select(&[0..0, 3..4, 5..9, 0..600, 90..91][..])),
        ), 0..90)), 1..6),
        takes_lists: bool,
    ) {
        let (mut grouper, mut plain) = (Grouper::new(empty())?, CollectionBuilder::new(empty())?);
        for (layout, rows) in batches {
            let (numbers, mut lists): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
            let (groups, names) = labels(&numbers, layout);
            let values: ArrayRef = if takes_lists {
                let each = lists.iter().map(|it| it.clone().map(|list| list.map(Some)));
                Arc::new(ListArray::from_iter_primitive::<Int64Type, _, _>(each))
            } else {
                lists.iter_mut().flatten().for_each(|list| list.end = list.start + 1);
                Arc::new(Int64Array::from_iter(lists.iter().map(|it| it.as_ref().map(|it| it.start))))
            };
            grouper.insert(&groups, &values)?;
            for (name, list) in names.iter().zip(lists) {
                let place = plain.place(name)?;
                list.into_iter().flatten().try_for_each(|it| plain.insert_rows(&[place], &[it as u64]))?;
            }
        }
        let (ours, plain) = (grouper.finish(), plain.finish());
        prop_assert!(ours.names().eq(plain.names()));
        prop_assert_eq!(ours, plain);
    }
}

#[test]
fn an_array_goes_into_any_sketch_as_its_values_do() {
    let words = ["tea", "coffee", "tea", "milk"];
    let array = DictionaryArray::<Int32Type>::from_iter(words);
    let counted = Rarity::new(16, &PolyHash::new(1)).unwrap();
    for mut ours in [AnySketch::from(empty()), counted.into(), Theta::new(16).unwrap().into()] {
        let mut plain = ours.clone();
        insert(&mut ours, &array).unwrap();
        words.into_iter().for_each(|word| plain.insert(word));
        assert_eq!(ours, plain);
    }
}

#[test]
fn misuse_is_an_error() {
    let (two, bytes) = (Int64Array::from(vec![1, 2]), BinaryArray::from(vec![&b"\xFF"[..], b"a"]));
    let unequal = group(empty(), &two, &two.slice(0, 1)).unwrap_err();
    assert_eq!(unequal.to_string(), "there are 2 groups, and 1 values");
    assert!(matches!(group(empty(), &bytes, &two), Err(Error::Value(_))));
    let mut words = empty().with_items(Items::Words(2)).unwrap();
    assert!(matches!(insert(&mut words, &two), Err(Error::Type(_))));

    let mut grouper = Grouper::new(empty()).unwrap().escaping_bytes();
    grouper.insert(&bytes, &two).unwrap();
    for offsets in [&[0, 1][..], &[1, 1, 2], &[0, 3, 2], &[]] {
        assert_eq!(grouper.insert_keys(&[0, 1], &[5, 6], offsets), Err(Error::Malformed));
    }
    assert!(grouper.finish().names().eq([r"\xff", "a"]));
}
