//! `minwise screen`.

use std::path::PathBuf;

use anyhow::Result;
use clap::value_parser;
use minwise::Sketch;
use minwise_files::sketching::{Job, Screen, ScreenMatch};
use serde_json::{Value, json};

use crate::cell::{push_fixed, push_name};
use crate::flags::Shared;
use crate::input_list::InputList;
use crate::message::note;
use crate::output::{self, Report, estimate_json};
use crate::reading::{ReadingFlags, report_skipped};

#[derive(clap::Args)]
pub struct Args {
    /// A collection or a stored sketch, ours or Mash's or sourmash's, or a folder of them
    references: PathBuf,
    /// Reads, assemblies or other files, folders, stored sketches or -, which together are one sample
    #[arg(required_unless_present = "inputs_from", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    list: InputList,
    /// Take the reference that shares the most hashes, remove them from the sample, and repeat
    #[arg(long)]
    gather: bool,
    /// Print only the references that share at least N hashes [default: 1; 3 with --gather]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    min_shared: Option<u32>,
    #[command(flatten)]
    shared: Shared,
    /// In place of -k, use only the hashes in the lowest Nth of the range
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..), conflicts_with = "k")]
    scaled: Option<u64>,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
}

pub fn run(mut args: Args) -> Result<()> {
    args.list.expand(&mut args.inputs, &args.reading.reading())?;
    let mut job = Job::new([&args.references].into_iter().chain(&args.inputs));
    (job.reading, job.settings) = (args.reading.reading(), args.shared.settings());
    job.settings.scaled = args.scaled;
    let mut screen = Screen::default();
    (screen.gather, screen.min_shared) = (args.gather, args.min_shared);
    let inputs = args.shared.open(&job)?;
    let matches = inputs.screen(&screen)?;
    report_skipped(&job.reading);
    if matches.is_empty() {
        note(format_args!("no match in {}", args.references.display()));
    }

    output::to_stdout(|out| {
        if args.report.json {
            return matches
                .iter()
                .try_for_each(|it| Ok(writeln!(out, "{}", json(it, &args.report)?)?));
        }
        let has_ani = inputs.template().items().kmer_length().is_some();
        let ani = if has_ani { "\tani\tani_low\tani_high" } else { "" };
        let gathered = if args.gather { "\toverlap\tfraction" } else { "" };
        writeln!(out, "name\tshared\thashes\tcontainment\tmultiplicity{ani}{gathered}\tcomment")?;
        matches.iter().try_for_each(|it| Ok(out.write_all(&row(it, &args.report)?)?))
    })
}

fn json(it: &ScreenMatch, report: &Report) -> Result<Value> {
    let mut object = json!({
        "name": it.name,
        "shared": it.shared,
        "hashes": it.hashes,
        "containment": estimate_json(report.bounded(it.containment)?),
        "multiplicity": it.multiplicity,
    });
    if let Some(ani) = it.ani {
        object["ani"] = estimate_json(report.bounded(ani)?);
    }
    if let Some(fraction) = it.fraction {
        (object["overlap"], object["fraction"]) = (json!(it.overlap), json!(fraction));
    }
    object["comment"] = json!(it.comment);
    Ok(object)
}

fn row(it: &ScreenMatch, report: &Report) -> Result<Vec<u8>> {
    let push_count = |row: &mut Vec<u8>, count: u32| row.extend(format!("\t{count}").bytes());
    let push_share = |row: &mut Vec<u8>, share: f64| {
        row.push(b'\t');
        push_fixed(row, share);
    };
    let mut row = Vec::new();
    push_name(&mut row, &it.name);
    push_count(&mut row, it.shared);
    push_count(&mut row, it.hashes);
    push_share(&mut row, it.containment.value());
    push_count(&mut row, it.multiplicity);
    if let Some(ani) = it.ani {
        let ani = report.bounded(ani)?;
        [ani.value(), ani.low(), ani.high()].into_iter().for_each(|it| push_share(&mut row, it));
    }
    if let Some(fraction) = it.fraction {
        push_count(&mut row, it.overlap);
        push_share(&mut row, fraction);
    }
    row.push(b'\t');
    push_name(&mut row, &it.comment);
    row.push(b'\n');
    Ok(row)
}
