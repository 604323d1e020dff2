//! Apache DataSketches' Theta sketch.

use std::ops::Deref;

use super::functions::theta;
use crate::error::{Error, Result};
use crate::hash::Family;
use crate::kernel::Engine;
use crate::key::{Key, Strings};
use crate::sketch::{AnySketch, Scaled};

/// A trimmed Theta sketch: the k least hashes, and the next as its threshold, theta.
///
/// It is a [`Scaled`] sketch of the [`theta`] function that is limited to k hashes, and has the
/// queries of one. It differs in that its slices are integers, which it hashes itself.
///
/// ```
/// use minwise::compat::Theta;
///
/// let (mut a, mut b) = (Theta::new(4096)?, Theta::new(4096)?);
/// a.insert_longs(&Vec::from_iter(0..60_000i64));
/// b.extend(20_000..80_000);
/// b.insert("text and bytes, too");
///
/// let both = a.intersect(&b)?.distinct();
/// assert!(both.low() <= 40_000.0 && 40_000.0 <= both.high());
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theta(Scaled);

/// The integers that are filtered with one limit.
const BATCH: usize = 4096;

impl Theta {
    /// DataSketches' default k, which it calls the nominal entries.
    pub const DEFAULT_K: usize = 4096;
    /// DataSketches' default seed.
    pub const DEFAULT_SEED: u64 = 9001;

    /// An empty sketch with the default seed. DataSketches' `lg_k` is the logarithm of `k`.
    ///
    /// # Errors
    ///
    /// If `k` is 0 or above [`Scaled::MAX_LEN`].
    pub fn new(k: usize) -> Result<Self> {
        Self::with_seed(k, Self::DEFAULT_SEED)
    }

    /// An empty sketch with another seed.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn with_seed(k: usize, seed: u64) -> Result<Self> {
        Scaled::new(1, &theta(seed))?.with_max_len(k).map(Self)
    }

    /// Adds an integer, as eight bytes, or a string. An empty string is no item.
    #[inline]
    pub fn insert(&mut self, item: impl Key) {
        self.0.insert(item);
    }

    /// Adds each integer. This is the fastest way in.
    pub fn insert_slice(&mut self, integers: &[u64]) {
        let hash = self.hash_function();
        let (Some(murmur), engine, range) = (hash.keyer().murmur(), hash.engine(), hash.range())
        else {
            unreachable!("a Theta sketch has Theta's function")
        };
        let (mut hashes, mut done) = (Vec::new(), 0);
        // A new sketch tries the limit that the first integers would end near if they were mostly
        // distinct, which spares it the hashes that would come and go.
        if self.0.limit() == range {
            let k = self.0.max_len();
            let (first, wanted) = (integers.len().min(128 * k), k + k / 8 + 4 * k.isqrt() + 4);
            if first > 4 * wanted {
                let guess = range / first as u64 * wanted as u64;
                murmur.integers_below(engine, &integers[..first], guess, &mut hashes);
                self.0.insert_slice(&hashes);
                done = if self.threshold() <= guess { first } else { 0 };
            }
        }
        for integers in integers[done..].chunks(BATCH) {
            hashes.clear();
            murmur.integers_below(engine, integers, self.0.limit(), &mut hashes);
            self.0.insert_slice(&hashes);
        }
    }

    /// [`insert_slice`](Self::insert_slice) for signed integers.
    pub fn insert_longs(&mut self, longs: &[i64]) {
        self.insert_slice(bytemuck::cast_slice(longs));
    }

    /// Adds each integer as four bytes, as Iceberg does. Spark and DataSketches widen an `int` to
    /// eight, as [`insert`](Self::insert) does, so the two make different items of one number.
    pub fn insert_int32s(&mut self, integers: &[i32]) {
        let Some(murmur) = self.hash_function().keyer().murmur() else {
            unreachable!("a Theta sketch has Theta's function")
        };
        let mut keys = Vec::new();
        for integers in integers.chunks(BATCH) {
            keys.clear();
            keys.extend(integers.iter().map(Key::key));
            murmur.integers::<4>(Engine::selected(), &mut keys);
            self.0.insert_slice(&keys);
        }
    }

    /// Adds each string.
    ///
    /// # Errors
    ///
    /// If a string lies outside its buffer. Earlier ones may have been added.
    pub fn insert_strings(&mut self, strings: Strings<'_>) -> Result<()> {
        self.0.insert_strings(strings)
    }

    /// Makes this the sketch of the union, at the lesser k.
    ///
    /// # Errors
    ///
    /// If the two differ in hash function or kind of item, here and in the next two.
    pub fn merge(&mut self, other: &Scaled) -> Result<()> {
        self.0.merge(other)
    }

    /// The sketch of the items in both sets.
    pub fn intersect(&self, other: &Scaled) -> Result<Self> {
        self.0.intersect(other).map(Self)
    }

    /// The sketch of the items in this set and not in `other`, which DataSketches calls A not B.
    pub fn subtract(&self, other: &Scaled) -> Result<Self> {
        self.0.subtract(other).map(Self)
    }
}

impl<K: Key> Extend<K> for Theta {
    fn extend<I: IntoIterator<Item = K>>(&mut self, items: I) {
        self.0.extend(items);
    }
}

impl Deref for Theta {
    type Target = Scaled;

    fn deref(&self) -> &Scaled {
        &self.0
    }
}

impl From<Theta> for Scaled {
    fn from(sketch: Theta) -> Self {
        sketch.0
    }
}

impl From<Theta> for AnySketch {
    fn from(sketch: Theta) -> Self {
        Self::Scaled(sketch.0)
    }
}

/// Fails unless the sketch has Theta's function.
impl TryFrom<Scaled> for Theta {
    type Error = Error;

    fn try_from(sketch: Scaled) -> Result<Self> {
        match sketch.hash_function().family() {
            Family::Theta => Ok(Self(sketch)),
            other => Err(Error::mismatch(format!("the sketch's hash is {other}, not theta"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..Default::default() })]

        /// Few distinct integers make the first guess fail.
        #[test]
        fn every_way_in_keeps_the_k_least_and_the_next(
            k in 1..70usize,
            count in 0..12_000i32,
            distinct in prop_oneof![1..200i32, Just(i32::MAX)],
        ) {
            let ints = Vec::from_iter((0..count).map(|it| it % distinct - 50));
            let longs = Vec::from_iter(ints.iter().map(|&it| i64::from(it)));
            let wide = Vec::from_iter(longs.iter().map(|it| it.to_le_bytes()));
            let hashes = BTreeSet::from_iter(wide.iter().map(|it| theta(9001).hash(it)));

            let mut ways = vec![Theta::new(k)?; 7];
            ways[0].insert_longs(&longs);
            ways[1].extend(&ints);
            ints.iter().for_each(|it| ways[2].insert(it));
            ways[3].extend(wide.iter().map(|it| &it[..]).chain([&[][..]]));
            ways[4].extend(wide.iter().map(|it| it.to_vec()));
            prop_assert_eq!(ways[0].hashes(), Vec::from_iter(hashes.iter().copied().take(k)));
            prop_assert_eq!(ways[0].threshold(), *hashes.iter().nth(k).unwrap_or(&(u64::MAX >> 1)));
            prop_assert!(ways[..5].iter().all(|it| *it == ways[0]));

            ways[5].insert_int32s(&ints);
            ways[6].extend(ints.iter().map(|it| it.to_le_bytes()));
            prop_assert_eq!(&ways[5], &ways[6]);
        }
    }
}
