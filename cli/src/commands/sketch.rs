//! `minwise sketch`.

use std::path::PathBuf;

use anyhow::Result;
use minwise_files::sketching::Tool;

use crate::input_list::InputList;
use crate::output;
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::{SketchFlags, Splitting};

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders, stored sketches, a collection to add to, or - for standard input
    #[arg(required_unless_present = "inputs_from", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    list: InputList,
    /// Where to store the sketch or the collection; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Keep counts, for `count --rarity`; a window keeps them up to 8, or the highest given here
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = count)]
    #[arg(num_args = 0..=1, default_missing_value = "1")]
    rarity: Vec<u64>,
    /// Hash and store as this tool does, with its defaults; nothing is proved of its hash
    #[arg(long = "as", value_name = "TOOL", conflicts_with_all = ["rarity", "window", "epsilon"])]
    tool: Option<ToolName>,
    /// Keep how often each hash came, in a file of sourmash or Mash
    #[arg(long, conflicts_with = "by")]
    abundance: bool,
    /// The version of a Theta file; 4 is compressed [default: 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(3..=4))]
    theta_version: Option<u8>,
    #[command(flatten)]
    settings: SketchFlags,
    #[command(flatten)]
    splitting: Splitting,
    #[command(flatten)]
    reading: ReadingFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ToolName {
    Theta,
    Mash,
    Sourmash,
}

/// The value is optional, so an input that follows the bare flag lands here.
fn count(text: &str) -> Result<u64, &'static str> {
    let hint = "must be counts from 1, such as 1,2; name the inputs before a bare --rarity";
    text.parse().ok().filter(|&count| count > 0).ok_or(hint)
}

pub fn run(mut args: Args) -> Result<()> {
    args.list.expand(&mut args.inputs, &args.reading.reading())?;
    output::check_sketch_path(&args.output)?;
    let mut job = args.settings.job(&args.inputs, &args.reading);
    (job.grouping, job.output) = (args.splitting.grouping(), Some(args.output));
    (job.settings.rarity, job.theta_version) = (args.rarity.into_iter().max(), args.theta_version);
    job.settings.abundance = args.abundance;
    job.settings.tool = args.tool.map(|name| match name {
        ToolName::Theta => Tool::Theta,
        ToolName::Mash => Tool::Mash,
        ToolName::Sourmash => Tool::Sourmash,
    });
    args.settings.shared.open(&job)?.run()?;
    report_skipped(&job.reading);
    Ok(())
}
