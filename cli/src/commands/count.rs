//! `minwise count`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::value_parser;
use minwise::{AnySketch, Estimate};
use minwise_files::arrow::split_labels;
use minwise_files::sketching::{Grouping, Sets};
use serde_json::{Value, json};

use crate::cell::push_name;
use crate::input_list::InputList;
use crate::output::{self, Report, estimate_json};
use crate::pages;
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::{SketchFlags, Splitting};

/// A page of output has up to this many sets.
const PAGE: usize = 1024;

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders, stored sketches, collections, or - for standard input
    #[arg(required_unless_present = "inputs_from", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    list: InputList,
    /// Also give the share of distinct items that came exactly this often, such as 1,2
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = value_parser!(u64).range(1..))]
    rarity: Vec<u64>,
    #[command(flatten)]
    settings: SketchFlags,
    #[command(flatten)]
    splitting: Splitting,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
}

pub fn run(mut args: Args) -> Result<()> {
    args.list.expand(&mut args.inputs, &args.reading.reading())?;
    let mut job = args.settings.job(&args.inputs, &args.reading);
    (job.grouping, job.settings.rarity) =
        (args.splitting.grouping(), args.rarity.iter().copied().max());
    let inputs = args.settings.shared.open(&job)?;
    let counter = Counter { rarity: &args.rarity, report: &args.report };
    if inputs.is_split() {
        let parts = inputs.sets()?;
        report_skipped(&job.reading);
        let is_combined = matches!(&job.grouping, Grouping::By(names) if names.len() > 1);
        return counter.print_each(&parts, is_combined);
    }
    let sketch = inputs.union()?;
    report_skipped(&job.reading);
    let counts = counter.counts(&sketch)?;
    if args.report.json {
        return output::print(&format!("{}\n", counts.added_to(json!({}))));
    }
    let mut rows = vec![("distinct".to_owned(), format!("{:.0}", counts.distinct))];
    let shares = counts.rarity.iter();
    rows.extend(shares.map(|(count, share)| (format!("rarity {count}"), format!("{share:.4}"))));
    output::print_rows(&rows)
}

struct Counter<'a> {
    rarity: &'a [u64],
    report: &'a Report,
}

struct Counts {
    distinct: Estimate,
    rarity: Vec<(u64, Estimate)>,
}

impl Counter<'_> {
    fn counts(&self, sketch: &AnySketch) -> Result<Counts> {
        if let AnySketch::Entropy(_) = sketch {
            bail!("the sketch of a walk has no count; `minwise entropy` reads it");
        }
        let share = |&count| Ok((count, self.report.bounded(sketch.rarity(count)?)?));
        let rarity = self.rarity.iter().map(share).collect::<Result<_>>()?;
        Ok(Counts { distinct: self.report.bounded(sketch.distinct()?)?, rarity })
    }

    /// A line for each set.
    fn print_each(&self, parts: &[Sets], is_combined: bool) -> Result<()> {
        let firsts = |sets: &Sets| (0..sets.len()).step_by(PAGE);
        let tasks = parts.iter().flat_map(|sets| firsts(sets).map(move |first| (sets, first)));
        pages::print(tasks, |(sets, first), page| {
            for (name, sketch) in sets.get(first..sets.len().min(first + PAGE)) {
                let (out, counts) = (&mut page.bytes, self.counts(&sketch)?);
                if self.report.json {
                    let mut object = json!({ "name": name });
                    if is_combined {
                        object["by"] = json!(split_labels(name));
                    }
                    serde_json::to_writer(&mut *out, &counts.added_to(object))?;
                } else {
                    push_name(out, name);
                    write!(out, "\t{:.0}", counts.distinct)?;
                    for (count, share) in counts.rarity {
                        write!(out, "\trarity {count}: {share:.4}")?;
                    }
                }
                out.push(b'\n');
            }
            Ok(())
        })
    }
}

impl Counts {
    fn added_to(&self, mut object: Value) -> Value {
        object["distinct"] = estimate_json(self.distinct);
        for &(count, share) in &self.rarity {
            object["rarity"][count.to_string()] = estimate_json(share);
        }
        object
    }
}
