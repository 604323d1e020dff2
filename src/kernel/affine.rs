//! The minimum of `a · x + b` over many `x`, for many pairs `a`, `b`: one pair in each lane.
//!
//! The loops are plain, and compile to the vectors of each instruction set.

use super::isa::{Engine, Job, Lanes};
use crate::field::P;

/// The pairs whose minima stay in registers while every `x` goes by.
pub(crate) const ROW: usize = 32;

/// What is kept of `a · x + b`.
#[derive(Clone, Copy)]
pub(crate) enum Modulus {
    /// The low 32 bits.
    Half,
    /// The low 64 bits.
    Word,
    /// The low 64 bits, modulo 2^61 − 1, and then the low 32 bits.
    Prime,
}

/// Lowers each of `minima`, which are within the range of the modulus.
pub(crate) struct Minima<'a> {
    pub modulus: Modulus,
    /// The `a` and the `b` of each row: enough for `minima`.
    pub pairs: &'a [[[u64; ROW]; 2]],
    pub xs: &'a [u64],
    pub minima: &'a mut [u64],
}

impl Job for Minima<'_> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, _: One, _: Block) {
        self.each_row();
    }
}

impl Minima<'_> {
    pub(crate) fn lower(self, engine: Engine) {
        #[cfg(x86_kernels)]
        if engine.avx512().is_some() {
            /// The engine's own entry leaves out the 64-bit multiplication.
            #[target_feature(enable = "avx512f,avx512dq,avx512vl")]
            fn enter(job: Minima<'_>) {
                job.each_row();
            }
            // SAFETY: the token proves that the CPU has the features of `enter`.
            return unsafe { enter(self) };
        }
        engine.run(self);
    }

    #[inline(always)]
    fn each_row(self) {
        if self.xs.is_empty() {
            return;
        }
        for ([a, b], minima) in self.pairs.iter().zip(self.minima.chunks_mut(ROW)) {
            let least = match self.modulus {
                Modulus::Half => of_halves(a, b, self.xs),
                Modulus::Word => of_words(a, b, self.xs),
                Modulus::Prime => of_residues(a, b, self.xs),
            };
            for (minimum, least) in minima.iter_mut().zip(least) {
                *minimum = least.min(*minimum);
            }
        }
    }
}

#[inline(always)]
fn of_halves(a: &[u64; ROW], b: &[u64; ROW], xs: &[u64]) -> [u64; ROW] {
    let (mut halves, mut least) = ([[0; ROW]; 2], [u32::MAX; ROW]);
    for at in 0..ROW {
        (halves[0][at], halves[1][at]) = (a[at] as u32, b[at] as u32);
    }
    for &x in xs {
        one_at_a_time();
        let x = x as u32;
        for at in 0..ROW {
            least[at] = least[at].min(halves[0][at].wrapping_mul(x).wrapping_add(halves[1][at]));
        }
    }
    widened(least)
}

#[inline(always)]
fn of_words(a: &[u64; ROW], b: &[u64; ROW], xs: &[u64]) -> [u64; ROW] {
    let mut least = [u64::MAX; ROW];
    for &x in xs {
        one_at_a_time();
        for at in 0..ROW {
            least[at] = least[at].min(a[at].wrapping_mul(x).wrapping_add(b[at]));
        }
    }
    least
}

/// Modulo P, a word is its low 61 bits plus its top three, less P if that sum reaches P. The loop
/// leaves out the subtraction, and works on the word plus one.
///
/// If the sum is below P, the low 61 bits are too, so adding one carries nothing into the top
/// three: the lane holds the right value plus one, modulo 2^32. Otherwise the low 61 bits are
/// P − d with d ≤ top ≤ 7, and the lane holds top − d, or for d = 0 the new top: below 8 either
/// way. So a minimum of 8 or more is right, and a lesser one, which is rare, is worked out again.
#[inline(always)]
fn of_residues(a: &[u64; ROW], b: &[u64; ROW], xs: &[u64]) -> [u64; ROW] {
    let (mut raised, mut least) = (*b, [u32::MAX; ROW]);
    for b in &mut raised {
        *b = b.wrapping_add(1);
    }
    for &x in xs {
        one_at_a_time();
        for at in 0..ROW {
            let word = a[at].wrapping_mul(x).wrapping_add(raised[at]);
            least[at] = least[at].min(word.wrapping_add(word >> 61) as u32);
        }
    }
    for at in 0..ROW {
        least[at] = if least[at] < 8 { exactly(a[at], b[at], xs) } else { least[at] - 1 };
    }
    widened(least)
}

#[cold]
fn exactly(a: u64, b: u64, xs: &[u64]) -> u32 {
    xs.iter().map(|&x| (a.wrapping_mul(x).wrapping_add(b) % P) as u32).fold(u32::MAX, u32::min)
}

/// Keeps the compiler from putting the `x` in lanes, which would cost a reduction for each pair.
#[inline(always)]
fn one_at_a_time() {
    std::hint::black_box(());
}

#[inline(always)]
fn widened(halves: [u32; ROW]) -> [u64; ROW] {
    let mut words = [0; ROW];
    for at in 0..ROW {
        words[at] = halves[at].into();
    }
    words
}
