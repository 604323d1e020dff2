//! The items that came often enough, against a table of counts.

use std::collections::BTreeMap;

use minwise::{AnySketch, BottomK, MinCount, PolyHash, Result, Scaled};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{common, filled, functions, keys, refused};

fn frequent(keys: &[u64], min_count: u64) -> BTreeMap<u64, u64> {
    let mut counts = BTreeMap::new();
    keys.iter().for_each(|&key| *counts.entry(key).or_insert(0) += 1);
    counts.retain(|_, count| *count >= min_count);
    counts
}

proptest! {
    #![proptest_config(common::seeded(64))]

    #[test]
    fn it_is_the_sketch_of_the_frequent_items_in_any_order(
        items in vec(0..700u64, 0..1500),
        (k, min_count, room, cut) in (1..60usize, 1..5u64, 1..900usize, 0..1500usize),
        is_scaled in any::<bool>(),
    ) {
        for hash in functions() {
            let keys = keys(&hash, items.iter().copied());
            let (empty, plain): (_, AnySketch) = match is_scaled {
                true => (MinCount::scaled(3, min_count, &hash)?, Scaled::new(3, &hash)?.into()),
                false => (MinCount::new(k, min_count, &hash)?, BottomK::new(k, &hash)?.into()),
            };
            let tight = empty.clone().with_room(room)?;
            let mut whole = filled(&tight, &keys);
            let (first, rest) = keys.split_at(cut.min(keys.len()));
            let mut merged = MinCount::from_bytes(&filled(&tight, rest).to_bytes())?;
            prop_assert_eq!(&filled(&merged, first), &whole);
            merged.merge(&filled(&tight, first))?;
            prop_assert_eq!(&merged, &whole);

            while let Some(room) = whole.room_needed() {
                refused(whole.to_sketch(), &format!("room for {room}"));
                whole = filled(&empty.clone().with_room(room)?, &keys);
            }
            let counts = frequent(&keys, min_count);
            prop_assert_eq!(whole.to_sketch()?, filled(&plain, &Vec::from_iter(counts.keys().copied())));
            let counts = frequent(&hash.hash_slice(&keys), min_count);
            prop_assert!(whole.hashes().iter().map(|hash| &counts[hash]).eq(whole.counts()));
        }
    }
}

#[test]
fn memory_does_not_follow_the_stream() -> Result<()> {
    // Nothing repeats until the second half, which is the worst order.
    let keys = common::random_keys(1, 1 << 20);
    let mut sketch = MinCount::new(100, 2, &PolyHash::new(0))?.with_room(4096)?;
    let used = allocation_counter::measure(|| {
        sketch.insert_slice(&keys);
        sketch.insert_slice(&keys[..100_000]);
    });
    assert!(used.bytes_max < 64 * 4096, "{used:?}");
    assert_eq!(sketch.to_sketch()?, common::sketch(100, &keys[..100_000]).into());
    Ok(())
}

#[test]
fn what_makes_no_sense_is_refused() -> Result<()> {
    let hash = &PolyHash::new(0);
    let mut sketch = filled(&MinCount::new(8, 2, hash)?, &[1]);
    refused(MinCount::new(8, 0, hash), "the least count");
    refused(sketch.clone().with_room(9), "before the first item");
    refused(sketch.merge(&MinCount::new(8, 3, hash)?), "least count: 2 and 3");
    refused(sketch.merge(&MinCount::scaled(8, 2, hash)?), "scaled");
    Ok(())
}
