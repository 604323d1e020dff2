//! How the time for a key depends on their number, on k, and on their order.

use std::hint::black_box;

use minwise::{BottomK, PolyHash};
use peers::{race, random_keys, report, table};

use crate::contenders::{Input, sketch};
use crate::{K, Outcome};

/// Streams `count` distinct keys through one buffer. Filling it is part of the time.
fn stream(count: u64) {
    let mut sketch = BottomK::new(K, &PolyHash::new(0)).unwrap();
    let mut buffer = random_keys(2, 2000);
    for _ in 0..count / 2000 {
        buffer.iter_mut().for_each(|key| *key = key.wrapping_add(0x9E37_79B9_7F4A_7C15));
        sketch.insert_slice(&buffer);
    }
    assert!((sketch.distinct().value() / count as f64 - 1.0).abs() < 0.2);
}

fn cells(label: &str, seconds: &[f64], keys: impl Fn(usize) -> f64) -> Vec<String> {
    let times = seconds.iter().enumerate().map(|(at, it)| format!("{:.2}", it * 1e9 / keys(at)));
    [label.to_owned()].into_iter().chain(times).collect()
}

pub fn run() -> Outcome {
    let counts: [u64; 4] = [1_000_000, 10_000_000, 100_000_000, 1_000_000_000];
    let mut runs = counts.map(|count| move || stream(count));
    let seconds = race(3, &mut runs.each_mut().map(|run| run as _));
    let row = cells("ns a key", &seconds, |at| counts[at] as f64);
    report("count", &table(&["Keys", "10^6", "10^7", "10^8", "10^9"], &[row]));

    let hash = PolyHash::new(0);
    let random = random_keys(3, 1 << 24);
    let mut falling = random.clone();
    falling.sort_by_cached_key(|&key| std::cmp::Reverse(hash.hash(key)));
    let ks = [16, 256, 1024, 1 << 14, 1 << 17, 1 << 20];
    let mut rows = Vec::new();
    let expected = sketch(&hash, 1 << 20, Input::OneByOne(&random));
    // Given one long slice, a new sketch guesses its final limit, which would hide the worst case.
    let inputs = [
        ("random order, a slice", Input::Slice(&random)),
        ("falling hash order, one insert a key", Input::OneByOne(&falling)),
    ];
    for (label, keys) in inputs {
        let (hash, expected) = (&hash, expected.hashes());
        let mut runs = ks
            .map(|k| move || assert!(sketch(hash, k, black_box(keys)).hashes() == &expected[..k]));
        let seconds = race(3, &mut runs.each_mut().map(|run| run as _));
        rows.push(cells(label, &seconds, |_| keys.len() as f64));
    }
    let head = ["k", "16", "256", "1,024", "2^14", "2^17", "2^20"];
    report("k", &table(&head, &rows));
    Ok(())
}
