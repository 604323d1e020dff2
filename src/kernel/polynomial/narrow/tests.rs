//! The narrow kernel at the edges of its range, against the reference.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::Splitter;
use super::range::{FindRun, GROUP};
use super::shifted::{Shifted, shift};
use crate::field::{self, P};
use crate::kernel::isa::{Backend, Engine, Offsets};
use crate::kernel::polynomial::filter::{Filter, Map};
use crate::kernel::polynomial::{Kernel, Memo, ROOM, Survivors};
use crate::reference::{Function, Words};

/// The keys that share their top four bits are this many.
const REGION: u64 = 1 << 60;

fn engines() -> impl Iterator<Item = (Engine, Offsets)> {
    let engines = Backend::available().into_iter().map(|backend| Engine::new(backend).unwrap());
    engines.map(|engine| (engine, engine.run(FindRun(&[0; 32])).offsets))
}

fn kernel<'a>(engine: Engine, function: &'a Function, memo: &'a Memo) -> Kernel<'a> {
    Kernel { engine, r: function.r, coefficients: &function.coefficients, buckets: None, memo }
}

/// Coefficients that are mostly ones stay so when rotated, and make the largest terms.
fn functions() -> impl Strategy<Value = Function> {
    let coefficient =
        || prop_oneof![3 => (0..61).prop_map(|bit| P ^ 1u64 << bit), 2 => 0..P, 1 => 0..2u64];
    let count = prop_oneof![Just(2usize), Just(8), 2..20usize];
    let r = prop_oneof![0..1u64 << 56, Just(0), Just((1 << 56) - 1)];
    (r, count.prop_flat_map(move |count| vec(coefficient(), count)))
        .prop_map(|(r, coefficients)| Function { r, coefficients })
}

/// Zero, the ends of regions, multiples of 2^32, and any key.
fn landmarks() -> impl Strategy<Value = u64> {
    let multiples = |bits| any::<u64>().prop_map(move |word| word >> bits << bits);
    prop_oneof![Just(0), multiples(60), multiples(32), any::<u64>()]
}

/// Keys in a range that starts at a landmark, straddles it or ends at it. The range is as wide as a
/// span or one more, among other widths, and two thirds of the keys are at its ends.
fn stretches() -> impl Strategy<Value = Vec<u64>> {
    let widths = select(vec![1, 1000, 1 << 31, (1 << 42) - (1 << 32), 1 << 42, u64::MAX - 1]);
    let lengths = prop_oneof![1..3usize, 200..800usize, 1900..2300usize];
    (landmarks(), widths, 0..2u64, 0..3u64, lengths, any::<u64>()).prop_map(
        |(landmark, width, extra, side, length, seed)| {
            let (width, mut words) = (width + extra, Words(seed));
            let low = landmark.wrapping_sub([0, width / 2, width][side as usize]);
            let mut offset = || [0, width - 1, words.draw() % width][words.draw() as usize % 3];
            Vec::from_iter((0..length).map(|_| low.wrapping_add(offset())))
        },
    )
}

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(31);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(config(1000))]

    /// One key fills every lane of a block and of a tail. The constant term is chosen so that its
    /// hash is the lowest or the highest that must pass.
    #[test]
    fn no_survivor_is_lost_at_the_ends_of_the_span(
        mut function in functions(),
        landmark in landmarks(),
        // The offset is this far below the span, shifted right by so many bits.
        (short, bits) in (prop_oneof![1..3u64, 1..1u64 << 31], prop_oneof![3 => Just(0), 1 => 0..43u32]),
        limit in prop_oneof![1..20u64, (1..61u32).prop_flat_map(|bits| 1..=1u64 << bits), Just(P)],
    ) {
        for (engine, offsets) in engines() {
            let reach = (offsets.span - short) >> bits;
            let base = landmark - (landmark % REGION + reach).saturating_sub(REGION - 1);
            let keys = &[base + reach; 67];
            for wanted in [0, limit - 1] {
                function.coefficients[0] = 0;
                function.coefficients[0] = (wanted + P - function.hash(keys[0])) % P;
                let mut coefficients = function.coefficients.clone();
                shift(&mut coefficients, field::element(base, field::spread(function.r)), offsets.shift);
                let function = Shifted { base, reach, coefficients: &coefficients };

                let mut hashes = [P; ROOM];
                engine.run(Map { function, keys, hashes: &mut hashes[..67] });
                prop_assert_eq!(&hashes[..67], [wanted; 67], "{:?}", engine);
                let mut hashes = [P; ROOM];
                let out = Survivors { hashes: &mut hashes, indices: None };
                let kept = engine.run(Filter { function, keys, limit, out }).kept;
                prop_assert_eq!(&hashes[..kept], [wanted; 67], "{:?}", engine);
            }
        }
    }

    /// All keys but one are equal, so that one decides whether its group belongs to the run.
    #[test]
    fn a_run_takes_the_last_offset_and_not_the_next(
        usual in (landmarks(), -2..2i64).prop_map(|(key, step)| key.wrapping_add_signed(step)),
        (length, skipped, place) in (32..3 * GROUP, 0..8usize, any::<Index>()),
    ) {
        let (mut keys, at) = (vec![usual; skipped + length], place.index(length));
        let keys = &mut keys[skipped..];
        for (engine, Offsets { span, .. }) in engines() {
            let distances = [1, span - 1, span, 1 << 32, 1 << 63];
            for other in distances.map(|it| [usual.wrapping_add(it), usual.wrapping_sub(it)]).concat() {
                keys[at] = other;
                let run = engine.run(FindRun(keys));
                if other.abs_diff(usual) < span && other / REGION == usual / REGION {
                    let expected = (length, other.min(usual), other.max(usual));
                    prop_assert_eq!((run.len, run.low, run.high), expected, "{:?}", engine);
                } else {
                    let groups = at.saturating_sub(7) / GROUP..=at / GROUP;
                    prop_assert!(groups.contains(&run.len.div_ceil(GROUP)), "{:?}", engine);
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn any_mix_of_ranges_has_the_references_hashes(
        function in functions(),
        stretches in vec(stretches(), 1..5),
        limit in select(vec![P, P / 3, P / 50]),
    ) {
        let (keys, memo) = (stretches.concat(), Memo::default());
        let expected = Vec::from_iter(keys.iter().map(|&key| function.hash(key)));
        let below = Vec::from_iter(expected.iter().copied().enumerate().filter(|it| it.1 < limit));
        for (engine, _) in engines() {
            let (kernel, mut all) = (kernel(engine, &function, &memo), vec![0; keys.len()]);
            kernel.map(&keys, &mut all);
            prop_assert!(all == expected, "{:?}", engine);

            let (mut scan, mut found) = (kernel.scan(&keys), Vec::new());
            let (mut hashes, mut indices) = ([0; ROOM], [0; ROOM]);
            while scan.read() < keys.len() {
                let first = scan.read();
                let kept = scan.filter(limit, Survivors { hashes: &mut hashes, indices: Some(&mut indices) });
                found.extend((0..kept).map(|at| (first + indices[at], hashes[at])));
            }
            prop_assert!(found == below, "{:?}", engine);
        }
    }
}

/// The other tests would pass if the narrow kernel were never chosen.
#[test]
fn ids_and_times_take_the_narrow_kernel_at_every_degree() {
    let (mut words, memo) = (Words(1), Memo::default());
    let random = Vec::from_iter((0..9000).map(|_| words.draw()));
    let ids = Vec::from_iter(random.iter().map(|word| word >> 33));
    let negative = Vec::from_iter(ids.iter().map(|id| !id));
    let times = Vec::from_iter((0..9000).map(|at| 1_700_000_000_000_000 + at * 500_000));
    for (engine, _) in engines().filter(|it| it.0.backend() != Backend::Scalar) {
        for independence in [2, 8, 70] {
            let function = Function::from_seed(0, independence);
            let kernel = kernel(engine, &function, &memo);
            for (keys, is_narrow) in
                [(&ids, true), (&negative, true), (&times, true), (&random, false)]
            {
                let (mut splitter, mut done) = (Splitter::new(&kernel, keys).unwrap(), 0);
                while done < 7000 {
                    let part = splitter.part_from(done);
                    assert_eq!(part.narrow.is_some(), is_narrow, "{engine:?}, {independence}");
                    done += part.keys.len();
                }
                let mut hashes = vec![0; keys.len()];
                kernel.map(keys, &mut hashes);
                assert!((0..9000).step_by(97).all(|at| hashes[at] == function.hash(keys[at])));
            }
        }
    }
}
