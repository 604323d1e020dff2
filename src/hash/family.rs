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
}

impl Family {
    /// How many field elements are drawn for one function.
    pub(super) fn elements(self, independence: usize) -> usize {
        match self {
            Self::Polynomial => independence,
            Self::TwoLevel => TWO_LEVEL_ELEMENTS,
        }
    }

    /// How many coefficients one function holds once it is in use.
    pub(crate) fn coefficients(self, independence: usize) -> usize {
        match self {
            Self::Polynomial => independence,
            Self::TwoLevel => BUCKETS * TWO_LEVEL_WIDTH,
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Polynomial => "polynomial",
            Self::TwoLevel => "two-level",
        })
    }
}
