//! The keys of a sequence's canonical k-mers, of up to 32 bases.

#[cfg(neon_kernel)]
mod neon;
mod roll;
#[cfg(x86_kernels)]
mod x86;

use roll::Place;
pub(crate) use roll::{CODES, SKIP};

use super::isa::Engine;

/// Rolls along both strands of a sequence that comes in pieces.
#[derive(Clone)]
pub(crate) struct Roller {
    #[cfg_attr(not(any(x86_kernels, neon_kernel)), expect(dead_code))]
    engine: Engine,
    place: Place,
}

impl Roller {
    /// `k` is from 1 to 32.
    pub(crate) fn new(engine: Engine, k: usize) -> Self {
        Self { engine, place: Place::start(k) }
    }

    /// Appends a key for each base that completes a k-mer. After the `last` piece, another
    /// sequence starts.
    pub(crate) fn roll(&mut self, bases: &[u8], last: bool, keys: &mut Vec<u64>) {
        self.advance(bases, keys);
        if last {
            self.place.restart();
        }
    }

    fn advance(&mut self, bases: &[u8], keys: &mut Vec<u64>) {
        #[cfg(x86_kernels)]
        if let Some(cpu) = self.engine.ifma() {
            return x86::on_avx512(cpu, &mut self.place, bases, keys);
        } else if let Some(cpu) = self.engine.avx2() {
            return x86::on_avx2(cpu, &mut self.place, bases, keys);
        }
        #[cfg(neon_kernel)]
        if let Some(cpu) = self.engine.neon() {
            return self.place.roll(cpu, bases, keys);
        }
        self.place.roll_singly(bases, keys);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Backend;

    fn keys(backend: Backend, k: usize, dna: &[u8], piece: usize) -> Vec<u64> {
        let (mut roller, mut keys) = (Roller::new(Engine::new(backend).unwrap(), k), vec![7]);
        dna.chunks(piece).for_each(|piece| roller.roll(piece, false, &mut keys));
        keys
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(32), failure_persistence: None, ..ProptestConfig::default() })]

        /// `tests/kmers.rs` holds the selected back end to the definition.
        #[test]
        fn back_ends_agree(dna in "([ACGTUacgtu]{0,110}[Nn\\r\\n\\n é-]{0,2}){0,6}", k in 1..=32usize, piece in 1..300usize) {
            let expected = keys(Backend::Scalar, k, dna.as_bytes(), usize::MAX);
            for backend in Backend::available() {
                prop_assert_eq!(&keys(backend, k, dna.as_bytes(), piece), &expected, "{}", backend);
            }
        }
    }

    #[test]
    fn back_ends_agree_on_every_byte_and_length() {
        let around = b"GATTACAcgtCCGGTTAAgcatTGCATCGGACGTTCAAGTCCA";
        let dna = Vec::from_iter((0..=255).flat_map(|byte| [&around[..], &[byte]].concat()));
        for (backend, k) in
            Backend::available().into_iter().flat_map(|it| (1..=32).map(move |k| (it, k)))
        {
            assert!(
                keys(backend, k, &dna, 999) == keys(Backend::Scalar, k, &dna, 1),
                "{backend}, {k}"
            );
        }
    }
}
