//! `minwise dedup`.

mod collect;
mod kept;
mod places;
mod print;
mod whole;

use std::path::{Path, PathBuf};

use anyhow::Result;
use minwise::{Clusters, Deduplicator};
use minwise_files::Source;

use crate::flags::Shared;
use crate::message::{note, usage};
use crate::output::{self, Report};
use crate::reading::{ReadingFlags, report_skipped};
use collect::Collector;
use kept::Kept;
use print::Printer;

/// Records with up to this many distinct items are compared exactly.
const DEFAULT_K: usize = 256;

#[derive(clap::Args)]
pub struct Args {
    /// Files of one record a line, folders of one record a file, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The least Jaccard similarity of two duplicates, from 0.05 to 1
    #[arg(long, value_name = "J", default_value_t = 0.8)]
    threshold: f64,
    /// Take each file as one record, as if it were in a folder
    #[arg(long)]
    files: bool,
    /// Print every pair of duplicates instead of the clusters
    #[arg(long, conflicts_with = "output")]
    pairs: bool,
    /// Write the kept records here, byte for byte; of whole files, write the paths
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
}

impl Args {
    /// Whether all of `source` is one record.
    fn takes_whole(&self, source: &Source) -> bool {
        self.files || source.in_folder() && !self.has_rows()
    }

    fn has_rows(&self) -> bool {
        !self.reading.field.is_empty() || !self.reading.column.is_empty()
    }

    /// Refuses an output that cannot be written, before the work of reading.
    fn check_output(&self, path: &Path, sources: &[Source]) -> Result<()> {
        if path == Path::new("-") && self.report.json {
            return Err(usage("--json and -o - both need standard output; give -o a file"));
        }
        if sources.windows(2).any(|two| self.takes_whole(&two[0]) != self.takes_whole(&two[1])) {
            return Err(usage(
                "-o cannot mix lines with a folder's files; --files makes every file one record",
            ));
        }
        // A list of paths must not take the place of one of the files.
        if let Ok(target) = path.canonicalize()
            && let Some(source) = sources.iter().find(|it| {
                self.takes_whole(it) && it.path().canonicalize().is_ok_and(|path| path == target)
            })
        {
            return Err(usage(format_args!("-o would overwrite the record {}", source.name())));
        }
        Ok(())
    }
}

pub fn run(args: Args) -> Result<()> {
    let hash = args.shared.hash(None)?;
    let k = args.shared.k.unwrap_or(DEFAULT_K);
    let documents = Deduplicator::new(k, &hash, args.threshold).map_err(usage)?;
    args.shared.start_threads()?;
    let reading = args.reading.reading();
    let sources: Vec<Source> =
        Source::of_each(&args.inputs, &reading)?.into_iter().flatten().collect();
    reading.observer().stage("reading", sources.iter().map(Source::size).sum());
    let kept = args.output.as_deref().map(|path| {
        args.check_output(path, &sources)?;
        Kept::new(path)
    });

    let mut collector = Collector::new(&args, &reading, &hash, k, documents, kept.transpose()?);
    collector.read(&sources)?;
    let Collector { documents, places, kept, empty, .. } = collector;
    report_skipped(&reading);

    // One file of which nothing was skipped needs no more than the index to find a record.
    let located = args.inputs.len() > 1
        || args.reading.skip_bad
        || sources.iter().any(|it| it.in_folder() || args.files);
    let printer = Printer { report: &args.report, places: &places, located };
    if args.pairs {
        return output::to_stdout(|out| printer.pairs(&documents, out));
    }
    let clusters = documents.clusters();
    if let Some(kept) = kept {
        kept.write(clusters.members().enumerate().map(|(index, it)| it.cluster() == index))?;
    }
    if args.report.json {
        output::to_stdout(|out| printer.records(&clusters, out))?;
    } else if args.output.is_none() {
        output::to_stdout(|out| printer.clusters(&clusters, out))?;
    }
    summarise(&clusters, empty);
    Ok(())
}

fn summarise(clusters: &Clusters<'_>, empty: usize) {
    let (all, mut kept, mut chained) = (clusters.members().len(), 0, 0);
    for (index, member) in clusters.members().enumerate() {
        kept += usize::from(member.cluster() == index);
        chained += usize::from(member.is_chained());
    }
    let mut text = format!("records: {all}, kept: {kept}, duplicates: {}", all - kept);
    if chained > 0 {
        text += &format!(", of which joined only through a chain: {chained}");
    }
    note(text);
    if empty > 1 {
        note(format_args!("{empty} records are empty, and so duplicates of each other"));
    }
    if !clusters.is_exhaustive() {
        note(
            "many records share some of their text, so each was compared only with the likeliest; \
             --pairs compares them all",
        );
    }
}
