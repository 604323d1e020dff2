//! A bottom-k sample with the key and the count of each hash.

use std::hint::select_unpredictable;
use std::ops::Deref;

use crate::sketch::shared::counted_sample::CountedSample;

/// A finished sketch. Of several keys with one hash, the least stands for all.
#[derive(Clone)]
pub(in crate::sketch) struct KeyedSample {
    pub counted: CountedSample,
    pub keys: Vec<u64>,
}

impl Deref for KeyedSample {
    type Target = CountedSample;

    fn deref(&self) -> &CountedSample {
        &self.counted
    }
}

impl KeyedSample {
    pub(super) fn new(k: usize, room: usize) -> Self {
        Self { counted: CountedSample::new(k, u64::MAX, room), keys: Vec::with_capacity(room) }
    }

    /// From each arrival's hash and key, by ascending hash.
    pub(super) fn of_sorted(k: usize, arrivals: &[(u64, u64)]) -> Self {
        let mut least = Self::new(k, k.min(arrivals.len()));
        for &(hash, key) in arrivals {
            if !least.push(hash, Seen { key, count: 1 }) {
                break;
            }
        }
        least
    }

    pub(super) fn seen(&self, at: usize) -> Seen {
        Seen { key: self.keys[at], count: self.counts[at] }
    }

    /// Adds a hash that is no less than any held. Returns false if there is no room for it.
    #[inline]
    fn push(&mut self, hash: u64, seen: Seen) -> bool {
        let held = self.keys.len();
        if self.hashes.last() == Some(&hash) {
            let mut sum = self.seen(held - 1);
            sum.add(seen);
            (self.keys[held - 1], self.counted.counts[held - 1]) = (sum.key, sum.count);
        } else if held < self.k {
            self.counted.hashes.push(hash);
            self.counted.counts.push(seen.count);
            self.keys.push(seen.key);
        } else {
            return false;
        }
        true
    }

    /// The `k` least of these and of `more`, which ascend.
    pub(super) fn union(&self, k: usize, more: &[(u64, Seen)]) -> Self {
        let mut union = Self::new(k, k.min(self.keys.len() + more.len()));
        let (mut i, mut j) = (0, 0);
        loop {
            let ours = self.hashes.get(i).map(|&hash| (hash, self.seen(i)));
            let (is_ours, (hash, seen)) = match (ours, more.get(j)) {
                (Some(a), Some(&b)) => (a.0 <= b.0, select_unpredictable(a.0 <= b.0, a, b)),
                (Some(a), None) => (true, a),
                (None, Some(&b)) => (false, b),
                (None, None) => return union,
            };
            if !union.push(hash, seen) {
                return union;
            }
            (i, j) = (i + usize::from(is_ours), j + usize::from(!is_ours));
        }
    }
}

/// What is known of one hash.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub key: u64,
    pub count: u64,
}

impl Seen {
    #[inline]
    pub(super) fn add(&mut self, other: Self) {
        self.key = self.key.min(other.key);
        self.count = self.count.saturating_add(other.count);
    }
}
