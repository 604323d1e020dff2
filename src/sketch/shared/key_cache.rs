//! A cache of recent keys, which a sketch consults before it hashes.
//!
//! On a stream with few distinct keys the filter passes everything. Looking a key up here costs
//! less than hashing it, and a miss is harmless: the key then takes the usual way.

pub(crate) const SLOTS: usize = 4096;
/// The most keys that are looked up in one go.
pub(crate) const BATCH: usize = 1024;

/// A direct-mapped table of keys, each with a value.
#[derive(Clone)]
pub(crate) struct KeyCache<V = ()>(Box<[(u64, V); SLOTS]>);

/// The only place that a key can have.
#[inline]
pub(crate) fn slot(key: u64) -> usize {
    (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOTS.ilog2())) as usize
}

impl<V: Copy + Default> KeyCache<V> {
    pub(crate) fn new() -> Self {
        // An unused slot holds a key that belongs in another, so nothing matches it.
        let mut slots = Box::new([(0, V::default()); SLOTS]);
        slots[slot(0)].0 = 1;
        Self(slots)
    }

    #[inline]
    pub(crate) fn contains(&self, key: u64) -> bool {
        self.0[slot(key)].0 == key
    }

    /// What is now in the place of `key`, which may be another key.
    #[inline]
    pub(crate) fn place_of(&mut self, key: u64) -> &mut (u64, V) {
        &mut self.0[slot(key)]
    }

    pub(crate) fn slots(&self) -> &[(u64, V)] {
        &*self.0
    }
}
