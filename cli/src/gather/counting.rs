//! `--min-count`: reading with room for so many counts, and again with more if that was too few.

use std::sync::Arc;

use anyhow::{Result, bail};
use minwise::{AnySketch, MinCount};
use minwise_files::Reading;

use super::inputs::{Entry, Inputs};

/// A pipe cannot be read again, so it starts with this many times the usual room.
const PIPE_ROOM: usize = 8;

impl Inputs<'_> {
    /// What `read` makes of `entries`, given the empty sketch for their raw items. `room_needed`
    /// says whether that has to be done again.
    pub(super) fn counting<T>(
        &self,
        entries: &[&Entry],
        read: impl Fn(&AnySketch, &Reading) -> Result<T>,
        room_needed: impl Fn(&T) -> Option<usize>,
    ) -> Result<T> {
        let Some(counter) = self.settings.counter(&self.empty)? else {
            return read(&self.empty, self.reading);
        };
        let pipe = entries.iter().find(|it| it.source.size().is_none());
        let times = if pipe.is_some() { PIPE_ROOM } else { 1 };
        let mut room = counter.room().saturating_mul(times).min(MinCount::MAX_ROOM);
        let mut reading = self.reading.clone();
        loop {
            let made = read(&counter.clone().with_room(room)?.into(), &reading)?;
            let Some(needed) = room_needed(&made) else { return Ok(made) };
            let cause = format!("too few items come {} times", counter.min_count());
            if room == MinCount::MAX_ROOM {
                bail!("{cause} to find enough among {room}: lower -k, or raise --scaled");
            }
            if let Some(pipe) = pipe {
                let name = pipe.source.name();
                bail!("{cause} to find them in one reading of {name}: give it as a file");
            }
            room = needed.max(2 * room).min(MinCount::MAX_ROOM);
            // All that can be said of the inputs has been.
            reading = reading.observed_by(Arc::new(()));
        }
    }
}

pub(super) fn room_needed(sketch: &AnySketch) -> Option<usize> {
    if let AnySketch::MinCount(it) = sketch { it.room_needed() } else { None }
}
