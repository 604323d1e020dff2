//! `minwise compare`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use minwise::{Estimate, Items};
use rayon::prelude::*;
use serde_json::json;

use crate::gather::{Entry, Gathering};
use crate::message::{note, printable, usage};
use crate::output::{self, Report, bounds_json};
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::Settings;
use crate::sketch::Sketch;

const NO_SAMPLE: &str = "no sample, as the set is so small beside the other; raise -k";

#[derive(clap::Args)]
pub struct Args {
    /// Two or more files, folders, stored sketches or -; or one folder, to compare its files
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
}

struct Named {
    name: String,
    sketch: Sketch,
}

pub fn run(args: Args) -> Result<()> {
    let reading = args.reading.reading();
    if matches!(&args.inputs[..], [only] if !only.is_dir()) {
        bail!(usage("compare needs two inputs or more, or one folder"));
    }
    let gathering = Gathering::new(&args.inputs, &args.settings, &reading)?;
    let sets: Vec<(&Path, Vec<&Entry>)> = match &gathering.groups[..] {
        [folder] => folder.iter().map(|entry| (entry.source.path(), vec![entry])).collect(),
        groups => args
            .inputs
            .iter()
            .map(PathBuf::as_path)
            .zip(groups.iter().map(|it| it.iter().collect()))
            .collect(),
    };
    if sets.len() < 2 {
        bail!("{} holds fewer than two files", args.inputs[0].display());
    }
    let sketch = |(path, entries): &(&Path, Vec<&Entry>)| {
        let sketch = match gathering.union(entries)? {
            Sketch::Rarity(it) => it.to_bottom_k().into(),
            Sketch::Window(it) => it.to_bottom_k().into(),
            other => other,
        };
        Ok(Named { name: path.display().to_string(), sketch })
    };
    let sets = sets.par_iter().map(sketch).collect::<Result<Vec<_>>>()?;
    report_skipped(&reading);

    // Every input meets the first in the first row, so a mismatch comes before any result.
    output::to_stdout(|out| {
        for (row, a) in sets.iter().enumerate() {
            let pairs = sets[row + 1..].par_iter().map(|b| describe(a, b, &args.report));
            for pair in pairs.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()? {
                out.write_all(pair.as_bytes())?;
            }
        }
        Ok(())
    })
}

/// The estimates by their names in JSON, similarity first.
fn estimates(a: &Sketch, b: &Sketch) -> Result<Vec<(&'static str, Estimate)>> {
    let both = match (a, b) {
        (Sketch::BottomK(a), Sketch::BottomK(b)) => a.compare(b)?,
        (Sketch::Median(a), Sketch::Median(b)) => a.compare(b)?,
        (Sketch::MinHash(a), Sketch::MinHash(b)) => return Ok(vec![("jaccard", a.jaccard(b)?)]),
        (Sketch::Signature(a), Sketch::Signature(b)) => {
            return Ok(vec![("jaccard", a.jaccard(b)?)]);
        }
        (Sketch::Entropy(_), _) | (_, Sketch::Entropy(_)) => {
            bail!("the sketch of a walk is not a set")
        }
        _ => bail!("the sketches differ in kind: {} and {}", a.kind(), b.kind()),
    };
    Ok(vec![
        ("jaccard", both.jaccard()),
        ("a_in_b", both.a_in_b()),
        ("b_in_a", both.b_in_a()),
        ("union", both.union_size()),
        ("intersection", both.intersection_size()),
    ])
}

/// An estimate with its interval worked out, which takes longer than the comparison itself.
struct Row {
    label: &'static str,
    value: f64,
    low: f64,
    high: f64,
    exact: bool,
}

impl Row {
    fn has_no_sample(&self) -> bool {
        self.label.contains("_in_") && (self.low, self.high) == (0.0, 1.0)
    }

    fn text(&self, confidence: f64) -> String {
        let Self { label, value, low, high, exact } = *self;
        let (label, digits) = match label {
            "mash_distance" => ("Mash distance".into(), 6),
            "union" | "intersection" => (label.into(), 0),
            _ => (label.replace('_', " "), 4),
        };
        let percent = (confidence * 1e12).round() / 1e10;
        let shown = match exact {
            true => format!("{value:.digits$} (exact)"),
            false if self.has_no_sample() => format!("unknown, from 0 to 1: {NO_SAMPLE}"),
            false => format!("{value:.digits$} ({percent}%: {low:.digits$} to {high:.digits$})"),
        };
        format!("  {label:13}  {shown}\n")
    }
}

fn describe(a: &Named, b: &Named, report: &Report) -> Result<String> {
    let failed = || format!("cannot compare {} and {}", a.name, b.name);
    let mut rows = Vec::new();
    for (label, estimate) in estimates(&a.sketch, &b.sketch).with_context(failed)? {
        let it = report.bounded(estimate)?;
        rows.push(Row {
            label,
            value: it.value(),
            low: it.low(),
            high: it.high(),
            exact: it.is_exact(),
        });
    }
    if let Items::Kmers(k) = a.sketch.items() {
        rows.push(mash_distance(&rows[0], k));
    }
    if !report.json {
        let rows: String = rows.iter().map(|row| row.text(report.confidence)).collect();
        return Ok(format!("a: {}\nb: {}\n{rows}", printable(&a.name), printable(&b.name)));
    }
    let mut object = json!({ "a": a.name, "b": b.name });
    for row in rows {
        if row.has_no_sample() {
            note(format_args!(
                "{} of {} and {} is unknown: {NO_SAMPLE}",
                row.label, a.name, b.name
            ));
        }
        object[row.label] = bounds_json(row.value, row.low, row.high, row.exact);
    }
    Ok(format!("{object}\n"))
}

/// `ln((1 + j) / 2j) / k`, which falls as the similarity `j` rises. As in Mash, it is at most 1.
fn mash_distance(jaccard: &Row, k: u8) -> Row {
    let distance = |j: f64| (((1.0 + j) / (2.0 * j)).ln() / f64::from(k)).min(1.0);
    let [value, low, high] = [jaccard.value, jaccard.high, jaccard.low].map(distance);
    Row { label: "mash_distance", value, low, high, exact: jaccard.exact }
}
