//! What a deduplication is asked to do.

use std::path::PathBuf;

use minwise::{HashFunction, Items};

use super::budget::Budget;
use super::keep::Keep;
use crate::{Reading, Source};

/// The job of `minwise dedup`, with a field for each of its flags. The verdicts are those of a
/// [`minwise::Deduplicator`] that is given the reference and then the inputs, at any budget and on
/// any number of threads.
///
/// A setting that is left out is that of a saved index in `against`, or else the default.
///
/// ```
/// use minwise_files::corpus::Job;
///
/// let folder = tempfile::tempdir()?;
/// let (notes, clean) = (folder.path().join("notes.txt"), folder.path().join("clean.txt"));
/// std::fs::write(&notes, "Call me Ishmael.\nSomething else\ncall me ishmael\n")?;
///
/// let mut job = Job::default();
/// job.inputs = vec![notes];
/// job.output = Some(clean.clone());
/// assert_eq!(job.run()?.summary().kept, 2);
/// assert_eq!(std::fs::read_to_string(clean)?, "Call me Ishmael.\nSomething else\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Job {
    /// Files, folders, or `-` for standard input.
    pub inputs: Vec<PathBuf>,
    /// How to read them, and who is told of progress.
    pub reading: Reading,
    /// Take each file as one record. Those in a folder are, unless `reading` picks a field or column.
    pub whole_files: bool,
    /// Corpora and saved indexes, whose records come before the input's and get no verdict.
    pub against: Vec<PathBuf>,
    /// Drop only the records that match one of `against` directly.
    pub against_only: bool,
    /// The fields or columns of the corpora in `against`, if they are not those of `reading`. One
    /// empty name stands for none, as for plain text.
    pub against_field: Vec<String>,
    /// Drop the records that hold at least `threshold` of the items of a record of `against`, and no
    /// others. Every item counts, and the reference must fit in `memory`.
    pub containment: bool,
    /// With `containment`, a record of the reference with fewer distinct items is left out: by
    /// default 4.
    pub min_items: Option<usize>,

    /// Which member of a cluster stays.
    pub keep: Keep,
    /// Go through the records in the order of `keep`, and drop one only if it is directly similar to
    /// one that is kept or is in the reference.
    pub no_chains: bool,

    /// What a record is a set of: by default `words:5`, or the k-mers of a file of sequences.
    pub items: Option<Items>,
    /// The hashes kept of each record: by default 256.
    pub k: Option<usize>,
    /// The least Jaccard similarity of two duplicates: by default 0.8. With `containment` it is the
    /// least share of a reference's record: by default 0.7.
    pub threshold: Option<f64>,
    /// By default the polynomial of seed 0.
    pub hash: Option<HashFunction>,

    /// One file for the kept records, or `-` for standard output.
    pub output: Option<PathBuf>,
    /// A folder that gets one output for each input.
    pub output_dir: Option<PathBuf>,
    /// Write every record, with its cluster, that cluster's size and its verdict.
    pub annotate: bool,
    /// Where to save the index of the reference and the input.
    pub save_index: Option<PathBuf>,

    /// Past this, work goes to disk: by default [`Budget::of_machine`].
    pub memory: Option<Budget>,
    /// Where it goes: by default the system's temporary folder.
    pub temp_dir: Option<PathBuf>,
    /// By default one a core, as far as the budget allows.
    pub threads: Option<usize>,
}

impl Job {
    /// Whether all of `source`, which is of the input, is one record.
    pub(super) fn takes_whole(&self, source: &Source) -> bool {
        takes_whole(self.whole_files, &self.reading, source)
    }

    /// How to read the input, given the options that it shares with the reference.
    pub(super) fn input_side(&self, shared: &Reading) -> Side {
        let mut reading = shared.clone();
        reading.label = self.keep.column().map(str::to_owned).or(reading.label);
        Side { reading, whole_files: self.whole_files }
    }

    /// How to read the reference.
    pub(super) fn reference_side(&self, shared: &Reading) -> Side {
        let mut reading = shared.clone();
        if !self.against_field.is_empty() {
            reading.fields =
                self.against_field.iter().filter(|it| !it.is_empty()).cloned().collect();
            reading.columns.clear();
            // A file that needs a field of its own is not of the input's format either.
            reading.format = None;
        }
        let has_own_rows = !self.against_field.is_empty();
        Side { reading, whole_files: self.whole_files && !has_own_rows }
    }
}

/// How the files of the input, or those of the reference, are read.
pub(crate) struct Side {
    pub reading: Reading,
    whole_files: bool,
}

impl Side {
    /// Whether all of `source` is one record.
    pub fn takes_whole(&self, source: &Source) -> bool {
        takes_whole(self.whole_files, &self.reading, source)
    }
}

fn takes_whole(whole_files: bool, reading: &Reading, source: &Source) -> bool {
    whole_files || source.in_folder() && reading.selected().is_empty()
}
