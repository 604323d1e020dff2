//! `minwise search`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::value_parser;
use minwise::{Estimator, Search, Sketch};
use minwise_files::sketching::{Database, Fill, Matches, NamedSet};

use crate::compare::answers::{Answer, Answers};
use crate::compare::listing::{Listing, Style};
use crate::flags::share;
use crate::input_list::InputList;
use crate::message::note;
use crate::output::Report;
use crate::pages;
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::SketchFlags;

/// A page of output has up to this many matches.
const PAGE: usize = 1024;

#[derive(clap::Args)]
pub struct Args {
    /// A file, a folder, a stored sketch or -; or a collection, to search for each of its members
    query: PathBuf,
    /// Collections, stored sketches, files, or folders of them; each member or file is one set
    #[arg(required_unless_present = "inputs_from", value_name = "COLLECTION")]
    collections: Vec<PathBuf>,
    #[command(flatten)]
    list: InputList,
    /// Rank by the share of the query that is in a set, not by Jaccard similarity; for k-mers, also
    /// print the identity (ANI) that this stands for
    #[arg(long)]
    containment: bool,
    /// Print only the best N
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Print only the sets that score at least J [default: all that score above 0]
    #[arg(long, value_name = "J", value_parser = share)]
    min: Option<f64>,
    #[command(flatten)]
    settings: SketchFlags,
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

pub fn run(mut args: Args) -> Result<()> {
    args.list.expand(&mut args.collections, &args.reading.reading())?;
    let paths = Vec::from_iter([&args.query].into_iter().chain(&args.collections).cloned());
    let job = args.settings.job(&paths, &args.reading);
    let inputs = args.settings.shared.open(&job)?;
    let (queries, database) = inputs.queries_and_database()?;
    report_skipped(&job.reading);

    let mut listing = Listing::new(&args.report, Style::Table, inputs.template());
    let ani_length = inputs.template().items().kmer_length().filter(|_| args.containment);
    listing.has_ani = ani_length.is_some();
    listing.has_comments =
        database.has_comments() || queries.iter().any(|it| !it.comment.is_empty());
    for (at, query) in queries.iter().enumerate() {
        let found = find(&args, query, &database)?;
        if at == 0 {
            listing.start()?;
        }
        let Some(found) = found else { continue };
        pages::print((0..found.len()).step_by(PAGE), |first, page| {
            // Ranking has scattered them. A loop that only fetches waits for many at once.
            let fetched = (first..found.len().min(first + PAGE)).map(|rank| found.get(rank));
            (first..).zip(Vec::from_iter(fetched)).try_for_each(|(rank, (name, hit))| {
                let mut answers = Answers::new(hit.jaccard(), hit.comparison(), [Fill::Items; 2]);
                let ani = ani_length.zip(hit.comparison()).map(|(length, both)| both.ani(length));
                answers.ani = ani.map(Answer::of_share);
                let comment = if listing.has_comments { found.comment(rank) } else { "" };
                listing.push([&query.name, name], [&query.comment, comment], &answers, page)
            })
        })?;
    }
    Ok(())
}

/// The matches of one query, or `None` if it is empty.
fn find<'a>(args: &Args, query: &NamedSet, among: &'a Database<'_>) -> Result<Option<Matches<'a>>> {
    if query.sketch.is_empty() {
        note(format_args!("the sketch of {} holds no item to search for", query.name));
        return Ok(None);
    }
    let top = args.top.map_or(usize::MAX, |it| it as usize);
    let mut search = Search::new(&query.sketch, args.estimator)?.with_top(top);
    if args.containment {
        search = search.by_containment().context("cannot rank by --containment")?;
    }
    if let Some(min) = args.min {
        search = search.with_min(min)?;
    }
    let found = among.search(&search, &query.name, top)?;
    if found.is_empty() {
        let is_sampled = query.sketch.k().is_some() && args.containment;
        let advice = "; to find a small set inside large ones, sketch them with --scaled, or use `minwise screen`";
        note(format_args!("no match for {}{}", query.name, if is_sampled { advice } else { "" }));
    }
    Ok(Some(found))
}
