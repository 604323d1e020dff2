//! `minwise sketch`.

use std::path::PathBuf;

use anyhow::Result;

use crate::gather::Gathering;
use crate::output;
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders, stored sketches, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Where to store the sketch; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Keep counts, for `count --rarity`; a window keeps them up to 8, or the highest given here
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = count)]
    #[arg(num_args = 0..=1, default_missing_value = "1")]
    rarity: Vec<u64>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// The value is optional, so an input that follows the bare flag lands here.
fn count(text: &str) -> Result<u64, &'static str> {
    let hint = "must be counts from 1, such as 1,2; name the inputs before a bare --rarity";
    text.parse().ok().filter(|&count| count > 0).ok_or(hint)
}

pub fn run(args: Args) -> Result<()> {
    let reading = args.reading.reading();
    output::check_sketch_path(&args.output)?;
    let settings = args.settings.with_rarity(&args.rarity);
    let sketch =
        Gathering::without(Some(&args.output), &args.inputs, &settings, &reading)?.all()?;
    report_skipped(&reading);
    output::to_file(&args.output, |out| Ok(out.write_all(&sketch.to_bytes())?))
}
