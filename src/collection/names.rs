//! The names of a collection's members, in one allocation, and the table that finds them.

use std::hash::{BuildHasher, RandomState};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::kernel::prefetch;

/// Strings laid end to end.
#[derive(Clone, Default)]
pub(super) struct NameList {
    text: String,
    ends: Vec<usize>,
}

impl NameList {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn get(&self, at: usize) -> &str {
        &self.text[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }

    pub(super) fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }
}

/// Distinct names, fewer than 2^32, numbered in order of arrival.
#[derive(Clone)]
pub(super) struct Names {
    pub list: NameList,
    /// Open addressing, at most half full. A slot is 0, or has the high half of a name's hash above
    /// one more than its number. The leading bits of that half say where the search starts.
    slots: Vec<u64>,
    /// Names come from files, so whoever wrote them must not know where they fall.
    seed: u64,
}

impl Names {
    pub(super) fn new() -> Self {
        Self { list: NameList::default(), slots: vec![0; 8], seed: RandomState::new().hash_one(0) }
    }

    #[inline]
    fn tag(&self, name: impl AsRef<[u8]>) -> u64 {
        xxh3_64_with_seed(name.as_ref(), self.seed) >> 32 << 32
    }

    /// The slot where the search for `tag` starts.
    #[inline]
    fn home(&self, tag: u64) -> usize {
        (tag >> (64 - self.slots.len().ilog2())) as usize
    }

    /// The first slot on the way of `tag` that is free, or that `stops` the search.
    #[inline]
    fn seek(&self, tag: u64, stops: impl Fn(u64) -> bool) -> usize {
        let mut at = self.home(tag);
        while self.slots[at] != 0 && !stops(self.slots[at]) {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    #[inline]
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        let tag = self.tag(name);
        let number = |slot: u64| (slot as u32 as usize).checked_sub(1);
        let is_it = |slot: u64| {
            slot >> 32 == tag >> 32 && number(slot).is_some_and(|at| self.list.get(at) == name)
        };
        number(self.slots[self.seek(tag, is_it)])
    }

    /// Fetches each name's first slot, and then the name that has its tag. No load of a pass waits for
    /// another.
    pub(super) fn prefetch<'a>(&self, names: impl Iterator<Item = &'a [u8]>) {
        // A smaller table stays in the cache.
        if self.slots.len() < 1 << 16 {
            return;
        }
        let mut found = Vec::from_iter(names.map(|name| self.tag(name)));
        found.iter().for_each(|&tag| prefetch::line(&self.slots[self.home(tag)]));
        let NameList { text, ends } = &self.list;
        found.retain_mut(|it| {
            *it = self.slots[self.seek(*it, |slot| slot >> 32 == *it >> 32)] & 0xFFFF_FFFF;
            prefetch::line(ends.as_ptr().wrapping_add(*it as usize).wrapping_sub(1));
            *it > 0
        });
        for &next in &found {
            prefetch::line(text.as_ptr().wrapping_add(ends[next as usize - 1]).wrapping_sub(1));
        }
    }

    /// Adds a name that is new.
    pub(super) fn push(&mut self, name: &str) {
        self.list.push(name);
        if 2 * self.list.len() > self.slots.len() {
            let larger = vec![0; 2 * self.slots.len()];
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter().filter(|&slot| slot != 0).for_each(|slot| self.put(slot));
        }
        self.put(self.tag(name) | self.list.len() as u64);
    }

    fn put(&mut self, slot: u64) {
        let at = self.seek(slot >> 32 << 32, |_| false);
        self.slots[at] = slot;
    }
}
