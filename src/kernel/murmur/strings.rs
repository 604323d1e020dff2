//! Murmur of many strings, with no branch on the length of a short one.
//!
//! ```text
//! for each 64 strings:
//!     while many have 16 more bytes: take those across lanes, and the other lanes stand still
//!     take what whole blocks are left, a string at a time
//!     take all the tails and finish, across lanes
//! ```

use std::hint::select_unpredictable;

use super::rounds::{Bits, State};
use crate::kernel::isa::{Job, Lanes, Scalar, Simd};
use crate::kernel::strings::{BLOCK, Block, Layout, Source, prefetch_beyond};

/// The key of an empty string, which is no item. It is outside every range of hashes.
pub(super) const NOTHING: u64 = u64::MAX;

/// What is read for a string that has no more blocks.
static ZEROS: [u8; 16] = [0; 16];

/// Fills `hashes`, or fails with the index of a string that lies outside its buffer.
pub(super) struct Strings<'a> {
    pub seed: u64,
    pub bits: Bits,
    pub strings: Layout<'a>,
    /// The index of the string whose hash comes first.
    pub first: usize,
    pub hashes: &'a mut [u64],
}

/// A word or two for each string of a block.
#[repr(C, align(64))]
struct Columns {
    lengths: [u64; BLOCK],
    state: [[u64; BLOCK]; 2],
    tails: [[u64; 2]; BLOCK],
    blocks: [[u64; 2]; BLOCK],
}

impl Job for Strings<'_> {
    type Output = Result<(), usize>;

    #[inline(always)]
    fn run<One: Lanes, W: Lanes>(self, _: One, w: W) -> Self::Output {
        let mut block = Block::new();
        let mut columns = Columns {
            lengths: [0; BLOCK],
            state: [[0; BLOCK]; 2],
            tails: [[0; 2]; BLOCK],
            blocks: [[0; 2]; BLOCK],
        };
        for (index, hashes) in self.hashes.chunks_mut(BLOCK).enumerate() {
            let wanted =
                self.strings.locate(self.first + index * BLOCK, hashes.len(), &mut block)?;
            columns.lengths = block.lengths().map(|length| length as u64);
            columns.state = [[self.seed; BLOCK]; 2];
            for at in 0..hashes.len() {
                prefetch_beyond(block.get(at).as_ptr());
                // SAFETY: a padded block has 16 readable bytes at the start of every string.
                columns.tails[at] = unsafe { w.load_tail(block.get(at), block.is_padded()) };
            }
            columns.take_blocks(w, &block, wanted);
            columns.finish(w, self.bits, hashes.len());
            hashes.copy_from_slice(&columns.state[0][..hashes.len()]);
        }
        Ok(())
    }
}

impl Columns {
    /// Takes the whole blocks of the strings that have a bit in `wanted`.
    #[inline(always)]
    fn take_blocks<W: Simd>(&mut self, w: W, strings: &Block<'_>, wanted: u64) {
        let mut taken = 0;
        let mut left = loop {
            let (bound, mut longer) = (w.splat(taken as u64 + 15), 0);
            for at in (0..BLOCK).step_by(W::WIDTH) {
                longer |= w.bits(w.less(bound, w.load(&self.lengths[at..]))) << at;
            }
            // A lane costs about half of what a scalar does, if it has a multiplier of its own.
            if !W::MULTIPLIES || (longer & wanted).count_ones() < BLOCK as u32 / 2 {
                break longer & wanted;
            }
            if longer == u64::MAX {
                self.copy_blocks::<true>(strings, taken);
            } else {
                self.copy_blocks::<false>(strings, taken);
            }
            for at in (0..BLOCK).step_by(W::WIDTH) {
                let (a, b) = (w.load(&self.state[0][at..]), w.load(&self.state[1][at..]));
                let (mut state, [first, second]) =
                    (State(w, a, b), w.load_pairs(&self.blocks[at..]));
                state.take_block(first, second);
                let has = w.less(bound, w.load(&self.lengths[at..]));
                w.store(w.select(has, state.1, a), &mut self.state[0][at..]);
                w.store(w.select(has, state.2, b), &mut self.state[1][at..]);
            }
            taken += 16;
        };
        while left != 0 {
            let at = left.trailing_zeros() as usize;
            let mut state = State(Scalar, self.state[0][at], self.state[1][at]);
            state.take_blocks(&strings.get(at)[taken..]);
            (self.state[0][at], self.state[1][at]) = (state.1, state.2);
            left &= left - 1;
        }
    }

    /// Copies the 16 bytes after the first `taken` of each string that has them, as `ALL` may.
    #[inline(always)]
    fn copy_blocks<const ALL: bool>(&mut self, strings: &Block<'_>, taken: usize) {
        for (at, block) in self.blocks.iter_mut().enumerate() {
            let string = strings.get(at);
            let (inside, spare) = (string.as_ptr().wrapping_add(taken), ZEROS.as_ptr());
            let from = select_unpredictable(ALL || string.len() >= taken + 16, inside, spare);
            // SAFETY: the string has 16 bytes from there, as the one caller has checked if `ALL`,
            // or else they are `ZEROS`.
            *block = unsafe { from.cast::<[u64; 2]>().read_unaligned() }.map(u64::from_le);
        }
    }

    /// Leaves the first `count` hashes in the first word of the state.
    #[inline(always)]
    fn finish<W: Simd>(&mut self, w: W, bits: Bits, count: usize) {
        for at in (0..BLOCK).step_by(W::WIDTH).take(count.div_ceil(W::WIDTH)) {
            let mut state = State(w, w.load(&self.state[0][at..]), w.load(&self.state[1][at..]));
            let [first, second] = w.load_pairs(&self.tails[at..]);
            state.take_first(first);
            state.take_second(second);
            let length = w.load(&self.lengths[at..]);
            let (hash, is_item) = (bits.of(w, state.finish(length)), w.less(w.splat(0), length));
            w.store(w.select(is_item, hash, w.splat(NOTHING)), &mut self.state[0][at..]);
        }
    }
}
