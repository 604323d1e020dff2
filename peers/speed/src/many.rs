//! The batch calls, on one thread and on two.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use minwise::{BottomK, Comparison, PolyHash};
use peers::{figure, random_keys, report, table};

use crate::contenders::{Input, sketch};
use crate::{K, Outcome};

/// Takes turns and keeps the best times, like `race`, but checks and frees a result untimed.
fn row<T>(work: &str, count: usize, runs: [&dyn Fn() -> T; 2], check: impl Fn(T)) -> Vec<String> {
    let mut seconds = [f64::INFINITY; 2];
    for _ in 0..40 {
        for (run, best) in runs.iter().zip(&mut seconds) {
            let start = Instant::now();
            let result = run();
            *best = best.min(start.elapsed().as_secs_f64());
            check(result);
        }
    }
    let [one, two] = seconds.map(|time| figure(time * 1e9 / count as f64));
    vec![work.into(), one, two, format!("{:.2}×", seconds[0] / seconds[1])]
}

pub fn run() -> Outcome {
    rayon::ThreadPoolBuilder::new().num_threads(2).build_global()?;
    let hash = PolyHash::new(0);
    let keys = random_keys(4, 1 << 24);
    let one = || sketch(&hash, K, Input::Slice(&keys));
    let two = || {
        let mut sketch = BottomK::new(K, &hash).unwrap();
        sketch.par_insert_slice(&keys);
        sketch
    };
    let whole = one();
    let check = |sketch| assert_eq!(sketch, whole);
    let mut rows = vec![row("a slice of 2^24 keys, ns a key", keys.len(), [&one, &two], check)];

    for (name, size, count) in
        [("20", 20, 400_000), ("100", 100, 400_000), ("10^4", 10_000, 4_000_000)]
    {
        let offsets: Vec<_> = (0..=count).step_by(size).collect();
        let last = sketch(&hash, K, Input::Slice(&keys[count - size..count]));
        let one = || BottomK::from_sets(K, &hash, &keys, &offsets).unwrap();
        let two = || BottomK::par_from_sets(K, &hash, &keys, &offsets).unwrap();
        let work = format!("`from_sets`, {name} keys a set, ns a key");
        rows.push(row(&work, count, [&one, &two], |all| assert_eq!(all.last(), Some(&last))));
    }

    // Only neighbours overlap.
    let sets = (0..300).map(|at| Input::Slice(&keys[at * 10_000..][..20_000]));
    let all: Vec<_> = sets.map(|set| sketch(&hash, K, set)).collect();
    let overlaps = |pair: Comparison| pair.jaccard().value() > 0.0;
    let one = || BottomK::all_pairs(&all).unwrap().filter(|pair| overlaps(pair.2)).count();
    let two = || {
        let found = AtomicUsize::new(0);
        let visit = |_, _, pair| {
            if overlaps(pair) {
                found.fetch_add(1, Relaxed);
            }
        };
        BottomK::par_all_pairs(&all, visit).unwrap();
        found.into_inner()
    };
    let work = "`all_pairs` of 300 full sketches, ns a pair";
    rows.push(row(work, 300 * 299 / 2, [&one, &two], |found| assert_eq!(found, 299)));
    report("many", &table(&["Work", "One thread", "Two", "Gain"], &rows));
    Ok(())
}
