//! Keys for another tool's function: that tool's hashes.

use super::plain::Key;
use super::strings::Strings;
use crate::error::{Error, Result};
use crate::kernel::Engine;
use crate::kernel::murmur::Murmur;
use crate::kernel::strings::Layout;

/// The keys that are handed on at a time.
const BATCH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Foreign {
    pub murmur: Murmur,
    /// Whether an integer is four bytes, and not eight.
    pub int32: bool,
}

fn is_int32(integer: u64) -> bool {
    i32::try_from(integer as i64).is_ok()
}

impl Foreign {
    #[inline]
    pub(super) fn key(self, item: impl Key) -> u64 {
        match item.string() {
            Some(bytes) => self.murmur.string(bytes),
            None if self.int32 && is_int32(item.key()) => {
                self.murmur.string(&item.key().to_le_bytes()[..4])
            }
            None => self.murmur.string(&item.key().to_le_bytes()),
        }
    }

    pub(super) fn integers(self, integers: &mut [u64]) -> Result<()> {
        if !self.int32 {
            self.murmur.integers::<8>(Engine::selected(), integers);
        } else if let Some(&wide) = integers.iter().find(|&&it| !is_int32(it)) {
            return Err(Error::invalid(format!("{} does not fit in a 4-byte int", wide as i64)));
        } else {
            self.murmur.integers::<4>(Engine::selected(), integers);
        }
        Ok(())
    }

    pub(super) fn for_each_batch(
        self,
        strings: Strings<'_>,
        mut take: impl FnMut(&[u64]),
    ) -> Result<()> {
        let mut keys = [0; BATCH];
        for first in (0..strings.len()).step_by(BATCH) {
            let keys = &mut keys[..BATCH.min(strings.len() - first)];
            let hashed = self.murmur.strings(Engine::selected(), strings.layout(), first, keys);
            hashed.map_err(|at| strings.fault(at))?;
            take(keys);
        }
        Ok(())
    }

    /// Borrowed strings, and 8-byte integers, wait for a batch. Anything else is hashed as it comes.
    #[inline]
    pub(super) fn with_keys<K: Key>(
        self,
        items: impl IntoIterator<Item = K>,
        mut take: impl FnMut(&[u64]),
    ) {
        let mut items = items.into_iter();
        let (mut keys, mut slices) = ([0; BATCH], [&[][..]; BATCH]);
        loop {
            let (mut count, mut are_integers) = (0, false);
            for item in items.by_ref().take(BATCH) {
                are_integers = !self.int32 && item.string().is_none();
                if K::LENDS {
                    slices[count] = item.lend();
                } else {
                    keys[count] = if are_integers { item.key() } else { self.key(item) };
                }
                count += 1;
            }
            let (engine, keys) = (Engine::selected(), &mut keys[..count]);
            if K::LENDS {
                let hashed = self.murmur.strings(engine, Layout::Slices(&slices), 0, keys);
                debug_assert!(hashed.is_ok(), "slices need no check");
            } else if are_integers {
                self.murmur.integers::<8>(engine, keys);
            }
            take(keys);
            if count < BATCH {
                return;
            }
        }
    }
}
