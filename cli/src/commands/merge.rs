//! `minwise merge`.

use std::path::PathBuf;

use anyhow::Result;
use minwise_files::sketching::Job;

use crate::input_list::InputList;
use crate::output;
use crate::reading::ReadingFlags;
use crate::settings::Picking;

#[derive(clap::Args)]
pub struct Args {
    /// Stored sketches, or collections to merge by name, or folders of either
    #[arg(required_unless_present = "inputs_from", value_name = "SKETCH")]
    sketches: Vec<PathBuf>,
    #[command(flatten)]
    list: InputList,
    /// Where to store their union; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    picking: Picking,
}

pub fn run(mut args: Args) -> Result<()> {
    args.list.expand(&mut args.sketches, &ReadingFlags::default().reading())?;
    output::check_sketch_path(&args.output)?;
    let (mut job, choice) = (Job::new(args.sketches), args.picking.choice());
    (job.reading, job.output) = (ReadingFlags::default().reading(), Some(args.output));
    (job.settings.items, job.settings.seed) = (choice.items, choice.seed);
    job.merge()?;
    Ok(())
}
