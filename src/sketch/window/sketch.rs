//! The bottom-k sketch of a sliding window.

use super::clock::{Windowed, window_verbs};
use super::history::History;
use super::shape::Shape;
use crate::error::Result;
use crate::hash::HashFunction;
use crate::sketch::rarity::count_queries;
use crate::sketch::shared::queries::set_queries;
use crate::sketch::shared::stream::Stream;
use crate::sketch::shared::verbs::{mergeable, verbs};

/// Distinct count, similarity and rarity over the last N items, or the last T units of time.
///
/// At every moment its answers are those of a new sketch of just the window. It keeps only the
/// arrivals that may yet be among the k least, about k · (1 + ln(N / k)) of them.
///
/// ```
/// use minwise::{BottomK, PolyHash, Window};
///
/// let hash = PolyHash::new(42);
/// let mut recent = Window::new(256, 10_000, &hash)?;
/// recent.extend(0..50_000);
///
/// let mut fresh = BottomK::new(256, &hash)?;
/// fresh.extend(40_000..50_000);
/// assert_eq!(recent.distinct(), fresh.distinct());
/// assert_eq!(recent.last(100)?.distinct().value(), 100.0);
///
/// let mut minute = Window::timed(256, 60, &hash)?;
/// minute.insert_at(1_000, "ann")?;
/// minute.insert_at(1_030, "bob")?;
/// minute.advance_to(1_060)?;
/// assert_eq!(minute.distinct().value(), 1.0);
/// assert!(minute.insert_at(1_059, "cy").is_err());
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct Window(Stream<History>);

impl Window {
    /// An empty sketch of the last `span` items, repeats included.
    ///
    /// # Errors
    ///
    /// If `k` is 0 or above [`BottomK::MAX_K`](crate::BottomK::MAX_K), or `span` is 0 or above
    /// 2^62.
    pub fn new(k: usize, span: u64, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Stream::new(hash.as_ref(), History::new(Shape::new(k, span, false)?)).map(Self)
    }

    /// An empty sketch of the last `span` units of time: of the items whose time is above
    /// `now − span`. The caller chooses the unit and gives the times. The clock starts at 0, and
    /// the inserts that take no time use the present one.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn timed(k: usize, span: u64, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Stream::new(hash.as_ref(), History::new(Shape::new(k, span, true)?)).map(Self)
    }

    /// The size of the sample that answers come from.
    pub fn k(&self) -> usize {
        self.0.with_state(|history| history.shape().k)
    }

    /// The length of the window, in items or in units of time.
    pub fn span(&self) -> u64 {
        self.0.with_state(|history| history.shape().span)
    }

    /// The highest count whose [`rarity`](Self::rarity) it can give.
    pub fn max_count(&self) -> u64 {
        self.0.with_state(|history| history.shape().max_count)
    }

    /// Makes this the sketch of both streams, at the later time, the smaller k and the smaller
    /// [`max_count`](Self::max_count). Counts add.
    ///
    /// # Errors
    ///
    /// If the two differ in hash function, kind of item or span, or either is a window of items:
    /// nothing says how two such streams interleave.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        self.0.check_same(&other.0)?;
        other.0.with_state(|theirs| self.0.parts().0.merge(theirs))
    }
}

verbs!(Window);
mergeable!(Window);
set_queries!(Window);
count_queries!(Window);
window_verbs!(Window);
