//! A hash table that numbers hashes in the order in which they first come.

/// Open addressing, at most half full. One multiplication spreads a hash, whose top bits are zero.
pub(super) struct Numbering {
    /// Numbers, or [`FREE`]. The length is a power of two.
    slots: Vec<u32>,
    hashes: Vec<u64>,
}

const FREE: u32 = u32::MAX;

impl Numbering {
    pub(super) fn new() -> Self {
        Self::with_capacity(0)
    }

    fn with_capacity(count: usize) -> Self {
        let slots = vec![FREE; (4 * count).max(2).next_power_of_two()];
        Self { slots, hashes: Vec::with_capacity(count) }
    }

    pub(super) fn len(&self) -> usize {
        self.hashes.len()
    }

    /// Makes room for `more` calls of [`insert`](Self::insert).
    pub(super) fn reserve(&mut self, more: usize) {
        if 2 * (self.len() + more) > self.slots.len() {
            let mut larger = Self::with_capacity(self.len() + more);
            for &hash in &self.hashes {
                larger.insert(hash);
            }
            *self = larger;
        }
    }

    /// The number of `hash`, which gets the next one if it is new.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64) -> u32 {
        self.find(hash).unwrap_or_else(|free| {
            self.slots[free] = self.hashes.len() as u32;
            self.hashes.push(hash);
            self.slots[free]
        })
    }

    /// The number of `hash`, or else the free slot where it belongs.
    #[inline]
    fn find(&self, hash: u64) -> Result<u32, usize> {
        let shift = 64 - self.slots.len().trailing_zeros();
        let mut at = (hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift) as usize;
        loop {
            match self.slots[at] {
                FREE => return Err(at),
                number if self.hashes[number as usize] == hash => return Ok(number),
                _ => at = (at + 1) & (self.slots.len() - 1),
            }
        }
    }
}
