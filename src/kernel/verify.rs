//! What is checked of stored hashes: their checksum and their order.
//!
//! A search does little else with most of what it reads, so both run on the widest vectors. They
//! are plain loops, which each instruction set compiles in its own way.

use xxhash_rust::xxh3::xxh3_64;

use super::isa::{Engine, Job, Lanes};
use super::strings::SECRET;

/// XXH3 takes longer inputs in stripes of eight words.
const LONGEST_UNSTRIPED: usize = 240;
const STRIPE: usize = 64;
/// Its sums are scrambled after this many bytes.
const BLOCK: usize = 16 * STRIPE;

/// XXH3's primes.
const FIRST_SUMS: [u64; 8] = [
    0xC2B2_AE3D,
    0x9E37_79B1_85EB_CA87,
    0xC2B2_AE3D_27D4_EB4F,
    0x1656_67B1_9E37_79F9,
    0x85EB_CA77_C2B2_AE63,
    0x85EB_CA77,
    0x27D4_EB2F_1656_67C5,
    0x9E37_79B1,
];

/// The eight words of the secret from this byte on, which starts none.
const fn secret_from(byte: usize) -> [u64; 8] {
    let (mut words, mut at) = ([0; 8], 0);
    while at < 8 {
        let (word, shift) = (byte / 8 + at, 8 * (byte % 8));
        words[at] = SECRET[word] >> shift | SECRET[word + 1] << (64 - shift);
        at += 1;
    }
    words
}

/// The XXH3-64 of `bytes`, with seed 0.
pub(crate) fn checksum(engine: Engine, bytes: &[u8]) -> u64 {
    // The library's own code is written for the vectors that every CPU of its kind has.
    #[cfg(x86_kernels)]
    let is_wider = engine.avx2().is_some();
    #[cfg(not(x86_kernels))]
    let is_wider = false;
    if !is_wider || bytes.len() <= LONGEST_UNSTRIPED {
        return xxh3_64(bytes);
    }
    let (sums, secret) = (engine.run(Stripes(bytes)), const { secret_from(11) });
    let mut hash = (bytes.len() as u64).wrapping_mul(FIRST_SUMS[1]);
    for at in [0, 2, 4, 6] {
        let product = u128::from(sums[at] ^ secret[at]) * u128::from(sums[at + 1] ^ secret[at + 1]);
        hash = hash.wrapping_add(product as u64 ^ (product >> 64) as u64);
    }
    let hash = (hash ^ hash >> 37).wrapping_mul(0x1656_6791_9E37_79F9);
    hash ^ hash >> 32
}

/// XXH3's eight sums of at least one stripe.
struct Stripes<'a>(&'a [u8]);

impl Job for Stripes<'_> {
    type Output = [u64; 8];

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, _: One, _: Block) -> [u64; 8] {
        let (bytes, mut sums) = (self.0, FIRST_SUMS);
        // The last stripe is the last 64 bytes, and has at least one that no other has.
        let (blocks, rest) = bytes[..bytes.len() - 1].as_chunks::<BLOCK>();
        for block in blocks {
            add_stripes(&mut sums, block, &SECRET);
            for (sum, secret) in sums.iter_mut().zip(&SECRET[16..]) {
                *sum = (*sum ^ *sum >> 47 ^ secret).wrapping_mul(FIRST_SUMS[7]);
            }
        }
        add_stripes(&mut sums, rest, &SECRET);
        add_stripes(&mut sums, &bytes[bytes.len() - STRIPE..], &const { secret_from(121) });
        sums
    }
}

/// Each whole stripe meets the secret one word further on.
#[inline(always)]
fn add_stripes(sums: &mut [u64; 8], bytes: &[u8], secret: &[u64]) {
    let mut plain = [0u64; 8];
    for (stripe, secret) in bytes.as_chunks::<STRIPE>().0.iter().zip(secret.windows(8)) {
        // Hidden from the optimiser, which would otherwise gather one lane from many stripes.
        let words = std::hint::black_box(stripe).as_chunks::<8>().0;
        for lane in 0..8 {
            let word = u64::from_le_bytes(words[lane]);
            let mixed = word ^ secret[lane];
            sums[lane] = sums[lane].wrapping_add((mixed & 0xFFFF_FFFF) * (mixed >> 32));
            plain[lane] = plain[lane].wrapping_add(word);
        }
    }
    for lane in 0..8 {
        sums[lane] = sums[lane].wrapping_add(plain[lane ^ 1]);
    }
}

/// Whether `hashes` rise strictly. It takes no branch for a hash.
pub(crate) fn ascend(engine: Engine, hashes: &[u64]) -> bool {
    hashes.len() < 2 || engine.run(Ascend(hashes))
}

struct Ascend<'a>(&'a [u64]);

impl Job for Ascend<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, _: One, _: Block) -> bool {
        let mut all = u64::MAX;
        for (&a, &b) in self.0.iter().zip(&self.0[1..]) {
            // The top bit of this is the borrow of `a − b`, which any vector unit can work out.
            all &= (!a & b) | (!(a ^ b) & a.wrapping_sub(b));
        }
        all >> 63 == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::isa::Backend;

    fn engines() -> impl Iterator<Item = Engine> {
        Backend::available().into_iter().map(|it| Engine::new(it).unwrap())
    }

    #[test]
    fn the_checksum_is_the_librarys_at_every_length() {
        let bytes = Vec::from_iter((0..3200u32).map(|at| xxh3_64(&at.to_le_bytes()) as u8));
        for engine in engines() {
            for start in 0..=bytes.len() {
                assert_eq!(checksum(engine, &bytes[start..]), xxh3_64(&bytes[start..]), "{start}");
            }
        }
    }

    #[test]
    fn a_repeat_or_a_fall_is_found_at_every_place() {
        let rising = Vec::from_iter((0..100).map(|at| u64::MAX / 99 * at));
        for engine in engines() {
            for at in 1..rising.len() {
                assert!(ascend(engine, &rising[..at]) && ascend(engine, &rising[at..]));
                for wrong in [0, rising[at - 1]] {
                    let hashes = [&rising[..at], &[wrong], &rising[at + 1..]].concat();
                    assert!(!ascend(engine, &hashes), "{at}");
                }
            }
        }
    }
}
