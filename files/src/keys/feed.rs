//! The keys of a whole input, which several threads can draw at once.

use std::ops::AddAssign;
use std::sync::{Mutex, PoisonError};

use minwise::{AnySketch, Items};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::keys::batching::{Batcher, Consumer, KeySink};
use crate::options::locked;
use crate::records::bad_records::InputContext;
use crate::records::chunk::Chunks;
use crate::records::text::document::Document;

/// What came of reading an input as one set. Those of several inputs add up with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    keys: u64,
    has_content: bool,
}

impl Tally {
    /// How many keys there were, with their repeats.
    pub fn keys(self) -> u64 {
        self.keys
    }

    /// Whether there was a record, other than a blank line. A skipped one counts.
    pub fn has_content(self) -> bool {
        self.has_content
    }

    /// Whether there was content but no key, such as sequences that are shorter than a k-mer. Two
    /// such inputs are not known to be alike, though their sketches are.
    pub fn lacks_evidence(self) -> bool {
        self.has_content && self.keys == 0
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.keys += other.keys;
        self.has_content |= other.has_content;
    }
}

pub(crate) struct Feed {
    context: InputContext,
    chunks: Mutex<Chunks>,
    /// In place of chunks, if shingles run on from line to line; `None` once it has ended.
    document: Mutex<Option<Document>>,
}

/// A failure, and the chunk that it was in.
type Failure = (u64, Error);

/// One thread's state, with the ways to insert into it and to see it as a sketch.
struct CountingSink<'a, S, I, V> {
    state: &'a mut S,
    insert: I,
    sketch: V,
    keys: u64,
}

impl<S, I: FnMut(&mut S, &[u64]), V: Fn(&S) -> Option<&AnySketch>> KeySink
    for CountingSink<'_, S, I, V>
{
    fn insert(&mut self, keys: &[u64]) {
        self.keys += keys.len() as u64;
        (self.insert)(self.state, keys);
    }

    fn sketch(&self) -> Option<&AnySketch> {
        (self.sketch)(self.state)
    }
}

impl Feed {
    pub fn new(context: InputContext, chunks: Chunks, document: Option<Document>) -> Self {
        Self { context, chunks: Mutex::new(chunks), document: Mutex::new(document) }
    }

    pub fn into_chunks(self) -> Chunks {
        self.chunks.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn for_each(self, mut visit: impl FnMut(&[u64])) -> Result<Tally> {
        self.conclude([self.drain(&mut (), |(), keys| visit(keys), |()| None)])
    }

    pub fn fold<S: Send>(
        self,
        threads: usize,
        own: &mut S,
        new: impl Fn() -> S + Sync,
        insert: impl Fn(&mut S, &[u64]) + Sync,
        sketch: impl Fn(&S) -> Option<&AnySketch> + Sync,
    ) -> Result<(Vec<S>, Tally)> {
        if threads == 1 {
            return Ok((Vec::new(), self.conclude([self.drain(own, insert, sketch)])?));
        }
        // A task that no idle thread picks up runs last, finds no chunk left, and costs nothing.
        let help = |_| {
            let mut part = None;
            let insert =
                |part: &mut Option<S>, keys: &[u64]| insert(part.get_or_insert_with(&new), keys);
            (self.drain(&mut part, insert, |part| sketch(part.as_ref()?)), part)
        };
        let (first, (others, parts)): (_, (Vec<_>, Vec<_>)) = rayon::join(
            || self.drain(own, &insert, &sketch),
            || (1..threads).into_par_iter().with_max_len(1).map(help).unzip(),
        );
        let tally = self.conclude(others.into_iter().chain([first]))?;
        Ok((parts.into_iter().flatten().collect(), tally))
    }

    /// Inserts keys into `state` until there are none left.
    fn drain<S>(
        &self,
        state: &mut S,
        insert: impl FnMut(&mut S, &[u64]),
        sketch: impl Fn(&S) -> Option<&AnySketch>,
    ) -> Result<Tally, Failure> {
        let (mut sink, mut has_content) = (CountingSink { state, insert, sketch, keys: 0 }, false);
        let batcher = Batcher::new(&self.context.reader, Consumer::Stream(&mut sink));
        let mut batcher = batcher.map_err(|error| (0, error))?;
        while let Some(outcome) = self.shingle(&mut batcher.reader.keys) {
            has_content |= outcome.map_err(|error| (0, error))?;
            batcher.flush().map_err(|error| (0, error))?;
        }
        loop {
            let Some(chunk) = locked(&self.chunks).next() else { break };
            let chunk = chunk.map_err(|error| (u64::MAX, error))?;
            has_content |= chunk.keys(&mut batcher).map_err(|error| {
                locked(&self.chunks).stop();
                (chunk.index(), error)
            })?;
        }
        Ok(Tally { keys: sink.keys, has_content })
    }

    /// Appends the keys of the document's next part, and says whether it has had content.
    fn shingle(&self, keys: &mut Vec<u64>) -> Option<Result<bool>> {
        let mut held = locked(&self.document);
        let document = held.as_mut()?;
        let (more, has_content) = (document.next(keys), document.has_content);
        if !matches!(more, Ok(true)) {
            *held = None;
        }
        Some(more.map(|_| has_content))
    }

    fn conclude(
        &self,
        outcomes: impl IntoIterator<Item = Result<Tally, Failure>>,
    ) -> Result<Tally> {
        let (mut tally, mut failures) = (Tally::default(), Vec::new());
        for outcome in outcomes {
            outcome.map_or_else(|failure| failures.push(failure), |part| tally += part);
        }
        if let Some((_, first)) = failures.into_iter().min_by_key(|it| it.0) {
            return Err(first);
        }
        tally.has_content |= self.context.reading.was_skipped(&self.context.name);
        let (InputContext { name, reading, .. }, items) =
            (&self.context, self.context.reader.items());
        if tally.lacks_evidence() && items.kmer_length().is_some() {
            let letters =
                if matches!(items, Items::Kmers(_)) { "A, C, G and T" } else { "amino acids" };
            reading.warn_once(&format!("{name} has no {items}: no run of {letters} is that long"));
        }
        Ok(tally)
    }
}
