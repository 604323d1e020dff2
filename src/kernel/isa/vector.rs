//! Field arithmetic for vector units whose widest product is 32 × 32 bits.

use super::lanes::Lanes;
use crate::field::P;

/// The raw instructions. Like [`Lanes`], an implementor is a token for a checked CPU.
pub(crate) trait Vector: Copy {
    const LANES: usize;
    /// 64 bits a lane.
    type Wide: Copy;
    /// 32 bits a lane, as the multiplier wants them.
    type Half: Copy;

    fn broadcast(self, word: u64) -> Self::Wide;
    fn read(self, from: &[u64]) -> Self::Wide;
    fn write(self, words: Self::Wide, to: &mut [u64]);
    fn plus(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn minus(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn and(self, a: Self::Wide, mask: u64) -> Self::Wide;
    fn shl(self, a: Self::Wide, bits: u32) -> Self::Wide;
    fn shr(self, a: Self::Wide, bits: u32) -> Self::Wide;
    /// The low 32 bits.
    fn low(self, a: Self::Wide) -> Self::Half;
    /// The high 32 bits.
    fn high(self, a: Self::Wide) -> Self::Half;
    fn times(self, a: Self::Half, b: Self::Half) -> Self::Wide;
    /// One bit for each lane where `a < limit`; both are below 2^63.
    fn below(self, a: Self::Wide, limit: u64) -> u32;

    /// See [`Lanes::may_be_below`].
    #[inline(always)]
    fn any_near(self, words: Self::Wide, limit: u64) -> bool {
        self.below(self.and(words, P), limit) != 0
    }

    /// Writes the chosen lanes to the front of `to`, and counts them.
    #[inline(always)]
    fn compress(self, words: Self::Wide, chosen: u32, to: &mut [u64]) -> usize {
        let mut all = [0; 8];
        self.write(words, &mut all);
        let mut count = 0;
        for (lane, &word) in all[..Self::LANES].iter().enumerate() {
            to[count] = word;
            count += (chosen >> lane & 1) as usize;
        }
        count
    }

    /// Each key plus the product of `word` and its top four bits, wrapping.
    #[inline(always)]
    fn add_times_nibble(self, keys: Self::Wide, word: u64) -> Self::Wide {
        let nibble = self.shr(keys, 60);
        let low = self.times(self.low(nibble), self.low(self.broadcast(word)));
        let high = self.times(self.low(nibble), self.low(self.broadcast(word >> 32)));
        self.plus(self.plus(keys, low), self.shl(high, 32))
    }

    /// See [`Lanes::factor`]. Splits `x` and `y = x · 2^32 mod p` into 30 low and 31 high bits.
    /// `y` is `x` rotated left by 32 within 61 bits.
    #[inline(always)]
    fn split(self, x: Self::Wide) -> [Self::Half; 4] {
        let y_high = self.plus(self.and(self.shl(x, 2), (1 << 31) - 1), self.shr(x, 59));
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
    fn multiply_add(self, h: Self::Wide, x: &[Self::Half; 4], c: Self::Wide) -> Self::Wide {
        let (low, high) = (self.low(h), self.high(h));
        let large = self.plus(self.times(low, x[1]), self.times(high, x[3]));
        let small = self.plus(self.plus(c, self.times(low, x[0])), self.times(high, x[2]));
        let wrapped = self.shl(self.and(large, (1 << 31) - 1), 30);
        self.plus(self.plus(small, self.shr(large, 31)), wrapped)
    }
}

impl<V: Vector> Lanes for V {
    const WIDTH: usize = V::LANES;
    type Words = V::Wide;
    type Factor = [V::Half; 4];

    #[inline(always)]
    fn splat(self, word: u64) -> V::Wide {
        self.broadcast(word)
    }

    #[inline(always)]
    fn load(self, from: &[u64]) -> V::Wide {
        self.read(from)
    }

    #[inline(always)]
    fn store(self, words: V::Wide, to: &mut [u64]) {
        self.write(words, to);
    }

    #[inline(always)]
    fn add(self, a: V::Wide, b: V::Wide) -> V::Wide {
        self.plus(a, b)
    }

    #[inline(always)]
    fn sub(self, a: V::Wide, b: V::Wide) -> V::Wide {
        self.minus(a, b)
    }

    #[inline(always)]
    fn element(self, keys: V::Wide, spread: u64) -> V::Wide {
        self.add_times_nibble(keys, spread)
    }

    #[inline(always)]
    fn factor(self, x: V::Wide) -> Self::Factor {
        self.split(x)
    }

    #[inline(always)]
    fn step(self, h: V::Wide, x: &Self::Factor, c: V::Wide) -> V::Wide {
        self.multiply_add(h, x, c)
    }

    #[inline(always)]
    fn reduce(self, h: V::Wide) -> V::Wide {
        // `folded` is at most P + 7. From P up, adding 1 carries into bit 61: add that carry and
        // drop the bit, which subtracts P.
        let folded = self.plus(self.and(h, P), self.shr(h, 61));
        let carry = self.shr(self.plus(folded, self.broadcast(1)), 61);
        self.and(self.plus(folded, carry), P)
    }

    #[inline(always)]
    fn may_be_below(self, words: V::Wide, limit: u64) -> bool {
        self.any_near(words, limit)
    }

    #[inline(always)]
    fn keep(self, hashes: V::Wide, limit: u64, to: &mut [u64]) -> (u64, usize) {
        let chosen = self.below(hashes, limit);
        (chosen.into(), self.compress(hashes, chosen, to))
    }
}

/// Implements methods of a token whose bodies are intrinsics on registers.
#[cfg(any(x86_kernels, neon_kernel))]
macro_rules! intrinsics {
    ($($vis:vis fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty $body:block)*) => {$(
        #[inline(always)]
        $vis fn $name(self, $($argument: $type),*) -> $output {
            // SAFETY: `self` exists only if the CPU has these instructions, and none of them
            // touches memory.
            unsafe { $body }
        }
    )*};
}
#[cfg(any(x86_kernels, neon_kernel))]
pub(crate) use intrinsics;

/// Implements `read` and `write` for a `Wide` that is plain data.
macro_rules! plain_memory {
    () => {
        #[inline(always)]
        fn read(self, from: &[u64]) -> Self::Wide {
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[..Self::LANES]))
        }

        #[inline(always)]
        fn write(self, words: Self::Wide, to: &mut [u64]) {
            to[..Self::LANES].copy_from_slice(&bytemuck::cast::<_, [u64; Self::LANES]>(words));
        }
    };
}
pub(crate) use plain_memory;
