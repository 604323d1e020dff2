//! The steps of a job, in order: check, read, cluster, write.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::thread::available_parallelism;

use minwise::HashFunction;

use super::budget::Budget;
use super::cluster::pairs::{FoundPairs, Pair};
use super::job::Job;
use super::keep::Keep;
use super::output::files;
use super::output::outcome::Outcome;
use super::output::targets::{self, NewFolders};
use super::read::collect::{Again, Shard};
use super::ready::{Ready, size_of_all};
use super::resources::Resources;
use super::store::index::Index;
use super::store::spill_vec::temporary_file;
use crate::input::format::{Format, Named};
use crate::message::message;
use crate::write::replace::ReplaceCheck;
use crate::{Error, ErrorKind, Output, RecordWriter, Result, Source};

/// A thread takes about 500 bytes for each coefficient of the hash, so this many are about 1 GB.
const MOST_COEFFICIENTS: usize = 1 << 21;
/// By default there is no more than one thread for this much of the budget.
const EACH_THREAD: u64 = 24 << 20;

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
    #[doc(hidden)] // It is internal, and may change.
    pub fn prepare(&self) -> Result<Prepared> {
        let (mut ready, inputs, store) = Ready::new(self)?;
        let mirror = self.output_dir.as_deref();
        let mirror =
            mirror.map(|it| targets::mirror(self, it, &ready.corpus(), &inputs)).transpose()?;
        let check = ready.check_outputs(mirror.as_ref(), &inputs)?;
        let lists = inputs.first().is_some_and(|source| self.takes_whole(source));
        let writer = match &self.output {
            Some(path) if !lists => Some(Mutex::new(RecordWriter::create(path)?)),
            Some(path) => check_listable(self, path, &inputs).map(|()| None)?,
            None => None,
        };

        let copies = self.folder_for_copies();
        let again = Again { folder: &copies, writer: writer.as_ref() };
        let again = (writer.is_some() || mirror.is_some()).then_some(again);
        let (mut outcome, shards) = ready.judge(&inputs, again, mirror.as_ref(), store)?;
        for source in inputs.iter().filter(|source| source.was_skipped()) {
            let what = || message!("the input {}, of which nothing could be read", source.name());
            check.would_lose(source.path(), what)?;
        }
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
    #[doc(hidden)] // It is internal, and may change.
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
        if self.keep != Keep::First || self.no_chains {
            let cause = message!("<pairs> drops no records: leave out <keep> and <no-chains>");
            return Err(Error::usage(cause).into());
        }
        let (mut ready, inputs, store) = Ready::new(self)?;
        let check = ready.check_outputs(None, &inputs)?;
        let (store, search) = ready.find_pairs(&inputs, store)?;
        let index = ready.save_index(&store)?;
        consume(FoundPairs::new(&store, search))?;
        // These hold the old index open, and on Windows not every file system can replace it then.
        drop((ready, store));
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

    pub(super) fn resources(&self, hash: &HashFunction) -> Result<Resources> {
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

/// Refuses to list files whose paths would not be one a line.
fn check_listable(job: &Job, list: &Path, files: &[Source]) -> Result<()> {
    let mut paths = files.iter().map(Source::path);
    if let Some(path) = paths.find(|path| path.as_os_str().as_encoded_bytes().contains(&b'\n')) {
        let cause = message!(
            "<output> lists one path a line, so not {}; use <json>",
            format_args!("{path:?}")
        );
        return Err(Error::worded(ErrorKind::Limit, cause));
    }
    Output::check(list)?;
    if let Some(named) = Named::of(&list.to_string_lossy()).format.filter(|&it| it != Format::Lines)
    {
        job.reading.note(message!(
            "{} is named like {}, but gets a list of paths, as each file is one record; <column> or <field> reads the records within files",
            list.display(),
            named.title()
        ));
    }
    Ok(())
}
