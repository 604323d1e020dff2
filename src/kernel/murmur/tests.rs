//! Every job on every back end, against the reference.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::reference::{canonical_kmers, murmur};
use crate::kernel::murmur::{Bits, Murmur, Run, places_below};
use crate::kernel::strings::Layout;
use crate::kernel::{Backend, Engine};

fn engines() -> impl Iterator<Item = Engine> {
    Backend::available().into_iter().map(|backend| Engine::new(backend).unwrap())
}

fn functions() -> impl Strategy<Value = Murmur> {
    let seed = prop_oneof![Just(0), Just(42), Just(9001), any::<u64>()];
    (seed, select(vec![Bits::High63, Bits::All, Bits::Low32]))
        .prop_map(|(seed, bits)| Murmur { seed, bits })
}

fn expected(function: Murmur, bytes: &[u8]) -> u64 {
    let word = murmur(function.seed, bytes);
    match function.bits {
        _ if bytes.is_empty() => u64::MAX,
        Bits::High63 => word >> 1,
        Bits::All => word,
        Bits::Low32 => word % (1 << 32),
    }
}

/// Strings of which few, many or all have each block.
fn columns() -> impl Strategy<Value = Vec<Vec<u8>>> {
    select(vec![0..17, 0..34, 10..70, 32..40]).prop_flat_map(|usual| {
        let string = prop_oneof![9 => vec(any::<u8>(), usual), 1 => vec(any::<u8>(), 32..200)];
        vec(string, 1..150)
    })
}

/// Long runs of bases, repeats whose strands tie, and what ends a line or a k-mer.
fn sequences() -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        4 => vec(select(b"ACGTacgt".to_vec()), 0..200),
        1 => vec(select(b"ACGT".to_vec()), 2000..2200),
        1 => (0..40usize).prop_map(|count| b"AT".repeat(count)),
        1 => vec(select(b"AT".to_vec()), 0..300),
        4 => vec(select(b"\n\r \t".to_vec()), 1..3),
        1 => vec(prop_oneof![select(b"NnUu\xc1\xe1\x01!".to_vec()), any::<u8>()], 1..3),
    ];
    vec(piece, 0..12).prop_map(|pieces| pieces.concat())
}

#[test]
fn the_reference_gives_the_tools_values() {
    println!("back ends tested: {:?}", Backend::available());
    assert_eq!(murmur(9001, &[0; 8]) >> 1, 2325124908111195109);
    assert_eq!(murmur(9001, b"hello") >> 1, 1214773338637525205);
    let kmers = canonical_kmers(b"tccggttaagccttgcaacgt", 21);
    assert_eq!(murmur(42, &kmers[0]), 9406283006211369985);
}

/// The rough test must pass a hash that is one below the limit, whatever its last folds do.
#[test]
fn the_fused_filter_is_exact_at_its_limit() {
    let function = Murmur { seed: 9001, bits: Bits::High63 };
    let small = (0..40_000u64).map(|it| (it, expected(function, &it.to_le_bytes())));
    for (integer, hash) in small.filter(|it| it.1 < 1 << 57) {
        for engine in engines() {
            let mut hashes = Vec::new();
            function.integers_below(engine, &[integer; 70], hash, &mut hashes);
            function.integers_below(engine, &[integer; 70], hash + 1, &mut hashes);
            assert_eq!(hashes, [hash; 70], "{engine:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn integers(
        function in functions(),
        integers in vec(prop_oneof![any::<u64>(), 0..9u64, Just(u64::MAX)], 0..300),
        limit in (any::<u64>(), 0..9).prop_map(|(word, shift)| word >> shift),
    ) {
        let of = |length| {
            Vec::from_iter(integers.iter().map(|it| expected(function, &it.to_le_bytes()[..length])))
        };
        let (of_four, of_eight) = (of(4), of(8));
        let places = Vec::from_iter((0..integers.len()).filter(|&at| of_eight[at] < limit));
        for engine in engines() {
            let (mut four, mut eight, mut below) = (integers.clone(), integers.clone(), vec![7]);
            function.integers::<4>(engine, &mut four);
            function.integers::<8>(engine, &mut eight);
            prop_assert_eq!((&four, &eight), (&of_four, &of_eight), "{:?}", engine);

            function.integers_below(engine, &integers, limit, &mut below);
            let wanted = [7].into_iter().chain(places.iter().map(|&at| eight[at]));
            prop_assert_eq!(below, Vec::from_iter(wanted), "{:?}", engine);

            let mut found = vec![0; eight.len()];
            let count = places_below(engine, &eight, limit, &mut found);
            prop_assert_eq!(&found[..count], &places, "{:?}", engine);
        }
    }

    #[test]
    fn strings(
        function in functions(),
        strings in columns(),
    ) {
        let wanted = Vec::from_iter(strings.iter().map(|it| expected(function, it)));
        prop_assert_eq!(&Vec::from_iter(strings.iter().map(|it| function.string(it))), &wanted);

        let (bytes, mut narrow, mut views) = (strings.concat(), vec![0], Vec::new());
        for string in &strings {
            let (start, length) = (narrow[narrow.len() - 1], string.len() as u32);
            let mut view: [u8; 16] = bytemuck::cast([length, !0, 0, start]);
            if length <= 12 {
                view[4..][..string.len()].copy_from_slice(string);
            }
            narrow.push(start + length);
            views.push(view);
        }
        let wide = Vec::from_iter(narrow.iter().map(|&it| u64::from(it)));
        let (slices, buffers) = (Vec::from_iter(strings.iter().map(Vec::as_slice)), [&bytes[..]]);
        for engine in engines() {
            for layout in [
                Layout::Narrow(&bytes, &narrow, u32::MAX),
                Layout::Wide(&bytes, &wide),
                Layout::Views(&views, &buffers),
                Layout::Slices(&slices),
            ] {
                let mut hashes = vec![0; strings.len() - 1];
                prop_assert_eq!(function.strings(engine, layout, 1, &mut hashes), Ok(()));
                prop_assert_eq!(&hashes, &wanted[1..], "{:?}", engine);
            }
            for broken in [[0, 2, 1], [0, 2, 4]] {
                let outcome = function.strings(engine, Layout::Wide(b"abc", &broken), 0, &mut [0; 2]);
                prop_assert_eq!(outcome, Err(1));
            }
        }
    }

    #[test]
    fn kmers(
        function in functions(),
        k in prop_oneof![6 => 1..=64u8, 1 => 1..=255u8],
        text in sequences(),
        piece in prop_oneof![1..40usize, 40..5000usize],
    ) {
        let kmers = canonical_kmers(&text, k.into());
        let wanted = Vec::from_iter(kmers.iter().map(|it| expected(function, it))).repeat(2);
        for engine in engines() {
            let (mut run, mut hashes) = (Run::new(k), Vec::new());
            function.kmers(engine, &mut run, &text, true, &mut hashes);
            for piece in text.chunks(piece) {
                function.kmers(engine, &mut run, piece, false, &mut hashes);
            }
            prop_assert_eq!(&hashes, &wanted, "{:?}", engine);
        }
    }
}
