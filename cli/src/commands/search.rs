//! `minwise search`.

use std::cmp::Reverse;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::value_parser;
use minwise::{Estimator, Hit, Search, Sketch};
use rayon::prelude::*;

use crate::compare::answers::Answers;
use crate::compare::listing::{Listing, Style};
use crate::flags::share;
use crate::gather::{Entry, Inputs};
use crate::message::note;
use crate::output::Report;
use crate::pages;
use crate::reading::{ReadingFlags, report_skipped};
use crate::sets::{self, Fill, Grouping, Named, Part, Sets, check_names};
use crate::settings::Settings;
use crate::stored::Shelf;

/// A stored collection is read in blocks of about this many bytes, which stay in the second-level
/// cache from the copy to the count.
const BLOCK: usize = 1 << 18;
/// A thread takes this many blocks at a time.
const RUN: usize = 32;
/// A page of output has up to this many matches.
const PAGE: usize = 1024;

#[derive(clap::Args)]
pub struct Args {
    /// A file, a folder, a stored sketch or -; or a collection, to search for each of its members
    query: PathBuf,
    /// Collections, stored sketches, files, or folders of them; each member or file is one set
    #[arg(required = true, value_name = "COLLECTION")]
    collections: Vec<PathBuf>,
    /// Rank by the share of the query that is in a set, not by Jaccard similarity
    #[arg(long)]
    containment: bool,
    /// Print only the best N
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Print only the sets that score at least J [default: all that score above 0]
    #[arg(long, value_name = "J", value_parser = share)]
    min: Option<f64>,
    #[command(flatten)]
    settings: Settings,
    /// union takes the k least hashes of two sets together; full takes all that both sketches can
    /// speak for, and errs less
    #[arg(long, value_name = "NAME", default_value_t)]
    estimator: Estimator,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
    /// Print a match a line, with tabs between the columns, as is the default
    #[arg(long = "table", conflicts_with = "json")]
    _as_table: bool,
}

pub fn run(args: Args) -> Result<()> {
    let (reading, ungrouped) = (args.reading.reading(), Grouping::default());
    let paths = Vec::from_iter([&args.query].into_iter().chain(&args.collections).cloned());
    let inputs = Inputs::new(&paths, None, &args.settings, &reading)?;
    let queries = inputs.part(&args.query, &Vec::from_iter(&inputs.groups[0]), &ungrouped)?;
    let queries = sets::into_named(Vec::from_iter(queries));
    let files = Vec::from_iter(inputs.groups[1..].iter().flatten());
    let targets = files.par_iter().map(|file| Target::new(&inputs, file));
    let targets = targets.collect::<Result<Vec<_>>>()?;
    report_skipped(&reading);
    if targets.len() > 1 {
        check_names(targets.iter().flat_map(Target::names))?;
    }

    let listing = Listing::new(&args.report, Style::Table, &inputs.empty);
    for (at, query) in queries.iter().enumerate() {
        let hits = find(&args, query, &targets)?;
        let found = ranked(&args, query, &hits);
        if at == 0 {
            listing.start()?;
        }
        pages::print(found.chunks(PAGE), |found, page| {
            // Ranking has scattered them. A loop that only fetches waits for many at once.
            let fetch =
                |&(_, target, hit): &(_, usize, &Hit)| (targets[target].name(hit.position()), *hit);
            Vec::from_iter(found.iter().map(fetch)).iter().try_for_each(|(name, hit)| {
                let answers = Answers::new(hit.jaccard(), hit.comparison(), [Fill::Items; 2]);
                listing.push([&query.name, name], &answers, page)
            })
        })?;
    }
    Ok(())
}

/// The matches in each target, as runs that follow one another there.
type Runs = Vec<Vec<Hit>>;

fn find(args: &Args, query: &Named, targets: &[Target<'_>]) -> Result<Vec<Runs>> {
    if query.sketch.is_empty() {
        note(format_args!("the sketch of {} holds no item to search for", query.name));
        return Ok(Vec::new());
    }
    let top = args.top.map_or(usize::MAX, |it| it as usize);
    let mut search = Search::new(&query.sketch, args.estimator)?.with_top(top);
    if args.containment {
        search = search.by_containment().context("cannot rank by --containment")?;
    }
    if let Some(min) = args.min {
        search = search.with_min(min)?;
    }
    let each = targets.par_iter().map(|target| {
        let failed = || format!("cannot search {} for {}", target.origin(), query.name);
        target.search(&search).with_context(failed)
    });
    each.collect()
}

/// Best first, and then in the order of the inputs: each with its score and its target.
fn ranked<'a>(args: &Args, query: &Named, hits: &'a [Runs]) -> Vec<(Reverse<u64>, usize, &'a Hit)> {
    let mut found = Vec::new();
    for (target, runs) in hits.iter().enumerate() {
        // No score is negative, so their bits are in their order.
        found.extend(runs.iter().flatten().map(|it| (Reverse(it.score().to_bits()), target, it)));
    }
    found.par_sort_by_key(|it| it.0);
    found.truncate(args.top.map_or(usize::MAX, |it| it as usize));
    if found.is_empty() && !query.sketch.is_empty() {
        let is_sampled = query.sketch.k().is_some() && args.containment;
        let advice = "; to find a small set inside large ones, sketch them with --scaled";
        note(format_args!("no match for {}{}", query.name, if is_sampled { advice } else { "" }));
    }
    found
}

/// The sets of one file.
enum Target<'a> {
    Stored(&'a Shelf, String),
    Loaded(Part),
}

impl<'a> Target<'a> {
    fn new(inputs: &Inputs<'_>, file: &'a Entry) -> Result<Self> {
        if let Some(shelf) = &file.shelf {
            let template = shelf.catalog.template();
            let adopted = inputs.adopt(template.clone()).with_context(|| file.source.name())?;
            // The query has been cut to the flags' size, and a pair is compared at the lesser.
            if adopted.items() == template.items() {
                return Ok(Self::Stored(shelf, file.source.name()));
            }
        }
        let part = inputs.part(file.source.path(), &[file], &Grouping::default())?;
        part.map(Self::Loaded).context("a file gave no set")
    }

    fn origin(&self) -> &str {
        match self {
            Self::Stored(_, origin) | Self::Loaded(Part { origin, .. }) => origin,
        }
    }

    /// Of the set at a [`Hit::position`].
    fn name(&self, position: usize) -> &str {
        match self {
            Self::Stored(shelf, _) => shelf.catalog.name(position),
            Self::Loaded(Part { sets: Sets::Together(all, _), .. }) => all.name(position),
            Self::Loaded(part) => part.sets.name(position),
        }
    }

    /// Each name, with the origin.
    fn names(&self) -> impl Iterator<Item = (&str, &str)> {
        let len = match self {
            Self::Stored(shelf, _) => shelf.catalog.len(),
            Self::Loaded(part) => part.sets.len(),
        };
        (0..len).map(|at| (self.name(at), self.origin()))
    }

    fn search(&self, search: &Search<'_>) -> Result<Runs> {
        Ok(match self {
            Self::Stored(shelf, _) => scan(shelf, search)?,
            Self::Loaded(Part { sets: Sets::Together(all, _), .. }) => {
                vec![search.in_collection(all)?]
            }
            Self::Loaded(Part { sets: Sets::Apart(all), .. }) => {
                vec![search.in_sketches(all.iter().map(|it| &it.sketch))?]
            }
        })
    }
}

fn scan(shelf: &Shelf, search: &Search<'_>) -> Result<Runs> {
    let blocks = shelf.catalog.blocks(BLOCK);
    let runs = blocks.par_chunks(RUN).map_init(
        || None,
        |reader, blocks| {
            let reader = match reader {
                Some(reader) => reader,
                None => reader.insert(shelf.reader()?),
            };
            let mut hits = Vec::new();
            for members in blocks {
                let bytes = reader.read(members.clone())?;
                hits.extend(search.in_stored(&shelf.catalog, members.clone(), bytes)?);
            }
            search.rank(&mut hits);
            Ok(hits)
        },
    );
    runs.collect()
}
