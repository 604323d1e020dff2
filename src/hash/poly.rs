//! The polynomial family.

use std::ops::Deref;

use super::draw::Parameters;
use super::family::Family;
use super::function::{HashFunction, MAX_INDEPENDENCE, checked_independence};
use crate::error::Result;
use crate::kernel::{Backend, Engine};

/// A random polynomial modulo p = 2^61 − 1. With n coefficients it is n-wise independent.
///
/// A key becomes `x = (key mod 2^60) + r · (key >> 60)`, and its hash is `Σ cᵢ · xⁱ mod p`. Keys
/// below 2^60 get the textbook polynomial, and any two keys share an `x` with probability at most
/// 2^−56. The methods that hash are those of [`HashFunction`].
///
/// The proofs assume truly random coefficients. Those of a 64-bit seed are pseudo-random; for more,
/// use `from_rng` (feature `rand`) or [`from_coefficients`](Self::from_coefficients).
///
/// ```
/// use minwise::PolyHash;
///
/// let hash = PolyHash::new(0);
/// assert_eq!(hash.hash("hello"), 1645704139785005867);
/// assert_eq!(hash.hash_slice(&[0, 1]), [995035815274294462, 123638319200040370]);
///
/// let pairwise = PolyHash::with_independence(42, 2)?;
/// assert_eq!(pairwise.hash(123456789), 260515470084609683);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PolyHash(HashFunction);

impl PolyHash {
    /// The most coefficients that a function can have.
    pub const MAX_INDEPENDENCE: usize = MAX_INDEPENDENCE;

    /// The 8-wise independent function of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(HashFunction::seeded(Family::Polynomial, seed, 8))
    }

    /// The function of `seed` with `independence` coefficients.
    ///
    /// # Errors
    ///
    /// If `independence` is below 2 or above [`MAX_INDEPENDENCE`](Self::MAX_INDEPENDENCE).
    pub fn with_independence(seed: u64, independence: usize) -> Result<Self> {
        Ok(Self(HashFunction::seeded(
            Family::Polynomial,
            seed,
            checked_independence(independence)?,
        )))
    }

    /// A function drawn from `rng`. Its sketches store every coefficient.
    ///
    /// # Errors
    ///
    /// As [`with_independence`](Self::with_independence).
    #[cfg(feature = "rand")]
    pub fn from_rng<R: rand::Rng + ?Sized>(rng: &mut R, independence: usize) -> Result<Self> {
        let independence = checked_independence(independence)?;
        let parameters = Parameters::draw(&mut || rng.next_u64(), independence);
        Ok(Self(HashFunction::given(Family::Polynomial, parameters)))
    }

    /// The function with this `r` and these coefficients, lowest degree first. Its sketches store
    /// them all.
    ///
    /// # Errors
    ///
    /// Unless `r` is below 2^56, each coefficient is below p, and their number is a valid
    /// independence.
    pub fn from_coefficients(r: u64, coefficients: &[u64]) -> Result<Self> {
        checked_independence(coefficients.len())?;
        let parameters = Parameters::checked(r, coefficients.into())?;
        Ok(Self(HashFunction::given(Family::Polynomial, parameters)))
    }

    /// The same function, run on `backend`.
    ///
    /// # Errors
    ///
    /// If this CPU cannot run it.
    pub fn with_backend(self, backend: Backend) -> Result<Self> {
        Ok(Self(self.0.on(Engine::new(backend)?)))
    }
}

/// The 8-wise function of seed 0.
impl Default for PolyHash {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Deref for PolyHash {
    type Target = HashFunction;

    fn deref(&self) -> &HashFunction {
        &self.0
    }
}

impl AsRef<HashFunction> for PolyHash {
    fn as_ref(&self) -> &HashFunction {
        &self.0
    }
}
