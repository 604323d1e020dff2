//! The methods of every sketch that can have a window.

use super::history::History;
use crate::error::Result;
use crate::hash::HashFunction;
use crate::sketch::shared::stream::State;

/// A state made of windows that have one shape and one clock.
pub(in crate::sketch) trait Windowed: State {
    /// Runs `change` on each window, with that window's function. The windows are alike, so a
    /// refusal comes from the first, before anything has changed.
    fn each(
        &mut self,
        hash: &HashFunction,
        change: impl FnMut(&mut History, &HashFunction) -> Result<()>,
    ) -> Result<()>;

    /// The time, if there are windows of time.
    fn now(&self) -> Option<u64>;
}

impl Windowed for History {
    #[inline]
    fn each(
        &mut self,
        hash: &HashFunction,
        mut change: impl FnMut(&mut History, &HashFunction) -> Result<()>,
    ) -> Result<()> {
        change(self, hash)
    }

    fn now(&self) -> Option<u64> {
        self.shape().timed.then_some(self.time())
    }
}

macro_rules! window_verbs {
    ($sketch:ident) => {
        impl $sketch {
            /// Sets the highest count whose [`rarity`](Self::rarity) a window can give; 8 at
            /// first. It keeps up to one more arrival than this of each item, so 0 takes the least
            /// memory when items repeat.
            ///
            /// # Errors
            ///
            /// If there is no window, if `count` is above 2^20, or if it is higher than before and
            /// the window is not empty.
            pub fn with_max_count(mut self, count: u64) -> $crate::Result<Self> {
                let (state, hash) = self.0.parts();
                state.each(hash, |history, _| history.set_max_count(count))?;
                Ok(self)
            }

            /// The sketch of a shorter window that ends now.
            ///
            /// # Errors
            ///
            /// If there is no window, or `span` is 0 or longer than it.
            pub fn last(&self, span: u64) -> $crate::Result<Self> {
                let mut shorter = self.clone();
                let (state, hash) = shorter.0.parts();
                state.each(hash, |history, _| history.shorten(span))?;
                Ok(shorter)
            }

            /// The latest time given, if this has a window of time.
            pub fn now(&self) -> Option<u64> {
                self.0.with_state(|state| Windowed::now(state))
            }

            /// Moves the clock on, so that items expire though none arrives.
            ///
            /// # Errors
            ///
            /// If this has no window of time, or `time` is before [`now`](Self::now). The sketch is
            /// then as it was.
            pub fn advance_to(&mut self, time: u64) -> $crate::Result<()> {
                let (state, hash) = self.0.parts();
                state.each(hash, |history, _| history.advance_to(time))
            }

            /// Moves the clock to `time`, and adds an item.
            ///
            /// # Errors
            ///
            /// As for [`advance_to`](Self::advance_to).
            #[inline]
            pub fn insert_at(&mut self, time: u64, item: impl $crate::Key) -> $crate::Result<()> {
                let (key, (state, hash)) = (item.key(), self.0.parts());
                state.each(hash, |history, hash| history.insert_at(hash, time, key))
            }

            /// Adds each key at its time.
            ///
            /// # Errors
            ///
            /// As for [`advance_to`](Self::advance_to), or if the slices differ in length. Then no
            /// key is added.
            pub fn insert_slice_at(&mut self, times: &[u64], keys: &[u64]) -> $crate::Result<()> {
                let (state, hash) = self.0.parts();
                state.each(hash, |history, hash| history.insert_slice_at(hash, times, keys))
            }
        }
    };
}
pub(in crate::sketch) use window_verbs;
