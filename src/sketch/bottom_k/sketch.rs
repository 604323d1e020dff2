//! The bottom-k sketch.

use crate::error::Result;
use crate::estimate::Sample;
use crate::hash::HashFunction;
use crate::key::Items;
use crate::sketch::shared::least_hashes::{LeastHashes, MAX_K, checked_k};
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
        Stream::new(hash.as_ref(), LeastHashes::new(checked_k(k)?, Vec::new())).map(Self)
    }

    pub(crate) fn of(hash: HashFunction, items: Items, sample: Sample<'_>) -> Self {
        Self(Stream::of(hash, items, LeastHashes::new(sample.k, sample.hashes.into())))
    }

    /// The most hashes that it holds.
    pub fn k(&self) -> usize {
        self.0.view().k
    }
}

set_queries!(BottomK);
verbs!(BottomK);
merge_verb! {
    /// Makes this the sketch of the union, at the smaller k.
    BottomK
}
