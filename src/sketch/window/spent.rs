//! Skipping the keys whose earlier arrivals cannot matter, without hashing them.

use crate::sketch::shared::key_cache::KeyCache;

/// A cache of keys that have all the arrivals a window keeps. A miss is harmless.
pub(super) struct Spent(KeyCache);

/// Room for the keys that remain, and for their places.
#[derive(Default)]
pub(super) struct Rest {
    keys: Vec<u64>,
    places: Vec<u32>,
}

impl Spent {
    pub(super) fn new() -> Self {
        Self(KeyCache::new())
    }

    #[inline]
    pub(super) fn add(&mut self, key: u64) {
        self.0.place_of(key).0 = key;
    }

    /// The keys that are not known to be spent, in their order, with their indices in `keys`.
    pub(super) fn others<'a>(&self, keys: &[u64], rest: &'a mut Rest) -> (&'a [u64], &'a [u32]) {
        rest.keys.resize(keys.len(), 0);
        rest.places.resize(keys.len(), 0);
        let (others, places) = (&mut rest.keys[..keys.len()], &mut rest.places[..keys.len()]);
        let mut count = 0;
        for (at, &key) in (0..).zip(keys) {
            (others[count], places[count]) = (key, at);
            count += usize::from(!self.0.contains(key));
        }
        (&others[..count], &places[..count])
    }
}
