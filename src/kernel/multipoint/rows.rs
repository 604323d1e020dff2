//! Eight problems side by side, and arithmetic in GF(p) and GF(p²) = GF(p)[i] on them.
//!
//! Lane `j` of every row belongs to problem `j`, so no step moves data between lanes. Rows in
//! memory are canonical. In registers, a sum of up to four canonical values counts as lazy.

use crate::field::P;
use crate::kernel::isa::Lanes;

pub(super) const ROW: usize = 8;

/// One field element of each problem: a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row(pub [u64; ROW]);

impl Row {
    pub(super) const fn all(word: u64) -> Self {
        Self([word; ROW])
    }
}

/// `re + i · im`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Complex<T> {
    pub re: T,
    pub im: T,
}

/// Views `2n` rows as `n` complex rows: the real parts, then the imaginary parts.
///
/// For the coefficients of a polynomial this is reduction modulo `z^n − i`. It loses nothing, as
/// the remainder modulo `z^n + i` is the conjugate.
#[inline(always)]
pub(super) fn halves(rows: &mut [Row]) -> Complex<&mut [Row]> {
    let (re, im) = rows.split_at_mut(rows.len() / 2);
    Complex { im: &mut im[..re.len()], re }
}

/// Runs the body with `$lane` at the start of each vector in a row.
macro_rules! each_vector {
    ($lane:ident of $lanes:ty, $body:block) => {
        for vector in 0..$crate::kernel::multipoint::rows::ROW / <$lanes>::WIDTH {
            let $lane = vector * <$lanes>::WIDTH;
            $body
        }
    };
}
pub(super) use each_vector;

/// Arithmetic with canonical results, for lanes whose width divides a row.
pub(super) trait RowLanes: Lanes {
    #[inline(always)]
    fn get(self, row: &Row, lane: usize) -> Self::Words {
        self.load(&row.0[lane..])
    }

    #[inline(always)]
    fn put(self, words: Self::Words, row: &mut Row, lane: usize) {
        self.store(words, &mut row.0[lane..]);
    }

    /// `a · b + c` for lazy `a` and canonical `c`.
    #[inline(always)]
    fn mul_add(self, a: Self::Words, b: &Self::Factor, c: Self::Words) -> Self::Words {
        self.reduce(self.step(a, b, c))
    }

    /// `a · b` for lazy `a`.
    #[inline(always)]
    fn mul(self, a: Self::Words, b: &Self::Factor) -> Self::Words {
        self.mul_add(a, b, self.splat(0))
    }

    /// `−a` for canonical `a`; lazy, since zero becomes `P`.
    #[inline(always)]
    fn negative(self, a: Self::Words) -> Self::Words {
        self.sub(self.splat(P), a)
    }

    /// `a · b` for canonical `a`.
    #[inline(always)]
    fn complex_mul(
        self,
        a: Complex<Self::Words>,
        b: &Complex<Self::Factor>,
    ) -> Complex<Self::Words> {
        Complex {
            re: self.mul_add(a.re, &b.re, self.mul(self.negative(a.im), &b.im)),
            im: self.mul_add(a.re, &b.im, self.mul(a.im, &b.re)),
        }
    }
}

impl<L: Lanes> RowLanes for L {}
