//! Murmur of canonical DNA k-mers, as upper-case letters.
//!
//! ```text
//! copy a run of bases in upper case, without white space, and write its complement beside it
//! for each k-mer, a lane each:
//!     word n of the forward strand is eight bases, from the start + 8n
//!     word n of the reverse strand is eight complements, backwards from the end − 8n
//!     the strands' first eight letters say which sorts first        nearly always
//!     hash the words of that strand
//! ```

use wide::u8x16;

use super::rounds::{Bits, State, first_word};
use crate::kernel::isa::{Job, Lanes, MAX_WIDTH, Scalar, Simd};

/// The most bases that are hashed at a time. With their keys they stay in the first-level cache.
const RUN: usize = 2048;
/// Bytes before the first base, where the last word of a reverse strand may start.
const FRONT: usize = 8;
/// A block of lanes reads past the last base, and hashes what it finds there to no effect.
const ROOM: usize = FRONT + RUN + MAX_WIDTH + 48;

/// The bases that are not yet hashed, or that the next k-mers start with.
#[derive(Clone)]
pub(crate) struct Run {
    k: usize,
    /// From [`FRONT`] on.
    bases: [u8; ROOM],
    complements: [u8; ROOM],
    length: usize,
}

impl Run {
    /// `k` is at least 1.
    pub(crate) fn new(k: u8) -> Self {
        Self { k: k.into(), bases: [0; ROOM], complements: [0; ROOM], length: 0 }
    }

    /// Takes bases from the front of `text`, until it ends or the run is full. Stops early and
    /// returns true after a byte that no k-mer may span.
    #[inline(always)]
    fn fill(&mut self, text: &mut &[u8]) -> bool {
        while self.length < RUN {
            if let Some(&sixteen) = text.first_chunk() {
                let upper = u8x16::from_array(sixteen) & u8x16::splat(!0x20);
                let is = |letter| upper.simd_eq(u8x16::splat(letter));
                let bases = (is(b'A') | is(b'C') | is(b'G') | is(b'T')).to_bitmask();
                self.bases[FRONT + self.length..][..16].copy_from_slice(&upper.to_array());
                // A branch, so that the next load need not wait for this comparison.
                if bases == 0xffff {
                    (self.length, *text) = (self.length + 16, &text[16..]);
                    continue;
                }
                let count = bases.trailing_ones() as usize;
                (self.length, *text) = (self.length + count, &text[count..]);
            }
            let Some(&byte) = text.split_off_first() else { break };
            if matches!(byte & !0x20, b'A' | b'C' | b'G' | b'T') {
                self.bases[FRONT + self.length] = byte & !0x20;
                self.length += 1;
            } else if self.length > 0 && !matches!(byte, b' ' | b'\t'..=b'\r') {
                return true;
            }
        }
        false
    }

    /// Appends the hash of each k-mer, and keeps the last `k − 1` bases.
    #[inline(always)]
    fn drain<W: Simd>(&mut self, w: W, seed: u64, bits: Bits, hashes: &mut Vec<u64>) {
        if self.length < self.k {
            return;
        }
        let (count, end) = (self.length + 1 - self.k, FRONT + self.length);
        let padded = end.next_multiple_of(32);
        for (complement, &base) in self.complements[..padded].iter_mut().zip(&self.bases) {
            *complement = base ^ if base & 2 == 0 { b'A' ^ b'T' } else { b'C' ^ b'G' };
        }
        let before = hashes.len();
        hashes.resize(before + count.next_multiple_of(W::WIDTH), 0);
        for (block, out) in hashes[before..].chunks_exact_mut(W::WIDTH).enumerate() {
            let start = FRONT + block * W::WIDTH;
            let (words, mut ties) = self.hash_block(w, seed, start);
            w.store(bits.of(w, words), out);
            while ties != 0 {
                let lane = ties.trailing_zeros() as usize;
                out[lane] = bits.of(Scalar, self.hash_one(seed, start + lane));
                ties &= ties - 1;
            }
        }
        hashes.truncate(before + count);
        self.bases.copy_within(FRONT + count..end, FRONT);
        self.length = self.k - 1;
    }

    /// The first words of the k-mers from `start` on, and the lanes in which eight letters do not
    /// tell the strands apart. Those may be wrong.
    #[inline(always)]
    fn hash_block<W: Simd>(&self, w: W, seed: u64, start: usize) -> (W::Words, u64) {
        let (k, span) = (self.k, W::WIDTH + 16);
        // Big-endian words compare as their letters do.
        let leading = u64::MAX << (64 - 8 * k.min(8));
        let forward = w.and(w.load_windows::<true>(&self.bases[start..][..span]), leading);
        let reverse =
            w.and(w.load_windows::<false>(&self.complements[start + k - 8..][..span]), leading);
        let is_forward = w.less(forward, reverse);
        let decided = w.bits(is_forward) | w.bits(w.less(reverse, forward));

        let mut state = State::new(w, seed);
        let mut at = 0;
        while at + 16 <= k {
            let first = self.word(w, is_forward, start, at);
            state.take_block(first, self.word(w, is_forward, start, at + 8));
            at += 16;
        }
        let last = u64::MAX >> (8 * (k.wrapping_neg() % 8));
        if at + 8 < k {
            state.take_first(self.word(w, is_forward, start, at));
            state.take_second(w.and(self.word(w, is_forward, start, at + 8), last));
        } else if at < k {
            state.take_first(w.and(self.word(w, is_forward, start, at), last));
        }
        (state.finish(w.splat(k as u64)), !decided & ((1 << W::WIDTH) - 1))
    }

    /// Eight letters of each lane's chosen strand, from letter `at < k` on.
    #[inline(always)]
    fn word<W: Simd>(&self, w: W, is_forward: W::Mask, start: usize, at: usize) -> W::Words {
        let span = W::WIDTH + 16;
        let forward = w.load_windows::<false>(&self.bases[start + at..][..span]);
        let reverse = w.load_windows::<true>(&self.complements[start + self.k - at - 8..][..span]);
        w.select(is_forward, forward, reverse)
    }

    #[cold]
    fn hash_one(&self, seed: u64, start: usize) -> u64 {
        let reverse = &mut [0; u8::MAX as usize][..self.k];
        reverse.copy_from_slice(&self.complements[start..][..self.k]);
        reverse.reverse();
        first_word(seed, std::cmp::min(&self.bases[start..][..self.k], reverse))
    }
}

/// Reads the next piece of a sequence, and appends the hashes of the k-mers that it completes.
pub(super) struct Cut<'a> {
    pub seed: u64,
    pub bits: Bits,
    pub run: &'a mut Run,
    pub text: &'a [u8],
    /// Whether the sequence ends with this piece.
    pub last: bool,
    pub hashes: &'a mut Vec<u64>,
}

impl Job for Cut<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, W: Lanes>(mut self, _: One, w: W) {
        while !self.text.is_empty() {
            let is_broken = self.run.fill(&mut self.text);
            self.run.drain(w, self.seed, self.bits, self.hashes);
            if is_broken {
                self.run.length = 0;
            }
        }
        if self.last {
            self.run.length = 0;
        }
    }
}
