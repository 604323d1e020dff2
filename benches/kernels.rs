//! Each back end beside the reference: 2^24 keys into k = 1024, on one thread.
//!
//! Ids and rising times take the narrow kernel. With an outlier in every 100 keys they cannot, and
//! should be as fast as random keys.

#[path = "../src/reference.rs"]
mod reference;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use minwise::{Backend, BottomK, PolyHash};
use reference::{Function, Words};

const K: usize = 1024;
const KEYS: usize = 1 << 24;

fn bottom_k(criterion: &mut Criterion) {
    let mut words = Words(1);
    let random = Vec::from_iter((0..KEYS).map(|_| words.draw()));
    let ids = Vec::from_iter(random.iter().map(|word| word >> 33));
    let outliers =
        Vec::from_iter(random.iter().map(|&it| if it % 100 == 0 { it } else { it >> 33 }));
    // Microseconds since 1970, about a tenth of a second apart.
    let times = Vec::from_iter(random.iter().scan(1_700_000_000_000_000, |time, word| {
        *time += word % 200_000;
        Some(*time)
    }));
    for (name, independence, keys) in [
        ("8-wise", 8, &random),
        ("2-wise", 2, &random),
        ("8-wise, ids", 8, &ids),
        ("2-wise, ids", 2, &ids),
        ("8-wise, rising times", 8, &times),
        ("8-wise, ids with outliers", 8, &outliers),
    ] {
        let plain = Function::from_seed(0, independence);
        let expected = plain.bottom_k(K, keys);
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(KEYS as u64)).sampling_mode(SamplingMode::Flat);
        group.sample_size(10).warm_up_time(Duration::from_secs(1));
        group.bench_function("reference", |bencher| {
            bencher.iter(|| plain.bottom_k(K, black_box(keys)));
        });
        for backend in Backend::available() {
            let hash = PolyHash::with_independence(0, independence).unwrap();
            let hash = hash.with_backend(backend).unwrap();
            group.bench_function(backend.to_string(), |bencher| {
                bencher.iter(|| {
                    let mut sketch = BottomK::new(K, &hash).unwrap();
                    sketch.insert_slice(black_box(keys));
                    assert_eq!(sketch.hashes(), expected);
                });
            });
        }
    }
}

criterion_group!(benches, bottom_k);
criterion_main!(benches);
