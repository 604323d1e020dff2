//! `minwise entropy`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use minwise::AnySketch;
use serde_json::json;

use crate::flags::Shared;
use crate::gather::Inputs;
use crate::output::{self, Report, estimate_json};
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::Settings;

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
    let reading = args.reading.reading();
    let settings = Settings::for_walk(args.shared);
    let AnySketch::Entropy(walk) = Inputs::new(&[args.input], None, &settings, &reading)?.all()?
    else {
        bail!("the input is not a walk");
    };
    report_skipped(&reading);
    let entropy = args.report.bounded(walk.entropy())?;
    output::print(&if args.report.json {
        format!("{}\n", json!({ "entropy": estimate_json(entropy) }))
    } else {
        format!("entropy in bits  {entropy:.4}\n")
    })
}
