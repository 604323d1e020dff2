//! The bottom-k sketch.

use crate::error::Result;
use crate::estimate::Sample;
use crate::hash::HashFunction;
use crate::key::Items;
use crate::sketch::scaled::Scaled;
use crate::sketch::shared::least_hashes::{LeastHashes, MAX_K, checked_hashes, checked_k};
use crate::sketch::shared::queries::set_queries;
use crate::sketch::shared::stream::Stream;
use crate::sketch::shared::verbs::{merge_verb, verbs};

/// The k smallest distinct hashes of a set: distinct counts, similarity and containment, with a
/// relative error near 1/√k.
///
/// It depends on the set alone, not on order, repeats or batches, and takes O(k) memory. With
/// fewer than k hashes it holds the whole set, and its answers are exact.
///
/// ```
/// use minwise::{BottomK, PolyHash};
///
/// let hash = PolyHash::new(42);
/// let mut a = BottomK::new(1024, &hash)?;
/// let mut b = BottomK::new(1024, &hash)?;
/// a.extend(0..60_000);
/// b.extend(20_000..80_000);
///
/// let similar = a.jaccard(&b)?;
/// assert!(similar.low() <= 0.5 && 0.5 <= similar.high());
///
/// a.merge(&b)?;
/// assert!((a.distinct().value() / 80_000.0 - 1.0).abs() < 0.1);
/// assert_eq!(BottomK::from_bytes(&a.to_bytes())?, a);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct BottomK(pub(super) Stream<LeastHashes>);

impl BottomK {
    /// The largest k.
    pub const MAX_K: usize = MAX_K;

    /// An empty sketch. Memory grows with the hashes held, not with `k`.
    ///
    /// # Errors
    ///
    /// If `k` is 0 or above [`MAX_K`](Self::MAX_K).
    pub fn new(k: usize, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Self::from_hashes(k, hash, &[])
    }

    /// The sketch that holds these [`hashes`](Self::hashes), which `hash` must have made.
    ///
    /// # Errors
    ///
    /// If `k` is out of range, or the hashes are more than `k`, out of range or not ascending.
    pub fn from_hashes(k: usize, hash: &impl AsRef<HashFunction>, hashes: &[u64]) -> Result<Self> {
        let (hash, k) = (hash.as_ref(), checked_k(k)?);
        let hashes = checked_hashes(hashes, k, hash.range())?;
        Stream::new(hash, LeastHashes::new(k, hash.range(), hashes)).map(Self)
    }

    pub(crate) fn of(hash: HashFunction, items: Items, sample: Sample<'_>) -> Self {
        let state = LeastHashes::new(sample.k, sample.range, sample.hashes.into());
        Self(Stream::of(hash, items, state))
    }

    /// The most hashes that it holds.
    pub fn k(&self) -> usize {
        self.0.view().k
    }

    /// The scaled sketch of the same set. Its threshold is the k-th hash, if there is one.
    pub fn to_scaled(&self) -> Scaled {
        Scaled::of(self.0.hash.clone(), self.items(), self.sample())
    }

    /// The sketch of the items in both sets, as [`Scaled::intersect`] gives.
    pub fn intersect(&self, other: &Self) -> Result<Scaled> {
        self.to_scaled().intersect(&other.to_scaled())
    }

    /// The sketch of the items in this set and not in `other`, as [`Scaled::subtract`] gives.
    pub fn subtract(&self, other: &Self) -> Result<Scaled> {
        self.to_scaled().subtract(&other.to_scaled())
    }
}

set_queries!(BottomK);
verbs!(BottomK);
merge_verb! {
    /// Makes this the sketch of the union, at the smaller k.
    BottomK
}
