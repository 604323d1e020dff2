//! Field arithmetic for vector units whose widest product is 32 × 32 bits.

use super::lanes::{Lanes, Offsets};
use super::simd::Simd;
use crate::field::P;

/// The instructions that [`Lanes`] needs beyond [`Simd`]'s, and its arithmetic in terms of them.
pub(crate) trait Vector: Simd {
    /// See [`Lanes::NARROW`].
    const OFFSETS: Offsets = Offsets::HALF_WORD;
    /// 32 bits a lane, as the multiplier wants them.
    type Half: Copy;

    /// The low 32 bits.
    fn low(self, a: Self::Words) -> Self::Half;
    /// The high 32 bits.
    fn high(self, a: Self::Words) -> Self::Half;
    fn times(self, a: Self::Half, b: Self::Half) -> Self::Words;

    /// The products of `a` and the low 32 bits of `word`.
    #[inline(always)]
    fn times_word(self, a: Self::Half, word: u64) -> Self::Words {
        self.times(a, self.low(self.splat(word)))
    }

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
        let nibble = self.low(self.shr(keys, 60));
        let high = self.shl(self.times_word(nibble, word >> 32), 32);
        self.add(self.add(keys, self.times_word(nibble, word)), high)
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

    /// See [`Lanes::narrow_step`]. Any word is a lazy value here. As 2^−32 ≡ 2^29:
    ///
    /// ```text
    /// product = h_low · d
    /// h · d / 2^32  ≡  h_high · d  +  product_high  +  product_low · 2^29
    /// ```
    ///
    /// These terms are below 2^63, 2^31 and 2^61, so with `c` the sum is below 2^64.
    #[inline(always)]
    fn narrow_multiply_add(self, h: Self::Words, d: Self::Half, c: Self::Words) -> Self::Words {
        let product = self.times(self.low(h), d);
        let sum = self.add(self.add(self.times(self.high(h), d), c), self.shr(product, 32));
        self.add(sum, self.times_word(self.low(product), 1 << 29))
    }

    /// See [`Lanes::narrow_estimate`]. It leaves out `product_high`, which is at most `d`.
    #[inline(always)]
    fn narrow_leading_terms(self, h: Self::Words, d: Self::Half, c: Self::Words) -> Self::Words {
        let product = self.times(self.low(h), d);
        self.add(self.add(self.times(self.high(h), d), c), self.shl(product, 29))
    }
}

impl<V: Vector> Lanes for V {
    const NARROW: Offsets = V::OFFSETS;
    type Factor = [V::Half; 4];
    type Offset = V::Half;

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
    fn offset(self, d: V::Words) -> V::Half {
        self.low(d)
    }

    #[inline(always)]
    fn narrow_step(self, h: V::Words, d: V::Half, c: V::Words) -> V::Words {
        self.narrow_multiply_add(h, d, c)
    }

    #[inline(always)]
    fn narrow_estimate(self, h: V::Words, d: V::Half, c: V::Words) -> V::Words {
        self.narrow_leading_terms(h, d, c)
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
