//! The screen at its edges: where its estimate is lowest, and where a hash is highest.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::dispatch::Marker;
use super::form::Form;
use crate::field::{self, P, mul_add, negate};
use crate::kernel::isa::{Backend, Engine};

/// Every lane of the widest block, and some rows after the last block.
const ROWS: usize = 7;

/// Those of this CPU. The `backends` test names the back ends that are left out.
fn markers() -> impl Iterator<Item = (Backend, Marker)> {
    let of = |backend| Some((backend, Marker::of(Engine::new(backend).ok()?)?));
    Backend::available().into_iter().filter_map(of)
}

/// The coefficients of `m4·m3 + r2·m2 + r1·m1`, whose form has these constants if `s` is a square.
fn expand(chain: [u64; 5], r1: u64, r2: u64) -> [u64; 8] {
    let falling = |m: usize| chain[..=m].iter().rev().copied().enumerate();
    let mut sum = [0; 8];
    for (i, a) in falling(4) {
        falling(3).for_each(|(j, b)| sum[i + j] = mul_add(a, b, sum[i + j]));
    }
    for (m, r) in [(1, r1), (2, r2)] {
        falling(m).for_each(|(i, a)| sum[i] = mul_add(a, r, sum[i]));
    }
    sum
}

fn hash(coefficients: &[u64], x: u64) -> u64 {
    coefficients.iter().rev().fold(0, |h, &c| mul_add(h, x, c))
}

/// Mostly ones, which make the largest halves and quarters and lose the most when truncated.
fn ones() -> impl Strategy<Value = u64> {
    let sparse = prop::collection::vec(0..61u32, 1..4)
        .prop_map(|bits| bits.iter().fold(P, |all, bit| all & !(1 << bit)));
    prop_oneof![4 => sparse, 1 => 0..P]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    /// The form's constants are chosen first, and the coefficients are built from them. At `x = 0`
    /// the four `m` are those constants. Other keys reach the lazy values above p.
    #[test]
    fn no_survivor_is_lost_at_either_edge(
        root in 1..P,
        [t2, t1, t0, a, r1, r2] in prop::array::uniform6(ones()),
        key in prop_oneof![Just(0), ones().prop_map(|word| word >> 1), any::<u64>()],
        negated in any::<bool>(),
        // The last limits that round to the same bound, as well as any others.
        limit in prop_oneof![
            1..=Marker::HIGHEST_LIMIT,
            (1..56u32).prop_map(|bits| (1 << bits) - 1),
            (44..56u32, 0..2048u64).prop_map(|(bits, off)| (1 << bits) - (5 << 41) - 1024 + off),
        ],
    ) {
        let (spread, chain) = (field::spread(t2 >> 5), [mul_add(root, root, 0), t2, t1, t0, a]);
        let mut coefficients = expand(chain, r1, r2).map(|c| if negated { negate(c) } else { c });
        for wanted in [0, limit - 1] {
            coefficients[0] = 0;
            let rest = hash(&coefficients, field::element(key, spread));
            coefficients[0] = field::reduce(wanted + negate(rest));
            let form = Form::new(spread, coefficients).unwrap();
            prop_assert_eq!((form.chain, form.r1, form.r2), (chain, r1, r2));
            for (backend, marker) in markers() {
                let mut marks = [0; ROWS];
                marker.mark(&form, &[[key; 8]; ROWS], limit, &mut marks);
                prop_assert_eq!(marks, [0xFF; ROWS], "{}, hash {}", backend, wanted);
            }
        }
    }
}

#[test]
fn survivors_are_marked_in_their_own_lanes_and_few_others_are() {
    let word = |at: usize| (at as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
    let (coefficients, spread) =
        (std::array::from_fn(|at| word(at) % P), field::spread(word(9) >> 8));
    let (form, limit) = (Form::new(spread, coefficients).unwrap(), P / 65);
    // Keys below 2^60 come first, then a few others among them, and then random ones.
    let is_small = |at: usize| at < 1000 || at < 8000 && !at.is_multiple_of(37);
    let keys = Vec::from_iter((0..8 * 1999).map(|at| word(at) >> if is_small(at) { 4 } else { 0 }));
    for (backend, marker) in markers() {
        let mut marks = vec![0; keys.len() / 8];
        marker.mark(&form, keys.as_chunks().0, limit, &mut marks);
        for (at, &key) in keys.iter().enumerate() {
            let (hash, marked) = (
                hash(&coefficients, field::element(key, spread)),
                marks[at / 8] >> (at % 8) & 1 == 1,
            );
            let far = (limit + P / 1024..P - P / 1024).contains(&hash);
            assert!(if marked { !far } else { hash >= limit }, "{backend}, key {at}");
        }
    }
}
