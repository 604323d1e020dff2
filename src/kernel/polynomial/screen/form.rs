//! A polynomial of degree 7, rewritten to need four exact steps where Horner's rule needs seven:
//!
//! ```text
//! m1 = s·x + t2     m2 = m1·x + t1     m3 = m2·x + t0     m4 = m3·x + a
//! ±h = m4·m3 + r2·m2 + r1·m1 + r0
//! ```

use crate::field::{self, mul_add, negate};

/// The constants of the rewritten polynomial; canonical.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    /// See [`field::spread`].
    pub spread: u64,
    /// `s`, `t2`, `t1`, `t0` and `a`.
    pub chain: [u64; 5],
    /// The same, once for each of four lanes.
    #[cfg(neon_kernel)]
    pub wide_chain: [[u64; 4]; 5],
    pub r1: u64,
    pub r2: u64,
    r0: u64,
    /// Whether the rewritten polynomial is `−h`. As p ≡ 3 mod 4, exactly one of `±c7` is a square.
    negated: bool,
}

impl Form {
    /// Matches coefficients from the top down. `None` if the degree is below 7.
    pub(super) fn new(spread: u64, coefficients: [u64; 8]) -> Option<Self> {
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
        let chain = [s, t2, t1, t0, a];
        Some(Self {
            spread,
            chain,
            #[cfg(neon_kernel)]
            wide_chain: chain.map(|it| [it; 4]),
            r0,
            r1,
            r2,
            negated,
        })
    }

    /// The canonical `c` for which `F = m4·m3 + r2·m2 + r1·m1 + c mod p` is in `[0, limit]`
    /// whenever `h < limit`: `F` is `h`, or else `limit − h`.
    #[inline(always)]
    pub(super) fn constant(&self, limit: u64) -> u64 {
        field::reduce(self.r0 + if self.negated { limit } else { 0 })
    }
}
