//! Reading inputs into the store. Every thread reads, parses, shingles and hashes.

use std::iter::once;
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use minwise::dedup_parts::{Rule, Shaper};
use minwise::{Items, Key};

use super::pipeline::{self, Plan, Stream};
use super::whole;
use crate::corpus::job::Job;
use crate::corpus::settings::Kinds;
use crate::corpus::store::records::{Store, digest};
use crate::records::all_skipped::nothing_read;
use crate::{
    Chunk, Error, ErrorKind, Input, Opened, Reading, RecordWriter, Replay, Result, Source,
};

/// A file whose records are in the store.
pub(crate) struct Shard<'a> {
    pub source: &'a Source,
    pub records: Range<u32>,
    /// How many of them are empty.
    pub empty: u32,
    /// Whether it is one record, with content but no item.
    pub without_items: bool,
    /// How to read its records again, if that was asked for.
    pub replay: Option<Box<(Replay, Items)>>,
}

/// What a second reading needs of the first.
#[derive(Clone, Copy)]
pub(crate) struct Again<'a> {
    /// Where a pipe is copied.
    pub folder: &'a Path,
    /// The one output that must be able to take every input.
    pub writer: Option<&'a Mutex<RecordWriter>>,
}

/// Adds the records of `sources` to `store`. Returns their files.
pub(crate) fn read<'a>(
    job: &Job,
    kinds: &Kinds,
    sources: &'a [Source],
    again: Option<Again<'_>>,
    store: &mut Store,
) -> Result<Vec<Shard<'a>>> {
    let (rule, resources) = (store.rule.clone(), store.resources.clone());
    // A bad line spoils a file that is one record. What is left of two could look alike.
    let mut strict = resources.reading.clone();
    strict.skip_bad = false;
    let collector = FormCollector {
        job,
        reading: &resources.reading,
        strict,
        kinds,
        rule: &rule,
        sources,
        again,
    };
    let (mut shards, mut skipped) = (Vec::<Shard<'_>>::new(), None);
    pipeline::run(&collector, &resources, |number, ChunkForms { start, mut forms }| {
        resources.advance(0)?;
        let (source, first) = (&sources[number], store.len());
        match start {
            None => {}
            Some(Start::Skipped(error)) => {
                skipped = Some(source);
                return job.reading.skip(error).and_then(|()| source.note_skipped());
            }
            Some(Start::File { replay, kind, without_items }) => {
                kind.map_or(Ok(()), |own| kinds.admit(&source.name(), own))?;
                store.start_file(&source.name());
                shards.push(Shard {
                    source,
                    records: first..first,
                    empty: 0,
                    without_items,
                    replay,
                });
                if without_items {
                    forms.push(&mut Shaper::new(&rule), &[whole::key_of_its_own(first)], 0);
                }
            }
        }
        let (Some(shard), mut rest) = (shards.last_mut(), &forms.words[..]) else { return Ok(()) };
        for entry in &forms.entries {
            let form = rest.split_off(..entry.length).unwrap_or_default();
            shard.empty += u32::from(form.len() == rule.bands());
            store.push(form, entry.digest, entry.line, None)?;
        }
        shard.records.end = store.len();
        Ok(())
    })?;
    match skipped {
        Some(source) if shards.is_empty() => Err(nothing_read(&source.name())),
        _ => Ok(shards),
    }
}

struct FormCollector<'a> {
    job: &'a Job,
    reading: &'a Reading,
    strict: Reading,
    kinds: &'a Kinds,
    rule: &'a Rule,
    sources: &'a [Source],
    again: Option<Again<'a>>,
}

enum Task<'a> {
    Start(Start),
    Records(Chunk),
    Whole(&'a Source),
}

/// What is known of a file before its records.
enum Start {
    Skipped(Error),
    File {
        replay: Option<Box<(Replay, Items)>>,
        /// The kind of item that its format suggests, unless it is void.
        kind: Option<Option<Items>>,
        /// It is one record, with content but no item.
        without_items: bool,
    },
}

struct ChunkForms {
    start: Option<Start>,
    forms: Forms,
}

/// The forms of some records, end to end.
#[derive(Default)]
struct Forms {
    words: Vec<u32>,
    entries: Vec<RecordForm>,
}

struct RecordForm {
    length: usize,
    digest: [u64; 2],
    line: u64,
}

impl Forms {
    fn push(&mut self, shaper: &mut Shaper<'_>, keys: &[u64], line: u64) {
        let start = self.words.len();
        shaper.push_form(keys, &mut self.words);
        let form = &self.words[start..];
        self.entries.push(RecordForm { length: form.len(), digest: digest(form), line });
    }
}

impl<'a> Plan for FormCollector<'a> {
    type Task = Task<'a>;
    type Worker = (Shaper<'a>, Vec<u64>);
    type Done = ChunkForms;

    fn streams(&self) -> usize {
        self.sources.len()
    }

    fn opens_early(&self, stream: usize) -> bool {
        self.sources[stream].size().is_some()
    }

    fn open(&self, stream: usize) -> Result<Stream<'_, Task<'a>>> {
        let source = &self.sources[stream];
        if self.job.takes_whole(source) {
            return Ok(Box::new(once(Ok(Task::Whole(source)))));
        }
        let (opened, replay) = self.open_source(source, self.reading)?;
        let input = match raw(source, opened) {
            Err(error) if source.in_folder() => {
                return Ok(Box::new(once(Ok(Task::Start(Start::Skipped(error))))));
            }
            input => input?,
        };
        let (own, readable) = (input.record_items(), input.is_readable());
        let (items, kind) = (self.kinds.of(own), (!input.lacks_values()).then_some(own));
        if let (Some(Again { writer: Some(writer), .. }), true) = (self.again, readable) {
            writer.lock().unwrap_or_else(PoisonError::into_inner).admit(&input)?;
        }
        // Reading an unreadable file reports the cause, and gives no records.
        let replay = replay.map(|replay| Box::new((replay, items)));
        let start = readable.then_some(Start::File { replay, kind, without_items: false });
        let records = input.records(items)?.map(|chunk| chunk.map(Task::Records));
        Ok(Box::new(start.map(|start| Ok(Task::Start(start))).into_iter().chain(records)))
    }

    fn worker(&self) -> Self::Worker {
        (Shaper::new(self.rule), Vec::new())
    }

    fn work(&self, (shaper, keys): &mut Self::Worker, task: Task<'a>) -> Result<ChunkForms> {
        let mut forms = Forms::default();
        let start = match task {
            Task::Start(start) => Some(start),
            Task::Whole(source) => match self.read_whole(source, shaper, &mut forms) {
                Err(error) if self.is_skippable(&error) => Some(Start::Skipped(
                    Error::worded(error.kind(), error.positioned_cause()).at(source.name()),
                )),
                start => Some(start?),
            },
            Task::Records(chunk) => {
                chunk.for_each_record(|record| {
                    keys.clear();
                    record.push_keys(keys);
                    // Content without an item, such as `???` or a short read, is one item. Were it
                    // none, it would be a duplicate of all other such content.
                    if keys.is_empty() && !record.is_blank() {
                        keys.push(record.text().trim_ascii().key());
                    }
                    forms.push(shaper, keys, record.line());
                    Ok(())
                })?;
                None
            }
        };
        Ok(ChunkForms { start, forms })
    }

    fn weigh_task(task: &Task<'a>) -> usize {
        if let Task::Records(chunk) = task { chunk.bytes() } else { 0 }
    }

    fn weigh(ChunkForms { forms, .. }: &ChunkForms) -> u64 {
        let entries = size_of::<RecordForm>() * forms.entries.capacity();
        (size_of::<ChunkForms>() + 4 * forms.words.capacity() + entries) as u64
    }
}

impl FormCollector<'_> {
    fn open_source(&self, source: &Source, reading: &Reading) -> Result<(Opened, Option<Replay>)> {
        let items = self.kinds.given();
        match self.again {
            None => Ok((source.open(reading, items)?, None)),
            Some(it) => source.open_twice(reading, items, it.folder).map(|it| (it.0, Some(it.1))),
        }
    }

    fn read_whole(
        &self,
        source: &Source,
        shaper: &mut Shaper<'_>,
        forms: &mut Forms,
    ) -> Result<Start> {
        let (opened, replay) = self.open_source(&source.whole(), &self.strict)?;
        let input = raw(source, opened)?;
        let own = input.record_items();
        let (items, kind) = (self.kinds.of(own), (!input.lacks_values()).then_some(own));
        let keys = whole::keys(input, items, self.rule)?;
        keys.iter().for_each(|keys| forms.push(shaper, keys, 0));
        let replay = replay.map(|replay| Box::new((replay, items)));
        Ok(Start::File { replay, kind, without_items: keys.is_none() })
    }

    fn is_skippable(&self, error: &Error) -> bool {
        self.job.reading.skip_bad
            && !matches!(error.kind(), ErrorKind::Usage | ErrorKind::Cancelled)
    }
}

fn raw(source: &Source, opened: Opened) -> Result<Input> {
    match opened {
        Opened::Raw(input) => Ok(*input),
        _ => {
            let cause = "it is a stored sketch, which has no records";
            Err(Error::new(ErrorKind::Unreadable, cause).at(source.name()))
        }
    }
}
