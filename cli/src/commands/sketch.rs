//! `minwise sketch`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use minwise_files::foreign::{self, Entry, Format};

use crate::foreign::Tool;
use crate::gather::{Folders, Inputs};
use crate::message::usage;
use crate::output;
use crate::reading::{ReadingFlags, report_skipped};
use crate::sets::{self, Each, Splitting};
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
    /// Hash and store as this tool does, with its defaults; nothing is proved of its hash
    #[arg(long = "as", value_name = "TOOL", conflicts_with_all = ["rarity", "window", "epsilon"])]
    tool: Option<Tool>,
    /// Keep how often each hash came, in a file of sourmash or Mash
    #[arg(long, conflicts_with = "by")]
    abundance: bool,
    /// The version of a Theta file; 4 is compressed [default: 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(3..=4))]
    theta_version: Option<u8>,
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
    let (mut settings, grouping) =
        (args.settings.with_rarity(&args.rarity), &args.splitting.grouping);
    (settings.tool, settings.abundance) = (args.tool, args.abundance);
    let reading = grouping.applied_to(args.reading.reading());
    let inputs = Inputs::new(&args.inputs, Some(&args.output), &settings, &reading)?;
    let is_split = args.splitting.is_wanted(inputs.has_collection());
    let mut format = Format::for_path(&args.output, &inputs.empty);
    let is_theta = format == Some(Format::Theta3);
    let is_described = format.is_some() && !is_theta;
    ensure!(is_theta || args.theta_version.is_none(), usage("--theta-version needs a Theta file"));
    ensure!(is_described || !args.abundance, usage("--abundance needs a file of sourmash or Mash"));
    let advice = "a Theta file holds one sketch: for a collection of them, end -o with .mws";
    ensure!(!(is_theta && is_split), usage(advice));
    if args.theta_version == Some(4) {
        format = Some(Format::Theta4);
    }
    if let Some(format) = format {
        // Refuses what the format cannot hold, before the work.
        foreign::write(format, &[Entry::counted("", inputs.empty.clone())?]).map_err(usage)?;
    }

    let made = if is_described && grouping.by.is_none() {
        let entries = inputs.entries(is_split.then(|| grouping.each.unwrap_or(Each::File)))?;
        ensure!(!entries.is_empty(), "the input has no sequence to sketch");
        Stored::Foreign(entries)
    } else if is_split {
        // Refuses a kind that no collection holds, before the work.
        sets::collect(Vec::new(), &inputs.empty)?;
        let parts = inputs.parts(grouping, Folders::SetEachFile)?;
        Stored::Collection(sets::collect(parts, &inputs.empty)?)
    } else {
        Stored::Sketch(inputs.all()?)
    };
    report_skipped(&reading);
    made.save_as(&args.output, format)
}
