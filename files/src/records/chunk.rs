//! An input as chunks: one thread cuts them, and any can read them.

use crate::error::Result;
use crate::keys::batching::Batcher;
use crate::options::Reading;
use crate::records::bad_records::InputContext;
use crate::records::columnar::rows::{RowChunk, RowChunks};
use crate::records::record::Record;
use crate::records::text::cut::TextChunks;
use crate::records::text::parse::TextChunk;

/// The chunks of an input, in order. Taking one reads, unpacks and cuts, and parses nothing. There
/// are none after a failure.
pub struct Chunks {
    cuts: Cuts,
    reading: Reading,
}

pub(crate) enum Cuts {
    Text(TextChunks),
    Rows(RowChunks),
    Done,
}

impl Chunks {
    pub(crate) fn new(cuts: Cuts, reading: Reading) -> Self {
        Self { cuts, reading }
    }

    /// Gives no more chunks, after a failure.
    pub(crate) fn stop(&mut self) {
        (self.cuts, self.reading.file_skips) = (Cuts::Done, None);
        self.reading.presence = None;
    }
}

impl Iterator for Chunks {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Result<Chunk>> {
        let going = self.reading.check_cancelled();
        let next = match &mut self.cuts {
            Cuts::Text(text) => going.and_then(|()| Ok(text.next()?.map(Body::Text))),
            Cuts::Rows(rows) => going.and_then(|()| Ok(rows.next()?.map(Body::Rows))),
            Cuts::Done => Ok(None),
        };
        let next = match (next, &self.reading.file_skips) {
            (Ok(Some(body)), Some(file)) => {
                file.start_chunk();
                Ok(Some(body))
            }
            (Ok(None), Some(file)) => file.finish(false, &self.reading).map(|()| None),
            (next, _) => next,
        };
        let next = match (next, &self.reading.presence) {
            (Ok(Some(body)), Some(presence)) => {
                presence.start_chunk();
                Ok(Some(body))
            }
            (Ok(None), Some(presence)) => presence.finish(&self.reading).map(|()| None),
            (next, _) => next,
        };
        if !matches!(next, Ok(Some(_))) {
            self.stop();
        }
        next.map(|body| body.map(Chunk)).transpose()
    }
}

/// About 128 KB of whole records, or one that is longer.
pub struct Chunk(pub(crate) Body);

pub(crate) enum Body {
    Text(TextChunk),
    Rows(RowChunk),
}

impl Chunk {
    /// Its number in the input, from 0. Of several failures, that of the least is the first.
    pub fn index(&self) -> u64 {
        match &self.0 {
            Body::Text(text) => text.index,
            Body::Rows(rows) => rows.index,
        }
    }

    /// About how many bytes it holds, unpacked.
    pub fn bytes(&self) -> usize {
        match &self.0 {
            Body::Text(text) => text.range.len(),
            Body::Rows(rows) => rows.bytes,
        }
    }

    /// Visits its records in order. A blank line of plain text is one; headers, blank lines of other
    /// formats and skipped records are not.
    ///
    /// It fails at the first bad record, unless those are skipped. They are then named in the order
    /// of the input, whichever thread reads which chunk. If all the records of an input are skipped,
    /// the last chunk to be read fails, or else the end of the [`Chunks`].
    #[inline]
    pub fn for_each_record(
        &self,
        mut visit: impl FnMut(&mut Record<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut has_record = false;
        let mut visit = |record: &mut Record<'_>| {
            has_record = has_record || !record.is_blank();
            visit(record)
        };
        match &self.0 {
            Body::Text(text) => text.for_each_record(visit)?,
            Body::Rows(rows) => rows.for_each_record(&mut visit)?,
        }
        self.finish(has_record)
    }

    /// Fails if this was the last chunk of an input whose records were all skipped, or lack a field.
    fn finish(&self, has_record: bool) -> Result<()> {
        let reading = &self.context().reading;
        reading.presence.as_ref().map_or(Ok(()), |presence| presence.finish(reading))?;
        reading.file_skips.as_ref().map_or(Ok(()), |file| file.finish(has_record, reading))
    }

    pub(crate) fn context(&self) -> &InputContext {
        match &self.0 {
            Body::Text(text) => &text.layout.context,
            Body::Rows(rows) => rows.context(),
        }
    }

    /// Gives `batcher` all its records, and flushes it. Returns whether the chunk has content.
    pub(crate) fn keys(&self, batcher: &mut Batcher<'_>) -> Result<bool> {
        let has_content = match &self.0 {
            Body::Text(text) => text.keys(batcher),
            Body::Rows(rows) => rows.keys(batcher),
        };
        let flushed = has_content.and_then(|has_content| batcher.flush().map(|()| has_content));
        let has_content = flushed.map_err(|error| error.at(&self.context().name))?;
        self.finish(has_content).map(|()| has_content)
    }
}
