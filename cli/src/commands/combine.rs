//! `minwise intersect` and `minwise subtract`.

use std::path::PathBuf;

use anyhow::Result;

use crate::input_list::InputList;
use crate::output;
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::SketchFlags;

#[derive(clap::Args)]
pub struct Args {
    /// Two or more files, folders, stored sketches or -, each of which is one set
    #[arg(required_unless_present = "inputs_from", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    list: InputList,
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

pub fn run(mut args: Args, operation: Operation) -> Result<()> {
    args.list.expand(&mut args.inputs, &args.reading.reading())?;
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
