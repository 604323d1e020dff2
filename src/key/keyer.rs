//! The choice of how items become keys.

use super::many::with_keys;
use super::plain::Key;
use super::strings::Strings;
use crate::error::Result;
#[cfg(feature = "compat")]
use {super::foreign::Foreign, crate::kernel::murmur::Murmur};

/// How items become keys, as a function's [`keyer`](crate::HashFunction::keyer) says.
///
/// The default is what [`Key`] defines, and serves all of minwise's own functions. With the
/// function of another tool (feature `compat`), an item's key is that tool's hash of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Keyer {
    #[cfg(feature = "compat")]
    foreign: Option<Foreign>,
}

impl Keyer {
    /// Whether its keys are those that [`Key`] defines.
    #[inline]
    pub fn is_default(self) -> bool {
        #[cfg(feature = "compat")]
        if self.foreign.is_some() {
            return false;
        }
        true
    }

    /// The key of one item.
    #[inline]
    pub fn key(self, item: impl Key) -> u64 {
        #[cfg(feature = "compat")]
        if let Some(foreign) = self.foreign {
            return foreign.key(item);
        }
        item.key()
    }

    /// Replaces each integer by its key. By default that is the integer itself.
    ///
    /// # Errors
    ///
    /// If it hashes integers as four bytes, and one does not fit. None is then replaced.
    #[cfg_attr(not(feature = "compat"), expect(unused_variables))]
    pub fn integers(self, integers: &mut [u64]) -> Result<()> {
        #[cfg(feature = "compat")]
        if let Some(foreign) = self.foreign {
            return foreign.integers(integers);
        }
        Ok(())
    }

    /// Appends the key of each string, in order.
    ///
    /// # Errors
    ///
    /// As [`Strings::push_keys`].
    pub fn push_keys(self, strings: Strings<'_>, keys: &mut Vec<u64>) -> Result<()> {
        #[cfg(feature = "compat")]
        if let Some(foreign) = self.foreign {
            let before = keys.len();
            let pushed = foreign.for_each_batch(strings, |some| keys.extend_from_slice(some));
            return pushed.inspect_err(|_| keys.truncate(before));
        }
        strings.push_keys(keys)
    }

    /// Gives `take` the key of each string, in order, some at a time.
    pub(crate) fn for_each_batch(
        self,
        strings: Strings<'_>,
        take: impl FnMut(&[u64]),
    ) -> Result<()> {
        #[cfg(feature = "compat")]
        if let Some(foreign) = self.foreign {
            return foreign.for_each_batch(strings, take);
        }
        strings.for_each_batch(take)
    }

    /// Gives `take` the key of each item, in order, some at a time.
    #[inline]
    pub(crate) fn with_keys<K: Key>(
        self,
        items: impl IntoIterator<Item = K>,
        take: impl FnMut(&[u64]),
    ) {
        #[cfg(feature = "compat")]
        if let Some(foreign) = self.foreign {
            return foreign.with_keys(items, take);
        }
        with_keys(items, take);
    }
}

#[cfg(feature = "compat")]
impl Keyer {
    pub(crate) fn of(murmur: Murmur) -> Self {
        Self { foreign: Some(Foreign { murmur, int32: false }) }
    }

    pub(crate) fn murmur(self) -> Option<Murmur> {
        self.foreign.map(|it| it.murmur)
    }

    /// Hashes integers as four bytes, as Iceberg does an `int` or a `date`, where other tools widen
    /// them to eight. [`integers`](Self::integers) refuses one that is no `i32`, and
    /// [`key`](Self::key) gives it eight bytes. The default keyer is not changed by this.
    pub fn with_int32(self) -> Self {
        Self { foreign: self.foreign.map(|it| Foreign { int32: true, ..it }) }
    }
}
