//! The keys of many strings.
//!
//! XXH3 branches on a string's length, and the lengths of words and lines are unpredictable: the
//! wrong guesses cost more than the hashing. So strings go in blocks, without those branches.
//!
//! ```text
//! for each 64 strings:
//!     find their addresses and lengths, and check them                      layout
//!     with AVX-512, hash the common classes of length across lanes          avx512, rows
//!     hash the rest one class after another                                 grouped
//! ```

#[cfg(x86_kernels)]
mod avx512;
mod block;
mod grouped;
mod layout;
#[cfg(x86_kernels)]
mod rows;
mod xxh3;

#[cfg(feature = "compat")]
pub(crate) use block::prefetch_beyond;
pub(crate) use block::{BLOCK, Block, Source};
pub(crate) use layout::Layout;
#[cfg(feature = "text")]
pub(crate) use layout::Shingles;
pub(super) use xxh3::SECRET;

use xxhash_rust::xxh3::xxh3_64;

use super::isa::Engine;

/// Fewer strings do not repay a block.
const FEWEST: usize = 12;

/// Writes the keys of as many strings as `keys` holds, from `first` on.
///
/// # Errors
///
/// The index of the first string that lies outside its buffer.
pub(crate) fn hash<'a>(
    #[cfg_attr(not(x86_kernels), expect(unused_variables))] engine: Engine,
    strings: impl Source<'a>,
    first: usize,
    keys: &mut [u64],
) -> Result<(), usize> {
    if keys.len() < FEWEST {
        for (at, key) in (first..).zip(keys) {
            *key = xxh3_64(strings.string(at).ok_or(at)?);
        }
        return Ok(());
    }
    #[cfg(x86_kernels)]
    if keys.len() > BLOCK && engine.avx512().is_some() {
        // SAFETY: the token proves that the CPU has the function's features.
        return unsafe { on_avx512(strings, first, keys) };
    } else if engine.avx2().is_some() {
        // SAFETY: the token proves that the CPU has the function's features.
        return unsafe { on_avx2(strings, first, keys) };
    }
    by_class(strings, first, keys)
}

#[inline(always)]
fn by_class<'a>(strings: impl Source<'a>, first: usize, keys: &mut [u64]) -> Result<(), usize> {
    let mut block = Block::new();
    for (index, keys) in keys.chunks_mut(BLOCK).enumerate() {
        let wanted = strings.locate(first + index * BLOCK, keys.len(), &mut block)?;
        let mut spare = None;
        grouped::hash(&block, wanted, whole(keys, &mut spare));
        copy_back(keys, &spare);
    }
    Ok(())
}

/// `keys` if they fill a block, and else a spare one.
#[inline(always)]
fn whole<'a>(keys: &'a mut [u64], spare: &'a mut Option<[u64; BLOCK]>) -> &'a mut [u64; BLOCK] {
    keys.first_chunk_mut().unwrap_or_else(|| spare.insert([0; BLOCK]))
}

#[inline(always)]
fn copy_back(keys: &mut [u64], spare: &Option<[u64; BLOCK]>) {
    if let Some(spare) = spare {
        keys.copy_from_slice(&spare[..keys.len()]);
    }
}

#[cfg(x86_kernels)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn on_avx2<'a>(strings: impl Source<'a>, first: usize, keys: &mut [u64]) -> Result<(), usize> {
    by_class(strings, first, keys)
}

/// Each block is found and planned a turn before it is hashed: a load of one address stalls until
/// the vector that holds it has been stored.
#[cfg(x86_kernels)]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
fn on_avx512<'a>(strings: impl Source<'a>, first: usize, keys: &mut [u64]) -> Result<(), usize> {
    let mut blocks = [Block::new(), Block::new()];
    let mut plans = [avx512::Plan::new(), avx512::Plan::new()];
    let (count, mut chunks) = (keys.len(), keys.chunks_mut(BLOCK));
    for turn in 0..=count.div_ceil(BLOCK) {
        let (next, last, at) = (turn % 2, 1 - turn % 2, turn * BLOCK);
        if at < count {
            let wanted = strings.locate(first + at, BLOCK.min(count - at), &mut blocks[next])?;
            plans[next].make(&blocks[next], wanted);
        }
        if turn > 0
            && let Some(keys) = chunks.next()
        {
            let mut spare = None;
            // SAFETY: the last turn made this plan for this block.
            unsafe { plans[last].hash(&blocks[last], whole(keys, &mut spare)) };
            copy_back(keys, &spare);
        }
    }
    Ok(())
}

/// Every back end and layout against the `xxhash-rust` crate.
#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Backend;

    /// Columns whose usual lengths choose each of the kernel's paths, with some of any length.
    fn column() -> impl Strategy<Value = Vec<Vec<u8>>> {
        let usual = prop::sample::select(vec![
            0..13usize,
            0..17,
            0..33,
            0..65,
            17..33,
            17..65,
            36..37,
            60..140,
        ]);
        (usual, 0..3u32).prop_flat_map(|(usual, strays)| {
            let length = prop_oneof![20 => usual, strays * strays => 0..260usize];
            let byte = prop_oneof![any::<u8>(), Just(0), Just(255)].boxed();
            vec(length.prop_flat_map(move |length| vec(byte.clone(), length)), 0..200)
        })
    }

    fn on_every_backend(strings: Layout<'_>, expected: Result<&[u64], usize>) {
        for backend in Backend::available() {
            let mut keys = vec![0; strings.len()];
            let outcome = hash(Engine::new(backend).unwrap(), strings, 0, &mut keys);
            assert_eq!(outcome.map(|()| &keys[..]), expected, "{backend}");
        }
    }

    /// Views of `strings`, whose long ones take turns among `buffers`.
    fn views(strings: &[Vec<u8>], buffers: &mut [Vec<u8>]) -> Vec<[u8; 16]> {
        let view = |(at, string): (usize, &Vec<u8>)| {
            let buffer = buffers.len() - 1 - at % buffers.len().min(2) * (buffers.len() % 2);
            let fields = [string.len(), 0, buffer, buffers[buffer].len()].map(|field| field as u32);
            let mut view: [u8; 16] = bytemuck::cast(fields);
            match string.len() {
                length @ ..=12 => view[4..4 + length].copy_from_slice(string),
                _ => buffers[buffer].extend(string),
            }
            view
        };
        strings.iter().enumerate().map(view).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn keys_are_xxh3(strings in column(), buffers in 1..4usize, broken: prop::sample::Index) {
            let expected = Vec::from_iter(strings.iter().map(|string| xxh3_64(string)));
            on_every_backend(Layout::Slices(&Vec::from_iter(strings.iter().map(Vec::as_slice))), Ok(&expected));

            let (bytes, mut narrow) = (strings.concat(), vec![0]);
            strings.iter().for_each(|string| narrow.push(narrow[narrow.len() - 1] + string.len() as u32));
            let mut wide = Vec::from_iter(narrow.iter().map(|&offset| u64::from(offset)));
            on_every_backend(Layout::Narrow(&bytes, &narrow, u32::MAX), Ok(&expected));
            on_every_backend(Layout::Wide(&bytes, &wide), Ok(&expected));

            #[cfg(feature = "text")]
            for (backend, words) in Backend::available().into_iter().zip((1..4).cycle()) {
                let mut starts = narrow.clone();
                starts.dedup();
                let shingle = |some: &[u32]| xxh3_64(&bytes[some[0] as usize..some[words] as usize - 1]);
                let expected = Vec::from_iter(starts.windows(words + 1).map(shingle));
                let (shingles, mut keys) = (Shingles { text: &bytes, starts: &starts, words }, vec![0; expected.len()]);
                hash(Engine::new(backend).unwrap(), shingles, 0, &mut keys).unwrap();
                prop_assert_eq!(keys, expected, "{}", backend);
            }

            let mut buffers = vec![Vec::new(); buffers];
            let mut views = views(&strings, &mut buffers);
            let buffers = Vec::from_iter(buffers.iter().map(Vec::as_slice));
            on_every_backend(Layout::Views(&views, &buffers), Ok(&expected));

            if !strings.is_empty() {
                let at = broken.index(strings.len());
                (narrow[at + 1], wide[at + 1]) = (bytes.len() as u32 + 1, wide[at].wrapping_sub(1));
                on_every_backend(Layout::Narrow(&bytes, &narrow, u32::MAX), Err(at));
                on_every_backend(Layout::Wide(&bytes, &wide), Err(at));
                let last = buffers.len() as u32 - 1;
                let beyond = (buffers[last as usize].len() as u32).saturating_sub(12);
                for fields in [[13, 0, last + 1, 0], [13, 0, last, beyond], [u32::MAX, 0, last, 1]] {
                    views[at] = bytemuck::cast(fields);
                    on_every_backend(Layout::Views(&views, &buffers), Err(at));
                }
            }
        }
    }
}
