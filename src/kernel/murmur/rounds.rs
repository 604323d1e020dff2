//! The rounds of MurmurHash3_x64_128, on any lanes, and the part of its result that a tool keeps.

use super::words::{Scalar, Words, tail};

const FIRST: u64 = 0x87c3_7b91_1142_53d5;
const SECOND: u64 = 0x4cf5_ad43_2745_937f;
const THIRD: u64 = 0xff51_afd7_ed55_8ccd;
const LAST: u64 = 0xc4ce_b9fe_1a85_ec53;

/// Which bits of Murmur's first word are the hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bits {
    /// All but the lowest.
    High63,
    All,
    Low32,
}

impl Bits {
    #[inline(always)]
    pub(super) fn of<W: Words>(self, w: W, word: W::Word) -> W::Word {
        match self {
            Self::High63 => w.shr(word, 1),
            Self::All => word,
            Self::Low32 => w.and(word, u32::MAX.into()),
        }
    }
}

/// The two words of Murmur's state, in each lane.
pub(super) struct State<W: Words>(pub W, pub W::Word, pub W::Word);

impl<W: Words> State<W> {
    #[inline(always)]
    pub(super) fn new(w: W, seed: u64) -> Self {
        Self(w, w.splat(seed), w.splat(seed))
    }

    /// Takes the first eight bytes of a block, or of the tail. Zeros change nothing.
    #[inline(always)]
    pub(super) fn take_first(&mut self, word: W::Word) {
        let w = self.0;
        self.1 = w.xor(self.1, w.times(w.rotate(w.times(word, FIRST), 31), SECOND));
    }

    /// The same for the second eight.
    #[inline(always)]
    pub(super) fn take_second(&mut self, word: W::Word) {
        let w = self.0;
        self.2 = w.xor(self.2, w.times(w.rotate(w.times(word, SECOND), 33), FIRST));
    }

    /// Takes a whole block of 16 bytes.
    #[inline(always)]
    pub(super) fn take_block(&mut self, first: W::Word, second: W::Word) {
        let w = self.0;
        self.take_first(first);
        let sum = w.add(w.rotate(self.1, 27), self.2);
        self.1 = w.add(w.add(w.shl(sum, 2), sum), w.splat(0x52dc_e729));
        self.take_second(second);
        let sum = w.add(w.rotate(self.2, 31), self.1);
        self.2 = w.add(w.add(w.shl(sum, 2), sum), w.splat(0x3849_5ab5));
    }

    /// The first word of the hash of `length` bytes.
    #[inline(always)]
    pub(super) fn finish(self, length: W::Word) -> W::Word {
        let Self(w, a, b) = self.mixed(length);
        w.add(fold(w, w.times(a, LAST)), fold(w, w.times(b, LAST)))
    }

    /// Less than 2^32 from [`finish`](Self::finish), modulo 2^64. Each of the two folds that it
    /// leaves out changes only the low 31 bits of a term, and without them two products are one.
    #[inline(always)]
    pub(super) fn finish_roughly(self, length: W::Word) -> W::Word {
        let Self(w, a, b) = self.mixed(length);
        w.times(w.add(a, b), LAST)
    }

    /// Both words, up to their last products.
    #[inline(always)]
    fn mixed(self, length: W::Word) -> Self {
        let Self(w, a, b) = self;
        let b = w.xor(b, length);
        let a = w.add(w.xor(a, length), b);
        let b = w.add(b, a);
        Self(w, fold(w, w.times(fold(w, a), THIRD)), fold(w, w.times(fold(w, b), THIRD)))
    }
}

#[inline(always)]
fn fold<W: Words>(w: W, word: W::Word) -> W::Word {
    w.xor(word, w.shr(word, 33))
}

impl State<Scalar> {
    /// Takes the whole blocks of `bytes`.
    #[inline(always)]
    pub(super) fn take_blocks(&mut self, bytes: &[u8]) {
        for &block in bytes.as_chunks().0 {
            let block = u128::from_le_bytes(block);
            self.take_block(block as u64, (block >> 64) as u64);
        }
    }
}

/// The first word of the hash of one string.
#[inline]
pub(super) fn first_word(seed: u64, bytes: &[u8]) -> u64 {
    let (mut state, [first, second]) = (State::new(Scalar, seed), tail(bytes));
    state.take_blocks(bytes);
    state.take_first(first);
    state.take_second(second);
    state.finish(bytes.len() as u64)
}
