//! The keys of an iterator's items. Borrowed strings are gathered for the string kernel.

use super::plain::Key;
use super::strings::keys_of_slices;

/// The strings that are gathered at a time.
const BATCH: usize = 256;
/// Fewer do not repay the gathering.
const FEWEST: usize = 32;

/// Gives `take` the key of each item, in order, some at a time.
#[inline]
pub(crate) fn with_keys<K: Key>(items: impl IntoIterator<Item = K>, mut take: impl FnMut(&[u64])) {
    let mut items = items.into_iter();
    let few = items.size_hint().1.is_some_and(|most| most < FEWEST);
    // Strings that are owned might be too large to hold back.
    if few || !K::LENDS {
        return items.for_each(|item| take(&[item.key()]));
    }
    let (mut slices, mut keys) = ([&[][..]; BATCH], [0; BATCH]);
    loop {
        let mut count = 0;
        while count < BATCH
            && let Some(item) = items.next()
        {
            slices[count] = item.lend();
            count += 1;
        }
        keys_of_slices(&slices[..count], &mut keys[..count]);
        take(&keys[..count]);
        if count < BATCH {
            return;
        }
    }
}
