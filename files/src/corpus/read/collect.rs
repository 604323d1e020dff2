//! Reading files of records on all threads, and handing on in order what is kept of each record.

use std::iter::once;
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use minwise::{Items, Key};

use super::pipeline::{self, Plan, Stream};
use crate::corpus::job::Side;
use crate::corpus::settings::Kinds;
use crate::corpus::store::records::Store;
use crate::records::all_skipped::nothing_read;
use crate::{
    Chunk, Error, ErrorKind, Input, Opened, Reading, Record, RecordWriter, Replay, Result, Source,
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

/// Some files, and how to read them.
#[derive(Clone, Copy)]
pub(crate) struct Corpus<'a, 'b> {
    pub sources: &'a [Source],
    pub side: &'b Side,
    pub kinds: &'b Kinds,
    pub again: Option<Again<'b>>,
}

/// Reduces records to what a job keeps of them, on any thread.
pub(crate) trait Reducer: Sync {
    /// One thread's working space.
    type Worker;
    /// What is kept of some records.
    type Batch: Default + Send;

    fn worker(&self) -> Self::Worker;
    fn record(
        &self,
        worker: &mut Self::Worker,
        record: &Record<'_>,
        keys: &[u64],
        batch: &mut Self::Batch,
    );
    /// Takes a file as one record. Returns whether it has content but no item.
    fn whole(
        &self,
        worker: &mut Self::Worker,
        input: Input,
        items: Items,
        batch: &mut Self::Batch,
    ) -> Result<bool>;
    /// The bytes that a batch holds.
    fn weigh(batch: &Self::Batch) -> usize;
}

/// Gives `accept` each batch in order, to add its records to `store`. Returns their files.
pub(crate) fn read<'a, R: Reducer>(
    corpus: Corpus<'a, '_>,
    reducer: &R,
    store: &mut Store,
    mut accept: impl FnMut(&mut Store, &mut Shard<'a>, R::Batch) -> Result<()> + Send,
) -> Result<Vec<Shard<'a>>> {
    // A bad line spoils a file that is one record. What is left of two could look alike.
    let (resources, mut strict) = (store.resources.clone(), corpus.side.reading.clone());
    strict.skip_bad = false;
    let (mut shards, mut skipped) = (Vec::<Shard<'_>>::new(), None);
    pipeline::run(
        &CorpusReader { corpus, strict, reducer },
        &resources,
        |number, (start, batch)| {
            resources.advance(0)?;
            let (source, first) = (&corpus.sources[number], store.len());
            match start {
                None => {}
                Some(Start::Skipped(error)) => {
                    skipped = Some(source);
                    return corpus.side.reading.skip(error).and_then(|()| source.note_skipped());
                }
                Some(Start::File { replay, kind, without_items }) => {
                    kind.map_or(Ok(()), |own| corpus.kinds.admit(&source.name(), own))?;
                    store.start_file(&source.name());
                    shards.push(Shard {
                        source,
                        records: first..first,
                        empty: 0,
                        without_items,
                        replay,
                    });
                }
            }
            let Some(shard) = shards.last_mut() else { return Ok(()) };
            accept(store, shard, batch)?;
            shard.records.end = store.len();
            Ok(())
        },
    )?;
    match skipped {
        Some(source) if shards.is_empty() => Err(nothing_read(&source.name())),
        _ => Ok(shards),
    }
}

struct CorpusReader<'a, R> {
    corpus: Corpus<'a, 'a>,
    strict: Reading,
    reducer: &'a R,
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
        /// The kind of item that its format suggests, unless it has no value.
        kind: Option<Option<Items>>,
        /// It is one record, with content but no item.
        without_items: bool,
    },
}

impl<'a, R: Reducer> Plan for CorpusReader<'a, R> {
    type Task = Task<'a>;
    type Worker = (R::Worker, Vec<u64>);
    type Done = (Option<Start>, R::Batch);

    fn streams(&self) -> usize {
        self.corpus.sources.len()
    }

    fn opens_early(&self, stream: usize) -> bool {
        self.corpus.sources[stream].size().is_some()
    }

    fn open(&self, stream: usize) -> Result<Stream<'_, Task<'a>>> {
        let source = &self.corpus.sources[stream];
        if self.corpus.side.takes_whole(source) {
            return Ok(Box::new(once(Ok(Task::Whole(source)))));
        }
        let (opened, replay) = self.open_source(source, &self.corpus.side.reading)?;
        let input = match raw(source, opened) {
            Err(error) if source.in_folder() => {
                return Ok(Box::new(once(Ok(Task::Start(Start::Skipped(error))))));
            }
            input => input?,
        };
        let (own, readable) = (input.record_items(), input.is_readable());
        let (items, kind) = (self.corpus.kinds.of(own), (!input.lacks_values()).then_some(own));
        if let (Some(Again { writer: Some(writer), .. }), true) = (self.corpus.again, readable) {
            writer.lock().unwrap_or_else(PoisonError::into_inner).admit(&input)?;
        }
        // Reading an unreadable file reports the cause, and gives no records.
        let replay = replay.map(|replay| Box::new((replay, items)));
        let start = readable.then_some(Start::File { replay, kind, without_items: false });
        let records = input.records(items)?.map(|chunk| chunk.map(Task::Records));
        Ok(Box::new(start.map(|start| Ok(Task::Start(start))).into_iter().chain(records)))
    }

    fn worker(&self) -> Self::Worker {
        (self.reducer.worker(), Vec::new())
    }

    fn work(&self, (worker, keys): &mut Self::Worker, task: Task<'a>) -> Result<Self::Done> {
        let mut batch = R::Batch::default();
        let start = match task {
            Task::Start(start) => Some(start),
            Task::Whole(source) => match self.read_whole(source, worker, &mut batch) {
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
                    self.reducer.record(worker, record, keys, &mut batch);
                    Ok(())
                })?;
                None
            }
        };
        Ok((start, batch))
    }

    fn weigh_task(task: &Task<'a>) -> usize {
        if let Task::Records(chunk) = task { chunk.bytes() } else { 0 }
    }

    fn weigh((_, batch): &Self::Done) -> u64 {
        (size_of::<Self::Done>() + R::weigh(batch)) as u64
    }
}

impl<R: Reducer> CorpusReader<'_, R> {
    fn open_source(&self, source: &Source, reading: &Reading) -> Result<(Opened, Option<Replay>)> {
        let items = self.corpus.kinds.given();
        match self.corpus.again {
            None => Ok((source.open(reading, items)?, None)),
            Some(it) => source.open_twice(reading, items, it.folder).map(|it| (it.0, Some(it.1))),
        }
    }

    fn read_whole(
        &self,
        source: &Source,
        worker: &mut R::Worker,
        batch: &mut R::Batch,
    ) -> Result<Start> {
        let (opened, replay) = self.open_source(&source.whole(), &self.strict)?;
        let input = raw(source, opened)?;
        let own = input.record_items();
        let (items, kind) = (self.corpus.kinds.of(own), (!input.lacks_values()).then_some(own));
        let without_items = self.reducer.whole(worker, input, items, batch)?;
        Ok(Start::File { replay: replay.map(|it| Box::new((it, items))), kind, without_items })
    }

    fn is_skippable(&self, error: &Error) -> bool {
        self.corpus.side.reading.skip_bad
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
