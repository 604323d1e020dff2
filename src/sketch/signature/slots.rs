//! What the values in a signature's slots mean.

use crate::error::{Result, same, within};
use crate::field;
pub(crate) use crate::kernel::darts::{EMPTY, MAX_SLOTS};
use crate::kernel::darts::{floor, rounds, slot_of};

/// 2^64 divided by the golden ratio.
pub(crate) const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

pub(crate) fn check_k(k: usize) -> Result<usize> {
    within("the number of slots", k, 2..=MAX_SLOTS)
}

/// Unlike bottom-k sketches, signatures of different sizes have nothing in common.
pub(crate) fn same_k(ours: usize, theirs: usize) -> Result<()> {
    same("their number of slots", ours, theirs)
}

/// A slot in 32 bits. Only the empty slot gives 0.
#[inline]
pub(crate) fn fingerprint(slot: u64) -> u32 {
    if slot == EMPTY { 0 } else { ((slot.wrapping_mul(GOLDEN) >> 32) as u32).max(1) }
}

/// The number of places where two signatures agree.
#[inline]
pub(crate) fn matches<T: Eq>(a: &[T], b: &[T]) -> usize {
    a.iter().zip(b).map(|(a, b)| u32::from(a == b)).sum::<u32>() as usize
}

/// The round and the 32 bits of a dart thrown after the first round.
fn later_dart(slot: u64) -> Option<(usize, u32)> {
    slot.checked_sub(floor(0)).map(|rest| ((rest >> 32) as usize, rest as u32))
}

/// The first slot whose value no dart could have put there. Slots are all empty or all full.
pub(crate) fn first_invalid(slots: &[u64]) -> Option<usize> {
    let (k, last) = (slots.len(), rounds(slots.len()));
    if slots.first() == Some(&EMPTY) {
        return slots.iter().position(|&slot| slot != EMPTY);
    }
    // Without branches: which round filled a slot of a small set is unpredictable.
    let valid = |(index, &slot): (usize, &u64)| {
        // For a value below the later darts this wraps, to more than any round.
        let round = (slot.wrapping_sub(floor(0)) >> 32) as usize;
        let thrown = (slot < field::P) | ((round >= 1) & (round < last));
        (thrown & (slot_of(slot as u32, k) == index)) | (round == last + index)
    };
    if slots.iter().enumerate().fold(true, |all, it| all & valid(it)) {
        return None;
    }
    slots.iter().enumerate().position(|it| !valid(it))
}

/// Roughly the size of the union of two sets, neither empty, over k: one over the mean number of
/// rounds that its first few slots waited. It is good enough to set the width of an interval.
#[inline]
pub(crate) fn rough_load(a: &[u64], b: &[u64]) -> f64 {
    let (k, last) = (a.len(), rounds(a.len()));
    // In units of 2^−32 rounds. A slot's own round throws as many darts at it as k others do.
    let wait = |slot: u64| match later_dart(slot) {
        None => slot >> 29,
        Some((round, _)) if round < last => (round as u64) << 32 | 1 << 31,
        Some((_, bits)) => ((last as u64) << 32) + k as u64 * u64::from(bits),
    };
    let total: u64 = a.iter().zip(b).take(32).map(|(&a, &b)| wait(a.min(b))).sum();
    ((k.min(32) as u64) << 32) as f64 / total.max(1) as f64
}

/// The sum over full slots of −ln(the chance that one item's darts all lose to the slot's value).
/// For a set of n items each term is exponential with rate n.
pub(crate) fn exposure(slots: &[u64]) -> f64 {
    const WORDS: f64 = (1u64 << 32) as f64;
    let (k, last) = (slots.len() as f64, rounds(slots.len()));
    let missing = |chance: f64| -(-chance).ln_1p();
    let whole_round = missing(1.0 / k);
    let term = |(index, &slot): (usize, &u64)| match later_dart(slot) {
        None => missing(field::unit(slot.max(1)) / k),
        Some((round, bits)) if round < last => {
            round as f64 * whole_round + missing(f64::from(bits) / WORDS - index as f64 / k)
        }
        Some((_, bits)) => last as f64 * whole_round + missing(f64::from(bits) / WORDS),
    };
    slots.iter().enumerate().map(term).sum()
}
