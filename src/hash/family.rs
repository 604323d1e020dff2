//! The families that a function can come from.

use std::fmt;

use crate::kernel::BUCKETS;

/// The independence of the two-level family, and the length of each polynomial and vector in it.
pub(super) const TWO_LEVEL_WIDTH: usize = 8;
/// The field elements of a two-level function: g, then u, v₁, v₂, v₃, then s₁, s₂, s₃.
const TWO_LEVEL_ELEMENTS: usize = 8 * TWO_LEVEL_WIDTH;

/// The family of a [`HashFunction`](crate::HashFunction).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// `polynomial`: a [`PolyHash`](crate::PolyHash).
    Polynomial,
    /// `two-level`: a [`TwoLevelHash`](crate::TwoLevelHash).
    TwoLevel,
    /// `theta`: the 63 bits of Murmur that Apache DataSketches takes. This family and those below
    /// have no proof, and need the feature `compat`.
    Theta,
    /// `mash`: the 64 bits of Murmur that Mash takes for k-mers of 17 bases or more.
    Mash,
    /// `mash-32`: the 32 bits that it takes for shorter ones.
    Mash32,
    /// `sourmash`: the same function as [`Mash`](Self::Mash), so their sketches mix.
    Sourmash,
}

impl Family {
    /// Whether it is another tool's.
    #[inline]
    pub(crate) fn is_foreign(self) -> bool {
        cfg!(feature = "compat") && !matches!(self, Self::Polynomial | Self::TwoLevel)
    }

    /// The first of the families that give the same hashes as this one.
    pub(super) fn original(self) -> Self {
        if self == Self::Sourmash { Self::Mash } else { self }
    }

    /// How many field elements are drawn for one function.
    pub(super) fn elements(self, independence: usize) -> usize {
        match self {
            Self::TwoLevel => TWO_LEVEL_ELEMENTS,
            _ => independence,
        }
    }

    /// How many coefficients one function holds once it is in use.
    pub(crate) fn coefficients(self, independence: usize) -> usize {
        match self {
            Self::TwoLevel => BUCKETS * TWO_LEVEL_WIDTH,
            _ => independence,
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Polynomial => "polynomial",
            Self::TwoLevel => "two-level",
            Self::Theta => "theta",
            Self::Mash => "mash",
            Self::Mash32 => "mash-32",
            Self::Sourmash => "sourmash",
        })
    }
}
