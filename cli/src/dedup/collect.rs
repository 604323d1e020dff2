//! Reading records into the deduplicator. One thread cuts; all of them parse, shingle and hash.

use anyhow::Result;
use minwise::{Deduplicator, HashFunction, Items, Key};
use minwise_files::{Chunk, Error, ErrorKind, Input, Opened, Reading, Source};
use rayon::prelude::*;

use super::kept::Kept;
use super::places::Places;
use super::{Args, whole};

/// So many chunks for each thread are gathered before they are hashed.
const BATCH_CHUNKS: usize = 2;
/// As many whole files for each thread are read together.
const BATCH_FILES: usize = 32;

pub struct Collector<'a> {
    args: &'a Args,
    reading: &'a Reading,
    hash: &'a HashFunction,
    k: usize,
    pub documents: Deduplicator,
    pub places: Places,
    pub kept: Option<Kept>,
    /// How many records have no items.
    pub empty: usize,
}

impl<'a> Collector<'a> {
    pub fn new(
        args: &'a Args,
        reading: &'a Reading,
        hash: &'a HashFunction,
        k: usize,
        documents: Deduplicator,
        kept: Option<Kept>,
    ) -> Self {
        Self { args, reading, hash, k, documents, places: Places::default(), kept, empty: 0 }
    }

    pub fn read(&mut self, sources: &[Source]) -> Result<()> {
        let args = self.args;
        for alike in sources.chunk_by(|a, b| args.takes_whole(a) == args.takes_whole(b)) {
            if args.takes_whole(&alike[0]) {
                let batch = BATCH_FILES * rayon::current_num_threads();
                alike.chunks(batch).try_for_each(|some| self.read_whole(some))?;
            } else {
                alike.iter().try_for_each(|source| self.read_records(source))?;
            }
        }
        Ok(())
    }

    /// The input and its kind of item, or `None` if it is skipped.
    fn raw(
        args: &Args,
        reading: &Reading,
        source: &Source,
        opened: Opened,
    ) -> Result<Option<(Input, Items)>, Error> {
        let Opened::Raw(input) = opened else {
            let cause = "it is a stored sketch, which has no records";
            let error = Error::new(ErrorKind::Unreadable, cause).at(source.name());
            return if source.in_folder() {
                reading.skip(error).map(|()| None)
            } else {
                Err(error)
            };
        };
        let items = args.shared.items.or(input.own_items()).unwrap_or(Items::Words(5));
        Ok(Some((*input, items)))
    }

    fn read_whole(&mut self, sources: &[Source]) -> Result<()> {
        let (args, hash, k) = (self.args, self.hash, self.k);
        // A bad line spoils its whole file. What is left of two files could look alike.
        let mut strict = self.reading.clone();
        strict.skip_bad = false;
        let read = |source: &Source| {
            let opened =
                Self::raw(args, &strict, source, source.open(&strict, args.shared.items)?)?;
            opened.map(|(input, items)| whole::keys(input, items, hash, k)).transpose()
        };
        let all: Vec<Result<_, Error>> = sources.par_iter().map(read).collect();
        let mut documents = Vec::new();
        for (source, keys) in sources.iter().zip(all) {
            let keys = match keys {
                Err(error) if self.reading.skip_bad => {
                    self.reading.skip(Error::new(error.kind(), error.cause()).at(source.name()))?;
                    None
                }
                keys => keys?,
            };
            let Some(keys) = keys else { continue };
            self.places.start_file(source.name());
            self.places.push(None);
            self.kept.as_mut().map_or(Ok(()), |kept| kept.push_path(source.path()))?;
            documents.push(keys);
        }
        self.insert(&documents)
    }

    fn read_records(&mut self, source: &Source) -> Result<()> {
        let (asked, reading) = (self.args.shared.items, self.reading);
        let (opened, replay) = match self.kept {
            Some(_) => source
                .open_twice(reading, asked, &std::env::temp_dir())
                .map(|it| (it.0, Some(it.1)))?,
            None => (source.open(reading, asked)?, None),
        };
        let Some((input, items)) = Self::raw(self.args, reading, source, opened)? else {
            return Ok(());
        };
        self.places.start_file(source.name());
        if let Some((kept, replay)) = self.kept.as_mut().zip(replay) {
            kept.push_input(&input, replay, items)?;
        }
        let mut chunks = input.records(items)?.peekable();
        while chunks.peek().is_some() {
            let some: Vec<_> =
                chunks.by_ref().take(BATCH_CHUNKS * rayon::current_num_threads()).collect();
            let read: Vec<_> = some.into_par_iter().map(|chunk| records(&chunk?)).collect();
            let read = read.into_iter().collect::<Result<Vec<_>, _>>()?;
            let (lines, documents): (Vec<_>, Vec<_>) = read.into_iter().flatten().unzip();
            lines.into_iter().for_each(|line| self.places.push(Some(line)));
            self.insert(&documents)?;
        }
        Ok(())
    }

    fn insert(&mut self, documents: &[Vec<u64>]) -> Result<()> {
        self.empty += documents.iter().filter(|keys| keys.is_empty()).count();
        Ok(self.documents.par_insert_all(documents)?)
    }
}

/// The line and the keys of each record.
fn records(chunk: &Chunk) -> Result<Vec<(u64, Vec<u64>)>, Error> {
    let mut all = Vec::new();
    chunk.for_each_record(|record| {
        let mut keys = Vec::new();
        record.push_keys(&mut keys);
        // Text without a shingle, such as a short read, is one item. Were it none, it would be a
        // duplicate of all other such text.
        if keys.is_empty() && !record.is_blank() {
            keys.push(record.text().trim_ascii().key());
        }
        all.push((record.line(), keys));
        Ok(())
    })?;
    Ok(all)
}
