//! Signatures of 128 slots beside `gaoya` and `probminhash`, on one thread.
//!
//! Every contender gets the same XXH3 keys, and the peers do not hash them again.

use std::collections::HashSet;
use std::hash::{BuildHasherDefault, Hasher};

use gaoya::minhash::{MinHasher, MinHasher32};
use minwise::{Items, Key, PolyHash, Shingler, Signature};
use probminhash::densminhash::{OptDensMinHash, RevOptDensMinHash};
use probminhash::superminhasher::SuperMinHash;
use search::{Outcome, dictionary, words};

const K: usize = 128;
const TOKENS: usize = 100_000;
/// The timed tokens start here, well past the front matter.
const START: usize = 1_000_000;
/// Documents are signed about this many tokens at a time, so that their keys stay in the cache.
const CHUNK: usize = 10_000;

#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, _: &[u8]) {
        unreachable!("keys are words");
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
}

/// Signs documents of the given size, which lie end to end.
type Signer = Box<dyn FnMut(&[u64], usize, &mut [u64])>;

fn each(mut sign: impl FnMut(&[u64], &mut [u64]) + 'static) -> Signer {
    Box::new(move |keys, size, out| {
        keys.chunks(size).zip(out.chunks_mut(K)).for_each(|(keys, out)| sign(keys, out));
    })
}

/// Runs one of `probminhash`'s sketchers, which share their methods but no trait.
macro_rules! probminhash {
    ($sketcher:ident) => {{
        let mut sketcher = $sketcher::<f32, u64, Unchanged>::new(K, Default::default());
        each(move |keys, out| {
            sketcher.reinit();
            sketcher.sketch_slice(keys).expect("a document is not empty");
            out.iter_mut()
                .zip(sketcher.get_hsketch())
                .for_each(|(to, it)| *to = it.to_bits().into());
        })
    }};
}

/// The first `OURS` are this library's.
const OURS: usize = 2;

fn contenders() -> Vec<(&'static str, Signer)> {
    let (hash, same_hash) = (PolyHash::new(0), PolyHash::new(0));
    let batch: Signer = Box::new(move |keys, size, out| {
        let offsets: Vec<usize> = (0..=keys.len()).step_by(size).collect();
        Signature::slots_of_sets(K, &hash, keys, &offsets, out).expect("the sizes agree");
    });
    let single = each(move |keys, out| {
        let mut signature = Signature::new(K, &same_hash).expect("k is in range");
        signature.insert_slice(keys);
        out.copy_from_slice(signature.slots());
    });
    let gaoya = MinHasher32::new_with_hasher(K, BuildHasherDefault::<Unchanged>::default());
    let gaoya = each(move |keys, out| {
        let signature = gaoya.create_signature(keys.iter());
        out.iter_mut().zip(signature).for_each(|(to, it)| *to = it.into());
    });
    vec![
        ("minwise `slots_of_sets`", batch),
        ("minwise, one by one", single),
        ("gaoya `MinHasher32`", gaoya),
        ("probminhash `SuperMinHash`", probminhash!(SuperMinHash)),
        ("probminhash `OptDensMinHash`", probminhash!(OptDensMinHash)),
        ("probminhash `RevOptDensMinHash`", probminhash!(RevOptDensMinHash)),
    ]
}

/// Nanoseconds a token for each contender. With `words`, making their keys is part of the time.
fn time(size: usize, keys: &[u64], words: Option<&[&str]>) -> Vec<f64> {
    let mut runs: Vec<_> = (contenders().into_iter())
        .map(|(_, mut sign)| {
            let (mut out, mut made) = (vec![0; TOKENS / size * K], Vec::new());
            move || {
                for (at, out) in (0..).step_by(CHUNK).zip(out.chunks_mut(CHUNK / size * K)) {
                    let Some(words) = words else {
                        sign(&keys[at..at + CHUNK], size, out);
                        continue;
                    };
                    made.clear();
                    made.extend(words[at..at + CHUNK].iter().map(Key::key));
                    sign(&made, size, out);
                }
            }
        })
        .collect();
    let mut runs: Vec<_> = runs.iter_mut().map(|run| run as &mut dyn FnMut()).collect();
    peers::race(15, &mut runs).iter().map(|seconds| seconds * 1e9 / TOKENS as f64).collect()
}

/// Each contender's root mean square error over pairs of documents that overlap by four fifths.
fn errors(size: usize, keys: &[u64]) -> Vec<f64> {
    let length = (keys.len() / size - 1).min(3000) * size;
    let sides = [&keys[..length], &keys[size / 5..][..length]];
    let exact: Vec<f64> = (sides[0].chunks(size).zip(sides[1].chunks(size)))
        .map(|(a, b)| {
            let [a, b]: [HashSet<_>; 2] = [a, b].map(HashSet::from_iter);
            a.intersection(&b).count() as f64 / a.union(&b).count() as f64
        })
        .collect();
    let error = |(name, mut sign): (&str, Signer)| {
        let [a, b] = sides.map(|keys| {
            let mut out = vec![0; exact.len() * K];
            sign(keys, size, &mut out);
            out
        });
        let squares = a.chunks(K).zip(b.chunks(K)).zip(&exact).map(|((a, b), exact)| {
            (a.iter().zip(b).filter(|(a, b)| a == b).count() as f64 / K as f64 - exact).powi(2)
        });
        let error = (squares.sum::<f64>() / exact.len() as f64).sqrt();
        assert!(error < 0.15, "{name} is wrong at {size} tokens: error {error}");
        error
    };
    contenders().into_iter().map(error).collect()
}

fn main() -> Outcome {
    let text = dictionary()?;
    let (words, shingles) = (words(&text), Shingler::new(Items::Words(5))?.keys(&text));
    let mut head = vec![String::new()];
    let mut rows: Vec<_> = contenders().iter().map(|it| vec![it.0.to_owned()]).collect();
    let (mut error_head, mut error_rows) = (head.clone(), rows.clone());
    rows.push(vec!["**fastest peer ÷ `slots_of_sets`**".into()]);
    for (kind, words) in [("keys", None), ("words", Some(&words[START..]))] {
        for size in [50, 500, 5000] {
            let times = time(size, &shingles[START..], words);
            let lead = times[OURS..].iter().copied().fold(f64::INFINITY, f64::min) / times[0];
            let cells =
                times.iter().map(|it| format!("{it:.1}")).chain([format!("**{lead:.1}×**")]);
            rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
            head.push(format!("{size} {kind}"));
        }
    }
    let report = |marker, head: &[String], rows: &[_]| {
        let head: Vec<_> = head.iter().map(String::as_str).collect();
        peers::report(marker, &peers::table(&head, rows))
    };
    report("signature-speed", &head, &rows);

    for size in [10, 50, 500, 5000] {
        let errors = errors(size, &shingles);
        error_rows.iter_mut().zip(errors).for_each(|(row, it)| row.push(format!("{it:.4}")));
        error_head.push(format!("{size} keys"));
    }
    error_rows.remove(1);
    report("signature-error", &error_head, &error_rows);
    Ok(())
}
