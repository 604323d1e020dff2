//! Sorted runs of arrivals, and the sweep that drops those no window can need.
//!
//! An arrival is needed while it is in the window, fewer than k smaller hashes have come since,
//! and it is among the last `max_count + 1` of its own hash.

use super::ceiling::Ceiling;
use super::shape::Shape;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Arrival {
    pub hash: u64,
    pub time: u64,
}

impl Arrival {
    /// The order of a run: by hash, and of one hash the latest first.
    #[inline]
    pub(super) fn rank(&self) -> u128 {
        u128::from(self.hash) << 64 | u128::from(!self.time)
    }
}

/// Two runs as one.
#[inline]
pub(super) fn merged<'a>(a: &'a [Arrival], b: &'a [Arrival]) -> impl Iterator<Item = Arrival> + 'a {
    let (mut i, mut j) = (0, 0);
    std::iter::from_fn(move || {
        let (next, is_a) = match (a.get(i), b.get(j)) {
            (Some(x), Some(y)) => {
                let is_a = x.rank() <= y.rank();
                (std::hint::select_unpredictable(is_a, x, y), is_a)
            }
            (x, y) => (x.or(y)?, x.is_some()),
        };
        (i, j) = (i + usize::from(is_a), j + usize::from(!is_a));
        Some(*next)
    })
}

/// Passes on the arrivals of a run that are needed at `now`, and some more if `ages` is rough.
#[inline]
pub(super) fn sweep(
    run: impl Iterator<Item = Arrival>,
    shape: Shape,
    now: u64,
    mut ages: impl Ceiling,
    mut keep: impl FnMut(Arrival),
) {
    // Arrivals this old are outdone by k smaller hashes, or have expired.
    let (mut too_old, mut too_old_next) = (shape.span, shape.span);
    let (mut hash, mut earlier) = (u64::MAX, 0);
    for arrival in run {
        let age = now - arrival.time;
        if arrival.hash != hash {
            (hash, earlier, too_old) = (arrival.hash, 0, too_old_next);
            if age < too_old {
                too_old_next = too_old.min(ages.push(age));
            }
        }
        if age < too_old && earlier <= shape.max_count {
            keep(arrival);
        }
        earlier += 1;
    }
}
