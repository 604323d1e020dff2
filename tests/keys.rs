//! Keys that are made many at a time are those that are made one by one.

mod common;

use common::seeded;
use minwise::{BottomK, Items, Key, PolyHash, Strings, Window};
use proptest::collection::vec;
use proptest::prelude::*;

/// Lengths on both sides of each of XXH3's branches.
fn string() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![4 => vec(any::<u8>(), 0..20), 2 => vec(any::<u8>(), 0..70), 1 => vec(any::<u8>(), 120..300)]
}

/// A window of all the items: its stored form has the hash and the age of each.
fn window(fill: impl FnOnce(&mut Window)) -> Window {
    let mut window = Window::new(1024, 1024, &PolyHash::new(0)).unwrap();
    fill(&mut window);
    window
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn strings_keep_their_keys_and_their_order(
        strings in prop_oneof![vec(string(), 0..200), vec(string(), 511..514)],
    ) {
        let expected = window(|it| strings.iter().for_each(|string| it.insert(string.key())));
        prop_assert_eq!(&window(|it| it.extend(&strings)), &expected);
        prop_assert_eq!(&window(|it| it.extend(strings.clone())), &expected);
        // This iterator does not know its length.
        let mut each = strings.iter().map(Vec::as_slice);
        prop_assert_eq!(&window(|it| it.extend(std::iter::from_fn(|| each.next()))), &expected);
    }
}

#[test]
fn bad_offsets_are_named_and_add_no_key() {
    let fault = |strings: Strings<'_>| {
        let mut keys = vec![7];
        let error = strings.push_keys(&mut keys).unwrap_err();
        assert_eq!(keys, [7]);
        assert_eq!(strings.get(1), Err(error.clone()));
        error.to_string()
    };
    assert!(fault(Strings::from_offsets(b"tea", &[0, 2, 1])).contains("string 1"));
    assert!(fault(Strings::from_offsets(b"tea", &[0, 2, -1i32])).contains("string 1"));
    assert!(fault(Strings::from_offsets(b"tea", &[0, 2, -1i64])).contains("string 1"));
    assert!(fault(Strings::from_offsets(b"tea", &[0, 2, 4u64])).contains("from 0 to 3"));
    assert!(fault(Strings::from_views(&[[0; 16], [13; 16]], &[])).contains("view of string 1"));
    assert!(Strings::from_offsets::<u32>(b"tea", &[]).is_empty());
}

#[test]
fn kinds_of_item_print_parse_and_are_stored() {
    for name in ["folded", "aa:1", "aa:64", "kmers:64"] {
        let items: Items = name.parse().unwrap();
        assert_eq!(items.to_string(), name);
        let sketch = BottomK::new(8, &PolyHash::new(0)).unwrap().with_items(items).unwrap();
        assert_eq!(BottomK::from_bytes(&sketch.to_bytes()).unwrap().items(), items);
    }
    for name in ["folded:1", "aa", "aa:0", "aa:65", "kmers:65"] {
        assert!(name.parse::<Items>().is_err(), "{name}");
    }
}
