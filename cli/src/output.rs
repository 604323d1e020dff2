//! Results: standard output, files written atomically, and estimates as text or JSON.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::Result;
use minwise::Estimate;
use minwise_files::Output;
use serde_json::{Value, json};

use crate::message::{PROGRESS, usage};

/// Runs `write` on buffered standard output.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    PROGRESS.clear();
    fill(io::stdout().lock(), write)
}

pub fn print(text: &str) -> Result<()> {
    to_stdout(|out| Ok(out.write_all(text.as_bytes())?))
}

/// Prints names and values in two columns.
pub fn print_rows(rows: &[(String, String)]) -> Result<()> {
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    to_stdout(|out| {
        rows.iter().try_for_each(|(name, value)| Ok(writeln!(out, "{name:width$}  {value}")?))
    })
}

/// Runs `write` on a new file, which takes the place of `path` only once it is whole and on disk.
/// `-` is standard output.
pub fn to_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    if path == Path::new("-") {
        return to_stdout(write);
    }
    let mut out = Output::create(path)?;
    write(&mut out)?;
    Ok(out.commit()?)
}

fn fill(to: impl Write, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, to);
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Refuses a place that a sketch cannot go, before the work of making it.
pub fn check_sketch_path(path: &Path) -> Result<()> {
    if path == Path::new("-") && io::stdout().is_terminal() {
        return Err(usage("a sketch is binary: give -o a file, or redirect standard output"));
    }
    Ok(Output::check(path)?)
}

/// How estimates are printed.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Report {
    /// Print JSON, one object a line
    #[arg(long)]
    pub json: bool,
    /// How often an interval holds the truth
    #[arg(long, value_name = "C", default_value_t = 0.95, value_parser = fraction)]
    pub confidence: f64,
}

impl Report {
    pub fn bounded(&self, estimate: Estimate) -> Result<Estimate> {
        Ok(estimate.at_confidence(self.confidence)?)
    }
}

/// An estimate as every command's JSON has it.
pub fn estimate_json(it: Estimate) -> Value {
    bounds_json(it.value(), it.low(), it.high(), it.is_exact())
}

pub fn bounds_json(value: f64, low: f64, high: f64, exact: bool) -> Value {
    json!({ "value": value, "low": low, "high": high, "exact": exact })
}

/// Parses a flag's value that lies strictly between 0 and 1.
pub fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&it| it > 0.0 && it < 1.0).ok_or("must be above 0 and below 1")
}
