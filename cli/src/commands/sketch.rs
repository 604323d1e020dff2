//! `minwise sketch`.

use std::path::PathBuf;

use anyhow::Result;

use crate::gather::{Folders, Inputs};
use crate::output;
use crate::reading::{ReadingFlags, report_skipped};
use crate::sets::{self, Splitting};
use crate::settings::Settings;
use crate::stored::Stored;

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders, stored sketches, a collection to add to, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Where to store the sketch or the collection; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Keep counts, for `count --rarity`; a window keeps them up to 8, or the highest given here
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = count)]
    #[arg(num_args = 0..=1, default_missing_value = "1")]
    rarity: Vec<u64>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    splitting: Splitting,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// The value is optional, so an input that follows the bare flag lands here.
fn count(text: &str) -> Result<u64, &'static str> {
    let hint = "must be counts from 1, such as 1,2; name the inputs before a bare --rarity";
    text.parse().ok().filter(|&count| count > 0).ok_or(hint)
}

pub fn run(args: Args) -> Result<()> {
    output::check_sketch_path(&args.output)?;
    let (settings, grouping) = (args.settings.with_rarity(&args.rarity), &args.splitting.grouping);
    let reading = grouping.applied_to(args.reading.reading());
    let inputs = Inputs::new(&args.inputs, Some(&args.output), &settings, &reading)?;
    let made = if args.splitting.is_wanted(inputs.has_collection()) {
        // Refuses a kind that no collection holds, before the work.
        sets::collect(Vec::new(), &inputs.empty)?;
        let parts = inputs.parts(grouping, Folders::SetEachFile)?;
        Stored::Collection(sets::collect(parts, &inputs.empty)?)
    } else {
        Stored::Sketch(inputs.all()?)
    };
    report_skipped(&reading);
    made.save(&args.output)
}
