//! `minwise merge`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use minwise_files::Source;

use crate::reading::ReadingFlags;
use crate::{gather, output};

#[derive(clap::Args)]
pub struct Args {
    /// Stored sketches, or folders of them
    #[arg(required = true, value_name = "SKETCH")]
    sketches: Vec<PathBuf>,
    /// Where to store their union; - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    output::check_sketch_path(&args.output)?;
    let mut sources =
        Source::of_each(&args.sketches, &ReadingFlags::default().reading())?.into_iter().flatten();
    let first = sources.next().context("there is no sketch to merge")?;
    let mut union = gather::stored(&first)?;
    for source in sources {
        let failed = || format!("cannot merge {} and {}", first.name(), source.name());
        union.merge(&gather::stored(&source)?).with_context(failed)?;
    }
    output::to_file(&args.output, |out| Ok(out.write_all(&union.to_bytes())?))
}
