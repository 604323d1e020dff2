//! The MinHash values of the Python package datasketch.
//!
//! A token's hash is the start of its SHA-1. Each slot has an affine map of that hash, and holds
//! its least value. No theorem makes these maps min-wise independent.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, within};
use crate::hash::HashFunction;
use crate::kernel::affine::{Minima, Modulus, ROW};
use crate::kernel::darts::{floor, rounds};
use crate::kernel::{Backend, Engine, sha1};
use crate::key::Strings;
use crate::sketch::Signature;

/// One of datasketch's ways from a token's hash `h` to a slot's value. It prints and parses as
/// datasketch's argument `scheme` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// `legacy`, the only one before 2.0: the low 32 bits of `(a · h + b) mod 2^64 mod (2^61 − 1)`.
    Legacy,
    /// `affine32`: `(a · mix(h) + b) mod 2^32`, with MurmurHash3's last step as the mix.
    Affine32,
    /// `affine64`: the same in 64 bits.
    Affine64,
}

const NAMES: [(Scheme, &str); 3] =
    [(Scheme::Legacy, "legacy"), (Scheme::Affine32, "affine32"), (Scheme::Affine64, "affine64")];

impl Scheme {
    /// The greatest value, which is what the slots of an empty set hold.
    pub fn empty_value(self) -> u64 {
        if self == Self::Affine64 { u64::MAX } else { u32::MAX.into() }
    }

    #[inline(always)]
    fn mix(self, hash: u64) -> u64 {
        match self {
            Self::Legacy => hash,
            Self::Affine32 => {
                let x = hash as u32;
                let x = (x ^ x >> 16).wrapping_mul(0x85EB_CA6B);
                let x = (x ^ x >> 13).wrapping_mul(0xC2B2_AE35);
                (x ^ x >> 16).into()
            }
            Self::Affine64 => {
                let x = (hash ^ hash >> 33).wrapping_mul(0xFF51_AFD7_ED55_8CCD);
                let x = (x ^ x >> 33).wrapping_mul(0xC4CE_B9FE_1A85_EC53);
                x ^ x >> 33
            }
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}

impl FromStr for Scheme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        NAMES.iter().find(|entry| entry.1 == name).map(|entry| entry.0).ok_or_else(|| {
            Error::invalid(format!("unknown scheme {name:?}: choose legacy, affine32 or affine64"))
        })
    }
}

/// The hashes that the maps take at a time.
const BATCH: usize = 16 * sha1::LANES;

/// The maps of a datasketch `MinHash`: its attribute `permutations`.
///
/// ```
/// use minwise::Strings;
/// use minwise::compat::datasketch::{Permutations, Scheme};
///
/// // The first of the 128 maps of seed 1.
/// let maps = Permutations::new(Scheme::Affine32, &[3582191691], &[214548472])?;
/// let mut values = [Scheme::Affine32.empty_value()];
/// maps.update(&mut values, Strings::from_slices(&[b"hello"]))?;
/// assert_eq!(values, [839847764]);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Permutations {
    scheme: Scheme,
    slots: usize,
    pairs: Vec<[[u64; ROW]; 2]>,
    engine: Engine,
}

impl Permutations {
    /// Slot `i` has the multiplier `a[i]` and the addend `b[i]`.
    ///
    /// # Errors
    ///
    /// If there are none, or not as many of each; or if an affine scheme gets an even multiplier or
    /// a number beyond its range.
    pub fn new(scheme: Scheme, a: &[u64], b: &[u64]) -> Result<Self> {
        Backend::selected()?;
        if a.is_empty() || a.len() != b.len() {
            let counts = format!("not {} and {}", a.len(), b.len());
            return Err(Error::invalid(format!("each slot needs one a and one b, {counts}")));
        }
        if scheme != Scheme::Legacy {
            for &number in a.iter().chain(b) {
                within("a permutation's parameter", number, 0..=scheme.empty_value())?;
            }
            if let Some(even) = a.iter().find(|&&a| a % 2 == 0) {
                return Err(Error::invalid(format!("{scheme} needs each a to be odd, not {even}")));
            }
        }
        let row = |some: &[u64]| std::array::from_fn(|at| some[at.min(some.len() - 1)]);
        let pairs = a.chunks(ROW).zip(b.chunks(ROW)).map(|(a, b)| [row(a), row(b)]).collect();
        Ok(Self { scheme, slots: a.len(), pairs, engine: Engine::selected() })
    }

    /// Lowers `values`, a `MinHash`'s `hashvalues`, to those of its set with `tokens` added.
    ///
    /// # Errors
    ///
    /// If there is not one value for each slot, or a token lies outside its buffer. Some tokens
    /// before that one may have been added.
    pub fn update(&self, values: &mut [u64], tokens: Strings<'_>) -> Result<()> {
        self.check(values)?;
        let (mut some, mut mixed) = ([&[][..]; sha1::LANES], [0; BATCH]);
        for first in (0..tokens.len()).step_by(BATCH) {
            let mixed = &mut mixed[..BATCH.min(tokens.len() - first)];
            for (at, mixed) in (first..).step_by(sha1::LANES).zip(mixed.chunks_mut(sha1::LANES)) {
                let some = &mut some[..mixed.len()];
                for (at, token) in (at..).zip(some.iter_mut()) {
                    *token = tokens.get(at)?;
                }
                for (mixed, word) in mixed.iter_mut().zip(sha1::first_words(self.engine, some)) {
                    *mixed = self.scheme.mix(word & self.scheme.empty_value());
                }
            }
            self.lower(values, mixed);
        }
        Ok(())
    }

    /// [`update`](Self::update), with the results of a `hashfunc` in place of SHA-1.
    ///
    /// # Errors
    ///
    /// If there is not one value for each slot, or `affine32` gets a hash of more than 32 bits.
    pub fn update_hashed(&self, values: &mut [u64], hashes: &[u64]) -> Result<()> {
        self.check(values)?;
        if self.scheme == Scheme::Affine32 {
            let highest = hashes.iter().copied().max().unwrap_or(0);
            within("a hash for affine32", highest, 0..=self.scheme.empty_value())?;
        }
        for hashes in hashes.chunks(BATCH) {
            self.lower(values, &Vec::from_iter(hashes.iter().map(|&hash| self.scheme.mix(hash))));
        }
        Ok(())
    }

    fn check(&self, values: &[u64]) -> Result<()> {
        if values.len() == self.slots {
            return Ok(());
        }
        Err(Error::mismatch(format!("there are {} values for {} slots", values.len(), self.slots)))
    }

    fn lower(&self, minima: &mut [u64], xs: &[u64]) {
        let modulus = match self.scheme {
            Scheme::Legacy => Modulus::Prime,
            Scheme::Affine32 => Modulus::Half,
            Scheme::Affine64 => Modulus::Word,
        };
        Minima { modulus, pairs: &self.pairs, xs, minima }.lower(self.engine);
    }
}

impl fmt::Debug for Permutations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Permutations");
        fields.field("scheme", &self.scheme).field("slots", &self.slots).finish_non_exhaustive()
    }
}

/// For the Python package: a signature whose slots agree where the low halves of `values` do, so
/// that an index can hold it in their place. It has no other meaning, and `label` hashes nothing.
///
/// # Errors
///
/// If a signature cannot have that many slots.
#[doc(hidden)]
pub fn stand_in(values: &[u64], label: &HashFunction) -> Result<Signature> {
    let k = within("the number of slots", values.len(), 2..=Signature::MAX_K)?;
    // The round that fills one slot alone can leave any 32 bits there.
    let slot = |(at, &value): (usize, &u64)| floor(rounds(k) + at) + u64::from(value as u32);
    Signature::from_slots(&Vec::from_iter(values.iter().enumerate().map(slot)), label)
}

/// Every back end against the plain definitions. The Python tests ask datasketch itself.
#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::field::P;

    /// The first eight bytes of SHA-1, as FIPS 180-4 has it.
    fn sha1(token: &[u8]) -> u64 {
        let mut padded = [token, &[0x80]].concat();
        padded.resize((token.len() + 9).next_multiple_of(64) - 8, 0);
        padded.extend((8 * token.len() as u64).to_be_bytes());
        let mut state = [0x6745_2301, 0xEFCD_AB89, 0x98BA_DCFE, 0x1032_5476, 0xC3D2_E1F0_u32];
        for block in padded.chunks(64) {
            let mut w =
                Vec::from_iter(block.as_chunks().0.iter().map(|&it| u32::from_be_bytes(it)));
            (16..80)
                .for_each(|t| w.push((w[t - 3] ^ w[t - 8] ^ w[t - 14] ^ w[t - 16]).rotate_left(1)));
            let after = (0..80).fold(state, |[a, b, c, d, e], t| {
                let f = [b & c ^ !b & d, b ^ c ^ d, b & c ^ b & d ^ c & d, b ^ c ^ d][t / 20];
                let k = [0x5A82_7999, 0x6ED9_EBA1, 0x8F1B_BCDC, 0xCA62_C1D6][t / 20];
                let sum = [f, e, k, w[t]].into_iter().fold(a.rotate_left(5), u32::wrapping_add);
                [sum, a, b.rotate_left(30), c, d]
            });
            state = std::array::from_fn(|at| state[at].wrapping_add(after[at]));
        }
        u64::from(state[0].swap_bytes()) | u64::from(state[1].swap_bytes()) << 32
    }

    fn value(scheme: Scheme, a: u64, b: u64, hash: u64) -> u64 {
        let word = a.wrapping_mul(scheme.mix(hash)).wrapping_add(b);
        scheme.empty_value() & if scheme == Scheme::Legacy { word % P } else { word }
    }

    fn on_every_backend(
        maps: Permutations,
        expected: &[u64],
        fill: impl Fn(&Permutations, &mut [u64]) -> Result<()>,
    ) {
        for backend in Backend::available() {
            let maps = Permutations { engine: Engine::new(backend).unwrap(), ..maps.clone() };
            let mut values = vec![maps.scheme.empty_value(); maps.slots];
            fill(&maps, &mut values).unwrap();
            assert_eq!(values, expected, "{} on {backend}", maps.scheme);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn values_follow_the_definition(
            tokens in prop_oneof![
                vec(vec(any::<u8>(), 0..56), 0..40),
                vec(vec(any::<u8>(), 0..200), 0..20),
                vec(vec(any::<u8>(), 0..4), 250..280),
            ],
            pairs in vec(any::<(u64, u64)>(), 1..100),
            scheme in 0..3usize,
        ) {
            let scheme = NAMES[scheme].0;
            let range = if scheme == Scheme::Affine32 { scheme.empty_value() } else { u64::MAX };
            let (a, b): (Vec<_>, Vec<_>) = pairs.iter().map(|(a, b)| (a & range | 1, b & range)).unzip();
            let hashes = Vec::from_iter(tokens.iter().map(|token| sha1(token) & scheme.empty_value()));
            let least = |(&a, &b)| hashes.iter().map(|&it| value(scheme, a, b, it)).fold(scheme.empty_value(), u64::min);
            let expected = Vec::from_iter(a.iter().zip(&b).map(least));
            let (maps, tokens) = (Permutations::new(scheme, &a, &b).unwrap(), Vec::from_iter(tokens.iter().map(Vec::as_slice)));
            on_every_backend(maps.clone(), &expected, |maps, values| maps.update(values, Strings::from_slices(&tokens)));
            on_every_backend(maps, &expected, |maps, values| maps.update_hashed(values, &hashes));
        }
    }

    #[test]
    fn sha1_is_right_at_every_length_and_lane() {
        assert_eq!(sha1(b"abc").swap_bytes(), 0xA999_3E36_4706_816A);
        let text = Vec::from_iter((0..=255u8).map(|byte| byte.wrapping_mul(77)));
        for (backend, first) in
            Backend::available().into_iter().flat_map(|it| (0..200).map(move |n| (it, n)))
        {
            let tokens: [_; sha1::LANES] =
                std::array::from_fn(|lane| &text[lane..2 * lane + first]);
            assert_eq!(sha1::first_words(Engine::new(backend).unwrap(), &tokens), tokens.map(sha1));
        }
    }

    #[test]
    fn legacy_is_right_around_each_multiple_of_the_prime_and_of_2_to_the_32() {
        let near = |centre: u64| (-10..=10).map(move |step| centre.wrapping_add_signed(step));
        let b =
            Vec::from_iter((0..=8).flat_map(|n| near(n * P).chain(near((n << 61) + (5 << 32)))));
        let maps = Permutations::new(Scheme::Legacy, &vec![1; b.len()], &b).unwrap();
        for hashes in [[0, 0], [0, 1000]] {
            let least = |&b: &u64| {
                value(Scheme::Legacy, 1, b, hashes[0]).min(value(Scheme::Legacy, 1, b, hashes[1]))
            };
            let expected = Vec::from_iter(b.iter().map(least));
            on_every_backend(maps.clone(), &expected, |maps, values| {
                maps.update_hashed(values, &hashes)
            });
        }
    }
}
