//! The stored forms of scaled and min-count sketches, and of collections.

use minwise::{
    AnySketch, Catalog, Collection, ErrorKind, Items, Key, MinCount, PolyHash, Result, Scaled,
    Sketch, SketchKind,
};

use crate::collection::with_rows;
use crate::{any, common, filled, refused};

fn keys() -> Vec<u64> {
    (0..90).map(|at| at * at % 47).collect()
}

fn collection(template: &AnySketch) -> Result<Collection> {
    let rows = Vec::from_iter((0..3).cycle().zip(keys()).chain([(3, 0)]));
    with_rows(Collection::new(template.clone().with_items(Items::Ints)?)?, &rows)
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}.mws", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Each copy of `bytes` that has one bit changed.
fn flips(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * bytes.len()).map(|bit| {
        let mut forged = bytes.to_vec();
        forged[bit / 8] ^= 1 << (bit % 8);
        forged
    })
}

#[test]
fn sketches_match_their_fixtures_and_have_one_stored_form() -> Result<()> {
    let hash = &PolyHash::new(9);
    let kinds: [(_, AnySketch); 4] = [
        ("scaled", Scaled::new(4, hash)?.into()),
        ("scaled-limited", Scaled::new(2, hash)?.with_max_len(3)?.into()),
        ("min-count", MinCount::new(3, 4, hash)?.into()),
        ("min-count-scaled", MinCount::scaled(4, 4, hash)?.into()),
    ];
    for (name, empty) in kinds {
        let sketch = filled(&empty.with_items(Items::Ints)?, &keys());
        let bytes = fixture(name);
        assert_eq!((&sketch.to_bytes(), &AnySketch::from_bytes(&bytes)?), (&bytes, &sketch));
        assert!((0..bytes.len()).all(|cut| AnySketch::from_bytes(&bytes[..cut]).is_err()));
        // With its checksum put right, a change is refused or is exactly another sketch.
        for forged in flips(&bytes).map(common::resealed) {
            let Ok(loaded) = AnySketch::from_bytes(&forged) else { continue };
            assert_eq!(loaded.to_bytes(), forged);
            if loaded.hash_function().independence() <= 64 {
                let more = filled(&loaded, &keys());
                assert_eq!(AnySketch::from_bytes(&more.to_bytes())?, more);
            }
        }
    }
    Ok(())
}

/// Puts the checksums of a collection right, as docs/format.md lays them out in `model`.
fn resealed(mut bytes: Vec<u8>, model: &[u8]) -> Vec<u8> {
    let word = |at: usize| u64::from_le_bytes(model[at..at + 8].try_into().unwrap()) as usize;
    let (head, mut start) = (word(24), word(24));
    for entry in (0..word(32)).map(|at| 48 + word(40) + 20 * at) {
        let checksum = bytes[start..start + word(entry + 4)].key();
        bytes[entry + 12..entry + 20].copy_from_slice(&checksum.to_le_bytes());
        start += word(entry + 4);
    }
    let sealed = common::resealed(bytes[..head].to_vec());
    bytes[..head].copy_from_slice(&sealed);
    bytes
}

#[test]
fn collections_match_their_fixtures_and_have_one_stored_form() -> Result<()> {
    let sets = any::sets()?;
    for (name, at) in [("collection", 0), ("collection-scaled", 2), ("collection-minhash", 5)] {
        let all = collection(&sets[at])?;
        let (bytes, mut written) = (fixture(name), Vec::new());
        all.write_to(&mut written).unwrap();
        assert_eq!([&all.to_bytes(), &written, &resealed(bytes.clone(), &bytes)], [&bytes; 3]);
        assert_eq!(Collection::from_bytes(&bytes)?, all);
        assert_eq!(SketchKind::stored_len(&bytes)?, bytes.len() as u64);

        for cut in 0..bytes.len() {
            let error = Collection::from_bytes(&bytes[..cut]).unwrap_err();
            assert!(error.kind() == ErrorKind::Corrupt && error.to_string().contains("truncated"));
        }
        refused(Collection::from_bytes(&[&bytes[..], &[0]].concat()), "goes on past");
        for forged in flips(&bytes) {
            assert!(Collection::from_bytes(&forged).is_err());
            let (forged, mut loaded) = (resealed(forged, &bytes), None);
            let used =
                allocation_counter::measure(|| loaded = Collection::from_bytes(&forged).ok());
            assert!(used.bytes_max < 16 * forged.len() as u64, "{used:?}");
            assert!(loaded.is_none_or(|loaded| loaded.to_bytes() == forged));
        }
    }
    Ok(())
}

#[test]
fn a_catalog_reads_any_block_alone() -> Result<()> {
    for template in any::sets()? {
        let all = collection(&template)?;
        let mut bytes = all.to_bytes();
        let catalog = Catalog::from_bytes(&bytes[..Catalog::stored_len(&bytes[..32])? as usize])?;
        let load = |block: std::ops::Range<usize>, bytes: &[u8]| {
            let span = catalog.span(block.clone());
            // The copy is not aligned.
            let copy = [&[0], &bytes[span.start as usize..span.end as usize]].concat();
            catalog.load(block, &copy[1..])
        };
        for size in [0, 150, usize::MAX] {
            let mut gathered = Collection::new(catalog.template().clone())?;
            for block in catalog.blocks(size) {
                gathered.merge(&load(block, &bytes)?)?;
            }
            assert_eq!(gathered, all);
        }
        *bytes.last_mut().unwrap() ^= 1;
        assert!(load(0..3, &bytes).is_ok());
        refused(load(3..4, &bytes), &format!("checksum does not match, in {:?}", catalog.name(3)));
    }
    Ok(())
}
