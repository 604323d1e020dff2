//! Every layout, slice and way of reading gives the keys of the plain values.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::types::Int32Type;
use arrow_array::*;
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::{DataType, Field};
use minwise::{Items, Key, Keyer, Shingler};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Column, Error, KeyReader, holds};

fn column(array: &dyn Array) -> Column {
    Column::new(&Field::new("", array.data_type().clone(), true), &array.to_data()).unwrap()
}

fn new_reader(items: Items) -> KeyReader {
    KeyReader::new(items, Keyer::default()).unwrap()
}

fn layouts(texts: &[Option<String>]) -> Vec<ArrayRef> {
    let each = || texts.iter().map(Option::as_deref);
    // This one's nulls are among its values, and its first value is named by no row.
    let values = StringViewArray::from_iter([Some("unused")].into_iter().chain(each()));
    let indices = UInt16Array::from_iter_values(1..=texts.len() as u16);
    vec![
        Arc::new(StringArray::from_iter(each())),
        Arc::new(LargeBinaryArray::from_iter(each())),
        Arc::new(StringViewArray::from_iter(each())),
        Arc::new(DictionaryArray::<Int32Type>::from_iter(each())),
        Arc::new(DictionaryArray::new(indices, Arc::new(values))),
    ]
}

fn plain_keys(text: &Option<String>, items: Items) -> Vec<u64> {
    match (text, items) {
        (None, _) => vec![],
        (Some(text), Items::Lines) if text.trim().is_empty() => vec![],
        (Some(text), Items::Keys | Items::Lines) => vec![text.key()],
        (Some(text), _) => Shingler::new(items).unwrap().keys(text),
    }
}

fn streamed(mut reader: KeyReader, array: &dyn Array) -> Vec<u64> {
    let (mut keys, half) = (Vec::new(), array.len() / 2);
    for chunk in [array.slice(0, half), array.slice(half, array.len() - half)] {
        reader.stream(&column(&chunk), 0..chunk.len(), &mut |some| keys.extend(some)).unwrap();
    }
    reader.finish(&mut |some| keys.extend(some)).unwrap();
    keys
}

fn by_row(items: Items, array: &dyn Array) -> Vec<Vec<u64>> {
    let (mut reader, mut ends) = (new_reader(items), vec![0]);
    reader.push_rows(&column(array), 0..array.len(), &mut ends).unwrap();
    ends.windows(2).map(|two| reader.keys[two[0]..two[1]].to_vec()).collect()
}

proptest! {
    #![proptest_config(Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn strings_of_every_layout(
        some in prop::collection::vec(prop::option::weighted(0.9, "[ab ]{0,2}|[a-zé ]{0,40}"), 0..50),
        copies in prop::sample::select(vec![1, 1, 100]),
        skipped in 0..9usize,
        items in prop::sample::select(vec![Items::Keys, Items::Lines, Items::Words(2)]),
    ) {
        let texts: Vec<_> = some.iter().cycle().take(some.len() * copies).cloned().collect();
        let skipped = skipped.min(texts.len());
        let rows: Vec<_> = texts[skipped..].iter().map(|text| plain_keys(text, items)).collect();
        for array in layouts(&texts) {
            let (array, reader) = (array.slice(skipped, rows.len()), new_reader(items));
            prop_assert_eq!(streamed(reader.clone(), &array), rows.concat());
            let set = BTreeSet::from_iter(streamed(reader.for_sets(), &array));
            prop_assert_eq!(set, BTreeSet::from_iter(rows.concat()));
            prop_assert_eq!(&by_row(items, &array), &rows);

            // Every fourth list is null, though it covers values.
            let lists = rows.chunks(7).enumerate();
            let nulls = NullBuffer::from_iter(lists.clone().map(|(at, _)| at % 4 != 1));
            let offsets = OffsetBuffer::from_lengths(rows.chunks(7).map(<[_]>::len));
            let field = Arc::new(Field::new("", array.data_type().clone(), true));
            let listed = ListArray::new(field, offsets, array, Some(nulls));
            let expected = lists.map(|(at, list)| if at % 4 != 1 { list.concat() } else { vec![] });
            prop_assert_eq!(by_row(items, &listed), Vec::from_iter(expected));
        }
    }
}

#[test]
fn integers_are_sign_extended() {
    let reader = || new_reader(Items::Ints);
    let narrow = Int8Array::from([Some(-1), None, Some(5), Some(-128), None, Some(0)].repeat(2));
    assert_eq!(streamed(reader(), &narrow), [(-1).key(), 5, (-128).key(), 0].repeat(2));
    assert_eq!(streamed(reader(), &Int64Array::from(vec![-1, 7])), [u64::MAX, 7]);
}

#[test]
fn an_index_outside_the_dictionary_is_an_error() {
    let (indices, values) = (Int8Array::from(vec![0, 0, 0, 0, -1]), StringArray::from(vec!["a"]));
    let coded = column(&indices).with_dictionary(column(&values)).unwrap();
    for mut reader in [new_reader(Items::Keys), new_reader(Items::Keys).for_sets()] {
        assert_eq!(reader.stream(&coded, 0..5, &mut |_| ()), Err(Error::Malformed));
        assert_eq!(reader.stream(&coded, 0..6, &mut |_| ()), Err(Error::Malformed));
    }
}

#[test]
fn an_extension_type_is_not_taken_for_its_storage() {
    let extension = |name: &str, storage| {
        let metadata = [("ARROW:extension:name".to_owned(), name.to_owned())];
        Field::new("", storage, true).with_metadata(std::collections::HashMap::from(metadata))
    };
    assert!(holds(&extension("arrow.uuid", DataType::FixedSizeBinary(16))).is_ok());
    let periods = extension("pandas.period", DataType::Int8);
    for field in [Field::new_list("", periods.clone(), true), periods] {
        assert!(matches!(holds(&field), Err(Error::Type(cause)) if cause.contains("period")));
    }
}
