//! Whatever the decoder accepts is a working sketch: it answers, takes items, merges and is stored
//! again.
#![no_main]

use minwise::{
    BottomK, Catalog, Collection, CollectionBuilder, Comparison, Entropy, Estimate, Estimator,
    HashFunction, Key, LshIndex, Median, MinCount, MinHash, Rarity, Scaled, Signature, Sketch,
    SketchKind, Window,
};

/// Larger sketches and functions are valid, but too slow to use thousands of times a second.
const MOST_K: usize = 4096;
const MOST_INDEPENDENCE: usize = 64;

/// Puts the true length and checksum in, so that the fuzzer gets past them.
fn repaired(data: &[u8]) -> Vec<u8> {
    let mut bytes = data.to_vec();
    if let Some(end) = data.len().checked_sub(8).filter(|&end| end >= 24) {
        bytes[16..24].copy_from_slice(&(data.len() as u64).to_le_bytes());
        let checksum = bytes[..end].key();
        bytes[end..].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
}

/// The same for a collection: the checksums of its template, its members and its head.
fn repaired_collection(data: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = data.to_vec();
    let word =
        |at: usize| usize::try_from(u64::from_le_bytes(*data.get(at..)?.first_chunk()?)).ok();
    let (head, count, template) = (word(24)?, word(32)?, word(40)?.checked_add(48)?);
    bytes[16..24].copy_from_slice(&(data.len() as u64).to_le_bytes());
    bytes.get_mut(48..template)?.copy_from_slice(&repaired(data.get(48..template)?));
    let is_list = matches!(data.get(58)?, 1 | 9);
    let mut start = head;
    for entry in (template..).step_by(20).take(count) {
        let member = bytes.get_mut(start..start.checked_add(word(entry + 4)?)?)?;
        if !is_list {
            member.copy_from_slice(&repaired(member));
        }
        let checksum = member.key();
        start += member.len();
        bytes.get_mut(entry + 12..entry + 20)?.copy_from_slice(&checksum.to_le_bytes());
    }
    let (content, checksum) = bytes.get_mut(..head)?.split_last_chunk_mut()?;
    *checksum = content.key().to_le_bytes();
    Some(bytes)
}

fn is_small(k: usize, hash: &HashFunction) -> bool {
    k <= MOST_K && hash.independence() <= MOST_INDEPENDENCE
}

#[track_caller]
fn sound(estimate: Estimate) {
    let (low, value, high) = (estimate.low(), estimate.value(), estimate.high());
    assert!(low.is_sign_positive() && low <= value && value <= high, "{estimate:?}");
}

/// Runs `$uses` on `$it` as loaded, and again after more items. `$loaded` stays as it was.
macro_rules! exercise {
    ($kind:ty, $bytes:expr, |$it:ident, $loaded:ident| $uses:block) => {{
        let Ok($loaded) = <$kind>::from_bytes($bytes) else { return };
        assert!($loaded.to_bytes() == $bytes, "one sketch has two stored forms");
        let k = minwise::AnySketch::from($loaded.clone()).k().unwrap_or(0);
        if !is_small(k, $loaded.hash_function()) {
            return;
        }
        let mut $it = $loaded.clone();
        for keys in [&[][..], &[0, 1, 1, 2, u64::MAX], &Vec::from_iter(0..100)] {
            $it.insert_slice(keys);
            $uses
            assert!(<$kind>::from_bytes(&$it.to_bytes()).unwrap() == $it);
        }
    }};
}

#[track_caller]
fn all_sound(both: Comparison) {
    let sizes = [both.union_size(), both.intersection_size(), both.a_minus_b(), both.b_minus_a()];
    [both.jaccard(), both.a_in_b(), both.b_in_a()].into_iter().chain(sizes).for_each(sound);
}

macro_rules! compare {
    ($a:expr, $b:expr) => {
        all_sound($a.compare(&$b).unwrap());
        sound($a.distinct());
    };
}

/// Windows of items refuse all of this, and windows of time refuse a time that has passed.
macro_rules! move_window {
    ($it:expr, $loaded:expr) => {
        $it.rarity(1).into_iter().for_each(sound);
        $it.last(2).iter().for_each(|shorter| sound(shorter.distinct()));
        let _ = $it.merge(&$loaded);
        let _ = $it.insert_at($it.now().unwrap_or(0).saturating_add(3), 7);
    };
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let bytes = &repaired(data)[..];
    let Ok(Some(kind)) = SketchKind::of(bytes) else { return };
    match kind {
        SketchKind::BottomK => exercise!(BottomK, bytes, |it, loaded| {
            compare!(it, loaded);
            all_sound(it.compare_with(&loaded, Estimator::Full).unwrap());
            sound(it.subtract(&loaded).unwrap().distinct());
            it.merge(&loaded).unwrap();
        }),
        SketchKind::Scaled => exercise!(Scaled, bytes, |it, loaded| {
            compare!(it, loaded);
            for result in [it.intersect(&loaded).unwrap(), loaded.subtract(&it).unwrap()] {
                sound(Scaled::from_bytes(&result.to_bytes()).unwrap().distinct());
            }
            it.merge(&loaded).unwrap();
        }),
        SketchKind::MinCount => exercise!(MinCount, bytes, |it, loaded| {
            compare!(it, loaded);
            assert!(it.to_sketch().is_err() || it.room_needed().is_none());
            it.merge(&loaded).unwrap();
        }),
        SketchKind::Collection => collection(&repaired_collection(data).unwrap_or_default()),
        SketchKind::Rarity => exercise!(Rarity, bytes, |it, loaded| {
            compare!(it, loaded);
            it.histogram().into_iter().for_each(|(_, share)| sound(share));
            it.merge(&loaded).unwrap();
        }),
        SketchKind::Window => exercise!(Window, bytes, |it, loaded| {
            compare!(it, loaded);
            it.histogram().into_iter().for_each(|(_, share)| sound(share));
            move_window!(it, loaded);
        }),
        SketchKind::Median => exercise!(Median, bytes, |it, loaded| {
            compare!(it, loaded);
            move_window!(it, loaded);
        }),
        SketchKind::MinHash => exercise!(MinHash, bytes, |it, loaded| {
            [it.distinct(), it.jaccard(&loaded).unwrap()].into_iter().for_each(sound);
            it.merge(&loaded).unwrap();
        }),
        SketchKind::Signature => exercise!(Signature, bytes, |it, loaded| {
            [it.distinct(), it.jaccard(&loaded).unwrap()].into_iter().for_each(sound);
            it.merge(&loaded).unwrap();
        }),
        SketchKind::Entropy => exercise!(Entropy, bytes, |it, loaded| { sound(it.entropy()) }),
        SketchKind::LshIndex => index(bytes),
        _ => unreachable!("{kind} has no fuzzing"),
    }
});

fn collection(bytes: &[u8]) {
    let Ok(loaded) = Collection::from_bytes(bytes) else { return };
    assert!(loaded.to_bytes() == bytes, "one collection has two stored forms");
    let template = loaded.template();
    if !is_small(template.k().unwrap_or(0), template.hash_function()) {
        return;
    }
    let catalog = Catalog::from_bytes(bytes).unwrap();
    let mut builder = CollectionBuilder::from(loaded.clone());
    let last = builder.place("new").unwrap();
    builder.insert_rows(&[0, last].repeat(50), &Vec::from_iter(0..100)).unwrap();
    let mut more = builder.finish();
    for block in catalog.blocks(64) {
        let span = catalog.span(block.clone());
        let part = catalog.load(block, &bytes[span.start as usize..span.end as usize]).unwrap();
        more.merge(&part).unwrap();
    }
    (0..more.len()).for_each(|at| sound(more.distinct(at)));
    sound(more.union().distinct().unwrap());
    assert!(Collection::from_bytes(&more.to_bytes()).unwrap() == more);
}

fn index(bytes: &[u8]) {
    let Ok(mut index) = LshIndex::from_bytes(bytes) else { return };
    assert!(index.to_bytes() == bytes, "one index has two stored forms");
    if !is_small(index.k(), index.hash_function()) {
        return;
    }
    let Ok(signature) = Signature::new(index.k(), index.hash_function()) else { return };
    let mut signature = signature.with_items(index.items()).unwrap();
    signature.extend(0..20);
    index.remove(0);
    index.insert(0, &signature).unwrap();
    assert!(index.query(&signature).unwrap().iter().any(|found| found.id() == 0));
    assert!(!index.best(&signature, 3).unwrap().is_empty());
    for id in index.ids().collect::<Vec<_>>() {
        assert!(index.remove(id));
    }
    assert!(index.query(&signature).unwrap().is_empty());
}
