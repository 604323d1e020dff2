//! From keys to slots, for a set that arrives in pieces and for many sets at once.

use super::slots::EMPTY;
use crate::field::P;
use crate::hash::{HashFunction, Sieve};
use crate::kernel::darts::{Thrower, first_round};

/// What is known about some slots between pieces of their set.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// Once every slot holds a hash: a bound on them all. Hashes above it can change nothing.
    limit: Option<u64>,
    /// How many hashes have passed the limit since it was tightened.
    passed: usize,
}

/// Hashes keys and throws their darts.
pub(super) struct Filler<'a> {
    hash: &'a HashFunction,
    thrower: Thrower,
    hashes: Vec<u64>,
}

impl<'a> Filler<'a> {
    pub(super) fn new(hash: &'a HashFunction) -> Self {
        Self { hash, thrower: Thrower::new(hash.engine()), hashes: Vec::new() }
    }

    /// Adds keys to the set behind `slots`.
    pub(super) fn absorb(&mut self, mut keys: &[u64], slots: &mut [u64], progress: &mut Progress) {
        let run = self.run(slots.len());
        while progress.limit.is_none() && !keys.is_empty() {
            let first;
            (first, keys) = keys.split_at(run.min(keys.len()));
            self.hash_run(first);
            if self.thrower.throw(&self.hashes, slots) {
                *progress = Progress { limit: Some(P), passed: slots.len() };
            }
        }
        if !keys.is_empty() {
            let mut sieve = Full { slots, progress };
            sieve.tighten();
            self.hash.sift(keys, &mut sieve);
        }
    }

    /// Writes `k` slots for each set. The offsets are checked, and `out` has the right length.
    pub(super) fn fill_each(&mut self, k: usize, keys: &[u64], offsets: &[usize], out: &mut [u64]) {
        let run = self.run(k);
        // `self.hashes` are those of this range of keys.
        let mut hashed = 0..0;
        for (set, slots) in out.chunks_exact_mut(k).enumerate() {
            let (start, end) = (offsets[set], offsets[set + 1]);
            slots.fill(EMPTY);
            if end - start > run {
                self.absorb(&keys[start..end], slots, &mut Progress::default());
                continue;
            }
            if start < hashed.start || end > hashed.end {
                let fitting = offsets[set..].iter().take_while(|&&end| end - start <= run);
                hashed = start..fitting.last().map_or(end, |&end| end);
                self.hash_run(&keys[hashed.clone()]);
            }
            self.thrower.throw(&self.hashes[start - hashed.start..end - hashed.start], slots);
        }
    }

    /// How many keys are hashed together. So many distinct ones nearly always fill every slot.
    fn run(&self, k: usize) -> usize {
        (16 * k).max(2048).max(self.hash.batch_len())
    }

    fn hash_run(&mut self, keys: &[u64]) {
        self.hashes.resize(keys.len(), 0);
        self.hash.map(keys, &mut self.hashes);
    }
}

/// Slots that all hold a hash, so that only round 0 counts.
struct Full<'a> {
    slots: &'a mut [u64],
    progress: &'a mut Progress,
}

impl Full<'_> {
    /// Reads the slots at most once for as many hashes.
    fn tighten(&mut self) {
        if self.progress.passed >= self.slots.len() {
            *self.progress = Progress { limit: self.slots.iter().copied().max(), passed: 0 };
        }
    }
}

impl Sieve for Full<'_> {
    fn limit(&self) -> u64 {
        self.progress.limit.unwrap_or(P)
    }

    fn admit(&mut self, hashes: &[u64], _: &[usize]) {
        first_round(hashes, self.slots);
        self.progress.passed += hashes.len();
        self.tighten();
    }
}
