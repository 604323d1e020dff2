//! `minwise compare`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use minwise::{AnySketch, Estimator, Pairs};
use minwise_files::sketching::{Grouping, NamedSet};
use rayon::prelude::*;

use crate::compare::answers::{Answers, similarity};
use crate::compare::listing::{Listing, Style};
use crate::compare::{matrix, plot};
use crate::flags::share;
use crate::input_list::InputList;
use crate::message::usage;
use crate::output::{self, Report};
use crate::pages;
use crate::reading::{ReadingFlags, report_skipped};
use crate::settings::{GroupingFlags, SketchFlags};

/// A page of output has up to this many pairs, all of one row.
const PAGE: usize = 4096;

#[derive(clap::Args)]
pub struct Args {
    /// Two or more files, folders, stored sketches or -; or one folder or collection, to compare
    /// what it holds
    #[arg(required_unless_present = "inputs_from", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    list: InputList,
    #[command(flatten)]
    settings: SketchFlags,
    /// union takes the k least hashes of two sets together; full takes all that both sketches can
    /// speak for, and errs less
    #[arg(long, value_name = "NAME", default_value_t)]
    estimator: Estimator,
    #[command(flatten)]
    grouping: GroupingFlags,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    report: Report,
    /// Print a pair a line, with tabs between the columns
    #[arg(long = "table", conflicts_with = "json")]
    as_table: bool,
    /// Print a square of distances in PHYLIP's format: Mash's for k-mers, or else 1 − Jaccard
    #[arg(long, conflicts_with_all = ["json", "as_table", "min"])]
    matrix: bool,
    /// Print only the pairs whose Jaccard similarity is at least J
    #[arg(long, value_name = "J", value_parser = share)]
    min: Option<f64>,
    /// Draw a clustered heat map as SVG, in place of the text
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

impl Args {
    fn lists_pairs(&self) -> bool {
        let is_asked = self.as_table || self.report.json || self.min.is_some();
        is_asked || !self.matrix && self.plot.is_none()
    }

    fn check_size(&self, sets: usize) -> Result<()> {
        for (flag, is_asked, most) in [
            ("--plot", self.plot.is_some(), plot::MAX_SETS),
            ("--matrix", self.matrix, matrix::MAX_SETS),
        ] {
            if is_asked && sets > most {
                bail!(
                    "{flag} takes up to {most} sets, not {sets}: --table --min J takes any number"
                );
            }
        }
        Ok(())
    }

    fn check_plot(&self, path: &Path) -> Result<()> {
        if path == Path::new("-") && (self.matrix || self.lists_pairs()) {
            bail!(usage("--plot - leaves no room on standard output for other results"));
        }
        let target = fs::canonicalize(path).ok().filter(|it| it.is_file());
        if target.is_some() && self.inputs.iter().any(|it| fs::canonicalize(it).ok() == target) {
            bail!(usage(format!("--plot would overwrite the input {}", path.display())));
        }
        Ok(minwise_files::Output::check(path)?)
    }
}

pub fn run(mut args: Args) -> Result<()> {
    args.list.expand(&mut args.inputs, &args.reading.reading())?;
    args.plot.as_deref().map(|path| args.check_plot(path)).transpose()?;
    let sets = read(&args)?;
    let pairs = index(&sets, args.estimator)?;
    if let Some(path) = &args.plot {
        draw(path, &sets, &pairs)?;
    }
    if args.matrix {
        matrix::print(&sets, &pairs)?;
    }
    if args.lists_pairs() { list(&args, &sets, &pairs) } else { Ok(()) }
}

fn read(args: &Args) -> Result<Vec<NamedSet>> {
    const TOO_FEW: &str = "compare needs two inputs or more, or one folder or collection";
    let asked = args.grouping.grouping();
    let is_alone = args.inputs.len() == 1 && asked.is_none();
    let is_lone_file = is_alone && !args.inputs[0].is_dir();
    let mut job = args.settings.job(&args.inputs, &args.reading);
    job.grouping = asked.unwrap_or(if is_alone { Grouping::Auto } else { Grouping::EachInput });
    job.output.clone_from(&args.plot);
    let inputs = match args.settings.shared.open(&job) {
        Ok(inputs) if is_lone_file && !inputs.has_collection() => bail!(usage(TOO_FEW)),
        Err(error) if is_lone_file && !args.inputs[0].exists() => {
            return Err(error.context(usage(TOO_FEW)));
        }
        inputs => inputs?,
    };
    if let Some(input) = inputs.replaced_input() {
        bail!(usage(format!("--plot would overwrite the input {}", input.display())));
    }
    args.check_size(inputs.least_sets())?;
    let sets = inputs.named_sets()?;
    report_skipped(&job.reading);

    args.check_size(sets.len())?;
    if sets.len() < 2 && is_alone && !is_lone_file {
        bail!("{} holds fewer than two files", args.inputs[0].display());
    }
    ensure!(sets.len() >= 2, "the input holds fewer than two sets");
    let plain = |mut set: NamedSet| {
        set.sketch = set.sketch.into_plain()?;
        Ok(set)
    };
    sets.into_iter().map(plain).collect()
}

/// Finds a mismatch before any result is printed, and names its sets.
fn index(sets: &[NamedSet], estimator: Estimator) -> Result<Pairs<'_>> {
    Pairs::par_new(sets.iter().map(|it| &it.sketch), estimator).or_else(|error| {
        for b in &sets[1..] {
            let failed = || format!("cannot compare {} and {}", sets[0].name, b.name);
            AnySketch::jaccard(&sets[0].sketch, &b.sketch).with_context(failed)?;
        }
        Err(error.into())
    })
}

fn list(args: &Args, sets: &[NamedSet], pairs: &Pairs<'_>) -> Result<()> {
    let plain = if args.as_table { Style::Table } else { Style::Text };
    let (mut listing, len) = (Listing::new(&args.report, plain, &sets[0].sketch), sets.len());
    listing.has_comments = sets.iter().any(|it| !it.comment.is_empty());
    let tasks = (0..len).flat_map(|a| (a + 1..len).step_by(PAGE).map(move |first| (a, first)));
    let fills = Vec::from_iter(sets.iter().map(|it| it.fill));
    listing.start()?;
    pages::print(tasks, |(a, first), page| {
        for pair in pairs.row(a, first..len.min(first + PAGE)) {
            let fills = [fills[a], fills[pair.b()]];
            if args.min.is_none_or(|min| similarity(&pair, fills).unwrap_or(0.0) >= min) {
                let names = [a, pair.b()].map(|at| &*sets[at].name);
                let comments = [a, pair.b()].map(|at| &*sets[at].comment);
                listing.push(names, comments, &Answers::of_pair(&pair, fills), page)?;
            }
        }
        Ok(())
    })
}

fn draw(path: &Path, sets: &[NamedSet], pairs: &Pairs<'_>) -> Result<()> {
    let mut cells = vec![0.0; sets.len() * sets.len()];
    cells.par_chunks_mut(sets.len()).enumerate().for_each(|(a, row)| {
        for (cell, pair) in row.iter_mut().zip(pairs.row(a, 0..sets.len())) {
            let fills = [sets[a].fill, sets[pair.b()].fill];
            *cell = similarity(&pair, fills).map_or(f32::NAN, |it| it as f32);
        }
    });
    let names = Vec::from_iter(sets.iter().map(|it| &*it.name));
    output::to_file(path, |out| Ok(plot::write(out, &names, &cells)?))
}
