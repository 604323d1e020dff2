//! `minwise merge`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use minwise::Sketch;
use minwise_files::Source;

use crate::foreign::{self, Picking};
use crate::output;
use crate::reading::ReadingFlags;
use crate::settings::is_blank;
use crate::stored::{Plain, Stored};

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
        union = merged(union, Stored::read(&source, &reading, &choice)?).with_context(failed)?;
    }
    union.save(&args.output)
}

fn merged(a: Stored, b: Stored) -> Result<Stored> {
    let plain = match (a, b) {
        (Stored::Foreign(a), Stored::Foreign(b)) if (a.len() == 1) == (b.len() == 1) => {
            return foreign::merged(a, b).map(Stored::Foreign);
        }
        (a, b) => (a.into_plain()?, b.into_plain()?),
    };
    match plain {
        (Plain::Sketch(mut a), Plain::Sketch(mut b)) => {
            if is_blank(&a) {
                a = a.with_items(b.items())?;
            } else if is_blank(&b) {
                b = b.with_items(a.items())?;
            }
            Ok(a.merge(&b).map(|()| Stored::Sketch(a))?)
        }
        (Plain::Collection(mut a), Plain::Collection(b)) => {
            Ok(a.merge(&b).map(|()| Stored::Collection(a))?)
        }
        _ => bail!(
            "only one is a collection: `minwise sketch` adds a sketch to it, or with --union makes \
             one sketch of both"
        ),
    }
}
