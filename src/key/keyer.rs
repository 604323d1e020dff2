//! The choice of how items become keys.

use super::many::with_keys;
use super::plain::Key;
use super::strings::Strings;
use crate::error::Result;

/// How items become keys. The default is what [`Key`] defines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Keyer {
    _private: (),
}

impl Keyer {
    /// Whether its keys are those that [`Key`] defines.
    pub fn is_default(self) -> bool {
        self == Self::default()
    }

    /// The key of one item.
    #[inline]
    pub fn key(self, item: impl Key) -> u64 {
        item.key()
    }

    /// Replaces each integer by its key. By default that is the integer itself.
    ///
    /// # Errors
    ///
    /// If integers have no key.
    pub fn integers(self, _integers: &mut [u64]) -> Result<()> {
        Ok(())
    }

    /// Appends the key of each string, in order.
    ///
    /// # Errors
    ///
    /// As [`Strings::push_keys`].
    pub fn push_keys(self, strings: Strings<'_>, keys: &mut Vec<u64>) -> Result<()> {
        strings.push_keys(keys)
    }

    /// Gives `take` the key of each string, in order, some at a time.
    pub(crate) fn for_each_batch(
        self,
        strings: Strings<'_>,
        take: impl FnMut(&[u64]),
    ) -> Result<()> {
        strings.for_each_batch(take)
    }

    /// Gives `take` the key of each item, in order, some at a time.
    #[inline]
    pub(crate) fn with_keys<K: Key>(
        self,
        items: impl IntoIterator<Item = K>,
        take: impl FnMut(&[u64]),
    ) {
        with_keys(items, take);
    }
}
