//! Filling the slots of a signature from hashes. `docs/format.md` has the frozen definition.
//!
//! Every hash throws one dart a round, and a slot keeps the least that lands on it. Darts of
//! later rounds are greater, so a slot is *open* only until a round reaches it.
//!
//! ```text
//! round 0:             the hash itself, at the slot that its low bits choose
//! rounds 1 .. R:       high · multiplier(round) + low, at the slot that its top bits choose
//!                      while many slots are open: throw every dart       one store a dart
//!                      then, for each open slot: search the darts        vectors
//! round R + j:         every dart lands on slot j, if it is still open   vectors
//! ```
//!
//! The loops are plain code that the compiler vectorises for each instruction set.

use std::hint::select_unpredictable;

use super::isa::{Engine, Job, Lanes};

/// The most slots that a signature can have.
pub(crate) const MAX_SLOTS: usize = 1 << 14;
/// A slot that no dart has reached.
pub(crate) const EMPTY: u64 = u64::MAX;

/// Words are padded to a multiple of this, so that no loop over them has a tail.
const BLOCK: usize = 16;
/// The darts of a short set are worked out for several rounds at a time, up to about this many.
const DARTS: usize = 256;

/// The number of rounds, the first included, in which a dart chooses its slot.
pub(crate) const fn rounds(slots: usize) -> usize {
    slots.div_ceil(16)
}

/// The least value of a dart of `round ≥ 1`. Every hash is below all of these.
pub(crate) const fn floor(round: usize) -> u64 {
    (1 << 61) + ((round as u64) << 32)
}

/// The slot, of `slots`, that 32 bits choose.
#[inline(always)]
pub(crate) const fn slot_of(bits: u32, slots: usize) -> usize {
    ((bits as u64 * slots as u64) >> 32) as usize
}

/// The high halves of SplitMix64's outputs from seed 0, made odd: one for each round.
static MULTIPLIERS: [u32; rounds(MAX_SLOTS) + MAX_SLOTS] = {
    let mut table = [0; _];
    let mut round = 0;
    while round < table.len() {
        let mut z = (round as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        table[round] = ((z ^ z >> 31) >> 32) as u32 | 1;
        round += 1;
    }
    table
};

/// Throws darts, and keeps its working space from one call to the next.
pub(crate) struct Thrower {
    engine: Engine,
    /// For the darts of some rounds, and then, as half words, for the [`Words`] and the darts' slots.
    room: Vec<u64>,
    open: Vec<u16>,
}

impl Thrower {
    pub(crate) fn new(engine: Engine) -> Self {
        Self { engine, room: Vec::new(), open: Vec::new() }
    }

    /// Lowers each of at most [`MAX_SLOTS`] slots to the least dart of `hashes` that lands on it.
    /// Returns true if the first round closed every slot, so that later rounds can never matter.
    pub(crate) fn throw(&mut self, hashes: &[u64], slots: &mut [u64]) -> bool {
        let Self { engine, room, open } = self;
        !hashes.is_empty() && engine.run(Throw { hashes, slots, room, open })
    }
}

struct Throw<'a> {
    hashes: &'a [u64],
    slots: &'a mut [u64],
    room: &'a mut Vec<u64>,
    open: &'a mut Vec<u16>,
}

impl Job for Throw<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, _: One, _: Block) -> bool {
        let Self { hashes, slots, room, open } = self;
        let (n, k, last) = (hashes.len(), slots.len(), rounds(slots.len()));
        first_round(hashes, slots);
        let left = count_open(slots);
        if left == 0 {
            return true;
        }

        let padded = n.next_multiple_of(BLOCK);
        let most = padded.max(DARTS);
        let needed = most + padded + most / 2;
        if room.len() < needed {
            room.resize(needed, 0);
        }
        let (darts, halves) = room[..needed].split_at_mut(most);
        let (words, rest) = bytemuck::cast_slice_mut(halves).split_at_mut(2 * padded);
        let words = Words::of(hashes, words);

        // These guesses choose among ways to the same values. Each round should leave open the
        // share of slots that the first did, so they need not be counted again.
        let (mut expected, staying) = (left as f32, left as f32 / k as f32);
        // Searching for one slot costs about as much as throwing this many darts.
        let search_cost = (6 + n / (10 * One::WIDTH)) as f32;
        let mut round = 1;
        while round < last && expected * search_cost > n as f32 {
            expected *= staying;
            round += 1;
        }
        throw_rounds::<One>(n, words, round, darts, rest, slots);
        // A slot searched by itself costs about 128 more products than one among all the others.
        if round == last && expected * (128 + n) as f32 > (k * (8 + n)) as f32 {
            all_last_rounds(n, words, slots);
            return false;
        }

        let (mut open, darts) = (list_open(slots, round, open), &mut rest[..padded]);
        while round < last && !open.is_empty() {
            words.write_darts(round, darts);
            open = search_round(darts, round, slots, open);
            round += 1;
        }
        last_rounds(words, slots, open);
        false
    }
}

#[inline(always)]
fn lower(slot: &mut u64, dart: u64) {
    *slot = dart.min(*slot);
}

/// Throws the darts of round 0 alone.
#[inline(always)]
pub(crate) fn first_round(hashes: &[u64], slots: &mut [u64]) {
    let (blocks, rest) = hashes.as_chunks::<4>();
    for hashes in blocks {
        for &hash in hashes {
            land(slots, hash);
        }
    }
    for &hash in rest {
        land(slots, hash);
    }
}

/// Lowers the slot that the low 32 bits of a dart choose.
#[inline(always)]
fn land(slots: &mut [u64], dart: u64) {
    assert!((1..=MAX_SLOTS).contains(&slots.len()));
    let index = slot_of(dart as u32, slots.len());
    // SAFETY: `index` is a fraction below 1 of a length that is neither 0 nor large enough to wrap.
    lower(unsafe { slots.get_unchecked_mut(index) }, dart);
}

/// How many slots the first round has left open.
#[inline(always)]
fn count_open(slots: &[u64]) -> usize {
    let mut count = 0;
    for &slot in slots {
        count += usize::from(slot >= floor(1));
    }
    count
}

#[inline(always)]
fn list_open<'a>(slots: &[u64], round: usize, open: &'a mut Vec<u16>) -> &'a mut [u16] {
    open.clear();
    for (block, slots) in slots.chunks(64).enumerate() {
        let mut mask = 0;
        for (bit, &slot) in slots.iter().enumerate() {
            mask |= u64::from(slot >= floor(round)) << bit;
        }
        while mask != 0 {
            open.push(64 * block as u16 + mask.trailing_zeros() as u16);
            mask &= mask - 1;
        }
    }
    open
}

/// Each hash in two words, padded to whole blocks by repeating the first, which changes no minimum.
///
/// Between them the two hold every bit of the hash. Were a dart made from one word, two items in
/// 2^32 would share all their later darts, and a million short documents would hold false matches.
#[derive(Clone, Copy)]
struct Words<'a> {
    /// The top 32 bits, made odd.
    high: &'a [u32],
    low: &'a [u32],
}

impl<'a> Words<'a> {
    /// `room` is twice as long as the padded words.
    #[inline(always)]
    fn of(hashes: &[u64], room: &'a mut [u32]) -> Self {
        let (high, low) = room.split_at_mut(room.len() / 2);
        let last_block = high.len() - BLOCK;
        high[last_block..][..BLOCK].fill((hashes[0] >> 29) as u32 | 1);
        low[last_block..][..BLOCK].fill(hashes[0] as u32);
        for ((high, low), &hash) in high.iter_mut().zip(low.iter_mut()).zip(hashes) {
            (*high, *low) = ((hash >> 29) as u32 | 1, hash as u32);
        }
        Self { high, low }
    }

    /// The 32 bits of each hash's dart in `round`.
    #[inline(always)]
    fn write_darts(self, round: usize, darts: &mut [u32]) {
        let multiplier = MULTIPLIERS[round];
        for ((dart, &high), &low) in darts.iter_mut().zip(self.high).zip(self.low) {
            *dart = bits(high, low, multiplier);
        }
    }

    /// Each hash's whole dart in `round`, and its slot of `k ≤ MAX_SLOTS`.
    #[inline(always)]
    fn write_round<L: Lanes>(self, round: usize, k: usize, darts: &mut [u64], targets: &mut [u32]) {
        let (multiplier, k) = (MULTIPLIERS[round], k as u32);
        let blocks = self.high.as_chunks::<BLOCK>().0.iter().zip(self.low.as_chunks::<BLOCK>().0);
        let outs = darts.as_chunks_mut().0.iter_mut().zip(targets.as_chunks_mut().0);
        for ((&high, &low), (darts, targets)) in blocks.zip(outs) {
            let mut block = ([0; BLOCK], [0; BLOCK]);
            for lane in 0..BLOCK {
                let bits = bits(high[lane], low[lane], multiplier);
                block.0[lane] = floor(round) | u64::from(bits);
                block.1[lane] = if L::WIDTH == 1 {
                    slot_of(bits, k as usize) as u32
                } else {
                    // The same, in products below 2^30, which stay in 32-bit lanes.
                    ((bits >> 16) * k + (((bits & 0xFFFF) * k) >> 16)) >> 16
                };
            }
            (*darts, *targets) = block;
        }
    }
}

#[inline(always)]
fn bits(high: u32, low: u32, multiplier: u32) -> u32 {
    high.wrapping_mul(multiplier).wrapping_add(low)
}

/// Throws the first `n` darts of rounds 1 to `end − 1`. With their slots worked out beforehand, in
/// `targets`, the CPU knows early which darts share one, and overlaps the others.
///
/// `darts` has room for one padded round at least, and `targets` is no shorter.
#[inline(always)]
fn throw_rounds<L: Lanes>(
    n: usize,
    words: Words<'_>,
    end: usize,
    darts: &mut [u64],
    targets: &mut [u32],
    slots: &mut [u64],
) {
    let (padded, mut round) = (words.high.len(), 1);
    assert!((1..=MAX_SLOTS).contains(&slots.len()) && n <= padded && padded <= darts.len());
    while round < end {
        let mut count = 0;
        while round < end && count + padded <= darts.len() {
            let (darts, targets) = (&mut darts[count..][..padded], &mut targets[count..][..padded]);
            words.write_round::<L>(round, slots.len(), darts, targets);
            // The next round overwrites most of the padding.
            (count, round) = (count + n.next_multiple_of(4), round + 1);
        }
        let fours = darts[..count].as_chunks::<4>().0.iter().zip(targets.as_chunks::<4>().0);
        for (darts, targets) in fours {
            for (&dart, &target) in darts.iter().zip(targets) {
                // SAFETY: every target was just set to `slot_of` its dart's bits, as in `land`.
                lower(unsafe { slots.get_unchecked_mut(target as usize) }, dart);
            }
        }
    }
}

/// Finds the least dart of `round` on each open slot. Returns the slots that are still open.
#[inline(always)]
fn search_round<'a>(
    darts: &[u32],
    round: usize,
    slots: &mut [u64],
    open: &'a mut [u16],
) -> &'a mut [u16] {
    let (k, mut count) = (slots.len(), 0);
    for position in 0..open.len() {
        let index = usize::from(open[position]);
        // The darts of a slot are a range of words from `start` on: find the first at or after it.
        let start = ((index as u64) << 32).div_ceil(k as u64) as u32;
        let mut least = u32::MAX;
        for dart in darts {
            least = least.min(dart.wrapping_sub(start));
        }
        let bits = least.wrapping_add(start);
        let landed = slot_of(bits, k) == index;
        let dart = select_unpredictable(landed, floor(round) + u64::from(bits), EMPTY);
        lower(&mut slots[index], dart);
        open[count] = index as u16;
        count += usize::from(slots[index] >= floor(round + 1));
    }
    &mut open[..count]
}

/// Gives each open slot the least dart of its own round, one word to a lane.
#[inline(always)]
fn last_rounds(words: Words<'_>, slots: &mut [u64], open: &[u16]) {
    for &index in open {
        let round = rounds(slots.len()) + usize::from(index);
        let (multiplier, mut least) = (MULTIPLIERS[round], u32::MAX);
        for (&high, &low) in words.high.iter().zip(words.low) {
            least = least.min(bits(high, low, multiplier));
        }
        lower(&mut slots[usize::from(index)], floor(round) + u64::from(least));
    }
}

/// Gives every slot the least dart of its own round, one slot to a lane.
#[inline(always)]
fn all_last_rounds(n: usize, words: Words<'_>, slots: &mut [u64]) {
    const RUN: usize = 128;
    let mut round = rounds(slots.len());
    for slots in slots.chunks_mut(RUN) {
        let mut least = [u32::MAX; RUN];
        let fours = words.high.as_chunks::<4>().0.iter().zip(words.low.as_chunks::<4>().0);
        for (high, low) in fours.take(n.div_ceil(4)) {
            for (least, multiplier) in least[..slots.len()].iter_mut().zip(&MULTIPLIERS[round..]) {
                for (&high, &low) in high.iter().zip(low) {
                    *least = bits(high, low, *multiplier).min(*least);
                }
            }
        }
        for (slot, &bits) in slots.iter_mut().zip(&least) {
            lower(slot, floor(round) + u64::from(bits));
            round += 1;
        }
    }
}
