//! The number-theoretic transform over GF(p²), on eight polynomials at once.
//!
//! The forward transform takes a polynomial modulo a node of the [tree](super::roots) to its
//! values at that node's leaves. It goes two levels at a time, and depth first, so that a block
//! stays in cache once it fits. The inverse retraces it and multiplies by the length.

use super::roots::{Twiddle, Twiddles};
use super::rows::{Complex, Row, RowLanes, each_vector, halves};
use crate::field::P;
use crate::kernel::isa::{Job, Lanes, Simd};

pub(super) struct Transform<'a, const INVERSE: bool> {
    /// The [`halves`] of a power of two of complex rows, at least four.
    pub rows: &'a mut [Row],
    pub node: usize,
    pub twiddles: &'a Twiddles,
}

impl<const INVERSE: bool> Job for Transform<'_, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, lanes: One, _: Block) {
        let Self { rows, node, twiddles } = self;
        let Complex { re, im } = halves(rows);
        let (len, levels) = (re.len(), re.len().ilog2());
        if !INVERSE && levels % 2 == 1 {
            one_level::<_, INVERSE>(lanes, re, im, &twiddles.of(node)[1]);
        }
        for start in (0..len).step_by(4) {
            // The blocks that begin here, largest first; or those that end here, largest last.
            let edge = if INVERSE { start + 4 } else { start + len };
            let count = edge.trailing_zeros().min(levels) / 2;
            for nth in 0..count {
                let bits = 2 * if INVERSE { nth + 1 } else { count - nth };
                let block = start >> bits << bits..((start >> bits) + 1) << bits;
                let roots = twiddles.of((node * len + start) >> bits);
                two_levels::<_, INVERSE>(lanes, &mut re[block.clone()], &mut im[block], roots);
            }
        }
        if INVERSE && levels % 2 == 1 {
            one_level::<_, INVERSE>(lanes, re, im, &twiddles.of(node)[1]);
        }
    }
}

/// `(a, b)` to `(a + w·b, a − w·b)`, or back.
#[inline(always)]
fn one_level<L: Lanes, const INVERSE: bool>(
    lanes: L,
    re: &mut [Row],
    im: &mut [Row],
    root: &Twiddle<u64>,
) {
    let root = prepare::<_, INVERSE>(lanes, root);
    let mut parts = Parts::<2>::of(re, im);
    for at in 0..parts.len {
        each_vector!(lane of L, {
            let (a, b) = (parts.get(lanes, 0, at, lane), parts.get(lanes, 1, at, lane));
            let b = if INVERSE { b } else { turn(lanes, b, &root) };
            let difference = settle(lanes, minus(lanes, a, b));
            let difference = if INVERSE { turn(lanes, difference, &root) } else { difference };
            parts.put(lanes, reduce(lanes, plus(lanes, a, b)), 0, at, lane);
            parts.put(lanes, difference, 1, at, lane);
        });
    }
}

/// `(a, b, c, d)` to the values of `a + b·y + c·y² + d·y³` at `y = v, −v, iv, −iv`, or back.
#[inline(always)]
fn two_levels<L: Lanes, const INVERSE: bool>(
    lanes: L,
    re: &mut [Row],
    im: &mut [Row],
    roots: &[Twiddle<u64>; 3],
) {
    let v = prepare::<_, INVERSE>(lanes, &roots[0]);
    let square = prepare::<_, INVERSE>(lanes, &roots[1]);
    let cube = prepare::<_, INVERSE>(lanes, &roots[2]);
    let mut parts = Parts::<4>::of(re, im);
    for at in 0..parts.len {
        each_vector!(lane of L, {
            let (a, b) = (parts.get(lanes, 0, at, lane), parts.get(lanes, 1, at, lane));
            let (c, d) = (parts.get(lanes, 2, at, lane), parts.get(lanes, 3, at, lane));
            let [a, b, c, d] = if INVERSE {
                let [a, c, d, b] = fourier(lanes, a, c, b, d);
                [a, turn(lanes, b, &v), turn(lanes, c, &square), turn(lanes, d, &cube)]
            } else {
                fourier(lanes, a, turn(lanes, b, &v), turn(lanes, c, &square), turn(lanes, d, &cube))
            };
            parts.put(lanes, a, 0, at, lane);
            parts.put(lanes, b, 1, at, lane);
            parts.put(lanes, c, 2, at, lane);
            parts.put(lanes, d, 3, at, lane);
        });
    }
}

type Value<L> = Complex<<L as Simd>::Words>;

/// `a + b·y + c·y² + d·y³` at `y = 1, −1, i, −i`. Canonical in and out.
#[inline(always)]
fn fourier<L: Lanes>(
    lanes: L,
    a: Value<L>,
    b: Value<L>,
    c: Value<L>,
    d: Value<L>,
) -> [Value<L>; 4] {
    let (even, odd) = (plus(lanes, a, c), plus(lanes, b, d));
    let straight = minus(lanes, a, c);
    let turned = Complex { re: lanes.sub(d.im, b.im), im: lanes.sub(b.re, d.re) };
    [
        reduce(lanes, plus(lanes, even, odd)),
        settle(lanes, minus(lanes, even, odd)),
        settle(lanes, plus(lanes, straight, turned)),
        settle(lanes, minus(lanes, straight, turned)),
    ]
}

/// Wrapping.
#[inline(always)]
fn plus<L: Lanes>(lanes: L, a: Value<L>, b: Value<L>) -> Value<L> {
    Complex { re: lanes.add(a.re, b.re), im: lanes.add(a.im, b.im) }
}

/// Wrapping.
#[inline(always)]
fn minus<L: Lanes>(lanes: L, a: Value<L>, b: Value<L>) -> Value<L> {
    Complex { re: lanes.sub(a.re, b.re), im: lanes.sub(a.im, b.im) }
}

#[inline(always)]
fn reduce<L: Lanes>(lanes: L, a: Value<L>) -> Value<L> {
    Complex { re: lanes.reduce(a.re), im: lanes.reduce(a.im) }
}

/// Reduces parts that wrapped to between `−2P` and `2P`.
#[inline(always)]
fn settle<L: Lanes>(lanes: L, a: Value<L>) -> Value<L> {
    let offset = lanes.splat(2 * P);
    reduce(lanes, plus(lanes, a, Complex { re: offset, im: offset }))
}

#[inline(always)]
fn prepare<L: Lanes, const CONJUGATE: bool>(lanes: L, root: &Twiddle<u64>) -> Twiddle<L::Factor> {
    let first = lanes.factor(lanes.splat(root.cross[usize::from(CONJUGATE)]));
    let second = lanes.factor(lanes.splat(root.cross[usize::from(!CONJUGATE)]));
    Twiddle { re: lanes.factor(lanes.splat(root.re)), cross: [first, second] }
}

/// `a · root`. Canonical in and out.
#[inline(always)]
fn turn<L: Lanes>(lanes: L, a: Value<L>, root: &Twiddle<L::Factor>) -> Value<L> {
    let shared = lanes.mul(lanes.add(a.re, a.im), &root.re);
    Complex {
        re: lanes.mul_add(a.im, &root.cross[0], shared),
        im: lanes.mul_add(a.re, &root.cross[1], shared),
    }
}

/// A block of complex rows as `N` equal parts of `len` rows.
struct Parts<'a, const N: usize> {
    re: &'a mut [Row],
    im: &'a mut [Row],
    len: usize,
}

impl<'a, const N: usize> Parts<'a, N> {
    #[inline(always)]
    fn of(re: &'a mut [Row], im: &'a mut [Row]) -> Self {
        Self { len: re.len() / N, im: &mut im[..re.len()], re }
    }

    #[inline(always)]
    fn get<L: Lanes>(&self, lanes: L, part: usize, at: usize, lane: usize) -> Value<L> {
        let row = part * self.len + at;
        Complex { re: lanes.get(&self.re[row], lane), im: lanes.get(&self.im[row], lane) }
    }

    #[inline(always)]
    fn put<L: Lanes>(&mut self, lanes: L, value: Value<L>, part: usize, at: usize, lane: usize) {
        let row = part * self.len + at;
        lanes.put(value.re, &mut self.re[row], lane);
        lanes.put(value.im, &mut self.im[row], lane);
    }
}
