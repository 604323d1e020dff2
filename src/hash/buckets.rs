//! The polynomials of a two-level function's buckets.

use super::draw::Parameters;
use super::family::TWO_LEVEL_WIDTH;
use crate::field;
use crate::kernel::{BUCKETS, Bucket, Engine, Kernel};

/// Each bucket's polynomial: the extractor's output for that bucket's seed.
pub(super) fn buckets(parameters: &Parameters, engine: Engine) -> Box<[Bucket; BUCKETS]> {
    let [_, u, v1, v2, v3, s1, s2, s3] = parameters.elements.as_chunks::<TWO_LEVEL_WIDTH>().0
    else {
        unreachable!("a two-level function has eight polynomials")
    };
    let numbers: [u64; BUCKETS] = std::array::from_fn(|number| number as u64);
    let [s1, s2, s3] = [s1, s2, s3].map(|coefficients| {
        let mut values = [0; BUCKETS];
        Kernel { engine, r: 0, coefficients, buckets: None, memo: &Default::default() }
            .map(&numbers, &mut values);
        values
    });
    let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
    let extract = |b: usize, at: usize| {
        // Below 3 · 2^122, so the three words added here sum to less than 5 · 2^61.
        let sum = product(s1[b], v1[at]) + product(s2[b], v2[at]) + product(s3[b], v3[at]);
        field::reduce((sum as u64 & field::P) + (sum >> 61) as u64 + u[at])
    };
    let all = (0..BUCKETS).map(|b| Bucket(std::array::from_fn(|at| extract(b, at))));
    all.collect::<Box<_>>().try_into().unwrap_or_else(|_| unreachable!("one for each bucket"))
}
