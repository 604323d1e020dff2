//! The least hashes of a document, cut to 32 bits and sorted.
//!
//! ```text
//! keep the hashes below a limit that should leave enough        no branch
//! count them into buckets by their leading bits                 a third to two thirds of one each
//! swap neighbours, even pairs and then odd, until in order      vectors
//! ```

use super::isa::{Engine, Job, Lanes};

/// The counting sort is for this many hashes. Its counts have 16 bits.
const COUNTED: std::ops::Range<usize> = 24..1 << 16;

/// Takes samples, and keeps its working space from one to the next.
pub(crate) struct Sampler {
    engine: Engine,
    below: Vec<u32>,
    places: Vec<u16>,
    sorted: Vec<u32>,
}

impl Sampler {
    pub(crate) fn new(engine: Engine) -> Self {
        Self { engine, below: Vec::new(), places: Vec::new(), sorted: Vec::new() }
    }

    /// The least `wanted` distinct values of the top 32 bits of 61-bit `hashes`, ascending.
    pub(crate) fn take(&mut self, hashes: &[u64], wanted: usize) -> &[u32] {
        let mut limit = ((wanted as u64 * 5 / 4) << 32) / hashes.len().max(1) as u64 + 1;
        loop {
            let engine = self.engine;
            let below = engine.run(Sort { sampler: self, hashes, limit: limit.min(1 << 32) });
            if self.sorted.len() >= wanted || below == hashes.len() {
                return &self.sorted[..wanted.min(self.sorted.len())];
            }
            limit *= (2 * wanted / (self.sorted.len() + 1)) as u64;
        }
    }
}

/// Leaves the distinct values below `limit`, from 1 to 2^32, in `sorted`. Gives how many hashes
/// were below it.
struct Sort<'a> {
    sampler: &'a mut Sampler,
    hashes: &'a [u64],
    limit: u64,
}

impl Job for Sort<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, _: One, _: Block) -> usize {
        let Self { sampler: Sampler { below, places, sorted, .. }, hashes, limit } = self;
        if below.len() < hashes.len() {
            below.resize(hashes.len(), 0);
        }
        let mut count = 0;
        for hash in hashes {
            below[count] = (hash >> 29) as u32;
            count += usize::from(hash >> 29 < limit);
        }
        sorted.clear();
        sorted.extend_from_slice(&below[..count]);
        if COUNTED.contains(&count) {
            distribute(&below[..count], limit, places, sorted);
            if settle(sorted) {
                return count;
            }
        }
        // This only looks, if the disorder was no more than some equal hashes.
        sorted.sort_unstable();
        sorted.dedup();
        count
    }
}

#[inline(always)]
fn distribute(values: &[u32], limit: u64, places: &mut Vec<u16>, sorted: &mut [u32]) {
    let shift = (limit / (3 * values.len() as u64 / 2)).max(1).ilog2();
    places.clear();
    places.resize((((limit - 1) >> shift) as usize + 1).next_multiple_of(4), 0);
    let places = places.as_mut_slice();
    for value in values {
        places[(value >> shift) as usize] += 1;
    }
    // Four running sums at a time. All are below 2^16, so none carries into the next.
    let mut before = 0;
    for four in places.as_chunks_mut::<4>().0 {
        let [a, b, c, d] = *four;
        let counts = u64::from(a) | u64::from(b) << 16 | u64::from(c) << 32 | u64::from(d) << 48;
        let sums = counts.wrapping_mul(0x0001_0001_0001_0001);
        let starts = (sums << 16) + before * 0x0001_0001_0001_0001;
        *four =
            [starts as u16, (starts >> 16) as u16, (starts >> 32) as u16, (starts >> 48) as u16];
        before += sums >> 48;
    }
    for &value in values {
        let place = &mut places[(value >> shift) as usize];
        sorted[usize::from(*place)] = value;
        *place += 1;
    }
}

/// Sorts values that are each near their place, or gives up. True if they are strictly ascending.
#[inline(always)]
fn settle(values: &mut [u32]) -> bool {
    for _ in 0..4 {
        for first in [0, 1, 0, 1] {
            for pair in values[first..].as_chunks_mut::<2>().0 {
                *pair = [pair[0].min(pair[1]), pair[0].max(pair[1])];
            }
        }
        let (mut descents, mut repeats) = (0, 0);
        for (a, b) in values.iter().zip(&values[1..]) {
            descents += u32::from(a > b);
            repeats += u32::from(a == b);
        }
        if descents == 0 {
            return repeats == 0;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        /// A large shift crowds the hashes into few buckets, and then makes them equal.
        #[test]
        fn takes_the_least_of_any_distribution(
            words in prop::collection::vec(any::<u64>(), 0..900),
            shift in prop_oneof![Just(3u32), 3..40u32],
            high in any::<bool>(),
            wanted in 17..400usize,
        ) {
            let flip = if high { (1 << 61) - 1 } else { 0 };
            let hashes: Vec<_> = words.iter().map(|word| word >> shift ^ flip).collect();
            let all = BTreeSet::from_iter(hashes.iter().map(|hash| (hash >> 29) as u32));
            let expected = Vec::from_iter(all.into_iter().take(wanted));
            let mut sampler = Sampler::new(Engine::selected());
            prop_assert_eq!(sampler.take(&hashes, wanted), expected);
        }
    }
}
