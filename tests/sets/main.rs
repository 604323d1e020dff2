//! Many sets: scaled sketches, expressions, the full estimator, least counts and collections.

#[path = "../common/mod.rs"]
mod common;

mod any;
mod collection;
mod full;
mod min_count;
mod scaled;
mod stored;

use std::collections::BTreeSet;

use minwise::{HashFunction, PolyHash, Sketch};

/// Ours, and with `compat` a function of each other range.
fn functions() -> Vec<HashFunction> {
    vec![
        HashFunction::clone(&PolyHash::new(9)),
        #[cfg(feature = "compat")]
        minwise::compat::theta(9001),
        #[cfg(feature = "compat")]
        minwise::compat::mash(42, 21),
        #[cfg(feature = "compat")]
        minwise::compat::mash(42, 12),
    ]
}

/// Keys whose hashes are spread out under `hash`: another tool's function takes hashes as keys.
fn keys(hash: &HashFunction, items: impl IntoIterator<Item = u64>) -> Vec<u64> {
    items.into_iter().map(|item| hash.keyer().key(item)).collect()
}

/// The distinct hashes of `keys`, one at a time.
fn hashes(hash: &HashFunction, keys: &[u64]) -> BTreeSet<u64> {
    keys.iter().map(|&key| hash.hash_slice(&[key])[0]).collect()
}

fn filled<S: Sketch>(empty: &S, keys: &[u64]) -> S {
    let mut sketch = empty.clone();
    sketch.insert_slice(keys);
    sketch
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: minwise::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}
