//! The two loops over keys: one stores every hash, one only those below a limit.
//!
//! ```text
//! for each block of keys:
//!     h = lazy hashes + BIAS
//!     if no lane has (h mod 2^61) < limit + 2 · BIAS: continue     nearly always
//!     reduce h − BIAS, compare with the limit, pack the survivors
//! ```

use super::horner::Evaluate;
use crate::kernel::isa::prefetch;
use crate::kernel::isa::{Job, Lanes, MAX_WIDTH};

/// Room for the survivors of one call.
pub(crate) const ROOM: usize = 256 + MAX_WIDTH;

/// What one call of the filter did.
pub(crate) struct Progress {
    /// How many keys it read: all of them, unless the room ran out.
    pub read: usize,
    /// How many hashes it wrote.
    pub kept: usize,
}

/// Where the filter writes: the hashes below the limit, and perhaps the indices of their keys.
pub(crate) struct Survivors<'a> {
    pub hashes: &'a mut [u64; ROOM],
    pub indices: Option<&'a mut [usize; ROOM]>,
}

pub(super) struct Filter<'a, E> {
    pub function: E,
    pub keys: &'a [u64],
    /// At most `P`.
    pub limit: u64,
    pub out: Survivors<'a>,
}

impl<E: Evaluate> Job for Filter<'_, E> {
    const NARROW: bool = E::NARROW;
    type Output = Progress;

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(mut self, one: One, block: Block) -> Progress {
        let (mut read, mut kept) = (0, 0);
        for keys in self.keys.chunks_exact(Block::WIDTH) {
            prefetch::ahead_of(keys);
            read += Block::WIDTH;
            if let Some(hashes) = self.function.evaluate_below(block, keys, self.limit) {
                kept += self.keep(block, hashes, read - Block::WIDTH, kept);
                if kept > ROOM - MAX_WIDTH {
                    return Progress { read, kept };
                }
            }
        }
        // Less than a block is left, so there is room for it.
        for keys in self.keys[read..].chunks(One::WIDTH) {
            let hashes = one.reduce(self.function.evaluate(one, &padded(keys), 0));
            let beyond = one.load(&BEYOND[8 - keys.len()..]);
            kept += self.keep(one, one.add(hashes, beyond), read, kept);
            read += keys.len();
        }
        Progress { read, kept }
    }
}

/// A window of this lifts the hashes of padding above every limit.
const BEYOND: [u64; 16] = {
    let mut words = [0; 16];
    let mut at = 8;
    while at < 16 {
        words[at] = 1 << 61;
        at += 1;
    }
    words
};

impl<E> Filter<'_, E> {
    /// Writes the survivors of the keys from `first` on, after the `kept` earlier ones.
    #[inline(always)]
    fn keep<L: Lanes>(&mut self, lanes: L, hashes: L::Words, first: usize, kept: usize) -> usize {
        let (mut chosen, count) = lanes.keep(hashes, self.limit, &mut self.out.hashes[kept..]);
        if let Some(indices) = &mut self.out.indices {
            for index in &mut indices[kept..kept + count] {
                *index = first + chosen.trailing_zeros() as usize;
                chosen &= chosen - 1;
            }
        }
        count
    }
}

/// Up to eight keys, then zeros.
#[inline(always)]
fn padded(keys: &[u64]) -> [u64; 8] {
    let mut all = [0; 8];
    for (at, slot) in all.iter_mut().enumerate() {
        *slot = keys.get(at).copied().unwrap_or(0);
    }
    all
}

pub(super) struct Map<'a, E> {
    pub function: E,
    pub keys: &'a [u64],
    /// As long as `keys`.
    pub hashes: &'a mut [u64],
}

impl<E: Evaluate> Job for Map<'_, E> {
    const NARROW: bool = E::NARROW;
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(mut self, one: One, block: Block) {
        let mut blocks = self.keys.chunks_exact(Block::WIDTH);
        let mut outs = self.hashes.chunks_exact_mut(Block::WIDTH);
        for (keys, out) in blocks.by_ref().zip(outs.by_ref()) {
            prefetch::ahead_of(keys);
            block.store(block.reduce(self.function.evaluate(block, keys, 0)), out);
        }
        let outs = outs.into_remainder().chunks_mut(One::WIDTH);
        for (keys, out) in blocks.remainder().chunks(One::WIDTH).zip(outs) {
            let mut all = [0; 8];
            one.store(one.reduce(self.function.evaluate(one, &padded(keys), 0)), &mut all);
            out.copy_from_slice(&all[..out.len()]);
        }
    }
}
