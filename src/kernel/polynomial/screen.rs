//! A cheaper test of which keys *may* hash below a limit, for 8-wise polynomials on IFMA.
//!
//! Nearly every hash is thrown away, and its leading bits are enough to know that. So the
//! polynomial is rewritten to need four exact steps where Horner's rule needs seven:
//!
//! ```text
//! m1 = s·x + t2     m2 = m1·x + t1     m3 = m2·x + t0     m4 = m3·x + a
//! ±h = m4·m3 + r2·m2 + r1·m1 + r0
//! ```
//!
//! The last line is only approximated, as a fraction of p, with two multiply-adds for each product
//! in place of six. Keys that pass then get their exact hash from Horner's rule, so the screen
//! changes no result.

use std::arch::x86_64::__m512i;

use crate::field::{self, P, mul_add, negate};
use crate::kernel::isa::{Avx512, Lanes, Vector, prefetch};

type Ifma = Avx512<true>;

/// The steps that a vector of keys goes through before it is marked.
const STAGES: usize = 5;

/// Fractions of p have this many bits, and wrap.
const ONE: u64 = 1 << 52;

/// An approximate product is too low by less than `1.01 · (2^32 + 2^31)` units, because each half
/// of a lazy value below 2^63 multiplies a truncated fraction. Three of them stay within this.
const SLACK: u64 = 1 << 35;

/// The constants of the rewritten polynomial; canonical.
pub(crate) struct Screen {
    /// `s`, `t2`, `t1`, `t0` and `a`.
    chain: [u64; 5],
    r0: u64,
    r1: u64,
    r2: u64,
    /// Whether the rewritten polynomial is `−h`. As p ≡ 3 mod 4, exactly one of `±c7` is a square.
    negated: bool,
}

impl Screen {
    /// Matches coefficients from the top down. `None` if the degree is below 7.
    pub(super) fn new(coefficients: [u64; 8]) -> Option<Self> {
        let times = |a, b| mul_add(a, b, 0);
        let less = |sum, a, b| mul_add(negate(a), b, sum);
        let top = Some(coefficients[7]).filter(|&top| top != 0)?;
        // w = top^((p − 3) / 4), so s² = ±top and s · w = ±1, with the same sign.
        let w = (1..59).fold(top, |power, _| times(times(power, power), top));
        let s = times(top, w);
        let negated = times(s, w) != 1;
        let signed = |value| if negated { negate(value) } else { value };
        let (q, over_s) = (coefficients.map(signed), signed(w));
        let over_2s = times(over_s, 1 << 60);
        let t2 = times(q[6], over_2s);
        let t1 = times(less(q[5], t2, t2), over_2s);
        let t0 = times(less(q[4], times(2, t2), t1), over_2s);
        let a = times(less(less(q[3], times(2, t2), t0), t1, t1), over_s);
        let r2 = times(less(less(q[2], times(2, t1), t0), a, t2), over_s);
        let r1 = times(less(less(less(q[1], t0, t0), a, t1), r2, t2), over_s);
        let r0 = less(less(less(q[0], a, t0), r2, t1), r1, t2);
        Some(Self { chain: [s, t2, t1, t0, a], r0, r1, r2, negated })
    }

    /// Sets a bit of `marks` for each key whose hash is below `limit ≤ P / 2`, and for about one in
    /// 2^17 of the others. There is a byte for each row, and at least one row.
    ///
    /// The loop is a pipeline: each turn moves five rows one step on, so no step waits for another.
    #[target_feature(enable = "avx512f,avx512ifma")]
    pub(super) fn mark(
        &self,
        v: Ifma,
        spread: u64,
        rows: &[[u64; 8]],
        limit: u64,
        marks: &mut [u8],
    ) {
        // h is in [0, limit) exactly when limit − h is in (0, limit].
        let constant = field::reduce(self.r0 + if self.negated { limit } else { 0 });
        let start = v.splat((constant >> 9) + SLACK);
        let bound = (limit >> 9) + SLACK + 2;
        let [s, t2, t1, t0, a] = self.chain;
        let (r1, r2) = (fractions(v, v.splat(self.r1)), fractions(v, v.splat(self.r2)));
        // Until the pipeline is full these hold nothing, and the first mark is written over.
        let (mut x, mut m, mut sum) = ([[start; 4]; 4], [start; 4], [start; 3]);
        let mut last_m3 = start;
        for turn in 0..rows.len() + STAGES {
            let total = add_product(v, sum[2], last_m3, fractions(v, m[3]));
            marks[turn.saturating_sub(STAGES)] = v.below(v.and(total, ONE - 1), bound) as u8;
            (m[3], last_m3, sum[2]) = (v.step(m[2], &x[3], v.splat(a)), m[2], sum[1]);
            (m[2], sum[1]) = (v.step(m[1], &x[2], v.splat(t0)), add_product(v, sum[0], m[1], r2));
            (m[1], sum[0]) = (v.step(m[0], &x[1], v.splat(t1)), add_product(v, start, m[0], r1));
            m[0] = v.step(v.splat(s), &x[0], v.splat(t2));
            let row = &rows[turn.min(rows.len() - 1)];
            prefetch::ahead_of(row);
            let keys = v.load(row);
            x = [v.factor(v.element(keys, spread)), x[0], x[1], x[2]];
        }
    }
}

/// `value / p` and `value · 2^32 / p` modulo 1 in the low 52 bits, each too low by less than 1.01
/// units, for `value < 2^63`. They follow from `1 / p = 2^−61 + 2^−122 + …`.
#[inline(always)]
fn fractions(v: Ifma, value: __m512i) -> [__m512i; 2] {
    [v.shr(value, 9), v.plus(v.shl(value, 23), v.shr(value, 38))]
}

/// Adds `value · other / p` modulo 1 to the low 52 bits of `sum`, given the fractions of `other`.
#[inline(always)]
fn add_product(v: Ifma, sum: __m512i, value: __m512i, other: [__m512i; 2]) -> __m512i {
    let sum = v.add_low(sum, v.and(value, u32::MAX.into()), other[0]);
    v.add_low(sum, v.high(value), other[1])
}

const _: () = assert!((P >> 10) + SLACK + 2 < ONE, "the bound must not wrap");
