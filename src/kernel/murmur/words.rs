//! The word arithmetic that Murmur needs of an instruction set, and its scalar form.
//!
//! As with the field's lanes, an implementor is a token for a checked CPU, and everything is
//! `#[inline(always)]`, to land inside one `#[target_feature]` entry point.

use std::hint::select_unpredictable;

use crate::kernel::strings::Block;

/// A job's lanes divide this.
pub(super) const MAX_WIDTH: usize = 32;

/// Wrapping 64-bit arithmetic on `WIDTH` independent lanes.
pub(super) trait Words: Copy {
    const WIDTH: usize;
    /// Whether a vector has a 64-bit multiplier.
    const MULTIPLIES: bool = false;
    /// One word in each lane.
    type Word: Copy;
    /// One truth in each lane.
    type Choice: Copy;

    fn splat(self, word: u64) -> Self::Word;
    /// Reads the first `WIDTH` words.
    fn load(self, from: &[u64]) -> Self::Word;
    /// The first words and the second words of the first `WIDTH` pairs.
    fn load_pairs(self, from: &[[u64; 2]]) -> [Self::Word; 2];
    /// Writes the first `WIDTH` words.
    fn store(self, word: Self::Word, to: &mut [u64]);
    /// Lane `i` is `bytes[i..i + 8]`, little-endian. `bytes` has at least `WIDTH + 16`.
    fn windows(self, bytes: &[u8]) -> Self::Word;
    /// The same, big-endian.
    fn swapped_windows(self, bytes: &[u8]) -> Self::Word;

    fn add(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn xor(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn and(self, a: Self::Word, mask: u64) -> Self::Word;
    /// `bits` is below 64, here and in the next two.
    fn shl(self, a: Self::Word, bits: u32) -> Self::Word;
    fn shr(self, a: Self::Word, bits: u32) -> Self::Word;
    fn rotate(self, a: Self::Word, bits: u32) -> Self::Word;
    fn times(self, a: Self::Word, factor: u64) -> Self::Word;

    /// Where `a < b`, unsigned.
    fn less(self, a: Self::Word, b: Self::Word) -> Self::Choice;
    fn select(self, choice: Self::Choice, yes: Self::Word, no: Self::Word) -> Self::Word;
    /// One bit for each lane, the first lowest.
    fn bits(self, choice: Self::Choice) -> u64;

    /// What follows the last whole 16 bytes of a block's string `at`, then zeros, little-endian.
    #[inline(always)]
    fn tail(self, block: &Block<'_>, at: usize) -> [u64; 2] {
        tail(block.get(at))
    }
}

/// [`Words::tail`] of any string.
#[inline(always)]
pub(super) fn tail(string: &[u8]) -> [u64; 2] {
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

/// A computation that is written once and compiled for every instruction set.
pub(super) trait Job {
    type Output;

    fn run<W: Words>(self, w: W) -> Self::Output;
}

/// One lane in general-purpose registers.
#[derive(Clone, Copy)]
pub(super) struct Scalar;

/// Keeps the compiler from packing scalar lanes into vectors, whose pipes they are there to spare.
#[inline(always)]
#[cfg_attr(not(any(x86_kernels, neon_kernel)), expect(unused_mut))]
fn pinned(mut word: u64) -> u64 {
    // SAFETY: there is no instruction.
    #[cfg(any(x86_kernels, neon_kernel))]
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags));
    }
    word
}

/// Implements methods of [`Words`] whose bodies are plain expressions.
macro_rules! methods {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $output $body
    )*};
}

impl Words for Scalar {
    const WIDTH: usize = 1;
    type Word = u64;
    type Choice = bool;

    methods! {
        fn splat(word: u64) -> u64 { word }
        fn load(from: &[u64]) -> u64 { from[0] }
        fn load_pairs(from: &[[u64; 2]]) -> [u64; 2] { from[0] }
        fn store(word: u64, to: &mut [u64]) -> () { to[0] = word }
        fn windows(bytes: &[u8]) -> u64 { u64::from_le_bytes(bytes.as_chunks().0[0]) }
        fn swapped_windows(bytes: &[u8]) -> u64 { u64::from_be_bytes(bytes.as_chunks().0[0]) }
        fn add(a: u64, b: u64) -> u64 { a.wrapping_add(b) }
        fn xor(a: u64, b: u64) -> u64 { a ^ b }
        fn and(a: u64, mask: u64) -> u64 { a & mask }
        fn shl(a: u64, bits: u32) -> u64 { a << bits }
        fn shr(a: u64, bits: u32) -> u64 { pinned(a >> bits) }
        fn rotate(a: u64, bits: u32) -> u64 { a.rotate_left(bits) }
        fn times(a: u64, factor: u64) -> u64 { a.wrapping_mul(factor) }
        fn less(a: u64, b: u64) -> bool { a < b }
        fn select(choice: bool, yes: u64, no: u64) -> u64 { select_unpredictable(choice, yes, no) }
        fn bits(choice: bool) -> u64 { choice.into() }
    }
}

/// Two sets of lanes side by side, whose instructions interleave.
#[derive(Clone, Copy)]
pub(super) struct Pair<A, B>(pub A, pub B);

#[inline(always)]
pub(super) fn twice<W: Words>(lanes: W) -> Pair<W, W> {
    Pair(lanes, lanes)
}

/// Implements methods that take the arguments before the semicolon apart, and share the others.
macro_rules! on_both {
    ($($name:ident($($own:ident: $type:ident),*; $($shared:ident: $plain:ty)?) -> $output:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, $($own: Self::$type,)* $($shared: $plain)?) -> Self::$output {
            (self.0.$name($($own.0,)* $($shared)?), self.1.$name($($own.1,)* $($shared)?))
        }
    )*};
}

impl<A: Words, B: Words> Words for Pair<A, B> {
    const WIDTH: usize = A::WIDTH + B::WIDTH;
    const MULTIPLIES: bool = A::MULTIPLIES;
    type Word = (A::Word, B::Word);
    type Choice = (A::Choice, B::Choice);

    on_both! {
        splat(; word: u64) -> Word;
        add(a: Word, b: Word;) -> Word;
        xor(a: Word, b: Word;) -> Word;
        and(a: Word; mask: u64) -> Word;
        shl(a: Word; bits: u32) -> Word;
        shr(a: Word; bits: u32) -> Word;
        rotate(a: Word; bits: u32) -> Word;
        times(a: Word; factor: u64) -> Word;
        less(a: Word, b: Word;) -> Choice;
        select(choice: Choice, yes: Word, no: Word;) -> Word;
    }

    #[inline(always)]
    fn load(self, from: &[u64]) -> Self::Word {
        (self.0.load(from), self.1.load(&from[A::WIDTH..]))
    }

    #[inline(always)]
    fn store(self, word: Self::Word, to: &mut [u64]) {
        self.0.store(word.0, to);
        self.1.store(word.1, &mut to[A::WIDTH..]);
    }

    #[inline(always)]
    fn windows(self, bytes: &[u8]) -> Self::Word {
        (self.0.windows(bytes), self.1.windows(&bytes[A::WIDTH..]))
    }

    #[inline(always)]
    fn swapped_windows(self, bytes: &[u8]) -> Self::Word {
        (self.0.swapped_windows(bytes), self.1.swapped_windows(&bytes[A::WIDTH..]))
    }

    #[inline(always)]
    fn bits(self, choice: Self::Choice) -> u64 {
        self.0.bits(choice.0) | self.1.bits(choice.1) << A::WIDTH
    }

    #[inline(always)]
    fn load_pairs(self, from: &[[u64; 2]]) -> [Self::Word; 2] {
        let (a, b) = (self.0.load_pairs(from), self.1.load_pairs(&from[A::WIDTH..]));
        [(a[0], b[0]), (a[1], b[1])]
    }

    #[inline(always)]
    fn tail(self, block: &Block<'_>, at: usize) -> [u64; 2] {
        self.0.tail(block, at)
    }
}

/// For each of eight lanes, the places of its window's bytes among 16: little-endian, then big.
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

/// Implements [`Words`]' methods for a vector token: those of memory, and the given intrinsics.
#[cfg(any(x86_kernels, neon_kernel))]
macro_rules! vector_methods {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty $body:block)*) => {
        #[inline(always)]
        fn load(self, from: &[u64]) -> Self::Word {
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[..<Self as Words>::WIDTH]))
        }

        #[inline(always)]
        fn store(self, word: Self::Word, to: &mut [u64]) {
            let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut to[..<Self as Words>::WIDTH]);
            bytes.copy_from_slice(bytemuck::bytes_of(&word));
        }

        $(#[inline(always)]
        fn $name(self, $($argument: $type),*) -> $output {
            // SAFETY: `self` exists only if the CPU has these instructions, and none of them
            // touches memory.
            unsafe { $body }
        })*
    };
}
#[cfg(any(x86_kernels, neon_kernel))]
pub(super) use vector_methods;
