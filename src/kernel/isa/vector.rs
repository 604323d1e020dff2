//! Field arithmetic for vector units whose widest product is 32 × 32 bits.

use super::lanes::Lanes;
use super::simd::Simd;
use crate::field::P;

/// The instructions that [`Lanes`] needs beyond [`Simd`]'s, and its arithmetic in terms of them.
pub(crate) trait Vector: Simd {
    /// 32 bits a lane, as the multiplier wants them.
    type Half: Copy;

    /// The low 32 bits.
    fn low(self, a: Self::Words) -> Self::Half;
    /// The high 32 bits.
    fn high(self, a: Self::Words) -> Self::Half;
    fn times(self, a: Self::Half, b: Self::Half) -> Self::Words;

    /// One bit for each lane where `a < limit`; both are below 2^63.
    #[inline(always)]
    fn below(self, a: Self::Words, limit: u64) -> u32 {
        self.bits(self.less(a, self.splat(limit))) as u32
    }

    /// See [`Lanes::may_be_below`].
    #[inline(always)]
    fn any_near(self, words: Self::Words, limit: u64) -> bool {
        self.below(self.and(words, P), limit) != 0
    }

    /// Writes the chosen lanes to the front of `to`, and counts them.
    #[inline(always)]
    fn compress(self, words: Self::Words, chosen: u32, to: &mut [u64]) -> usize {
        let mut all = [0; 8];
        self.store(words, &mut all);
        let mut count = 0;
        for (lane, &word) in all[..Self::WIDTH].iter().enumerate() {
            to[count] = word;
            count += (chosen >> lane & 1) as usize;
        }
        count
    }

    /// Each key plus the product of `word` and its top four bits, wrapping.
    #[inline(always)]
    fn add_times_nibble(self, keys: Self::Words, word: u64) -> Self::Words {
        let nibble = self.shr(keys, 60);
        let low = self.times(self.low(nibble), self.low(self.splat(word)));
        let high = self.times(self.low(nibble), self.low(self.splat(word >> 32)));
        self.add(self.add(keys, low), self.shl(high, 32))
    }

    /// See [`Lanes::factor`]. Splits `x` and `y = x · 2^32 mod p` into 30 low and 31 high bits.
    /// `y` is `x` rotated left by 32 within 61 bits.
    #[inline(always)]
    fn split(self, x: Self::Words) -> [Self::Half; 4] {
        let y_high = self.add(self.and(self.shl(x, 2), (1 << 31) - 1), self.shr(x, 59));
        [
            self.low(self.and(x, (1 << 30) - 1)),
            self.low(self.shr(x, 30)),
            self.low(self.and(self.shr(x, 29), (1 << 30) - 1)),
            self.low(y_high),
        ]
    }

    /// See [`Lanes::step`]. Any word is a lazy value here.
    ///
    /// ```text
    /// h · x ≡ h_low · x + h_high · y = small + large · 2^30
    /// small = h_low · x_low  + h_high · y_low     < 2^63
    /// large = h_low · x_high + h_high · y_high    < 2^64
    /// large · 2^30 ≡ (large mod 2^31) · 2^30 + (large >> 31)    < 2^61 + 2^33
    /// ```
    ///
    /// With `c < 2^61` the sum is below `2^63 + 2^62 + 2^33`.
    #[inline(always)]
    fn multiply_add(self, h: Self::Words, x: &[Self::Half; 4], c: Self::Words) -> Self::Words {
        let (low, high) = (self.low(h), self.high(h));
        let large = self.add(self.times(low, x[1]), self.times(high, x[3]));
        let small = self.add(self.add(c, self.times(low, x[0])), self.times(high, x[2]));
        let wrapped = self.shl(self.and(large, (1 << 31) - 1), 30);
        self.add(self.add(small, self.shr(large, 31)), wrapped)
    }
}

impl<V: Vector> Lanes for V {
    type Factor = [V::Half; 4];

    #[inline(always)]
    fn element(self, keys: V::Words, spread: u64) -> V::Words {
        self.add_times_nibble(keys, spread)
    }

    #[inline(always)]
    fn factor(self, x: V::Words) -> Self::Factor {
        self.split(x)
    }

    #[inline(always)]
    fn step(self, h: V::Words, x: &Self::Factor, c: V::Words) -> V::Words {
        self.multiply_add(h, x, c)
    }

    #[inline(always)]
    fn reduce(self, h: V::Words) -> V::Words {
        // `folded` is at most P + 7. From P up, adding 1 carries into bit 61: add that carry and
        // drop the bit, which subtracts P.
        let folded = self.add(self.and(h, P), self.shr(h, 61));
        let carry = self.shr(self.add(folded, self.splat(1)), 61);
        self.and(self.add(folded, carry), P)
    }

    #[inline(always)]
    fn may_be_below(self, words: V::Words, limit: u64) -> bool {
        self.any_near(words, limit)
    }

    #[inline(always)]
    fn keep(self, hashes: V::Words, limit: u64, to: &mut [u64]) -> (u64, usize) {
        let chosen = self.below(hashes, limit);
        (chosen.into(), self.compress(hashes, chosen, to))
    }
}
