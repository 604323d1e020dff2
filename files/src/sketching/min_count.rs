//! A least count: reading with room for so many counts, and again with more if that was too few.

use minwise::{AnySketch, Collection, MinCount, Sketch, SketchKind};

use super::inputs::{InputFile, Inputs};
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::options::Reading;

/// A pipe cannot be read again, so it starts with this many times the usual room.
const PIPE_ROOM: usize = 8;

impl Inputs<'_> {
    /// What `read` makes of `files`, given the empty sketch for their raw items. `room_needed` says
    /// whether that has to be done again.
    pub(super) fn with_room_to_count<T>(
        &self,
        files: &[&InputFile],
        read: impl Fn(&AnySketch, &Reading) -> Result<T>,
        room_needed: impl Fn(&T) -> Option<usize>,
    ) -> Result<T> {
        let Some(counter) = self.job.settings.counter(&self.empty)? else {
            return read(&self.empty, &self.reading);
        };
        let pipe = files.iter().find(|it| it.source.size().is_none());
        let times = if pipe.is_some() { PIPE_ROOM } else { 1 };
        let mut room = counter.room().saturating_mul(times).min(MinCount::MAX_ROOM);
        let mut reading = self.reading.clone();
        loop {
            let made = read(&counter.clone().with_room(room)?.into(), &reading)?;
            let Some(needed) = room_needed(&made) else { return Ok(made) };
            let advice = match pipe {
                _ if room == MinCount::MAX_ROOM => {
                    message!("enough among {}: lower <k>, or raise <scaled>", room)
                }
                Some(pipe) => {
                    message!("them in one reading of {}: give it as a file", pipe.source.name())
                }
                None => {
                    room = needed.max(2 * room).min(MinCount::MAX_ROOM);
                    reading = reading.silenced();
                    continue;
                }
            };
            let cause = message!("too few items come {} times to find ", counter.min_count());
            return Err(Error::worded(ErrorKind::Limit, cause + advice));
        }
    }

    /// Drops the counts that were kept to apply the least count.
    pub(super) fn without_counts(&self, all: Collection) -> Result<Collection> {
        Ok(if all.template().kind() == self.empty.kind() { all } else { all.into_plain()? })
    }
}

pub(super) fn room_needed(sketch: &AnySketch) -> Option<usize> {
    if let AnySketch::MinCount(it) = sketch { it.room_needed() } else { None }
}

pub(super) fn most_room_needed(all: &Collection) -> Option<usize> {
    let counted = if all.template().kind() == SketchKind::MinCount { all.len() } else { 0 };
    (0..counted).filter_map(|at| room_needed(&all.sketch(at))).max()
}
