//! `minwise merge`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use minwise_files::Source;
use minwise_files::sketching::Stored;

use crate::output;
use crate::reading::ReadingFlags;
use crate::settings::Picking;

#[derive(clap::Args)]
pub struct Args {
    /// Stored sketches, or collections to merge by name, or folders of either
    #[arg(required = true, value_name = "SKETCH")]
    sketches: Vec<PathBuf>,
    /// Where to store their union; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    picking: Picking,
}

pub fn run(args: Args) -> Result<()> {
    output::check_sketch_path(&args.output)?;
    let (reading, choice) = (ReadingFlags::default().reading(), args.picking.choice());
    let mut sources = Source::of_each(&args.sketches, &reading)?.into_iter().flatten();
    let first = sources.next().context("there is no sketch to merge")?;
    let mut union = Stored::read(&first, &reading, &choice)?;
    for source in sources {
        let failed = || format!("cannot merge {} and {}", first.name(), source.name());
        union = union.merged(Stored::read(&source, &reading, &choice)?).with_context(failed)?;
    }
    Ok(union.save(&args.output)?)
}
