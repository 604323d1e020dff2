//! Murmur of many strings, with no branch on the length of a short one.
//!
//! ```text
//! for each 64 strings:
//!     note each one's length and tail, and list those of 16 bytes or more
//!     take the whole blocks of the listed ones, a string at a time
//!     take all the tails and finish, across lanes
//! ```

use super::rounds::{Bits, State};
use super::words::{Job, MAX_WIDTH, Words};

const BATCH: usize = 64;

/// The key of an empty string, which is no item. It is outside every range of hashes.
pub(super) const NOTHING: u64 = u64::MAX;

/// The low `n` bytes, for each `n`.
static LOW_BYTES: [u128; 16] = {
    let mut masks = [0; 16];
    let mut n = 0;
    while n < 16 {
        masks[n] = (1 << (8 * n)) - 1;
        n += 1;
    }
    masks
};

/// Fills `hashes`, or fails with the place of a string that `source` does not have.
pub(super) struct Strings<'a, F> {
    pub seed: u64,
    pub bits: Bits,
    /// From a place to the bytes that start with that string, and its length. What follows the
    /// string is read where it saves a branch, and changes no hash.
    pub source: F,
    pub hashes: &'a mut [u64],
}

impl<'a, F: Fn(usize) -> Option<(&'a [u8], usize)>> Job for Strings<'_, F> {
    type Output = Result<(), usize>;

    #[inline(always)]
    fn run<Narrow: Words, Wide: Words>(self, w: Narrow, _: Wide) -> Self::Output {
        let [mut lengths, mut firsts, mut seconds, mut a, mut b, mut done] =
            [[0; BATCH + MAX_WIDTH]; 6];
        let mut long = [(0, &[][..]); BATCH];
        for (batch, hashes) in self.hashes.chunks_mut(BATCH).enumerate() {
            let mut listed = 0;
            for at in 0..hashes.len() {
                let place = batch * BATCH + at;
                let Some((bytes, length)) = (self.source)(place) else { return Err(place) };
                let Some(string) = bytes.get(..length) else { return Err(place) };
                let tail = match bytes[length & !15..].first_chunk() {
                    Some(&sixteen) => u128::from_le_bytes(sixteen) & LOW_BYTES[length % 16],
                    None => w.padded(string.as_chunks::<16>().1),
                };
                (lengths[at], firsts[at], seconds[at]) =
                    (length as u64, tail as u64, (tail >> 64) as u64);
                long[listed % BATCH] = (at, string);
                listed += usize::from(length >= 16);
            }
            a[..BATCH].fill(self.seed);
            b[..BATCH].fill(self.seed);
            for &(at, string) in &long[..listed] {
                State(_, a[at], b[at]) = State::after_blocks(self.seed, string);
            }
            for at in (0..hashes.len()).step_by(Narrow::WIDTH) {
                let mut state = State(w, w.load(&a[at..]), w.load(&b[at..]));
                state.take_first(w.load(&firsts[at..]));
                state.take_second(w.load(&seconds[at..]));
                let length = w.load(&lengths[at..]);
                let hash = self.bits.of(w, state.finish(length));
                let is_item = w.less(w.splat(0), length);
                w.store(w.select(is_item, hash, w.splat(NOTHING)), &mut done[at..]);
            }
            hashes.copy_from_slice(&done[..hashes.len()]);
        }
        Ok(())
    }
}
