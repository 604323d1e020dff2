//! `minwise intersect` and `minwise subtract`.

use std::path::PathBuf;

use anyhow::Result;

use crate::output;
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::SketchFlags;

#[derive(clap::Args)]
pub struct Args {
    /// Two or more files, folders, stored sketches or -, each of which is one set
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Where to store the result, which is a scaled sketch; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    settings: SketchFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Intersect,
    Subtract,
}

pub fn run(args: Args, operation: Operation) -> Result<()> {
    output::check_sketch_path(&args.output)?;
    let mut job = args.settings.job(&args.inputs, &args.reading);
    job.output = Some(args.output.clone());
    let inputs = args.settings.shared.open(&job)?;
    match operation {
        Operation::Intersect => inputs.intersect()?,
        Operation::Subtract => inputs.subtract()?,
    };
    report_skipped(&job.reading);
    Ok(())
}
