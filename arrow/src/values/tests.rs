//! The frozen keys and spellings of typed values, and the bulk paths beside single values.

use std::sync::Arc;

use arrow_array::types::Int32Type;
use arrow_array::*;
use arrow_buffer::i256;
use minwise::{BottomK, Items, Key, Keyer, PolyHash};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::Scalar;
use crate::{Column, Grouper, KeyReader, split_labels};

fn key(value: Scalar<'_>) -> Option<u64> {
    value.key(Keyer::default()).unwrap()
}

fn spelled(value: Scalar<'_>) -> String {
    value.name().unwrap().into_owned()
}

/// Each line of `vectors.txt` has a kind, a key, the one spelling, and other spellings of the value.
/// `python/tests/test_values.py` works the same keys out from the manual's definitions.
#[test]
fn keys_and_spellings_are_frozen() {
    for line in include_str!("vectors.txt").lines() {
        let [items, expected, texts @ ..] = &Vec::from_iter(line.split('|'))[..] else { panic!() };
        for text in texts {
            let value = Scalar::parse(text.as_bytes(), items.parse().unwrap()).unwrap();
            assert_eq!(format!("{:016x}", key(value).unwrap()), *expected, "{text}");
            assert_eq!(spelled(value), texts[0]);
        }
    }
}

#[test]
fn what_spells_no_value_is_refused() {
    let long = "1".repeat(77);
    for (items, texts) in [
        (
            Items::Numbers,
            &["1,5", "1e", ".", "-", "0x10", "1.2.3", "1e99999999999", "NA", &long][..],
        ),
        (Items::Times, &["2023-02-29", "2024-13-01", "2024-1-1", "2024-01-00", "12:60", "P", "PT"]),
        (
            Items::Times,
            &["2024-01-01T25:00", "00:00:00.0000000001", "P1.5D", "PT1S1M", "1704067200"],
        ),
        (Items::Uuids, &["0123456789abcdef", "0123456-789ab-cdef-0123-456789abcdef"]),
    ] {
        for text in texts {
            assert!(Scalar::parse(text.as_bytes(), items).is_err(), "{text}");
        }
    }
    assert_eq!(key(Scalar::parse(b" NaN", Items::Numbers).unwrap()), None);
    assert_eq!(key(Scalar::Bool(true)), Some("true".key()));
}

fn floats() -> impl Strategy<Value = f64> {
    let edges =
        [-0.0, f64::NAN, f64::INFINITY, 5e-324, 2f64.powi(51), 2f64.powi(63), 2f64.powi(64)];
    prop_oneof![
        any::<u64>().prop_map(f64::from_bits),
        (-9999..9999, 0..4).prop_map(|(digits, scale)| f64::from(digits) / 10f64.powi(scale)),
        (select(edges.to_vec()), -2..3i64, select(&[1.0, -1.0][..])).prop_map(
            |(edge, step, sign)| {
                sign * f64::from_bits(edge.to_bits().wrapping_add_signed(step))
            }
        ),
    ]
}

fn arrays() -> impl Strategy<Value = ArrayRef> {
    let wide = (any::<i64>(), 0..64u32).prop_map(|(it, shift)| it >> shift);
    let counts = prop_oneof![wide, Just(0), -5000..5000i64];
    let rows = prop::collection::vec((floats(), counts, prop::bool::weighted(0.9)), 0..12);
    (rows, 0..10, -3..25i8).prop_map(|(rows, layout, scale)| {
        let floats = rows.iter().map(|it| it.2.then_some(it.0));
        let counts = rows.iter().map(|it| it.2.then_some(it.1));
        let narrow = counts.clone().map(|it| it.map(|it| it as i32));
        let decimals = Decimal128Array::from_iter(counts.clone().map(|it| it.map(i128::from)));
        let array: ArrayRef = match layout {
            0 => Arc::new(Float64Array::from_iter(floats)),
            1 => Arc::new(Float32Array::from_iter(floats.map(|it| it.map(|it| it as f32)))),
            2 => Arc::new(decimals.with_precision_and_scale(38, scale).unwrap()),
            3 => Arc::new(Decimal32Array::from_iter(narrow)),
            4 => Arc::new(Date32Array::from_iter(narrow)),
            5 => Arc::new(TimestampSecondArray::from_iter(counts)),
            6 => Arc::new(TimestampNanosecondArray::from_iter(counts)),
            7 => Arc::new(DurationMillisecondArray::from_iter(counts)),
            8 => Arc::new(Int64Array::from_iter(counts)),
            _ => Arc::new(BooleanArray::from_iter(counts.map(|it| it.map(|it| it > 0)))),
        };
        array
    })
}

/// The array, and its rows three times each as runs and through a dictionary.
fn encodings(array: ArrayRef) -> [ArrayRef; 3] {
    let rows = 0..array.len() as i32;
    let ends = Int32Array::from_iter_values(rows.clone().map(|it| 3 * it + 3));
    let runs = RunArray::<Int32Type>::try_new(&ends, &array).unwrap();
    let indices = Int32Array::from_iter_values(rows.flat_map(|it| [it; 3]));
    let skipped = runs.len().min(4);
    let runs = Arc::new(runs.slice(skipped, runs.len() - skipped));
    [array.clone(), runs, Arc::new(DictionaryArray::new(indices, array))]
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 1500, failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_column_has_the_keys_of_its_values_and_of_their_spellings(array in arrays()) {
        for array in encodings(array) {
            let column = Column::from_array(&array)?;
            let values = Vec::from_iter((0..column.len()).map(|row| column.scalar(row).unwrap()));
            let mut plain = Vec::from_iter(values.iter().filter_map(|&it| key(it)));
            let mut reader = KeyReader::new(Items::Keys, Keyer::default())?;
            reader.push_range(&column, 0..column.len())?;
            prop_assert_eq!(&reader.keys, &plain);

            let (mut reader, mut set) = (KeyReader::new(Items::Keys, Keyer::default())?.for_sets(), Vec::new());
            reader.stream_elements(&column, &mut |keys| set.extend(keys))?;
            reader.finish(&mut |keys| set.extend(keys))?;
            for keys in [&mut set, &mut plain] {
                keys.sort_unstable();
                keys.dedup();
            }
            prop_assert_eq!(set, plain);

            for value in values {
                let Some(items) = value.kind().items().filter(|it| it.is_typed()) else { continue };
                let text = spelled(value);
                prop_assert_eq!(key(Scalar::parse(text.as_bytes(), items)?), key(value), "{}", text);
            }
        }
    }

    #[test]
    fn labels_of_any_type_name_their_groups(batches in prop::collection::vec((arrays(), 0..3usize), 1..4), columns in 1..4usize) {
        let mut grouper = Grouper::new(BottomK::new(4, &PolyHash::new(0))?)?;
        for (array, encoding) in batches {
            let column = Column::from_array(&encodings(array)[encoding])?;
            let all = [column.clone(), Column::repeated(b"a/%2F", column.len()), column.clone()];
            let mut codes = Vec::new();
            grouper.push_codes(&all[..columns], 0..column.len(), &mut codes)?;
            for (row, code) in codes.into_iter().enumerate() {
                let expected = Vec::from_iter(all[..columns].iter().map(|it| spelled(it.scalar(row).unwrap())));
                prop_assert_eq!(split_labels(grouper.name(code)), expected);
            }
        }
    }

    #[test]
    fn a_decimal_is_one_item_at_any_scale(digits in any::<i128>(), shift in 0..127u32, scale in -30..50, zeros in 0..38u32) {
        let plain = i256::from_i128(digits >> shift);
        let padded = plain * i256::from_i128(10i128.pow(zeros));
        let [a, b, next] = [(plain, scale), (padded, scale + zeros as i32), (plain + i256::ONE, scale)]
            .map(|(unscaled, scale)| Scalar::Decimal(unscaled, scale));
        prop_assert_eq!((key(a), spelled(a)), (key(b), spelled(b)));
        prop_assert_ne!(key(a), key(next));
    }
}
