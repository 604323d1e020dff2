//! The keys of an iterator's items. Borrowed strings are gathered for the string kernel.

use super::plain::Key;
use super::strings::keys_of_slices;

/// Fewer strings do not repay the gathering.
const FEWEST: usize = 32;

/// Gives `take` the key of each item, in order, some at a time.
#[inline]
pub(crate) fn with_keys<K: Key>(items: impl IntoIterator<Item = K>, mut take: impl FnMut(&[u64])) {
    let items = items.into_iter();
    let most = items.size_hint().1.unwrap_or(usize::MAX);
    // Strings that are owned might be too large to hold back.
    if most < FEWEST || !K::LENDS {
        items.for_each(|item| take(&[item.key()]));
    } else if most <= 128 {
        in_batches::<64, K>(items, take);
    } else {
        in_batches::<512, K>(items, take);
    }
}

/// A long batch spreads the kernel's start, and a short one is quicker to clear.
#[inline]
fn in_batches<const BATCH: usize, K: Key>(
    mut items: impl Iterator<Item = K>,
    mut take: impl FnMut(&[u64]),
) {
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
