//! The raw instructions that every instruction set provides, on lanes of 64 bits.
//!
//! An implementor is a token: a value exists only once the CPU has been checked, so its methods
//! are safe. Everything is `#[inline(always)]`, to land inside a `#[target_feature]` entry point of
//! that instruction set. For the same reason kernels use no closures: a closure is a function of
//! its own, compiled without the feature.

/// No implementor has more lanes than this.
pub(crate) const MAX_WIDTH: usize = 64;

/// Wrapping 64-bit arithmetic on `WIDTH` independent lanes.
#[cfg_attr(not(feature = "compat"), allow(dead_code, reason = "only Murmur uses them all"))]
pub(crate) trait Simd: Copy {
    const WIDTH: usize;
    /// Whether [`wrapping_mul`](Self::wrapping_mul) is a single vector instruction.
    const MULTIPLIES: bool = false;
    /// One word in each lane.
    type Words: Copy;
    /// One boolean in each lane.
    type Mask: Copy;

    fn splat(self, word: u64) -> Self::Words;
    /// Reads the first `WIDTH` words.
    fn load(self, from: &[u64]) -> Self::Words;
    /// Writes the first `WIDTH` words.
    fn store(self, words: Self::Words, to: &mut [u64]);

    fn add(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn sub(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn xor(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn or(self, a: Self::Words, b: Self::Words) -> Self::Words;
    fn and(self, a: Self::Words, mask: u64) -> Self::Words;
    /// `bits` is below 64, here and in `shr`.
    fn shl(self, a: Self::Words, bits: u32) -> Self::Words;
    fn shr(self, a: Self::Words, bits: u32) -> Self::Words;
    fn wrapping_mul(self, a: Self::Words, factor: u64) -> Self::Words;
    /// A word that is at most both. If their high halves are equal, it is the lesser.
    fn lower_bound(self, a: Self::Words, b: Self::Words) -> Self::Words;
    /// A word that is at least both. If their high halves are equal, it is the greater.
    fn upper_bound(self, a: Self::Words, b: Self::Words) -> Self::Words;

    /// The lanes where `a < b`, unsigned.
    fn less(self, a: Self::Words, b: Self::Words) -> Self::Mask;
    fn select(self, mask: Self::Mask, yes: Self::Words, no: Self::Words) -> Self::Words;
    /// One bit for each lane, the first lowest.
    fn bits(self, mask: Self::Mask) -> u64;

    /// Rotates left by 1 to 63 bits.
    #[inline(always)]
    fn rotate(self, a: Self::Words, bits: u32) -> Self::Words {
        self.or(self.shl(a, bits), self.shr(a, 64 - bits))
    }

    /// The first words and the second words of the first `WIDTH` pairs.
    #[inline(always)]
    fn load_pairs(self, from: &[[u64; 2]]) -> [Self::Words; 2] {
        let (mut firsts, mut seconds) = ([0; 8], [0; 8]);
        for lane in 0..Self::WIDTH {
            [firsts[lane], seconds[lane]] = from[lane];
        }
        [self.load(&firsts), self.load(&seconds)]
    }

    /// Lane `i` is `bytes[i..i + 8]`, big-endian if `BIG`. `bytes` has at least `WIDTH + 16`.
    #[inline(always)]
    fn load_windows<const BIG: bool>(self, bytes: &[u8]) -> Self::Words {
        let mut words = [0; 8];
        for (lane, word) in words[..Self::WIDTH].iter_mut().enumerate() {
            let window = bytes[lane..].as_chunks().0[0];
            *word = if BIG { u64::from_be_bytes(window) } else { u64::from_le_bytes(window) };
        }
        self.load(&words)
    }

    /// The [`tail`] of a string.
    ///
    /// # Safety
    ///
    /// If `padded`, 16 bytes can be read from the start of the string, however short it is.
    #[inline(always)]
    unsafe fn load_tail(self, string: &[u8], _padded: bool) -> [u64; 2] {
        tail(string)
    }
}

/// The bytes after a string's last whole block of 16, padded with zeros, as little-endian words.
#[inline(always)]
pub(crate) fn tail(string: &[u8]) -> [u64; 2] {
    let bytes = string.as_chunks::<16>().1;
    let length = bytes.len();
    // Reads overlap, and put the same bytes in the same places.
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        [u64::from_le_bytes(*first), u64::from_le_bytes(*last) >> 8 >> (8 * (15 - length))]
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let rest = u64::from(u32::from_le_bytes(*last)) << (8 * (length - 4));
        [rest | u64::from(u32::from_le_bytes(*first)), 0]
    } else if length > 0 {
        let placed = |at: usize| u64::from(bytes[at]) << (8 * at);
        [placed(0) | placed(length / 2) | placed(length - 1), 0]
    } else {
        [0; 2]
    }
}

/// Two sets of lanes side by side, whose instructions interleave.
#[derive(Clone, Copy)]
pub(crate) struct Pair<A, B>(pub A, pub B);

#[inline(always)]
pub(crate) fn twice<L: Copy>(lanes: L) -> Pair<L, L> {
    Pair(lanes, lanes)
}

#[inline(always)]
pub(crate) fn thrice<L: Copy>(lanes: L) -> Pair<Pair<L, L>, L> {
    Pair(twice(lanes), lanes)
}

/// Implements methods of a [`Pair`]. Each side gets its own half of the arguments before the
/// semicolon, and both get the one after it.
macro_rules! on_both {
    ($($name:ident($($own:ident: $type:ident),*; $($shared:ident: $plain:ty)?) -> $output:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, $($own: Self::$type,)* $($shared: $plain)?) -> Self::$output {
            (self.0.$name($($own.0,)* $($shared)?), self.1.$name($($own.1,)* $($shared)?))
        }
    )*};
}

pub(super) use on_both;

impl<A: Simd, B: Simd> Simd for Pair<A, B> {
    const WIDTH: usize = A::WIDTH + B::WIDTH;
    const MULTIPLIES: bool = A::MULTIPLIES;
    type Words = (A::Words, B::Words);
    type Mask = (A::Mask, B::Mask);

    on_both! {
        splat(; word: u64) -> Words;
        add(a: Words, b: Words;) -> Words;
        sub(a: Words, b: Words;) -> Words;
        xor(a: Words, b: Words;) -> Words;
        or(a: Words, b: Words;) -> Words;
        and(a: Words; mask: u64) -> Words;
        shl(a: Words; bits: u32) -> Words;
        shr(a: Words; bits: u32) -> Words;
        rotate(a: Words; bits: u32) -> Words;
        wrapping_mul(a: Words; factor: u64) -> Words;
        lower_bound(a: Words, b: Words;) -> Words;
        upper_bound(a: Words, b: Words;) -> Words;
        less(a: Words, b: Words;) -> Mask;
        select(mask: Mask, yes: Words, no: Words;) -> Words;
    }

    #[inline(always)]
    fn load(self, from: &[u64]) -> Self::Words {
        (self.0.load(from), self.1.load(&from[A::WIDTH..]))
    }

    #[inline(always)]
    fn store(self, words: Self::Words, to: &mut [u64]) {
        self.0.store(words.0, to);
        self.1.store(words.1, &mut to[A::WIDTH..]);
    }

    #[inline(always)]
    fn bits(self, mask: Self::Mask) -> u64 {
        self.0.bits(mask.0) | self.1.bits(mask.1) << A::WIDTH
    }

    #[inline(always)]
    fn load_pairs(self, from: &[[u64; 2]]) -> [Self::Words; 2] {
        let (a, b) = (self.0.load_pairs(from), self.1.load_pairs(&from[A::WIDTH..]));
        [(a[0], b[0]), (a[1], b[1])]
    }

    #[inline(always)]
    fn load_windows<const BIG: bool>(self, bytes: &[u8]) -> Self::Words {
        (self.0.load_windows::<BIG>(bytes), self.1.load_windows::<BIG>(&bytes[A::WIDTH..]))
    }

    #[inline(always)]
    unsafe fn load_tail(self, string: &[u8], padded: bool) -> [u64; 2] {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.0.load_tail(string, padded) }
    }
}

/// The byte shuffles of [`Simd::load_windows`] for eight lanes: little-endian, then big-endian.
#[cfg(any(x86_kernels, neon_kernel))]
pub(super) const WINDOWS: [[u64; 8]; 2] = {
    let mut places = [[0; 8]; 2];
    let mut lane = 0;
    while lane < 8 {
        places[0][lane] = 0x0706_0504_0302_0100 + 0x0101_0101_0101_0101 * lane as u64;
        places[1][lane] = places[0][lane].swap_bytes();
        lane += 1;
    }
    places
};

/// Implements methods whose bodies are plain expressions.
macro_rules! methods {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $output $body
    )*};
}
pub(super) use methods;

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
pub(super) use intrinsics;

/// Implements `load` and `store` for `Words` that are plain data.
macro_rules! plain_memory {
    () => {
        #[inline(always)]
        fn load(self, from: &[u64]) -> Self::Words {
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[..Self::WIDTH]))
        }

        #[inline(always)]
        fn store(self, words: Self::Words, to: &mut [u64]) {
            bytemuck::cast_slice_mut(&mut to[..Self::WIDTH])
                .copy_from_slice(bytemuck::bytes_of(&words));
        }
    };
}
pub(super) use plain_memory;
