//! Hashing keys: the choice among Horner's rule, multipoint evaluation and the bucket table.

use super::buckets::buckets;
use super::draw::Parameters;
use super::family::Family;
use super::function::HashFunction;
use crate::field;
#[cfg(feature = "compat")]
use crate::kernel::murmur::places_below;
use crate::kernel::{Kernel, Multipoint, ROOM, Survivors, bucket_of};
use crate::key::Key;

/// Receives the hashes that pass the filter.
pub(crate) trait Sieve {
    /// Whether [`admit`](Self::admit) wants the indices of the keys.
    const INDICES: bool = false;

    /// Only hashes below this pass. At most the function's range; it is read again after each
    /// `admit`.
    fn limit(&self) -> u64;

    /// Takes some survivors, in the order of their keys. `indices` is as long, or empty.
    fn admit(&mut self, hashes: &[u64], indices: &[usize]);
}

/// Enough keys to spread the cost of a call to the kernel, and a whole number of its blocks.
const SHORT_BATCH: usize = 960;

impl HashFunction {
    /// The hash of one item. [`hash_slice`](Self::hash_slice) is faster for many.
    pub fn hash(&self, item: impl Key) -> u64 {
        if self.family().is_foreign() {
            return self.keyer().key(item);
        }
        let Kernel { r, coefficients, buckets, .. } = self.kernel();
        let x = field::element(item.key(), field::spread(r));
        let at_x = |terms: &[u64]| terms.iter().rev().fold(0, |h, &c| field::mul_add(h, x, c));
        let value = at_x(coefficients);
        buckets.map_or(value, |buckets| at_x(&buckets[bucket_of(value)].0))
    }

    /// The hash of each key.
    ///
    /// From about 700 coefficients and 500 keys up, the keys are evaluated together, in
    /// O(log² independence) each once there are about as many keys as coefficients.
    pub fn hash_slice(&self, keys: &[u64]) -> Vec<u64> {
        let mut hashes = vec![0; keys.len()];
        self.map(keys, &mut hashes);
        hashes
    }

    /// How many keys are worth gathering before they are hashed.
    pub(crate) fn batch_len(&self) -> usize {
        self.shared.long_batch.unwrap_or(SHORT_BATCH)
    }

    /// Whether a key costs much more in a call that has fewer than `batch_len` of them.
    pub(crate) fn needs_long_batches(&self) -> bool {
        self.shared.long_batch.is_some()
    }

    /// Hashes every key into `hashes`, which is as long. A word outside the range stands for no
    /// item: only another tool's function gives one.
    pub(crate) fn map(&self, keys: &[u64], hashes: &mut [u64]) {
        if self.family().is_foreign() {
            return hashes.copy_from_slice(keys);
        }
        let mut done = 0;
        if self.needs_long_batches() {
            done = self.together(keys, &mut |at, hash| hashes[at] = hash);
        }
        self.kernel().map(&keys[done..], &mut hashes[done..]);
    }

    /// Hashes every key, and gives `sieve` the hashes below its limit.
    pub(crate) fn sift<S: Sieve>(&self, keys: &[u64], sieve: &mut S) {
        #[cfg(feature = "compat")]
        if self.family().is_foreign() {
            return self.sift_hashes(keys, sieve);
        }
        let mut done = 0;
        if self.needs_long_batches() {
            done = self.together(keys, &mut |at, hash| {
                if hash < sieve.limit() {
                    sieve.admit(&[hash], &[at][..usize::from(S::INDICES)]);
                }
            });
        }
        let kernel = self.kernel();
        let mut scan = kernel.scan(&keys[done..]);
        let mut hashes = [0; ROOM];
        let mut indices = S::INDICES.then_some([0; ROOM]);
        while done + scan.read() < keys.len() {
            let first = done + scan.read();
            let out = Survivors { hashes: &mut hashes, indices: indices.as_mut() };
            let kept = scan.filter(sieve.limit(), out);
            if kept > 0 {
                let indices = indices.as_mut().map_or(&mut [][..], |all| &mut all[..kept]);
                indices.iter_mut().for_each(|index| *index += first);
                sieve.admit(&hashes[..kept], indices);
            }
        }
    }

    /// The keys of another tool's function are already its hashes, so only the filter is left.
    #[cfg(feature = "compat")]
    #[inline(never)]
    fn sift_hashes<S: Sieve>(&self, keys: &[u64], sieve: &mut S) {
        const BATCH: usize = 256;
        let (mut hashes, mut places) = ([0; BATCH], [0; BATCH]);
        for (batch, keys) in keys.chunks(BATCH).enumerate() {
            let kept = places_below(self.engine(), keys, sieve.limit(), &mut places);
            for (hash, place) in hashes.iter_mut().zip(&mut places[..kept]) {
                (*hash, *place) = (keys[*place], batch * BATCH + *place);
            }
            if kept > 0 {
                sieve.admit(&hashes[..kept], &places[..if S::INDICES { kept } else { 0 }]);
            }
        }
    }

    /// Gives `take` the index and hash of each key, in order, for as long as multipoint evaluation
    /// pays. Returns how many that was: all but a last batch too short for it.
    #[cold]
    fn together(&self, keys: &[u64], take: &mut dyn FnMut(usize, u64)) -> usize {
        let last = keys.len() % self.batch_len();
        let left = if Multipoint::pays(self.independence(), last) { 0 } else { last };
        let keys = &keys[..keys.len() - left];
        if !keys.is_empty() {
            let Parameters { r, elements } = self.parameters();
            let prepare = || Box::new(Multipoint::new(elements));
            let multipoint = self.shared.multipoint.get_or_init(prepare);
            multipoint.evaluate(self.engine(), field::spread(*r), keys, take);
        }
        keys.len()
    }

    #[inline]
    fn kernel(&self) -> Kernel<'_> {
        let (engine, parameters @ Parameters { r, elements }) = (self.engine(), self.parameters());
        let buckets = (self.family() == Family::TwoLevel)
            .then(|| &**self.shared.buckets.get_or_init(|| buckets(parameters, engine)));
        let coefficients = &elements[..self.independence()];
        Kernel { engine, r: *r, coefficients, buckets, memo: &self.shared.memo }
    }
}
