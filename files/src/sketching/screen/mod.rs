//! The first input as many small references, and the others as one sample to find them in.
//!
//! ```text
//! with a raw input:     references ─▶ index ◀─ stream the sample     ─┐   each reference's
//! with stored ones only:    sample ─▶ index ◀─ stream the references ─┴─▶ shared hashes ─▶ rank or gather
//! ```
//!
//! Whichever side is streamed is never held, so raw reads take no memory.

mod gather;
mod references;
mod sample;

use std::cmp::Ordering;
use std::path::PathBuf;

use minwise::screen::SharedHashes;
use minwise::{Estimate, Sketch};

use super::inputs::Inputs;
use super::job::Job;
use crate::error::{Error, Result};
use references::Reference;

/// What [`Job::screen`] reports.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Screen {
    /// Take the reference that shares the most hashes, remove them from the sample, and repeat.
    pub gather: bool,
    /// The fewest shared hashes of a match. The default is 1, or 3 with `gather`.
    pub min_shared: Option<u32>,
}

/// A reference that was found in the sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScreenMatch {
    /// Its own name, or the path of a single sketch that has none.
    pub name: String,
    /// Mash's comment. It may be empty.
    pub comment: String,
    /// Its hashes that the sample has. With `gather`, those that no earlier match took.
    pub shared: u32,
    /// Its hashes that the sample has, whether or not an earlier match took them.
    pub overlap: u32,
    /// All its hashes, up to the threshold of a stored sample.
    pub hashes: u32,
    /// The share of its items that `shared` stands for.
    pub containment: Estimate,
    /// The median number of times that the sample has a shared hash. Of two, it is the greater.
    pub multiplicity: u32,
    /// For k-mers, the identity that `overlap` stands for.
    pub ani: Option<Estimate>,
    /// With `gather`, the share of the sample's items, with their repeats, that `shared` stands for.
    pub fraction: Option<f64>,
}

/// A reference, and the positions of its shared hashes among the sample's counts.
struct Candidate {
    reference: Reference,
    overlap: u32,
    shared: Vec<u32>,
}

impl Job {
    /// Finds the stored sets at `references` in all the job's inputs together, on the rayon pool.
    /// The greatest containment comes first, or with `gather` the first match.
    ///
    /// ```
    /// use minwise_files::sketching::{Grouping, Job, Screen};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let [plasmids, stored, reads] = ["p.fa", "p.mws", "r.fa"].map(|it| folder.path().join(it));
    /// let bases = "ACGTTGCAAGGCTTAACCGGATATCGCGTA";
    /// std::fs::write(&plasmids, format!(">p1\n{bases}\n>p2\n{}\n", "AC".repeat(20)))?;
    /// std::fs::write(&reads, format!(">r1\nTTT{bases}\n>r2\n{bases}GG\n"))?;
    /// let mut job = Job::new([plasmids]);
    /// (job.grouping, job.output) = (Grouping::EachRecord, Some(stored.clone()));
    /// job.run()?;
    ///
    /// let found = Job::new([reads]).screen(stored, &Screen::default())?;
    /// assert_eq!((found.len(), &*found[0].name), (1, "p1"));
    /// assert_eq!((found[0].shared, found[0].hashes, found[0].multiplicity), (10, 10, 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn screen(
        &self,
        references: impl Into<PathBuf>,
        screen: &Screen,
    ) -> Result<Vec<ScreenMatch>> {
        let mut job = self.clone();
        job.inputs.insert(0, references.into());
        job.open()?.screen(screen)
    }
}

impl Inputs<'_> {
    /// As [`Job::screen`], with the first input as the references.
    pub fn screen(&self, screen: &Screen) -> Result<Vec<ScreenMatch>> {
        if self.files.len() < 2 {
            return Err(Error::usage("screen needs references, and an input to find them in"));
        }
        let least = screen.min_shared.unwrap_or(if screen.gather { 3 } else { 1 }).max(1) as usize;
        let (references, mut sample) = (self.references()?, self.sample()?);
        if screen.gather {
            // Counts of hashes can be compared only at one scale.
            sample.threshold = sample.threshold.min(references.common_threshold());
        }
        let (mut candidates, counts) = sample.find(self, references)?;
        candidates.retain(|it| it.shared.len() >= least);
        if screen.gather {
            candidates = gather::gather(candidates, counts.len(), least);
        } else {
            candidates.sort_by(by_containment);
        }

        let kmer_length = self.empty.items().kmer_length();
        let range = self.empty.hash_function().range() as f64;
        let report = |Candidate { reference, overlap, shared }| {
            let Reference { name, comment, hashes, threshold } = reference;
            let mut times = Vec::from_iter(shared.iter().map(|&at| counts[at as usize]));
            let (shared, rate) = (times.len() as u32, threshold as f64 / range);
            let total: f64 = times.iter().copied().map(f64::from).sum();
            ScreenMatch {
                name,
                comment,
                shared,
                overlap,
                hashes,
                containment: SharedHashes::new(shared, hashes, rate).containment(),
                multiplicity: *times.select_nth_unstable(shared as usize / 2).1,
                ani: kmer_length.map(|it| SharedHashes::new(overlap, hashes, rate).ani(it)),
                fraction: screen.gather.then(|| (total / sample.weight(threshold, rate)).min(1.0)),
            }
        };
        Ok(candidates.into_iter().map(report).collect())
    }
}

/// The greater share first, and then the greater number of hashes.
fn by_containment(a: &Candidate, b: &Candidate) -> Ordering {
    let scaled =
        |a: &Candidate, b: &Candidate| u64::from(a.overlap) * u64::from(b.reference.hashes);
    scaled(b, a).cmp(&scaled(a, b)).then(b.overlap.cmp(&a.overlap))
}
