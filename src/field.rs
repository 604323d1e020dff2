//! Scalar arithmetic modulo the Mersenne prime 2^61 − 1.
//!
//! A value is *canonical* when it is below [`P`], and *lazy* when it is any word of the right
//! residue. Reduction rests on 2^61 ≡ 1: bits above the 61st are added back at the bottom.

/// The prime, which is also the mask of the low 61 bits.
pub(crate) const P: u64 = (1 << 61) - 1;

/// Any word to its canonical value.
#[inline(always)]
pub(crate) const fn reduce(lazy: u64) -> u64 {
    // At most P + 7, so one subtraction is enough.
    let folded = (lazy & P) + (lazy >> 61);
    if folded >= P { folded - P } else { folded }
}

/// `a · b + c` for canonical inputs; canonical.
#[inline(always)]
pub(crate) const fn mul_add(a: u64, b: u64, c: u64) -> u64 {
    // The product is below 2^122, so each of the three terms is below 2^61.
    let product = a as u128 * b as u128;
    reduce((product as u64 & P) + (product >> 61) as u64 + c)
}

/// `−a` for a canonical input; canonical.
#[inline(always)]
pub(crate) const fn negate(a: u64) -> u64 {
    if a == 0 { 0 } else { P - a }
}

/// `value · 2^bits`, for a canonical value and `bits < 61`; canonical.
#[inline(always)]
pub(crate) const fn rotated(value: u64, bits: u32) -> u64 {
    value << bits & P | value >> (61 - bits)
}

/// The word `s` for which `key + s · (key >> 60)` wraps to the key's field element.
///
/// That element is `(key mod 2^60) + r · (key >> 60)`. With `r < 2^56` it is below
/// `2^60 + 15 · 2^56 < P`.
#[inline(always)]
pub(crate) const fn spread(r: u64) -> u64 {
    r.wrapping_sub(1 << 60)
}

/// A key's field element, given [`spread`]`(r)`; canonical.
#[inline(always)]
pub(crate) const fn element(key: u64, spread: u64) -> u64 {
    key.wrapping_add(spread.wrapping_mul(key >> 60))
}

/// A canonical value as a fraction of the field, in [0, 1].
pub(crate) fn unit(hash: u64) -> f64 {
    hash as f64 / P as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_do_not_wrap_at_64_bits() {
        assert_eq!(mul_add(1 << 60, 1 << 32, 0), 1 << 31);
        assert_eq!(mul_add(P - 1, P - 1, 0), 1);
        assert_eq!(mul_add(P - 1, P - 1, P - 1), 0);
    }

    #[test]
    fn every_spelling_of_a_residue_reduces_alike() {
        for multiple in 0..=8 {
            for residue in 0..8 {
                assert_eq!(reduce(multiple * P + residue), residue);
            }
        }
    }
}
