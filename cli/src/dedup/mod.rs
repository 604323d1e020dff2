//! `minwise dedup`.

mod print;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use minwise_files::corpus::{Budget, Job, Keep, Outcome, ReferenceFile, Summary};
use minwise_files::expand_inputs;

use crate::flags::Shared;
use crate::input_list::InputList;
use crate::is_closed_pipe;
use crate::message::{note, usage};
use crate::output::{self, Report};
use crate::reading::{ReadingFlags, report_skipped};
use print::Printer;

#[derive(clap::Args)]
pub struct Args {
    /// Files of records, folders of such files with --field or --column, folders of one record a
    /// file, or - for standard input
    #[arg(required_unless_present = "inputs_from", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    list: InputList,
    /// The least Jaccard similarity of two duplicates, from 0.05 to 1 [default: 0.8], or with
    /// --containment the least share of a reference's record [default: 0.7]
    #[arg(long, value_name = "J")]
    threshold: Option<f64>,
    /// Which member of a cluster stays: first, last, longest, or by a column or field, max:NAME or
    /// min:NAME [default: first]
    #[arg(long, value_name = "WHICH")]
    keep: Option<Keep>,
    /// Drop a record only if it is directly similar to one that is kept
    #[arg(long)]
    no_chains: bool,
    /// Take each file as one record, as if it were in a folder
    #[arg(long)]
    files: bool,
    /// Print every pair of duplicates instead of the clusters
    #[arg(long, conflicts_with_all = ["output", "output_dir", "annotate"])]
    pairs: bool,
    /// Write the kept records here, byte for byte, compressed as the name says; of whole files,
    /// write the paths
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one output for each input, at the same relative path, in its format and compression
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    output_dir: Option<PathBuf>,
    /// Write every record, with its cluster, that cluster's size and whether it is kept
    #[arg(long)]
    annotate: bool,
    /// A corpus or a saved index whose records come first and are not written; may be repeated
    #[arg(long, value_name = "PATH")]
    against: Vec<PathBuf>,
    /// Drop only the records that match one of --against directly
    #[arg(long, requires = "against")]
    against_only: bool,
    /// The field or column of --against, if it is not the input's, or '' for none; may be repeated
    #[arg(long, value_name = "NAME", requires = "against")]
    against_field: Vec<String>,
    /// Drop only the records that hold most of the items of a record of --against, as a page may hold
    /// a test question
    #[arg(long, requires = "against")]
    containment: bool,
    /// Leave out a record of --against that has fewer distinct items [default: 4]
    #[arg(long, value_name = "N", requires = "containment")]
    min_items: Option<usize>,
    /// Save an index of the input and of --against, for a later --against
    #[arg(long, value_name = "PATH")]
    save_index: Option<PathBuf>,
    /// Past this much memory, such as 512M or 8G, work goes to disk; the results are the same
    /// [default: half of what the machine or its cgroup has]
    #[arg(long, value_name = "SIZE")]
    memory: Option<Budget>,
    /// Where that work goes [default: TMPDIR]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
}

impl Args {
    fn job(&self) -> Result<Job> {
        let mut job = Job::default();
        job.inputs.clone_from(&self.inputs);
        job.reading = self.reading.reading();
        job.whole_files = self.files;
        job.against.clone_from(&self.against);
        job.against_only = self.against_only;
        job.against_field.clone_from(&self.against_field);
        job.containment = self.containment;
        job.min_items = self.min_items;
        job.keep = self.keep.clone().unwrap_or_default();
        job.no_chains = self.no_chains;
        job.items = self.shared.items;
        job.k = self.shared.k;
        job.threshold = self.threshold;
        job.hash = Some(self.shared.settings().polynomial(job.saved_hash()?.as_ref())?);
        job.output.clone_from(&self.output);
        job.output_dir.clone_from(&self.output_dir);
        job.annotate = self.annotate;
        job.save_index.clone_from(&self.save_index);
        job.memory = self.memory;
        job.temp_dir.clone_from(&self.temp_dir);
        job.threads = self.shared.threads.map(usize::from);
        Ok(job)
    }

    /// One file of which nothing was skipped needs no more than the index to find a record.
    fn needs_places(&self, job: &Job) -> bool {
        let is_folder = |path: &PathBuf| path != Path::new("-") && path.is_dir();
        let several =
            self.inputs.len() + self.against.len() > 1 || self.inputs.iter().any(is_folder);
        several || self.files || job.reading.skip_bad
    }
}

pub fn run(mut args: Args) -> Result<()> {
    args.list.expand(&mut args.inputs, &args.reading.reading())?;
    args.against = expand_inputs(&args.against, None, &args.reading.reading())?;
    if args.report.json && args.output.as_deref() == Some(Path::new("-")) {
        return Err(usage("--json and -o - both need standard output; give -o a file"));
    }
    let job = args.job()?;
    let mut printer = Printer::new(&args.report, args.needs_places(&job), &job);
    // The index is saved last, so that a job whose results could not be printed can be run again.
    if args.pairs {
        job.with_pairs(|pairs| print_report(|out| printer.pairs(pairs, out)))?;
        report_skipped(&job.reading);
        return Ok(());
    }
    let prepared =
        job.prepare().map_err(anyhow::Error::from).map_err(|error| match &job.save_index {
            Some(index) if is_closed_pipe(&error) => {
                anyhow!("{error:#}; so the index {} is not saved", index.display())
            }
            _ => error,
        })?;
    report_skipped(&job.reading);
    if args.report.json {
        print_report(|out| printer.records(prepared.outcome(), out))?;
    } else if job.output.is_none() && job.output_dir.is_none() {
        print_report(|out| printer.clusters(prepared.outcome(), out))?;
    }
    summarise(&job, &prepared.commit()?);
    Ok(())
}

/// A reader that has seen enough of a report, as `head` has, does not fail the job.
fn print_report(print: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    output::to_stdout(print)
        .or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
}

fn summarise(job: &Job, outcome: &Outcome) {
    let summary = outcome.summary();
    let Summary { records, kept, chained, matched, empty, reference_records, .. } = summary;
    let mut text = format!("records: {records}, kept: {kept}, duplicates: {}", records - kept);
    if chained > 0 {
        text += &format!(", of which joined only through a chain: {chained}");
    }
    note(text);
    if !job.against.is_empty() {
        note(format_args!("reference records: {reference_records}, duplicates of them: {matched}"));
    }
    for ReferenceFile { name, matched, .. } in outcome.reference_files() {
        note(format_args!("records that match {name}: {matched}"));
    }
    if empty > 1 && !job.against_only && !job.containment {
        note(format_args!("{empty} records are empty, and so duplicates of each other"));
    }
    if !summary.is_exhaustive {
        note(
            "many records share some of their text, so each was compared only with the likeliest; \
             --pairs compares them all",
        );
    }
}
