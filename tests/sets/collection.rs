//! Collections, against one sketch for each name.

use minwise::{
    AnySketch, BottomK, Collection, CollectionBuilder, Items, MinCount, PolyHash, Result, Scaled,
    Window,
};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{any, common, filled, functions, keys, refused};

fn name(group: u32) -> String {
    format!("é\t{}", group * 7 % 10)
}

/// Adds rows of a group and a key.
pub fn with_rows(collection: Collection, rows: &[(u32, u64)]) -> Result<Collection> {
    let mut builder = CollectionBuilder::from(collection);
    let places = rows.iter().map(|row| builder.place(&name(row.0))).collect::<Result<Vec<_>>>()?;
    builder.insert_rows(&places, &Vec::from_iter(rows.iter().map(|row| row.1)))?;
    Ok(builder.finish())
}

proptest! {
    #![proptest_config(common::seeded(24))]

    #[test]
    fn every_way_in_gives_each_names_own_sketch(
        rows in vec((prop_oneof![0..2u32, 0..10u32], prop_oneof![0..9u64, 0..2000u64]), 0..2500),
        (k, cut) in (1..300usize, 0..2500usize),
    ) {
        let mut templates = any::sets()?;
        for hash in functions() {
            templates.push(BottomK::new(k, &hash)?.into());
            templates.push(Scaled::new(2, &hash)?.with_max_len(k)?.into());
        }
        for template in templates {
            let keys = keys(minwise::Sketch::hash_function(&template), rows.iter().map(|it| it.1));
            let rows = Vec::from_iter(rows.iter().map(|row| row.0).zip(keys.iter().copied()));
            let empty = Collection::new(template.clone())?;
            let whole = with_rows(empty.clone(), &rows)?;

            let (mut each, mut slices) = (empty.clone(), CollectionBuilder::from(empty.clone()));
            for group in (0..10).filter(|&group| rows.iter().any(|row| row.0 == group)) {
                let keys = Vec::from_iter(rows.iter().filter(|row| row.0 == group).map(|it| it.1));
                let (sketch, at) = (filled(&template, &keys), whole.position(&name(group)).unwrap());
                prop_assert_eq!(&whole.sketch(at), &sketch);
                prop_assert_eq!((whole.hashes(at), whole.distinct(at)), (sketch.hashes(), sketch.distinct()?));
                each.insert(&name(group), &sketch)?;
                let place = slices.place(&name(group))?;
                keys.chunks(cut + 1).try_for_each(|keys| slices.insert_slice(place, keys))?;
            }
            let (first, rest) = rows.split_at(cut.min(rows.len()));
            let loaded = Collection::from_bytes(&with_rows(empty.clone(), rest)?.to_bytes())?;
            let mut merged = loaded.clone();
            merged.merge(&with_rows(empty.clone(), first)?)?;
            #[cfg(feature = "rayon")]
            {
                let mut on_threads = loaded.clone();
                on_threads.par_merge(&with_rows(empty, first)?)?;
                prop_assert!(on_threads == whole);
            }
            for other in [each, slices.finish(), with_rows(loaded, first)?, merged] {
                prop_assert!(other == whole && other.to_bytes() == whole.to_bytes());
            }
            prop_assert_eq!(whole.union(), filled(&template, &keys));
        }
    }
}

#[test]
fn small_groups_take_memory_in_their_hashes() -> Result<()> {
    const GROUPS: u32 = 20_000;
    let mut builder = CollectionBuilder::new(common::sketch(1024, [0; 0]))?;
    let places = Vec::from_iter(0..GROUPS);
    let used = allocation_counter::measure(|| {
        places.iter().for_each(|&at| assert_eq!(builder.place(&at.to_string()), Ok(at)));
        for round in 0..300 {
            builder.insert_rows(&places, &[round % 3; GROUPS as usize]).unwrap();
        }
    });
    assert!(used.bytes_max < 1000 * u64::from(GROUPS), "{used:?}");
    let all = builder.finish();
    assert!(all.names().enumerate().all(|(at, name)| all.position(name) == Some(at)));
    assert!((0..all.len()).all(|at| all.distinct(at).value() == 3.0));
    Ok(())
}

/// Enough rows to fill partitions, with repeats that come and go, and members that come late. At
/// 4,000 groups the late ones make the hashes start to wait.
#[test]
fn long_columns_give_each_names_own_sketch() -> Result<()> {
    let words = common::random_keys(2, 300_000);
    for (groups, values, k) in [
        (3, 50, 64),
        (700, 20, 64),
        (700, 1 << 40, 64),
        (9, 1 << 40, 9000),
        (2, 1 << 40, 8),
        (4000, 1 << 40, 8),
        (4500, 30, 1024),
        (4500, 1 << 40, 25),
    ] {
        let empty = BottomK::new(k, &PolyHash::new(0))?;
        let (mut builder, mut each) = (CollectionBuilder::new(empty.clone())?, Vec::new());
        for (round, words) in (0..).zip(words.chunks(30_000)) {
            while each.len() < groups + 30 * round {
                builder.place(&each.len().to_string())?;
                each.push(empty.clone());
            }
            let places = Vec::from_iter(words.iter().map(|word| *word as u32 % each.len() as u32));
            let keys = Vec::from_iter(words.iter().map(|it| (it >> 32) % values + round as u64));
            builder.insert_rows(&places, &keys)?;
            places.iter().zip(keys).for_each(|(&at, key)| each[at as usize].insert(key));
        }
        let all = builder.finish();
        assert!(each.iter().enumerate().all(|(at, it)| all.hashes(at) == Some(it.hashes())));
    }
    Ok(())
}

#[test]
fn members_are_removed_cut_and_made_plain() -> Result<()> {
    let (hash, rows) =
        (&PolyHash::new(0), Vec::from_iter((0..900).map(|at| (at % 3, u64::from(at % 600)))));
    let of = |template: AnySketch, rows| with_rows(Collection::new(template)?, rows);
    let mut all = of(BottomK::new(50, hash)?.into(), &rows)?;
    assert_eq!(all.cut_to(5)?, of(BottomK::new(5, hash)?.into(), &rows)?);
    let twice = of(MinCount::new(50, 2, hash)?.into(), &rows)?.into_plain()?;
    assert_eq!(twice, of(BottomK::new(50, hash)?.into(), &rows[..300])?);
    assert_ne!(twice, all);
    let crowded = of(MinCount::new(50, 3, hash)?.with_room(9)?.into(), &rows)?;
    refused(crowded.into_plain(), r#"in "é\t0", only 0 of the 9"#);

    let last = all.sketch(2);
    assert!(all.remove(&name(1)) && !all.remove(&name(1)));
    assert_eq!((all.len(), all.position(&name(2)), all.get(&name(2))), (2, Some(1), Some(last)));
    Ok(())
}

#[test]
fn a_refusal_says_which_and_changes_nothing() -> Result<()> {
    let hash = &PolyHash::new(0);
    let empty = BottomK::new(8, hash)?;
    let mut all = with_rows(Collection::new(empty.clone())?, &[(0, 1)])?;
    let before = all.clone();
    refused(all.insert(&name(0), &empty.clone().into()), r#"already has the name "é\t0""#);
    refused(all.insert(&"x".repeat(Collection::MAX_NAME_LEN + 1), &empty.clone().into()), "name");
    let others: [(AnySketch, _); 4] = [
        (BottomK::new(9, hash)?.into(), "k: 8 and 9"),
        (BottomK::new(8, &PolyHash::new(1))?.into(), "seed: 0 and 1"),
        (empty.clone().with_items(Items::Lines)?.into(), "keys and lines"),
        (Scaled::new(8, hash)?.into(), "kind: bottom-k and scaled"),
    ];
    for (other, cause) in others {
        refused(all.insert("new", &other), cause);
        refused(all.insert("new", &other), r#""new""#);
        refused(all.merge(&Collection::new(other)?), cause);
    }
    let scaled = |scale| Collection::new(Scaled::new(scale, hash)?);
    refused(scaled(10)?.merge(&scaled(20)?), "scale: 10 and 20");
    refused(Collection::new(Window::new(8, 9, hash)?), "not windows");

    let mut builder = CollectionBuilder::from(all);
    refused(builder.insert_rows(&[0, 1], &[5, 6]), "no place 1 among 1");
    refused(builder.insert_rows(&[0], &[5, 6]), "1 places for 2 keys");
    refused(builder.insert_slice(1, &[5]), "no place 1");
    assert_eq!(builder.finish(), before);
    Ok(())
}
