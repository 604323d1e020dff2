//! The steps of a job, in order: check, read, cluster, write.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::thread::available_parallelism;

use minwise::HashFunction;

use super::budget::Budget;
use super::cluster::linker::{self, Scope};
use super::cluster::pairs::{self, Pair};
use super::job::Job;
use super::output::files;
use super::output::outcome::Outcome;
use super::output::targets::{self, NewFolders};
use super::read::collect::{self, Again, Shard};
use super::resources::Resources;
use super::settings::{self, Kinds};
use super::store::index::{self, Index};
use super::store::records::Store;
use super::store::spill_vec::temporary_file;
use crate::message::message;
use crate::{Error, ErrorKind, Output, RecordWriter, Result, Source};

/// A thread takes about 500 bytes for each coefficient of the hash, so this many are about 1 GB.
const MOST_COEFFICIENTS: usize = 1 << 21;
/// By default there is no more than one thread for this much of the budget.
const EACH_THREAD: u64 = 24 << 20;

/// One path of [`Job::against`].
enum Reference {
    Saved(Box<Index>),
    Corpus(Vec<Source>),
}

/// A job whose flags and paths have been checked.
struct Ready<'a> {
    job: &'a Job,
    kinds: Kinds,
    references: Vec<Reference>,
    inputs: Vec<Source>,
}

impl Job {
    /// The hash function of the first saved index in `against`, if there is one.
    pub fn saved_hash(&self) -> Result<Option<HashFunction>> {
        let first = self.against.iter().find_map(|path| Index::open(path).transpose());
        Ok(first.transpose()?.map(|index| index.rule.hash().clone()))
    }

    /// Finds the clusters, and writes the outputs and the index.
    ///
    /// # Errors
    ///
    /// If the flags or a saved index disagree, an input is bad or changes, or a disk is full.
    /// Each output is then whole or as it was, and no temporary file is left.
    pub fn run(&self) -> Result<Outcome> {
        let (mut ready, mut store) = Ready::new(self)?;
        let (mut folders, inputs) = (NewFolders::default(), std::mem::take(&mut ready.inputs));
        // The folder is only tried for now, so that an interrupt leaves none.
        let (mut mirror, mut trial) = (None, NewFolders::default());
        if let Some(folder) = &self.output_dir {
            mirror = Some(targets::mirror(self, folder, &ready.corpus(), &inputs)?);
            trial.create(folder)?;
            Output::check(folder.join(".minwise"))?;
        }
        self.save_index.as_deref().map_or(Ok(()), Output::check)?;
        drop(trial);
        let lists = inputs.first().is_some_and(|source| self.takes_whole(source));
        let writer = match &self.output {
            Some(path) if !lists => Some(Mutex::new(RecordWriter::create(path)?)),
            Some(path) => check_listable(path, &inputs).map(|()| None)?,
            None => None,
        };

        let scope = ready.read_reference(&inputs, &mut store)?;
        let copies = self.folder_for_copies();
        let again = Again { folder: &copies, writer: writer.as_ref() };
        let again = (writer.is_some() || mirror.is_some()).then_some(again);
        let (shards, empty) = collect::read(self, &ready.kinds, &inputs, again, &mut store)?;
        let originals = store.take_originals();
        let links = linker::run(&store, originals, scope)?;
        let mut outcome = Outcome::of(store, links, scope.first, empty)?;
        self.output_dir.as_deref().map_or(Ok(()), |folder| folders.create(folder))?;
        let index = ready.save_index(&outcome.store)?;
        outcome.store.keep_only_places();

        // Outputs are put in place only once all are written, and the index last. A job that is
        // run again after a failure must not find its own input in the index.
        let mut finished = Vec::new();
        if again.is_some() {
            outcome
                .store
                .resources
                .stage("writing", size_of_all(shards.iter().map(|it| it.source)));
        }
        if let Some(mirror) = mirror {
            finished = files::write_mirror(self, &outcome, &shards, &mirror, &mut folders)?;
        } else if let Some(path) = &self.output {
            let writer = writer.map(|it| it.into_inner().unwrap_or_else(PoisonError::into_inner));
            finished.push(self.write_one(path, writer, &outcome, &shards)?);
        }
        finished.into_iter().chain(index).try_for_each(Output::commit)?;
        folders.keep();
        Ok(outcome)
    }

    /// Visits every candidate pair that reaches the threshold and has a record of the input, in
    /// order. With `against_only`, the other record is of the reference.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run), and if the job has an output. It stops at a failure of `visit`.
    pub fn for_each_pair<E: From<Error>>(
        &self,
        visit: impl FnMut(Pair<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.output.is_some() || self.output_dir.is_some() {
            return Err(Error::usage(message!(
                "<pairs> writes no records: leave out <output> and <output-dir>"
            ))
            .into());
        }
        let (mut ready, mut store) = Ready::new(self)?;
        self.save_index.as_deref().map_or(Ok(()), Output::check)?;
        let inputs = std::mem::take(&mut ready.inputs);
        let scope = ready.read_reference(&inputs, &mut store)?;
        collect::read(self, &ready.kinds, &inputs, None, &mut store)?;
        drop(store.take_originals());
        // Before the pairs, whose reader may not want them all.
        ready.save_index(&store)?.map_or(Ok(()), Output::commit)?;
        pairs::for_each(&store, scope, visit)
    }

    fn write_one(
        &self,
        path: &Path,
        writer: Option<RecordWriter>,
        outcome: &Outcome,
        shards: &[Shard<'_>],
    ) -> Result<Output> {
        let Some(mut writer) = writer else {
            let mut out = Output::create(path)?;
            files::write_paths(outcome, shards, path, &mut out)?;
            return files::flushed(out, path);
        };
        files::writers(outcome)?.install(|| {
            shards
                .iter()
                .try_for_each(|it| files::write_records(self, outcome, it, &mut writer))?;
            files::flushed(writer.seal()?, path)
        })
    }

    /// A pipe is copied to the disk of the output, unless the user has named another.
    fn folder_for_copies(&self) -> PathBuf {
        let is_file = |path: &&Path| *path != Path::new("-") && (path.is_file() || !path.exists());
        let beside = self.output.as_deref().filter(is_file).and_then(|path| {
            Some(path.canonicalize().or_else(|_| std::path::absolute(path)).ok()?.parent()?.into())
        });
        self.temp_dir.clone().or(beside).unwrap_or_else(std::env::temp_dir)
    }

    fn resources(&self, hash: &HashFunction) -> Result<Resources> {
        // A folder that the user has named is tried now, and not when memory runs out.
        self.temp_dir.as_deref().map(temporary_file).transpose()?;
        let memory = self.memory.unwrap_or_else(Budget::of_machine).bytes();
        let most = (MOST_COEFFICIENTS / hash.independence()).min((memory / EACH_THREAD) as usize);
        let cores = || available_parallelism().map_or(1, |cores| cores.get().min(most.max(1)));
        let mut reading = self.reading.clone();
        reading.keyer = hash.keyer();
        reading.temp_dir = self.temp_dir.clone().or(reading.temp_dir);
        Ok(Resources {
            threads: self.threads.unwrap_or_else(cores),
            memory,
            folder: self.temp_dir.clone().unwrap_or_else(std::env::temp_dir),
            reading,
        })
    }
}

impl<'a> Ready<'a> {
    fn new(job: &'a Job) -> Result<(Self, Store)> {
        targets::check_flags(job)?;
        let saved = job.against.iter().map(|path| Index::open(path));
        let saved = saved.collect::<Result<Vec<_>>>()?;
        let indexes: Vec<_> = saved.iter().flatten().collect();
        let (rule, kinds) = (settings::rule(job, &indexes)?, Kinds::new(job, &indexes)?);
        let resources = job.resources(rule.hash())?;

        let paths = job.against.iter().zip(&saved);
        let indexes: Vec<_> = paths.filter(|it| it.1.is_some()).map(|it| it.0.as_path()).collect();
        let mut groups = Source::of_each(&[&job.against[..], &job.inputs].concat(), &job.reading)?;
        let inputs = groups.split_off(saved.len());
        let references = saved.into_iter().zip(groups).map(|(index, sources)| match index {
            Some(index) => Reference::Saved(Box::new(index)),
            None => Reference::Corpus(sources),
        });
        let (references, inputs) = (references.collect(), inputs.into_iter().flatten().collect());
        let ready = Self { job, kinds, references, inputs };
        targets::check_files(job, &indexes, &ready.corpus(), &ready.inputs)?;
        Ok((ready, Store::new(rule, resources)))
    }

    /// The files of the reference, other than saved indexes.
    fn corpus(&self) -> Vec<&Source> {
        let sources = self.references.iter().filter_map(|reference| match reference {
            Reference::Saved(_) => None,
            Reference::Corpus(sources) => Some(sources),
        });
        sources.flatten().collect()
    }

    /// Reads the reference, and starts the stage of reading `inputs`.
    fn read_reference(&mut self, inputs: &[Source], store: &mut Store) -> Result<Scope> {
        for (reference, path) in self.references.iter_mut().zip(&self.job.against) {
            let before = store.len();
            match reference {
                Reference::Saved(index) => {
                    store.resources.stage("reading the index", Some(index.size()));
                    index.load(store)?;
                }
                Reference::Corpus(sources) => {
                    store.resources.stage("reading the reference", size_of_all(sources.iter()));
                    collect::read(self.job, &self.kinds, sources, None, store)?;
                }
            }
            if store.len() == before {
                self.job
                    .reading
                    .warn(format_args!("the reference {} has no records", path.display()));
            }
        }
        store.resources.stage("reading", size_of_all(inputs.iter()));
        Ok(Scope { first: store.len(), against_only: self.job.against_only })
    }

    /// Writes the index if one is wanted. Saved forms are not read after this, so it is also where
    /// a change to them is noticed.
    fn save_index(&self, store: &Store) -> Result<Option<Output>> {
        let save = |path: &Path| {
            let mut out = Output::create(path)?;
            index::save(store, self.kinds.common(), path, &mut out)?;
            files::flushed(out, path)
        };
        let out = self.job.save_index.as_deref().map(save).transpose()?;
        for reference in &self.references {
            if let Reference::Saved(index) = reference {
                index.check_unchanged()?;
            }
        }
        Ok(out)
    }
}

/// Refuses to list files whose paths would not be one a line.
fn check_listable(list: &Path, files: &[Source]) -> Result<()> {
    let mut paths = files.iter().map(Source::path);
    if let Some(path) = paths.find(|path| path.as_os_str().as_encoded_bytes().contains(&b'\n')) {
        let cause = message!(
            "<output> lists one path a line, so not {}; use <json>",
            format_args!("{path:?}")
        );
        return Err(Error::worded(ErrorKind::Limit, cause));
    }
    Output::check(list)
}

fn size_of_all<'a>(sources: impl Iterator<Item = &'a Source>) -> Option<u64> {
    sources.map(Source::size).sum()
}
