//! `minwise entropy`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use minwise::AnySketch;
use minwise_files::sketching::Job;
use serde_json::json;

use crate::flags::Shared;
use crate::output::{self, Report, estimate_json};
use crate::reading::{ReadingFlags, report_skipped};

#[derive(clap::Args)]
pub struct Args {
    /// A file, a stored sketch of a walk, or - for standard input
    input: PathBuf,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
}

pub fn run(args: Args) -> Result<()> {
    let mut job = Job::new([args.input]);
    (job.reading, job.settings) = (args.reading.reading(), args.shared.settings());
    job.settings.walk = true;
    let AnySketch::Entropy(walk) = args.shared.open(&job)?.union()? else {
        bail!("the input is not a walk");
    };
    report_skipped(&job.reading);
    let entropy = args.report.bounded(walk.entropy())?;
    output::print(&if args.report.json {
        format!("{}\n", json!({ "entropy": estimate_json(entropy) }))
    } else {
        format!("entropy in bits  {entropy:.4}\n")
    })
}
