//! The bounds of many sets in one slice of keys.

use crate::error::{Error, Result};

/// Offsets in Arrow's list layout as indices, once they are known to rise within `keys` keys.
pub(crate) fn checked_offsets<O>(offsets: &[O], keys: usize) -> Result<Vec<usize>>
where
    O: Copy + TryInto<usize>,
{
    let mut least = 0;
    let checked = offsets.iter().enumerate().map(|(at, &offset)| match offset.try_into() {
        Ok(offset) if (least..=keys).contains(&offset) => {
            least = offset;
            Ok(offset)
        }
        _ => Err(Error::invalid(format!(
            "offset {at} must be from {least}, where the last set ended, to {keys}, the number \
             of keys"
        ))),
    });
    checked.collect()
}
