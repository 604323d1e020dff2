//! The rounds of MurmurHash3_x64_128, on any lanes, and the part of its result that a tool keeps.

use crate::kernel::isa::{Scalar, Simd, tail};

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
    pub(super) fn of<W: Simd>(self, w: W, word: W::Words) -> W::Words {
        match self {
            Self::High63 => w.shr(word, 1),
            Self::All => word,
            Self::Low32 => w.and(word, u32::MAX.into()),
        }
    }
}

/// The two words of Murmur's state, in each lane.
pub(super) struct State<W: Simd>(pub W, pub W::Words, pub W::Words);

impl<W: Simd> State<W> {
    #[inline(always)]
    pub(super) fn new(w: W, seed: u64) -> Self {
        Self(w, w.splat(seed), w.splat(seed))
    }

    /// Takes the first eight bytes of a block, or of the tail. Zeros change nothing.
    #[inline(always)]
    pub(super) fn take_first(&mut self, word: W::Words) {
        let w = self.0;
        self.1 = w.xor(self.1, w.wrapping_mul(w.rotate(w.wrapping_mul(word, FIRST), 31), SECOND));
    }

    /// The same for the second eight.
    #[inline(always)]
    pub(super) fn take_second(&mut self, word: W::Words) {
        let w = self.0;
        self.2 = w.xor(self.2, w.wrapping_mul(w.rotate(w.wrapping_mul(word, SECOND), 33), FIRST));
    }

    /// Takes a whole block of 16 bytes.
    #[inline(always)]
    pub(super) fn take_block(&mut self, first: W::Words, second: W::Words) {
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
    pub(super) fn finish(self, length: W::Words) -> W::Words {
        let Self(w, a, b) = self.mixed(length);
        w.add(fold(w, w.wrapping_mul(a, LAST)), fold(w, w.wrapping_mul(b, LAST)))
    }

    /// Less than 2^32 from [`finish`](Self::finish), modulo 2^64. Each of the two folds that it
    /// leaves out changes only the low 31 bits of a term, and without them two products are one.
    #[inline(always)]
    pub(super) fn finish_roughly(self, length: W::Words) -> W::Words {
        let Self(w, a, b) = self.mixed(length);
        w.wrapping_mul(w.add(a, b), LAST)
    }

    /// Both words, up to their last products.
    #[inline(always)]
    fn mixed(self, length: W::Words) -> Self {
        let Self(w, a, b) = self;
        let b = w.xor(b, length);
        let a = w.add(w.xor(a, length), b);
        let b = w.add(b, a);
        Self(
            w,
            fold(w, w.wrapping_mul(fold(w, a), THIRD)),
            fold(w, w.wrapping_mul(fold(w, b), THIRD)),
        )
    }
}

#[inline(always)]
fn fold<W: Simd>(w: W, word: W::Words) -> W::Words {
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
