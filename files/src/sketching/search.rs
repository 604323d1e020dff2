//! The first input as queries, and the others as a database to search for them.

use std::cmp::Reverse;
use std::collections::HashMap;

use minwise::{Hit, Search, Sketch};
use rayon::prelude::*;

use super::collection_file::CollectionFile;
use super::inputs::{InputFile, Inputs};
use super::job::Grouping;
use super::names::renamed_repeats;
use super::sets::{Members, NamedSet, Sets};
use crate::error::{Context, Result};
use crate::message::message;

/// A stored collection is read in blocks of about this many bytes, which stay in the second-level
/// cache from the copy to the count.
const BLOCK: usize = 1 << 18;
/// A thread takes this many blocks at a time.
const RUN: usize = 32;

/// The sets to search. Those of an uncompressed collection stay in its file.
pub struct Database<'a> {
    files: Vec<SearchedFile<'a>>,
    /// For each file, the new names of those of its sets whose name an earlier file has, by position.
    renamed: Vec<HashMap<usize, String>>,
}

enum SearchedFile<'a> {
    OnDisk(&'a CollectionFile, String),
    InMemory(Sets),
}

/// What a search found: the best first, and then in the order of the inputs.
pub struct Matches<'a> {
    database: &'a Database<'a>,
    /// Runs of hits, each with the number of the file that it is from.
    runs: Vec<(usize, Vec<Hit>)>,
    /// The bits of each hit's score, its run, and its place in that.
    order: Vec<(Reverse<u64>, u32, u32)>,
}

impl Inputs<'_> {
    /// The sets of the job's first input, and a database of the others, in which each file or
    /// member is one set.
    pub fn queries_and_database(&self) -> Result<(Vec<NamedSet>, Database<'_>)> {
        let queries =
            self.job.inputs.first().zip(self.files.first()).map(|(path, files)| {
                self.sets_of(path, &Vec::from_iter(files), &Grouping::EachInput)
            });
        let queries = queries.transpose()?.flatten().map(Sets::into_named).unwrap_or_default();
        let files = Vec::from_iter(self.files.iter().skip(1).flatten());
        let files: Vec<_> = files.par_iter().map(|it| self.searched(it)).collect::<Result<_>>()?;
        let mut renamed = vec![HashMap::new(); files.len()];
        if files.len() > 1 {
            let places = files.iter().enumerate();
            let places = places.flat_map(|(file, it)| (0..it.len()).map(move |at| (file, at)));
            let places = Vec::from_iter(places);
            let names = Vec::from_iter(places.iter().map(|&(file, at)| files[file].name(at)));
            for (repeat, name) in renamed_repeats(&names) {
                let (file, at) = places[repeat];
                self.note_renamed(files[file].origin(), names[repeat], &name);
                renamed[file].insert(at, name);
            }
        }
        Ok((queries, Database { files, renamed }))
    }

    /// Says that a set is shown under a new name, since a set of an earlier file has its own.
    fn note_renamed(&self, origin: &str, old: &str, new: &str) {
        let note =
            message!("the name \"{}\" comes again in {}, and is shown as {}", old, origin, new);
        self.reading.remark("renamed", note);
    }

    fn searched<'f>(&self, file: &'f InputFile) -> Result<SearchedFile<'f>> {
        if let Some(collection) = &file.collection {
            let template = collection.catalog.template();
            let conformed = self.conform(template.clone()).context(|| file.source.name())?;
            // The query has been cut to the settings' size, and a pair is compared at the lesser.
            if conformed.items() == template.items() {
                return Ok(SearchedFile::OnDisk(collection, file.source.name()));
            }
        }
        let sets = self.sets_of(file.source.path(), &[file], &Grouping::EachFile)?;
        Ok(SearchedFile::InMemory(sets.expect("only groups wait for other files")))
    }
}

impl Database<'_> {
    /// Whether any of its sets has a [comment](NamedSet::comment).
    pub fn has_comments(&self) -> bool {
        self.files
            .iter()
            .any(|it| matches!(it, SearchedFile::InMemory(it) if !it.comments.is_empty()))
    }

    /// The best `top` matches of a search, on the rayon pool. Messages call its query `query_name`.
    pub fn search(&self, search: &Search<'_>, query_name: &str, top: usize) -> Result<Matches<'_>> {
        let each = self.files.par_iter().enumerate().map(|(at, file)| {
            let failed = || format!("cannot search {} for {query_name}", file.origin());
            let runs = file.search(search).context(failed)?;
            Ok(Vec::from_iter(runs.into_iter().map(|hits| (at, hits))))
        });
        let runs = Vec::from_iter(each.collect::<Result<Vec<_>>>()?.into_iter().flatten());
        let mut order = Vec::new();
        for (run, (_, hits)) in (0..).zip(&runs) {
            // No score is negative, so their bits are in their order.
            order.extend((0..).zip(hits).map(|(at, it)| (Reverse(it.score().to_bits()), run, at)));
        }
        order.par_sort_by_key(|it| it.0);
        order.truncate(top);
        Ok(Matches { database: self, runs, order })
    }
}

impl Matches<'_> {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// The name of the set at this rank, and how it compares. It panics if there is none.
    pub fn get(&self, rank: usize) -> (&str, Hit) {
        let (_, run, at) = self.order[rank];
        let (file, hits) = &self.runs[run as usize];
        let (Database { files, renamed }, hit) = (self.database, hits[at as usize]);
        let renamed = renamed[*file].get(&hit.position()).map(String::as_str);
        (renamed.unwrap_or_else(|| files[*file].name(hit.position())), hit)
    }

    /// The [comment](NamedSet::comment) of the set at this rank. It panics if there is none.
    pub fn comment(&self, rank: usize) -> &str {
        let (_, run, at) = self.order[rank];
        let (file, hits) = &self.runs[run as usize];
        match &self.database.files[*file] {
            file @ SearchedFile::InMemory(Sets { comments, .. }) if !comments.is_empty() => {
                comments.get(file.name(hits[at as usize].position())).map_or("", String::as_str)
            }
            _ => "",
        }
    }
}

impl SearchedFile<'_> {
    fn origin(&self) -> &str {
        match self {
            Self::OnDisk(_, origin) | Self::InMemory(Sets { origin, .. }) => origin,
        }
    }

    /// The name of the set at a [`Hit::position`].
    fn name(&self, position: usize) -> &str {
        match self {
            Self::OnDisk(file, _) => file.catalog.name(position),
            Self::InMemory(Sets { members: Members::Together(all, _), .. }) => all.name(position),
            Self::InMemory(sets) => sets.name(position),
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::OnDisk(file, _) => file.catalog.len(),
            Self::InMemory(sets) => sets.len(),
        }
    }

    /// The matches, as runs that follow one another in the file.
    fn search(&self, search: &Search<'_>) -> Result<Vec<Vec<Hit>>> {
        match self {
            Self::OnDisk(file, _) => {
                let mut runs =
                    file.for_each_run((BLOCK, RUN), |hits: &mut Vec<_>, members, bytes| {
                        hits.extend(search.in_stored(&file.catalog, members, bytes)?);
                        Ok(())
                    })?;
                runs.par_iter_mut().for_each(|hits| search.rank(hits));
                Ok(runs)
            }
            Self::InMemory(sets) => Ok(vec![match &sets.members {
                Members::Together(all, _) => search.in_collection(all)?,
                Members::Apart(all) => search.in_sketches(all.iter().map(|it| &it.sketch))?,
            }]),
        }
    }
}
