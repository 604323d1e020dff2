//! MurmurHash3_x64_128, whose first word other tools take as their hash.

mod integers;
mod kmers;
#[cfg(test)]
mod reference;
mod rounds;
mod strings;
#[cfg(test)]
mod tests;

use integers::{Below, Integer, Map, Places};
pub(crate) use kmers::Run;
pub(crate) use rounds::Bits;
use strings::{NOTHING, Strings};

#[cfg(neon_kernel)]
use super::isa::Pair;
use super::isa::{Engine, Job, Scalar, twice};
use super::strings::Layout;

/// One tool's use of Murmur.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Murmur {
    pub seed: u64,
    pub bits: Bits,
}

impl Murmur {
    /// The hash of a string. An empty one is no item, and gives a word outside every range.
    #[inline]
    pub(crate) fn string(self, bytes: &[u8]) -> u64 {
        if bytes.is_empty() {
            return NOTHING;
        }
        self.bits.of(Scalar, rounds::first_word(self.seed, bytes))
    }

    /// Replaces each integer with the hash of its low `LENGTH` bytes, little-endian.
    pub(crate) fn integers<const LENGTH: u64>(self, engine: Engine, integers: &mut [u64]) {
        run(engine, Map(Integer::<LENGTH> { seed: self.seed, bits: self.bits }, integers));
    }

    /// Appends those hashes of 8-byte `integers` that are below `limit`, in order.
    pub(crate) fn integers_below(
        self,
        engine: Engine,
        integers: &[u64],
        limit: u64,
        hashes: &mut Vec<u64>,
    ) {
        // The fused filter hashes a survivor twice, which pays while they are few.
        if self.bits == Bits::High63 && limit < 1 << 58 {
            return run(engine, Below { seed: self.seed, integers, limit, hashes });
        }
        let (first, mut kept) = (hashes.len(), hashes.len());
        hashes.extend_from_slice(integers);
        self.integers::<8>(engine, &mut hashes[first..]);
        for at in first..hashes.len() {
            hashes[kept] = hashes[at];
            kept += usize::from(hashes[at] < limit);
        }
        hashes.truncate(kept);
    }

    /// Writes the hashes of as many strings as `hashes` holds, from `first` on.
    ///
    /// # Errors
    ///
    /// The index of the first string that lies outside its buffer.
    pub(crate) fn strings(
        self,
        engine: Engine,
        strings: Layout<'_>,
        first: usize,
        hashes: &mut [u64],
    ) -> Result<(), usize> {
        run(engine, Strings { seed: self.seed, bits: self.bits, strings, first, hashes })
    }

    /// Reads the next piece of a sequence into `run`, and appends the hashes of the canonical
    /// k-mers that it completes. `last` ends the sequence.
    pub(crate) fn kmers(
        self,
        engine: Engine,
        bases: &mut Run,
        text: &[u8],
        last: bool,
        hashes: &mut Vec<u64>,
    ) {
        let Self { seed, bits } = self;
        run(engine, kmers::Cut { seed, bits, run: bases, text, last, hashes });
    }
}

/// Writes the indices of the `hashes` below `limit` to `places`, which is as long, and counts them.
pub(crate) fn places_below(
    engine: Engine,
    hashes: &[u64],
    limit: u64,
    places: &mut [usize],
) -> usize {
    run(engine, Places { hashes, limit, places })
}

/// Runs a job on the block of lanes that suits Murmur, whose hash is a long chain of products.
///
/// On x86 that is four vectors: scalar lanes beside them gained nothing on Emerald Rapids. NEON has
/// no 64-bit multiply, and the scalar unit's is slow on some cores, so both work at once. On other
/// targets the scalar multiplier is the fastest.
#[cfg_attr(not(any(x86_kernels, neon_kernel)), expect(unused_variables))]
fn run<J: Job>(engine: Engine, job: J) -> J::Output {
    #[cfg(x86_kernels)]
    if let Some(lanes) = engine.avx512() {
        return lanes.run_on(twice(twice(lanes)), job);
    } else if let Some(lanes) = engine.avx2() {
        return lanes.run_on(twice(twice(lanes)), job);
    }
    #[cfg(neon_kernel)]
    if let Some(lanes) = engine.neon() {
        return job.run(lanes, twice(Pair(lanes, twice(twice(Scalar)))));
    }
    job.run(Scalar, twice(Scalar))
}
