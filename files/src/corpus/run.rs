//! The steps of a job, in order: check, read, cluster, write.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::thread::available_parallelism;

use minwise::HashFunction;

use super::budget::Budget;
use super::cluster::linker::{self, Scope};
use super::cluster::pairs::{FoundPairs, Pair};
use super::job::Job;
use super::output::files;
use super::output::outcome::Outcome;
use super::output::targets::{self, Mirror, NewFolders};
use super::read::collect::{self, Again, Shard};
use super::repeat;
use super::resources::Resources;
use super::settings::{self, Kinds};
use super::store::index::{self, Index};
use super::store::records::Store;
use super::store::spill_vec::temporary_file;
use crate::message::message;
use crate::write::replace::ReplaceCheck;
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
    /// Whether the job has run before, so that the index to be saved is there already.
    is_repeat: bool,
}

/// A job whose outputs are in place, and whose index is written but not yet saved. If it is
/// dropped, the index stays as it was, and the job can be run again.
#[must_use = "the index is saved only by `commit`"]
pub struct Prepared {
    outcome: Outcome,
    index: Option<Output>,
    check: ReplaceCheck,
}

impl Prepared {
    /// What the job found.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// Puts the index in its place, if the job has one.
    ///
    /// # Errors
    ///
    /// If that fails, or another job has saved the index since this one read it.
    pub fn commit(self) -> Result<Outcome> {
        self.index.map_or(Ok(()), |index| self.check.commit(index))?;
        Ok(self.outcome)
    }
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
        self.prepare()?.commit()
    }

    /// All of [`run`](Self::run) but its last step, for a caller that has more to do before the job
    /// counts as done, such as printing the verdicts.
    ///
    /// # Errors
    ///
    /// As `run`.
    pub fn prepare(&self) -> Result<Prepared> {
        let (mut ready, inputs, mut store) = Ready::new(self)?;
        let mirror = self.output_dir.as_deref();
        let mirror =
            mirror.map(|it| targets::mirror(self, it, &ready.corpus(), &inputs)).transpose()?;
        let check = ready.check_outputs(mirror.as_ref(), &inputs)?;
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
        let mut shards = collect::read(self, &ready.kinds, &inputs, again, &mut store)?;
        for source in inputs.iter().filter(|source| source.was_skipped()) {
            let what = || message!("the input {}, of which nothing could be read", source.name());
            check.would_lose(source.path(), what)?;
        }
        let (store, originals, scope) =
            ready.check_repeat(store, scope, &mut shards, mirror.as_ref())?;
        let links = linker::run(&store, originals, scope)?;
        let empty = shards.iter().map(|shard| u64::from(shard.empty)).sum();
        let mut outcome = Outcome::of(store, links, scope.first, empty)?;
        let mut folders = NewFolders::default();
        self.output_dir.as_deref().map_or(Ok(()), |folder| folders.create(folder))?;
        let index = ready.save_index(&outcome.store)?;
        outcome.store.keep_only_places();

        // Outputs are put in place only once all are written, and the index last. An index that
        // has the input is then proof that the outputs are whole.
        let mut finished = Vec::new();
        if again.is_some() {
            outcome
                .store
                .resources
                .stage("writing", size_of_all(shards.iter().map(|it| it.source)));
        }
        if let Some(mirror) = &mirror {
            finished =
                files::write_mirror(self, &outcome, &shards, (mirror, &check), &mut folders)?;
        } else if let Some(path) = &self.output {
            let writer = writer.map(|it| it.into_inner().unwrap_or_else(PoisonError::into_inner));
            finished.push(self.write_one(path, writer, &outcome, &shards)?);
        }
        for output in &mut finished {
            output.sync()?;
            self.reading.check_cancelled()?;
        }
        finished.into_iter().try_for_each(|output| check.commit(output))?;
        folders.keep()?;
        Ok(Prepared { outcome, index, check })
    }

    /// Visits every candidate pair that reaches the threshold and has a record of the input, in
    /// order. With `against_only`, the other record is of the reference. Then it saves the index.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run), and if the job has an output. It stops at a failure of `visit`.
    pub fn for_each_pair<E: From<Error>>(
        &self,
        mut visit: impl FnMut(Pair<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.with_pairs(|pairs| pairs.try_for_each(&mut visit))
    }

    /// [`for_each_pair`](Self::for_each_pair) for a caller that may want only some of the pairs, or
    /// has more to do before the job counts as done. The index is saved if `consume` succeeds.
    ///
    /// # Errors
    ///
    /// As `for_each_pair`.
    pub fn with_pairs<E: From<Error>>(
        &self,
        consume: impl FnOnce(FoundPairs<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.output.is_some() || self.output_dir.is_some() {
            return Err(Error::usage(message!(
                "<pairs> writes no records: leave out <output> and <output-dir>"
            ))
            .into());
        }
        let (mut ready, inputs, mut store) = Ready::new(self)?;
        let check = ready.check_outputs(None, &inputs)?;
        let scope = ready.read_reference(&inputs, &mut store)?;
        let mut shards = collect::read(self, &ready.kinds, &inputs, None, &mut store)?;
        let (store, _, scope) = ready.check_repeat(store, scope, &mut shards, None)?;
        let index = ready.save_index(&store)?;
        consume(FoundPairs::new(&store, scope))?;
        Ok(index.map_or(Ok(()), |index| check.commit(index))?)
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
    /// Also gives the files of the input, and an empty store.
    fn new(job: &'a Job) -> Result<(Self, Vec<Source>, Store)> {
        targets::check_flags(job)?;
        let saved = job.against.iter().map(|path| Index::open(path));
        let saved = saved.collect::<Result<Vec<_>>>()?;
        let indexes: Vec<_> = saved.iter().flatten().collect();
        let (rule, kinds) = (settings::rule(job, &indexes)?, Kinds::new(job, &indexes)?);
        let resources = job.resources(rule.hash())?;

        let mut groups = Source::of_each(&[&job.against[..], &job.inputs].concat(), &job.reading)?;
        let inputs = groups.split_off(saved.len()).into_iter().flatten().collect();
        let references = saved.into_iter().zip(groups).map(|(index, sources)| match index {
            Some(index) => Reference::Saved(Box::new(index)),
            None => Reference::Corpus(sources),
        });
        let ready = Self { job, kinds, references: references.collect(), is_repeat: false };
        Ok((ready, inputs, Store::new(rule, resources)))
    }

    /// Refuses outputs that would damage an input or cannot be written, before the work.
    fn check_outputs(
        &self,
        mirror: Option<&Mirror<'_>>,
        inputs: &[Source],
    ) -> Result<ReplaceCheck> {
        let job = self.job;
        let paths = job.against.iter().zip(&self.references);
        let saved = paths.filter(|it| matches!(it.1, Reference::Saved(_)));
        let indexes: Vec<_> = saved.map(|it| it.0.as_path()).collect();
        let check = targets::check_files(job, mirror, &indexes, &self.corpus(), inputs)?;
        // The folder is only tried for now, so that an interrupt leaves none.
        let mut trial = NewFolders::default();
        if let Some(folder) = &job.output_dir {
            trial.create(folder)?;
            Output::check(folder.join(".minwise"))?;
        }
        job.save_index.as_deref().map_or(Ok(()), Output::check)?;
        Ok(check)
    }

    /// Puts a job that has run before back where it was then, and refuses any other whose input an
    /// index holds. Also gives the first record of each record's form.
    fn check_repeat(
        &mut self,
        mut store: Store,
        mut scope: Scope,
        shards: &mut [Shard<'_>],
        mirror: Option<&Mirror<'_>>,
    ) -> Result<(Store, Vec<u32>, Scope)> {
        let job = self.job;
        if let Some(reference) = repeat::earlier_reference(job, &store, scope.first, shards)? {
            let (input, left_out) =
                (scope.first..store.len(), scope.first - reference.len() as u32);
            store = store.only(reference, input)?;
            scope.first -= left_out;
            for Shard { records, .. } in shards.iter_mut() {
                *records = records.start - left_out..records.end - left_out;
            }
            self.is_repeat = true;
            job.reading.warn(
                "the index already has this input: the results are those of the run that added it",
            );
        }
        let originals = linker::find_copies(&mut store, scope)?;
        if !self.is_repeat {
            let output_of = |shard: &Shard<'_>| match mirror {
                Some(mirror) => mirror.get(shard.source.path()).map(PathBuf::as_path),
                None => job.output.as_deref(),
            };
            repeat::refuse_held(job, &store, &originals, shards, output_of)?;
            repeat::refuse_to_forget(job, &store)?;
        }
        Ok((store, originals, scope))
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
            out.sync().map(|()| out)
        };
        let out =
            self.job.save_index.as_deref().filter(|_| !self.is_repeat).map(save).transpose()?;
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
