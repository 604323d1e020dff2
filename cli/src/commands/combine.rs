//! `minwise intersect` and `minwise subtract`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use minwise::{AnySketch, Scaled};
use minwise_files::sketching::Stored;

use crate::message::usage;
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
    type Apply = fn(&AnySketch, &AnySketch) -> minwise::Result<Scaled>;
    let (verb, apply, or_one): (_, Apply, _) = match operation {
        Operation::Intersect => {
            ("intersect", AnySketch::intersect, ", or one folder or collection")
        }
        Operation::Subtract => ("subtract", AnySketch::subtract, ""),
    };
    output::check_sketch_path(&args.output)?;
    let mut job = args.settings.job(&args.inputs, &args.reading);
    job.output = Some(args.output.clone());
    let inputs = args.settings.shared.open(&job)?;
    let sets = match &args.inputs[..] {
        [only]
            if operation == Operation::Intersect && (only.is_dir() || inputs.has_collection()) =>
        {
            inputs.named_sets()?
        }
        [_] => bail!(usage(format!("{verb} needs two inputs or more{or_one}"))),
        _ => inputs.union_of_each()?,
    };
    report_skipped(&job.reading);

    let (first, rest) = sets.split_first().context("the input holds no set")?;
    let mut result: AnySketch = first.sketch.to_scaled().context(first.name.clone())?.into();
    for set in rest {
        let failed = || format!("cannot {verb} {}", set.name);
        result = apply(&result, &set.sketch).with_context(failed)?.into();
    }
    Ok(Stored::Sketch(result).save(&args.output)?)
}
