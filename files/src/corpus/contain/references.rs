//! Reading the reference into an index, within the budget.

use minwise::screen::{ReferenceIndex, ReferenceIndexBuilder};
use minwise::{HashFunction, Items};

use crate::corpus::job::Job;
use crate::corpus::output::outcome::ReferenceFile;
use crate::corpus::read::collect::{self, Corpus, Reducer};
use crate::corpus::store::records::Store;
use crate::message::message;
use crate::{Error, ErrorKind, Input, Record, Result};

/// A shorter reference, such as a stock phrase, is in too many records to tell anything.
const MIN_ITEMS: usize = 4;
/// Any budget is taken to allow an index of this many bytes, as it allows the program itself.
const LEAST_ROOM: u64 = 2 << 20;

/// The records of the reference, which have the same numbers in the index and in the store.
pub(crate) struct References {
    pub index: ReferenceIndex,
    /// The first record of each file, and the file.
    pub files: Vec<(u32, ReferenceFile)>,
}

/// Gathers the corpora of the reference, one after another.
pub(crate) struct ReferenceReader {
    builder: ReferenceIndexBuilder,
    files: Vec<(u32, ReferenceFile)>,
    min_items: usize,
    room: u64,
}

impl ReferenceReader {
    pub fn new(job: &Job, store: &Store) -> Self {
        let (min_items, resources) = (job.min_items.unwrap_or(MIN_ITEMS), &store.resources);
        let builder = ReferenceIndexBuilder::new(store.rule.hash()).with_min_items(min_items);
        let room = resources.room().max(resources.memory / 2).max(LEAST_ROOM);
        Self { builder, files: Vec::new(), min_items, room }
    }

    /// `name` is the path that brought the corpus along.
    pub fn read(&mut self, name: &str, corpus: Corpus<'_, '_>, store: &mut Store) -> Result<()> {
        let (hash, room) = (store.rule.hash().clone(), self.room);
        let mut section = None;
        let shards = collect::read(
            corpus,
            &HashReducer { hash: &hash, room },
            store,
            |store, shard, batch| {
                let file = if corpus.side.takes_whole(shard.source) {
                    name.into()
                } else {
                    shard.source.name()
                };
                if section.as_ref() != Some(&file) {
                    self.builder.start_section();
                    self.files
                        .push((store.len(), ReferenceFile { name: file.clone(), matched: 0 }));
                    section = Some(file);
                }
                let mut rest = &batch.hashes[..];
                for &(count, line) in &batch.records {
                    self.builder.push(rest.split_off(..count).unwrap_or_default())?;
                    store.push_place(line)?;
                }
                if ReferenceIndexBuilder::peak_bytes(store.len().into(), self.builder.hashes())
                    > room
                {
                    let cause = message!(
                        "with <containment> the reference must fit in memory, and its first {} records need more than the {} MiB that there is room for; raise <memory>, or give the reference in parts",
                        store.len(),
                        room >> 20
                    );
                    return Err(Error::worded(ErrorKind::Limit, cause).at(shard.source.name()));
                }
                Ok(())
            },
        );
        shards.map(drop)
    }

    pub fn finish(self, store: &Store) -> Result<References> {
        store.resources.stage("indexing the reference", None);
        let (index, least) = (self.builder.build(), self.min_items.max(1));
        let short = index.sizes().iter().filter(|&&size| size == 0).count();
        if short > 0 && short == index.len() {
            let cause = message!(
                "every record of the reference has fewer than {} items, so none can match; lower <min-items>, or choose shorter <items>",
                least
            );
            return Err(Error::worded(ErrorKind::Unreadable, cause));
        } else if short > 0 {
            let note = message!(
                "reference records left out, with fewer than {} items: {} (<min-items> sets that)",
                least,
                short
            );
            store.resources.reading.note(note);
        }
        Ok(References { index, files: self.files })
    }
}

struct HashReducer<'a> {
    hash: &'a HashFunction,
    room: u64,
}

/// The hashes of some records, end to end.
#[derive(Default)]
struct RecordHashes {
    hashes: Vec<u64>,
    /// The number of each record's hashes, and its line.
    records: Vec<(usize, u64)>,
}

impl Reducer for HashReducer<'_> {
    type Worker = ();
    type Batch = RecordHashes;

    fn worker(&self) {}

    fn record(&self, (): &mut (), record: &Record<'_>, keys: &[u64], batch: &mut RecordHashes) {
        batch.hashes.extend(self.hash.hash_slice(keys));
        batch.records.push((keys.len(), record.line()));
    }

    fn whole(
        &self,
        (): &mut (),
        input: Input,
        items: Items,
        batch: &mut RecordHashes,
    ) -> Result<bool> {
        let (hashes, mut distinct) = (&mut batch.hashes, 0);
        let tally = input.for_each_keys(items, |keys| {
            // What is too large already is not gathered further: it is about to be refused.
            if ReferenceIndexBuilder::peak_bytes(1, distinct as u64) <= self.room {
                hashes.extend(self.hash.hash_slice(keys));
            }
            if hashes.len() > distinct + distinct / 2 + (1 << 16) {
                hashes.sort_unstable();
                hashes.dedup();
                distinct = hashes.len();
            }
        })?;
        batch.records.push((batch.hashes.len(), 0));
        Ok(tally.lacks_evidence())
    }

    fn weigh(batch: &RecordHashes) -> usize {
        8 * batch.hashes.capacity() + 16 * batch.records.capacity()
    }
}
