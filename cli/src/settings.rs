//! The flags that say which sketch to make, and which items make one set.

use std::path::PathBuf;

use clap::value_parser;
use minwise::Items;
use minwise_files::foreign::Choice;
use minwise_files::sketching::{Grouping, Job};

use crate::flags::Shared;
use crate::output::fraction;
use crate::reading::ReadingFlags;

#[derive(clap::Args)]
pub struct SketchFlags {
    #[command(flatten)]
    pub shared: Shared,
    /// In place of -k, keep every hash in the lowest Nth of the range: about one item in N
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with_all = ["k", "window", "epsilon"])]
    scaled: Option<u64>,
    /// Take only the items of raw inputs that come at least N times, such as the k-mers of reads
    /// without their errors
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(conflicts_with_all = ["window", "epsilon"])]
    min_count: Option<u64>,
    /// Take only the last N items
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=1 << 62))]
    window: Option<u64>,
    /// Size the sketch so that similarity and rarity are within this error
    #[arg(long, value_name = "E", value_parser = fraction, conflicts_with = "k")]
    epsilon: Option<f64>,
    /// The chance that --epsilon is missed [default: 0.05]
    #[arg(long, value_name = "T", value_parser = fraction, requires = "epsilon")]
    failure: Option<f64>,
}

impl SketchFlags {
    /// The job that these flags and those of `reading` ask for.
    pub fn job(&self, inputs: &[PathBuf], reading: &ReadingFlags) -> Job {
        let mut job = Job::new(inputs);
        (job.reading, job.settings) = (reading.reading(), self.shared.settings());
        let settings = &mut job.settings;
        (settings.scaled, settings.min_count) = (self.scaled, self.min_count);
        (settings.window, settings.epsilon) = (self.window, self.epsilon);
        settings.failure = self.failure;
        job
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Many sets")]
pub struct GroupingFlags {
    /// One named set for each file, or for each record, such as a sequence of a FASTA file
    #[arg(long, value_name = "UNIT", conflicts_with = "by")]
    each: Option<Each>,
    /// One named set for each value of this column, field or key=value folder. Repeat it for a set
    /// of each combination
    #[arg(long, value_name = "NAME")]
    by: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Each {
    File,
    Record,
}

impl GroupingFlags {
    pub fn grouping(&self) -> Option<Grouping> {
        let each = self.each.map(|each| match each {
            Each::File => Grouping::EachFile,
            Each::Record => Grouping::EachRecord,
        });
        each.or_else(|| (!self.by.is_empty()).then(|| Grouping::By(self.by.clone())))
    }
}

/// For the commands that take all their inputs as one set, unless there is a reason not to.
#[derive(clap::Args)]
pub struct Splitting {
    #[command(flatten)]
    grouping: GroupingFlags,
    /// One set of all inputs, even of the members of a collection
    #[arg(long, conflicts_with_all = ["each", "by"])]
    union: bool,
}

impl Splitting {
    pub fn grouping(&self) -> Grouping {
        self.grouping.grouping().unwrap_or(if self.union {
            Grouping::Union
        } else {
            Grouping::Auto
        })
    }
}

/// For the commands that read only stored sketches.
#[derive(clap::Args)]
#[command(next_help_heading = "Other tools' files")]
pub struct Picking {
    /// Picks among the lengths in a sourmash file, as kmers:N
    #[arg(long, value_name = "KIND")]
    items: Option<Items>,
    /// The seed of a Theta sketch, which its file does not give [default: 9001]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Picking {
    pub fn choice(&self) -> Choice {
        let mut choice = Choice::default();
        (choice.items, choice.seed) = (self.items, self.seed);
        choice
    }
}
