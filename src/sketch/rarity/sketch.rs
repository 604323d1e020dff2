//! The bottom-k sketch with counts.

use super::counter::Counter;
use crate::error::Result;
use crate::hash::HashFunction;
use crate::sketch::shared::least_hashes::checked_k;
use crate::sketch::shared::queries::set_queries;
use crate::sketch::shared::stream::Stream;
use crate::sketch::shared::verbs::{merge_verb, verbs};

/// A uniform sample of k distinct items, each with the exact number of times it came.
///
/// It answers what [`BottomK`](crate::BottomK) does, and also what share of the distinct items
/// came once, twice and so on. An item in the final sample passed the filter every time it came,
/// which is why its count is exact.
///
/// ```
/// use minwise::{PolyHash, Rarity};
///
/// let mut visitors = Rarity::new(1024, &PolyHash::new(42))?;
/// visitors.extend(0..100_000);
/// visitors.extend(0..25_000);
///
/// let once = visitors.rarity(1)?;
/// assert!(once.low() <= 0.75 && 0.75 <= once.high());
/// for (&key, &count) in visitors.keys().iter().zip(visitors.counts()) {
///     assert_eq!(count, if key < 25_000 { 2 } else { 1 });
/// }
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Rarity(Stream<Counter>);

impl Rarity {
    /// An empty sketch.
    ///
    /// # Errors
    ///
    /// If `k` is 0 or above [`BottomK::MAX_K`](crate::BottomK::MAX_K).
    pub fn new(k: usize, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Stream::new(hash.as_ref(), Counter::new(checked_k(k)?)).map(Self)
    }

    /// The most items that it holds.
    pub fn k(&self) -> usize {
        self.0.view().k
    }

    /// The keys of the sampled items, in the order of [`hashes`](Self::hashes). An integer is its
    /// own key. Any prefix is a uniform sample too.
    pub fn keys(&self) -> &[u64] {
        &self.0.view().keys
    }

    /// How often each of [`keys`](Self::keys) came.
    pub fn counts(&self) -> &[u64] {
        &self.0.view().counts
    }
}

/// Gives the queries about counts to a sketch whose view leads to a counted sample.
macro_rules! count_queries {
    ($sketch:ident) => {
        impl $sketch {
            /// The share of the distinct items that came exactly `count` times; 0 if there are
            /// no items.
            ///
            /// # Errors
            ///
            /// If `count` is 0, or above the highest that a window keeps track of.
            pub fn rarity(&self, count: u64) -> $crate::Result<$crate::Estimate> {
                self.0.view().rarity(count)
            }

            /// Each count that occurs in the sample, ascending, with its [`rarity`](Self::rarity).
            /// A window leaves out those above the highest that it keeps track of.
            pub fn histogram(&self) -> Vec<(u64, $crate::Estimate)> {
                self.0.view().histogram()
            }

            /// The plain sketch of the same set, to compare or merge with others of that kind.
            pub fn to_bottom_k(&self) -> $crate::BottomK {
                $crate::BottomK::of(self.0.hash.clone(), self.items(), self.0.view().sample())
            }
        }
    };
}
pub(in crate::sketch) use count_queries;

verbs!(Rarity);
set_queries!(Rarity);
count_queries!(Rarity);
merge_verb! {
    /// Makes this the sketch of both streams, at the smaller k. Counts add.
    Rarity
}
