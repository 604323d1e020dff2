//! Theta sketches of 4,096 hashes, from items in memory to a trimmed, ordered sketch.

use datasketches::hash::value::raw_bytes;
use datasketches::theta::{ThetaSketch, ThetaSketchBuilder};
use minwise::Strings;
use minwise::compat::Theta;
use peers::reference::Words;
use peers::{race, random_keys};

const INTEGERS: usize = 10_000_000;
const STRINGS: usize = 3_000_000;
const ROUNDS: usize = 5;

pub fn races() -> Vec<(&'static str, [f64; 2])> {
    let keys = random_keys(1, INTEGERS);
    let theirs = |sketch: &mut ThetaSketch| keys.iter().for_each(|&key| sketch.update(key));
    let mut rows = vec![("`u64`", one(INTEGERS, theirs, |sketch| sketch.insert_slice(&keys)))];
    for (name, least, most) in [
        ("Strings of 3 to 12 bytes", 3, 12),
        ("Strings of 8 to 30 bytes", 8, 30),
        ("Strings of 36 bytes", 36, 36),
    ] {
        let (bytes, offsets) = column(least, most);
        let theirs = |sketch: &mut ThetaSketch| {
            for ends in offsets.windows(2) {
                sketch.update(raw_bytes::from_slice(&bytes[ends[0] as usize..ends[1] as usize]));
            }
        };
        let strings = Strings::from_offsets(&bytes, &offsets);
        rows.push((name, one(STRINGS, theirs, |sketch| sketch.insert_strings(strings).unwrap())));
    }
    rows
}

/// Random letters in Arrow's layout, each length as likely as another.
fn column(least: u64, most: u64) -> (Vec<u8>, Vec<u32>) {
    let (mut words, mut bytes, mut offsets) = (Words(2), Vec::new(), vec![0]);
    for _ in 0..STRINGS {
        let length = least + words.draw() % (most - least + 1);
        bytes.extend((0..length).map(|_| b'a' + (words.draw() % 26) as u8));
        offsets.push(bytes.len() as u32);
    }
    (bytes, offsets)
}

fn one(count: usize, theirs: impl Fn(&mut ThetaSketch), ours: impl Fn(&mut Theta)) -> [f64; 2] {
    let (mut expected, mut found) = (Vec::new(), Vec::new());
    let mut datasketches = || {
        let mut sketch = ThetaSketchBuilder::default().build().unwrap();
        theirs(&mut sketch);
        sketch.trim();
        expected = sketch.compact(true).iter().map(|entry| entry.hash()).collect();
    };
    let mut minwise = || {
        let mut sketch = Theta::new(Theta::DEFAULT_K).unwrap();
        ours(&mut sketch);
        found = sketch.hashes().to_vec();
    };
    let seconds = race(ROUNDS, &mut [&mut datasketches, &mut minwise]);
    assert!(found == expected && found.len() == Theta::DEFAULT_K, "the sketches differ");
    [0, 1].map(|at| seconds[at] * 1e9 / count as f64)
}
