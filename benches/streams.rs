//! The other sketches beside plain bottom-k: `cargo bench --bench streams -- [TABLE…]`.

mod tables;

use minwise::{
    Accuracy, BottomK, CollectionBuilder, Entropy, Median, MinCount, MinHash, PolyHash, Rarity,
    Scaled, Window,
};
use tables::{head, race};

const K: usize = 1024;
const SPAN: u64 = 1_000_000;

/// Sketches the keys from scratch, `batch` at a time, and gives its answer.
macro_rules! fed {
    ($empty:expr, $keys:expr, $batch:expr, $answer:ident) => {
        &|| {
            let mut sketch = $empty.unwrap();
            match $batch {
                1 => $keys.iter().for_each(|&key| sketch.insert(key)),
                batch => $keys.chunks(batch).for_each(|keys| sketch.insert_slice(keys)),
            }
            sketch.$answer().value()
        }
    };
}

fn inserts(keys: &[u64], hash: &PolyHash) {
    head(&["Input", "BottomK, ns a key", "Rarity", "Window"]);
    let [few, some] = [500, 5000].map(|count| Vec::from_iter(keys.iter().map(|key| key % count)));
    let inputs = [
        ("2^24 distinct keys, one slice", keys, keys.len(), keys.len()),
        ("the same, 4,096 at a time", keys, keys.len(), 4096),
        ("the same, one `insert` a key", keys, keys.len(), 1),
        ("10^6 distinct keys, one slice", &keys[..1_000_000], 1_000_000, keys.len()),
        ("10^5 distinct keys, one slice", &keys[..100_000], 100_000, keys.len()),
        ("10^4 distinct keys, one slice", &keys[..10_000], 10_000, keys.len()),
        ("2^24 keys, 500 distinct, 4,096 at a time", &few, 500, 4096),
        ("2^24 keys, 5,000 distinct, 4,096 at a time", &some, 5000, 4096),
    ];
    for (name, keys, distinct, batch) in inputs {
        let distinct = distinct as f64;
        let [plain, rarity, window] = race(
            keys.len(),
            [
                (fed!(BottomK::new(K, hash), keys, batch, distinct), distinct),
                (fed!(Rarity::new(K, hash), keys, batch, distinct), distinct),
                (fed!(Window::new(K, SPAN, hash), keys, batch, distinct), distinct.min(1e6)),
            ],
        );
        println!("| {name} | {plain:.2} | {:.2}× | {:.2}× |", rarity / plain, window / plain);
    }
}

fn others(keys: &[u64], hash: &PolyHash) {
    head(&["Sketch", "ns a key", "Against BottomK"]);
    let keys = &keys[..1 << 22];
    let (count, target) = (keys.len() as f64, Accuracy::new(0.05, 0.01).unwrap());
    let times = Vec::from_iter(0..keys.len() as u64);
    let walk = Vec::from_iter(keys.iter().map(|key| key % (1 << 16)));
    let timed = |batch| {
        let mut window = Window::timed(K, SPAN, hash).unwrap();
        for (times, keys) in times.chunks(batch).zip(keys.chunks(batch)) {
            match (times, keys) {
                (&[time], &[key]) => window.insert_at(time, key).unwrap(),
                _ => window.insert_slice_at(times, keys).unwrap(),
            }
        }
        window.distinct().value()
    };
    let best = race(
        keys.len(),
        [
            (fed!(BottomK::new(K, hash), keys, 4096, distinct), count),
            (&|| timed(4096), 1e6),
            (&|| timed(1), 1e6),
            (fed!(Median::new(target, hash), keys, 4096, distinct), count),
            (fed!(Median::windowed(target, SPAN, hash), keys, 4096, distinct), 1e6),
            (fed!(Entropy::new(K, hash), walk, 4096, entropy), 7.0),
        ],
    );
    let names = [
        "BottomK",
        "Window of time",
        "Window of time, one `insert_at` a key",
        "Median, 7 groups of 800",
        "Median, the same over a window",
        "Entropy, 65,536 vertices",
    ];
    for (name, time) in names.iter().zip(best) {
        println!("| {name} | {time:.2} | {:.1}× |", time / best[0]);
    }
}

fn queries(keys: &[u64], hash: &PolyHash) {
    head(&["Window", "4 inserts and a query, µs", "Sketching the window anew, µs"]);
    for span in [10_000, 1_000_000, 10_000_000] {
        let (held, next) = keys.split_at(span);
        let mut full = Window::new(K, span as u64, hash).unwrap();
        full.insert_slice(held);
        let watch = || {
            let mut window = full.clone();
            let answers = next.chunks(4).take(2000).map(|keys| {
                window.insert_slice(keys);
                window.distinct().value()
            });
            answers.sum::<f64>() / 2000.0
        };
        let anew = fed!(BottomK::new(K, hash), held, span, distinct);
        let [watch, anew] = race(1000, [(&watch, span as f64), (anew, span as f64)]);
        println!("| {span} | {:.1} | {anew:.0} |", watch / 2000.0);
    }
}

fn memory(_: &[u64], hash: &PolyHash) {
    head(&["N", "k · (1 + ln(N / k))", "Arrivals stored", "Most memory, KiB"]);
    for power in 5..=8 {
        let span = 10u64.pow(power);
        let mut window = Window::new(K, span, hash).unwrap();
        let used = allocation_counter::measure(|| window.extend(0..3 * span));
        let expected = K as f64 * (1.0 + (span as f64 / K as f64).ln());
        let stored = (window.to_bytes().len() - 88) / 16;
        println!("| 10^{power} | {expected:.0} | {stored} | {} |", used.bytes_max / 1024);
    }
}

fn minhash(keys: &[u64], hash: &PolyHash) {
    head(&["k", "BottomK, ns a key", "MinHash, ns a key", "MinHash ÷ k"]);
    let (many, few) = (&keys[..1 << 22], &keys[..1 << 16]);
    let sizes = [16, 64, 256, 1024, 4096];
    let runs = sizes.map(|k| {
        move |classic: bool| match classic {
            false => (fed!(BottomK::new(k, hash), many, many.len(), distinct))(),
            true => (fed!(MinHash::new(k, hash), few, few.len(), distinct))(),
        }
    });
    let runs: [_; 10] = std::array::from_fn(|at| move || runs[at / 2](at % 2 == 1));
    // At k = 16 an answer may well be a quarter off, so check against a first run.
    let times = race(1, runs.each_ref().map(|run| (run as _, run())));
    for (k, times) in sizes.into_iter().zip(times.chunks(2)) {
        let (plain, classic) = (times[0] / many.len() as f64, times[1] / few.len() as f64);
        println!("| {k} | {plain:.2} | {classic:.0} | {:.2} |", classic / k as f64);
    }
}

fn scaled(keys: &[u64], hash: &PolyHash) {
    head(&[
        "Keys a call",
        "BottomK, ns a key",
        "Scale 10,000",
        "Scale 1,000",
        "Scale 100",
        "MinCount",
    ]);
    let count = keys.len() as f64;
    for batch in [keys.len(), 4096, 1] {
        let [plain, others @ ..] = race(
            keys.len(),
            [
                (fed!(BottomK::new(K, hash), keys, batch, distinct), count),
                (fed!(Scaled::new(10_000, hash), keys, batch, distinct), count),
                (fed!(Scaled::new(1000, hash), keys, batch, distinct), count),
                (fed!(Scaled::new(100, hash), keys, batch, distinct), count),
                (fed!(MinCount::new(K, 1, hash), keys, batch, distinct), count),
            ],
        );
        let ratios = others.map(|time| format!("{:.2}×", time / plain)).join(" | ");
        println!("| {batch} | {plain:.2} | {ratios} |");
    }
}

fn groups(keys: &[u64], hash: &PolyHash) {
    head(&["Groups", "Distinct keys in each", "ns a row", "Most memory, bytes a group"]);
    let keys = &keys[..1 << 22];
    let few = Vec::from_iter(keys.iter().map(|key| (key >> 32) % 500));
    for (groups, values) in [(100, keys), (100, &few), (100_000, keys), (1_000_000, keys)] {
        let places = Vec::from_iter(keys.iter().map(|key| (key % groups) as u32));
        let distinct = if values == keys { keys.len() } else { 500 * groups as usize };
        let names = Vec::from_iter((0..groups).map(|group| group.to_string()));
        let total = || {
            let mut builder = CollectionBuilder::new(BottomK::new(K, hash).unwrap()).unwrap();
            names.iter().try_for_each(|name| builder.place(name).map(drop)).unwrap();
            builder.insert_rows(&places, values).unwrap();
            let all = builder.finish();
            (0..all.len()).map(|at| all.distinct(at).value()).sum()
        };
        let [time] = race(keys.len(), [(&total, distinct as f64)]);
        let bytes = allocation_counter::measure(|| assert!(total() > 0.0)).bytes_max / groups;
        println!("| {groups} | {} | {time:.1} | {bytes} |", distinct / names.len());
    }
}

fn main() {
    tables::run(&[
        ("inserts", inserts),
        ("others", others),
        ("queries", queries),
        ("memory", memory),
        ("minhash", minhash),
        ("scaled", scaled),
        ("groups", groups),
    ]);
}
