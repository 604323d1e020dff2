//! `minwise count`.

use std::path::PathBuf;

use anyhow::Result;
use clap::value_parser;
use serde_json::json;

use crate::gather::Gathering;
use crate::output::{self, Report, estimate_json};
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// Files, folders, stored sketches, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Also give the share of distinct items that came exactly this often, such as 1,2
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = value_parser!(u64).range(1..))]
    rarity: Vec<u64>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
}

pub fn run(args: Args) -> Result<()> {
    let reading = args.reading.reading();
    let settings = args.settings.with_rarity(&args.rarity);
    let sketch = Gathering::new(&args.inputs, &settings, &reading)?.all()?;
    report_skipped(&reading);

    let distinct = args.report.bounded(sketch.distinct()?)?;
    let mut object = json!({ "distinct": estimate_json(distinct) });
    let mut rows = vec![("distinct".to_owned(), format!("{distinct:.0}"))];
    for count in args.rarity {
        let share = args.report.bounded(sketch.rarity(count)?)?;
        object["rarity"][count.to_string()] = estimate_json(share);
        rows.push((format!("rarity {count}"), format!("{share:.4}")));
    }
    if args.report.json { output::print(&format!("{object}\n")) } else { output::print_rows(&rows) }
}
