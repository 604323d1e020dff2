//! Counting sampled keys without hashing them.

use crate::sketch::shared::key_cache::{BATCH, KeyCache, SLOTS, slot};

/// Keys whose hashes are known, each with how often it has come since the table was made.
#[derive(Clone)]
pub(super) struct KnownKeys {
    counts: KeyCache<u64>,
    hashes: Vec<u64>,
}

impl KnownKeys {
    /// From pairs of a hash and its key.
    pub(super) fn new(known: impl Iterator<Item = (u64, u64)>) -> Self {
        let mut table = Self { counts: KeyCache::new(), hashes: vec![0; SLOTS] };
        for (hash, key) in known {
            (table.counts.place_of(key).0, table.hashes[slot(key)]) = (key, hash);
        }
        table
    }

    /// Counts the keys that it knows, and returns the rest.
    pub(super) fn count<'a>(&mut self, keys: &[u64], rest: &'a mut [u64; BATCH]) -> &'a [u64] {
        let mut missed = 0;
        for &key in keys {
            let (known, count) = self.counts.place_of(key);
            rest[missed % BATCH] = key;
            missed += usize::from(*known != key);
            *count += u64::from(*known == key);
        }
        &rest[..missed]
    }

    /// The hash, key and count of each key that came.
    pub(super) fn counts(&self) -> impl Iterator<Item = (u64, u64, u64)> {
        let all = self.counts.slots().iter().zip(&self.hashes);
        all.filter(|(slot, _)| slot.1 > 0).map(|(&(key, count), &hash)| (hash, key, count))
    }
}
