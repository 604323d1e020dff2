//! The two-level family.

use std::ops::Deref;

#[cfg(feature = "rand")]
use super::draw::Parameters;
use super::family::{Family, TWO_LEVEL_WIDTH};
use super::function::HashFunction;
use crate::error::Result;
use crate::kernel::{Backend, Engine};

/// A polynomial for each of 1,024 buckets, all recycled from one short source, after Chen, Huang
/// and Li, *Explicit Min-wise Hash Families with Optimal Size*.
///
/// A key becomes `x` as in [`PolyHash`](crate::PolyHash). Its bucket is `b = g(x) mod 1024`, and
/// its hash is the value at `x` of the polynomial `u + s₁(b) · v₁ + s₂(b) · v₂ + s₃(b) · v₃`. All
/// eight are random polynomials of eight coefficients.
///
/// The family is exactly 8-wise independent, so every theorem about the default function holds for
/// it. It has that paper's structure but not its generators, so neither its seed length nor its
/// error bound. The methods that hash are those of [`HashFunction`].
///
/// ```
/// use minwise::{BottomK, Family, TwoLevelHash};
///
/// let mut sketch = BottomK::new(256, &TwoLevelHash::new(42))?;
/// sketch.extend(0..10_000);
/// let loaded = BottomK::from_bytes(&sketch.to_bytes())?;
/// assert_eq!(loaded.hash_function().family(), Family::TwoLevel);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TwoLevelHash(HashFunction);

impl TwoLevelHash {
    /// The function of `seed`. Its first use fills a table of 64 KiB, which clones share.
    pub fn new(seed: u64) -> Self {
        Self(HashFunction::seeded(Family::TwoLevel, seed, TWO_LEVEL_WIDTH))
    }

    /// A function drawn from `rng`. Its sketches store all 65 words.
    #[cfg(feature = "rand")]
    pub fn from_rng<R: rand::Rng + ?Sized>(rng: &mut R) -> Self {
        let parameters =
            Parameters::draw(&mut || rng.next_u64(), Family::TwoLevel.elements(TWO_LEVEL_WIDTH));
        Self(HashFunction::given(Family::TwoLevel, parameters))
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

impl Deref for TwoLevelHash {
    type Target = HashFunction;

    fn deref(&self) -> &HashFunction {
        &self.0
    }
}

impl AsRef<HashFunction> for TwoLevelHash {
    fn as_ref(&self) -> &HashFunction {
        &self.0
    }
}
