//! The sketch of the items that came at least so many times.

use super::counts::{Counts, Settings, checked_min_count, checked_room};
use crate::error::{Error, Result};
use crate::hash::HashFunction;
use crate::sketch::scaled::{scale_of, threshold_of};
use crate::sketch::shared::least_hashes::{MAX_K, checked_k};
use crate::sketch::shared::queries::set_queries;
use crate::sketch::shared::stream::Stream;
use crate::sketch::shared::verbs::{merge_verb, verbs};

/// The set of the items that came at least `min_count` times, such as the k-mers of reads without
/// their errors. [`to_sketch`](Self::to_sketch) gives its plain sketch.
///
/// It counts every hash up to the k-th that came often enough. So its memory is k times the number
/// of distinct items for each one that qualifies, and never more than its [`room`](Self::room).
/// Counts are exact and add in a merge, so the result depends on neither order nor threads.
///
/// ```
/// use minwise::{BottomK, MinCount, PolyHash};
///
/// let hash = PolyHash::new(42);
/// let mut reads = MinCount::new(256, 2, &hash)?;
/// reads.extend(0..100_000);
/// reads.extend(0..20_000);
///
/// let mut twice = BottomK::new(256, &hash)?;
/// twice.extend(0..20_000);
/// assert_eq!(reads.to_sketch()?, twice.into());
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone)]
pub struct MinCount(Stream<Counts>);

impl MinCount {
    /// The most hashes that can be counted, at 16 bytes each.
    pub const MAX_ROOM: usize = MAX_K;

    /// An empty sketch of the `k` least hashes that come `min_count` times. Its room is 256 · k,
    /// and at least 2^18.
    ///
    /// # Errors
    ///
    /// If `k` is 0 or above [`BottomK::MAX_K`](crate::BottomK::MAX_K), or `min_count` is 0 or above
    /// 2^32 − 1.
    pub fn new(k: usize, min_count: u64, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Self::of(checked_k(k)?, hash.as_ref().range(), min_count, hash.as_ref())
    }

    /// An empty sketch of the hashes that come `min_count` times and lie in the lowest `scale`th of
    /// the range. Its room is [`MAX_ROOM`](Self::MAX_ROOM).
    ///
    /// # Errors
    ///
    /// If `scale` or `min_count` is out of range.
    pub fn scaled(scale: u64, min_count: u64, hash: &impl AsRef<HashFunction>) -> Result<Self> {
        Self::of(usize::MAX, threshold_of(scale, hash.as_ref())?, min_count, hash.as_ref())
    }

    fn of(k: usize, threshold: u64, min_count: u64, hash: &HashFunction) -> Result<Self> {
        let (min_count, range) = (checked_min_count(min_count)?, hash.range());
        let room = k.saturating_mul(256).clamp(1 << 18, Self::MAX_ROOM);
        Stream::new(hash, Counts::new(Settings { k, threshold, range, min_count, room })).map(Self)
    }

    /// Sets the most hashes that it counts. Memory is taken only as it is used.
    ///
    /// # Errors
    ///
    /// If `room` is 0 or above [`MAX_ROOM`](Self::MAX_ROOM), or the sketch has counted items.
    pub fn with_room(mut self, room: usize) -> Result<Self> {
        if self.0.view().has_counted() {
            return Err(Error::invalid("the room for counts must be set before the first item"));
        }
        self.0.parts().0.settings.room = checked_room(room)?;
        Ok(self)
    }

    fn settings(&self) -> Settings {
        self.0.with_state(|counts| counts.settings)
    }

    /// How many hashes it samples, unless it is scaled.
    pub fn k(&self) -> Option<usize> {
        Some(self.settings().k).filter(|&k| k < usize::MAX)
    }

    /// How many items each hash stands for, if it is scaled.
    pub fn scale(&self) -> Option<f64> {
        self.k().is_none().then(|| scale_of(self.settings().threshold, self.hash_function()))
    }

    /// How often an item must come to be in the set.
    pub fn min_count(&self) -> u64 {
        self.settings().min_count
    }

    /// The most hashes that it counts.
    pub fn room(&self) -> usize {
        self.settings().room
    }

    /// How often each of [`hashes`](Self::hashes) came.
    pub fn counts(&self) -> &[u64] {
        &self.0.view().counts
    }

    /// If so few items repeat that the room ran out, and more can be had: the room with which to
    /// read the stream again. Until then the estimates hold, but come from a smaller sample.
    pub fn room_needed(&self) -> Option<usize> {
        let (last, Settings { k, threshold, room, .. }) =
            (self.0.view().crowded_at?, self.settings());
        let for_all = threshold as f64 / last.max(1) as f64;
        let for_k = k as f64 / self.hashes().len().max(1) as f64;
        let needed = room as f64 * (1.25 * for_all.min(for_k)).max(2.0);
        (room < Self::MAX_ROOM).then(|| (needed as usize).min(Self::MAX_ROOM))
    }

    /// Fails if the room ran out.
    pub(crate) fn check_complete(&self) -> Result<()> {
        if self.0.view().crowded_at.is_none() {
            return Ok(());
        }
        let advice = match self.room_needed() {
            Some(needed) => format!("count again with room for {needed}"),
            None => "ask for a smaller sample".into(),
        };
        Err(Error::invalid(format!(
            "only {} of the {} hashes that there is room to count came {} times: {advice}",
            self.hashes().len(),
            self.room(),
            self.min_count()
        )))
    }
}

set_queries!(MinCount);
verbs!(MinCount, min_count);
merge_verb! {
    /// Makes this the sketch of both streams, at the smaller k or threshold and the smaller room.
    /// Counts add. Both must have the same `min_count`.
    MinCount
}
