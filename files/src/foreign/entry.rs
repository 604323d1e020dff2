//! One sketch of another tool's file, and which ones a reader wants.

use std::fmt::Display;

use minwise::{AnySketch, Items, Sketch};

use crate::error::{Error, ErrorKind, Result};

/// A sketch, with what its file says about it. A format leaves out what it has no place for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// A bottom-k or a scaled sketch. That of a Theta file is scaled.
    pub sketch: AnySketch,
    /// Mash's ID, or sourmash's name. It may be empty.
    pub name: String,
    /// Mash's comment.
    pub comment: String,
    /// sourmash's name for the file that was sketched.
    pub filename: String,
    /// Mash's number of bases, from which it takes its p-values. 0 is written as the estimated
    /// number of distinct k-mers.
    pub length: u64,
    /// How often each hash came.
    pub abundances: Option<Vec<u64>>,
    /// The counts of an older Mash, which are in no known order, and so can only be written back.
    pub(super) unordered_counts: Vec<u64>,
}

impl Entry {
    /// An entry that says nothing more of its sketch than a name.
    pub fn new(name: impl Into<String>, sketch: impl Into<AnySketch>) -> Self {
        Self {
            sketch: sketch.into(),
            name: name.into(),
            comment: String::new(),
            filename: String::new(),
            length: 0,
            abundances: None,
            unordered_counts: Vec::new(),
        }
    }

    /// The same for a sketch that may have counts: a min-count sketch gives its plain one, and its
    /// counts as abundances.
    ///
    /// # Errors
    ///
    /// As [`AnySketch::into_plain`].
    pub fn counted(name: impl Into<String>, sketch: AnySketch) -> Result<Self> {
        let abundances = match &sketch {
            AnySketch::MinCount(it) => Some(it.counts().to_vec()),
            _ => None,
        };
        Ok(Self { abundances, ..Self::new(name, sketch.into_plain()?) })
    }

    /// The name, or else the file name, as sourmash shows it. It is empty if both are.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { &self.filename } else { &self.name }
    }

    /// The same entry with its sketch cut down to `smaller`, and the abundances that are left.
    #[must_use]
    pub fn cut_to(mut self, smaller: AnySketch) -> Self {
        if smaller.hashes() != self.sketch.hashes() {
            let left = smaller.hashes().unwrap_or_default().iter();
            let counts = left.map(|&hash| self.abundance(hash)).collect();
            self.abundances = self.abundances.and(Some(counts));
            self.unordered_counts.clear();
        }
        Self { sketch: smaller, ..self }
    }

    /// Makes this the entry of both inputs, under its own names. Lengths add up, and so do
    /// abundances; what either lacks, the result lacks.
    ///
    /// # Errors
    ///
    /// As [`AnySketch::merge`].
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        let mut union = self.sketch.clone();
        union.merge(&other.sketch)?;
        let hashes = union.hashes().unwrap_or_default().iter();
        let sums = hashes.map(|&hash| self.abundance(hash).saturating_add(other.abundance(hash)));
        self.abundances =
            (self.abundances.is_some() && other.abundances.is_some()).then(|| sums.collect());
        let is_known = self.length > 0 && other.length > 0;
        self.length = if is_known { self.length.saturating_add(other.length) } else { 0 };
        (self.sketch, self.unordered_counts) = (union, Vec::new());
        Ok(())
    }

    /// Whether it has the counts of an older Mash.
    pub(crate) fn has_unordered_counts(&self) -> bool {
        !self.unordered_counts.is_empty()
    }

    /// 0 if it has no such hash, or no abundances.
    fn abundance(&self, hash: u64) -> u64 {
        let at = self.sketch.hashes().and_then(|hashes| hashes.binary_search(&hash).ok());
        at.and_then(|at| self.abundances.as_ref()?.get(at).copied()).unwrap_or(0)
    }

    /// The abundances of the first `count` hashes, if it has them.
    pub(super) fn abundances_of(&self, count: usize) -> Result<Option<&[u64]>> {
        let Some(abundances) = &self.abundances else { return Ok(None) };
        if Some(abundances.len()) != self.sketch.hashes().map(<[_]>::len) {
            return Err(unfit("there must be one abundance for each hash"));
        }
        Ok(Some(&abundances[..count]))
    }

    /// The error for a sketch whose function is not the one that `file` is for.
    pub(super) fn other_function(&self, file: &str, wanted: impl Display) -> Error {
        let ours = self.sketch.hash_function().family();
        unfit(format_args!("{file} holds {wanted} hashes, and this sketch has {ours} hashes"))
    }

    /// The length of its k-mers, which `file` must state.
    pub(super) fn kmer_length(&self, file: &str) -> Result<u8> {
        match self.sketch.items() {
            Items::Kmers(length) => Ok(length),
            other => Err(unfit(format_args!("{file} holds DNA k-mers, not {other}"))),
        }
    }
}

/// What a file does not settle by itself. The default suits a file with one kind of sketch.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Choice {
    /// Picks among the k-mer lengths of a sourmash file.
    pub items: Option<Items>,
    /// Picks its scaled sketches, or its bottom-k ones, where it has both.
    pub scaled: Option<bool>,
    /// A Theta sketch's seed, of which the file has only a fingerprint. The default is 9001.
    pub seed: Option<u64>,
    /// The most hashes that a Theta sketch keeps from now on, which the file does not say. The
    /// default is 4,096, or the least power of two that holds what it has.
    pub k: Option<usize>,
}

/// A sketch cannot be written in a format.
pub(super) fn unfit(cause: impl Display) -> Error {
    Error::new(ErrorKind::Sketch, cause)
}

/// A `file` is cut short or corrupt.
pub(super) fn damaged(file: &str, cause: impl Display) -> Error {
    Error::new(ErrorKind::Damaged, format_args!("the {file} is damaged: {cause}"))
}

/// A `file` is sound, and has what minwise does not read.
pub(super) fn unsupported(file: &str, what: impl Display) -> Error {
    let cause = format_args!("the {file} has {what}, which minwise does not support");
    Error::new(ErrorKind::Unreadable, cause)
}

/// The items of a `file` that states this length.
pub(super) fn kmers(file: &str, length: u64) -> Result<Items> {
    let items = format!("kmers:{length}").parse();
    items.map_err(|_| unsupported(file, format_args!("k-mers of {length} bases")))
}
