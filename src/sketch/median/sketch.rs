//! The median of independent sketches.

use super::accuracy::Accuracy;
use super::groups::Groups;
use crate::error::{Result, same};
use crate::estimate::{Comparison, Estimate};
use crate::hash::HashFunction;
use crate::sketch::shared::stream::Stream;
use crate::sketch::shared::verbs::{mergeable, verbs};
use crate::sketch::window::{Shape, Windowed, window_verbs};

/// Similarity and rarity within ε, except with chance τ, over a whole stream or a window.
///
/// It keeps several bottom-k sketches with counts, each under its own function, and answers with
/// their median. The proof, by Feigenblat, Porat and Shiftan, needs only pairs of keys to be
/// sampled fairly, and takes that of an 8-wise function as exact. Each key is hashed once for each
/// group.
///
/// ```
/// use minwise::{Accuracy, Median, PolyHash};
///
/// let (target, hash) = (Accuracy::new(0.05, 0.001)?, PolyHash::new(42));
/// let mut a = Median::new(target, &hash)?;
/// let mut b = Median::windowed(target, 60_000, &hash)?;
/// a.extend(0..60_000);
/// b.extend(0..80_000);
/// assert!((a.jaccard(&b)?.value() - 0.5).abs() <= 0.05);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Median(Stream<Groups>);

impl Median {
    /// An empty sketch of a whole stream. The groups' functions are drawn one after another,
    /// starting with `hash`.
    ///
    /// # Errors
    ///
    /// If the functions would have more than 2^24 coefficients in all.
    pub fn new(accuracy: Accuracy, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        let hash = hash.as_ref();
        Stream::new(hash, Groups::new(accuracy, None, hash)?).map(Self)
    }

    /// An empty sketch of the last `span` items, as [`Window::new`](crate::Window::new) makes.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), or if `span` is 0 or above 2^62.
    pub fn windowed(
        accuracy: Accuracy,
        span: u64,
        hash: &impl AsRef<HashFunction>,
    ) -> Result<Self> {
        let hash = hash.as_ref();
        let shape = Shape::new(accuracy.group_k(), span, false)?;
        Stream::new(hash, Groups::new(accuracy, Some(shape), hash)?).map(Self)
    }

    /// An empty sketch of the last `span` units of time, as
    /// [`Window::timed`](crate::Window::timed) makes.
    ///
    /// # Errors
    ///
    /// As for [`windowed`](Self::windowed).
    pub fn timed(accuracy: Accuracy, span: u64, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        let hash = hash.as_ref();
        let shape = Shape::new(accuracy.group_k(), span, true)?;
        Stream::new(hash, Groups::new(accuracy, Some(shape), hash)?).map(Self)
    }

    /// The target that it was made for.
    pub fn accuracy(&self) -> Accuracy {
        self.0.with_state(|groups| groups.accuracy)
    }

    /// The k of each group.
    pub fn k(&self) -> usize {
        self.accuracy().group_k()
    }

    /// The length of the window, if it has one.
    pub fn span(&self) -> Option<u64> {
        self.0.with_state(|groups| groups.shape()).map(|shape| shape.span)
    }

    /// The highest count whose [`rarity`](Self::rarity) it can give, if it has a window.
    pub fn max_count(&self) -> Option<u64> {
        self.0.with_state(|groups| groups.shape()).map(|shape| shape.max_count)
    }

    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        self.0.view()[0].hashes.is_empty()
    }

    /// The number of distinct items. It has an interval, but is not promised to within ε.
    pub fn distinct(&self) -> Estimate {
        Estimate::median(self.0.view().iter().map(|group| group.sample().distinct()).collect())
    }

    /// The share of the distinct items that came exactly `count` times; 0 if there are no items.
    ///
    /// # Errors
    ///
    /// If `count` is 0, or above the highest that a window keeps track of.
    pub fn rarity(&self, count: u64) -> Result<Estimate> {
        let each = self.0.view().iter().map(|group| group.rarity(count));
        each.collect::<Result<_>>().map(Estimate::median)
    }

    /// The comparison from the group whose similarity is the median. Only its `jaccard` is
    /// promised to within ε; its other answers have the intervals of one group.
    ///
    /// # Errors
    ///
    /// If the two differ in hash function, kind of item or accuracy.
    pub fn compare(&self, other: &Self) -> Result<Comparison> {
        self.check_same(other)?;
        let pairs = self.0.view().iter().zip(other.0.view());
        Ok(Comparison::median(pairs.map(|(a, b)| Comparison::of(a.sample(), b.sample())).collect()))
    }

    /// The Jaccard similarity |A ∩ B| / |A ∪ B|. Two empty sets have 1.
    ///
    /// # Errors
    ///
    /// As for [`compare`](Self::compare).
    pub fn jaccard(&self, other: &Self) -> Result<Estimate> {
        Ok(self.compare(other)?.jaccard())
    }

    /// Makes this the sketch of both streams. Counts add.
    ///
    /// # Errors
    ///
    /// If the two differ in hash function, kind of item, accuracy or window, or have windows of
    /// items.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        self.check_same(other)?;
        other.0.with_state(|theirs| self.0.parts().0.merge(theirs))
    }

    pub(in crate::sketch) fn check_same(&self, other: &Self) -> Result<()> {
        self.0.check_same(&other.0)?;
        let (ours, theirs) = (self.accuracy(), other.accuracy());
        same("epsilon", ours.epsilon(), theirs.epsilon())?;
        same("their chance of failure", ours.failure(), theirs.failure())
    }
}

verbs!(Median);
mergeable!(Median);
window_verbs!(Median);
