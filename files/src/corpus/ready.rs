//! A job whose settings have been checked, and its steps from the files to the verdicts or pairs.

use std::path::{Path, PathBuf};

use super::cluster::keepers;
use super::cluster::linker::{self, Scope};
use super::cluster::pairs::PairSearch;
use super::contain::pairs::ContainedPairs;
use super::contain::references::{ReferenceReader, References};
use super::contain::scan;
use super::job::{Job, Side};
use super::keep::Keep;
use super::output::outcome::Outcome;
use super::output::targets::{self, Mirror, NewFolders};
use super::read::collect::{Again, Corpus, Shard};
use super::read::forms;
use super::repeat;
use super::settings::{self, Kinds};
use super::store::index::{self, Index};
use super::store::records::Store;
use crate::message::message;
use crate::write::replace::ReplaceCheck;
use crate::{Error, ErrorKind, Output, Result, Source};

/// One path of [`Job::against`].
enum Reference {
    Saved(Box<Index>),
    Corpus(Vec<Source>),
}

/// A job whose flags and paths have been checked.
pub(super) struct Ready<'a> {
    job: &'a Job,
    kinds: Kinds,
    input_side: Side,
    reference_side: Side,
    references: Vec<Reference>,
    /// Whether the job has run before, so that the index to be saved is there already.
    is_repeat: bool,
}

impl<'a> Ready<'a> {
    /// Also gives the files of the input, and an empty store.
    pub fn new(job: &'a Job) -> Result<(Self, Vec<Source>, Store)> {
        targets::check_flags(job)?;
        let saved = job.against.iter().map(|path| Index::open(path));
        let saved = saved.collect::<Result<Vec<_>>>()?;
        let indexes: Vec<_> = saved.iter().flatten().collect();
        if let Some(index) = indexes.first().filter(|_| job.containment) {
            return Err(Error::usage(message!(
                "<containment> needs every item of the reference, and the index {} has only samples: give <against> the records themselves",
                index.name()
            )));
        }
        let (rule, kinds) = (settings::rule(job, &indexes)?, Kinds::new(job, &indexes)?);
        let resources = job.resources(rule.hash())?;

        let (input_side, reference_side) =
            (job.input_side(&resources.reading), job.reference_side(&resources.reading));
        let groups = Source::of_each(&job.against, &reference_side.reading)?;
        let inputs = Source::of_each(&job.inputs, &job.reading)?.into_iter().flatten().collect();
        let references = saved.into_iter().zip(groups).map(|(index, sources)| match index {
            Some(index) => Reference::Saved(Box::new(index)),
            None => Reference::Corpus(sources),
        });
        let ready = Self {
            job,
            kinds,
            input_side,
            reference_side,
            references: references.collect(),
            is_repeat: false,
        };
        Ok((ready, inputs, Store::new(rule, resources)))
    }

    /// Refuses outputs that would damage an input or cannot be written, before the work.
    pub fn check_outputs(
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

    /// Reads the reference and then `inputs`, and gives each record of those its verdict.
    pub fn judge<'s>(
        &mut self,
        inputs: &'s [Source],
        again: Option<Again<'_>>,
        mirror: Option<&Mirror<'_>>,
        mut store: Store,
    ) -> Result<(Outcome, Vec<Shard<'s>>)> {
        if self.job.containment {
            let references = self.index_reference(&mut store)?;
            return scan::judge(references, self.start_input(inputs, again, &store), store);
        }
        let scope = self.read_reference(&mut store)?;
        let mut shards =
            forms::read(self.start_input(inputs, again, &store), &self.job.keep, &mut store)?;
        let (store, originals, scope) = self.check_repeat(store, scope, &mut shards, mirror)?;
        let mut links = linker::run(&store, originals, scope)?;
        keepers::choose(self.job, &store, &mut links, scope.first)?;
        let empty = shards.iter().map(|shard| u64::from(shard.empty)).sum();
        Ok((Outcome::of(store, links, scope.first, empty)?, shards))
    }

    /// Reads the reference and then `inputs`, for their pairs.
    pub fn find_pairs(
        &mut self,
        inputs: &[Source],
        mut store: Store,
    ) -> Result<(Store, PairSearch)> {
        if self.job.containment {
            let references = self.index_reference(&mut store)?;
            let pairs = ContainedPairs::find(
                references,
                self.start_input(inputs, None, &store),
                &mut store,
            )?;
            return Ok((store, PairSearch::Contained(pairs)));
        }
        let scope = self.read_reference(&mut store)?;
        let mut shards =
            forms::read(self.start_input(inputs, None, &store), &Keep::First, &mut store)?;
        let (store, _, scope) = self.check_repeat(store, scope, &mut shards, None)?;
        Ok((store, PairSearch::Similar(scope)))
    }

    fn start_input<'s, 'b>(
        &'b self,
        sources: &'s [Source],
        again: Option<Again<'b>>,
        store: &Store,
    ) -> Corpus<'s, 'b> {
        store.resources.stage("reading", size_of_all(sources.iter()));
        Corpus { sources, side: &self.input_side, kinds: &self.kinds, again }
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
    pub fn corpus(&self) -> Vec<&Source> {
        let sources = self.references.iter().filter_map(|reference| match reference {
            Reference::Saved(_) => None,
            Reference::Corpus(sources) => Some(sources),
        });
        sources.flatten().collect()
    }

    /// Reads the forms of the reference into the store.
    fn read_reference(&mut self, store: &mut Store) -> Result<Scope> {
        self.for_each_reference(store, |_, corpus, store| {
            forms::read(corpus, &Keep::First, store).map(drop)
        })?;
        Ok(Scope { first: store.len(), against_only: self.job.against_only })
    }

    /// Reads all the items of the reference into an index.
    fn index_reference(&mut self, store: &mut Store) -> Result<References> {
        let mut reader = ReferenceReader::new(self.job, store);
        self.for_each_reference(store, |path, corpus, store| {
            reader.read(&path.to_string_lossy(), corpus, store)
        })?;
        reader.finish(store)
    }

    /// Loads each saved index, and has `read` read each corpus.
    fn for_each_reference(
        &mut self,
        store: &mut Store,
        mut read: impl FnMut(&Path, Corpus<'_, '_>, &mut Store) -> Result<()>,
    ) -> Result<()> {
        for (reference, path) in self.references.iter_mut().zip(&self.job.against) {
            let before = store.len();
            match reference {
                Reference::Saved(index) => {
                    store.resources.stage("reading the index", Some(index.size()));
                    index.load(store)?;
                }
                Reference::Corpus(sources) => {
                    store.resources.stage("reading the reference", size_of_all(sources.iter()));
                    let side = &self.reference_side;
                    let corpus = Corpus { sources, side, kinds: &self.kinds, again: None };
                    read(path, corpus, store).map_err(|error| advise_own_field(self.job, error))?;
                }
            }
            if store.len() == before {
                self.job
                    .reading
                    .warn(format_args!("the reference {} has no records", path.display()));
            }
        }
        Ok(())
    }

    /// Writes the index if one is wanted. Saved forms are not read after this, so it is also where
    /// a change to them is noticed.
    pub fn save_index(&self, store: &Store) -> Result<Option<Output>> {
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

/// A reference that cannot be read by the input's field or column most likely has another.
fn advise_own_field(job: &Job, error: Error) -> Error {
    let borrows_field = job.against_field.is_empty() && !job.reading.selected().is_empty();
    if borrows_field && error.kind() == ErrorKind::Unreadable {
        return error
            .advised(message!("; <against-field> names the reference's own field or column"));
    }
    error
}

pub(super) fn size_of_all<'a>(sources: impl Iterator<Item = &'a Source>) -> Option<u64> {
    sources.map(Source::size).sum()
}
