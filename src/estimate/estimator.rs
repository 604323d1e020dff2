//! The choice of which hashes a comparison uses.

use std::fmt;
use std::str::FromStr;

use super::sample::Sample;
use crate::error::{Error, Result};

/// Which hashes of two sketches a [`Comparison`](crate::Comparison) uses. It prints and parses as
/// the command's `--estimator` does.
///
/// ```
/// use minwise::{BottomK, Estimator, PolyHash};
///
/// let hash = PolyHash::new(42);
/// let (mut a, mut b) = (BottomK::new(1024, &hash)?, BottomK::new(1024, &hash)?);
/// a.extend(0..10_000);
/// b.extend(9_000..19_000);
///
/// let width = |estimator| {
///     let shared = a.compare_with(&b, estimator)?.intersection_size();
///     Ok::<_, minwise::Error>(shared.high() - shared.low())
/// };
/// assert!(width(Estimator::Full)? < width(Estimator::Union)?);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Estimator {
    /// `union`: the k least hashes of the union, as in the papers and in Mash. A scaled sketch has
    /// no k, so with one this is [`Full`](Self::Full).
    #[default]
    Union,
    /// `full`: every hash below the lesser threshold, which is up to twice as many. No
    /// intersection is above either sketch's own count, and no union below.
    Full,
}

impl Estimator {
    /// How many of the least hashes of the union count; `None` if all below the lesser threshold.
    #[inline]
    pub(crate) fn take(self, a: Sample<'_>, b: Sample<'_>) -> Option<usize> {
        let k = a.k.min(b.k);
        let has_k = self == Self::Union && !a.is_scaled() && !b.is_scaled();
        (has_k && a.hashes.len().max(b.hashes.len()) >= k).then_some(k)
    }
}

impl fmt::Display for Estimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Union => "union",
            Self::Full => "full",
        })
    }
}

impl FromStr for Estimator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "union" => Ok(Self::Union),
            "full" => Ok(Self::Full),
            _ => Err(Error::invalid(format!("unknown estimator {text:?}: choose union or full"))),
        }
    }
}
