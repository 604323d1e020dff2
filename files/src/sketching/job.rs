//! What a sketching job is asked to do.

use std::path::PathBuf;

use minwise::{AnySketch, Collection};

use super::inputs::Inputs;
use super::settings::Settings;
use super::stored::Stored;
use crate::error::{Error, Result};
use crate::foreign::{self, Entry, SketchFormat};
use crate::message::message;
use crate::options::Reading;

/// Makes a sketch, or a collection of named ones, from files and folders, on the rayon pool.
///
/// An input may also be a stored sketch or collection, ours or another tool's. What the settings
/// leave open is taken from the first of those, and then from the format of the first raw input.
///
/// ```
/// use minwise_files::sketching::Job;
///
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("visits.csv"), "day,user\n1,ann\n1,bob\n2,ann\n")?;
///
/// let users = Job::new([folder.path()]).column("user").by("day").collection()?;
/// assert_eq!((users.name(0), users.distinct(0).value()), ("1", 2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Job {
    /// Files, folders, or `-` for standard input.
    pub inputs: Vec<PathBuf>,
    /// How to read them.
    pub reading: Reading,
    /// What sketch to make.
    pub settings: Settings,
    /// Which items make one set.
    pub grouping: Grouping,
    /// Where [`run`](Self::run) stores the result. It is left out of the folders that are read. It
    /// may replace an input only if all that this held is in the result, or is dropped by a setting.
    pub output: Option<PathBuf>,
    /// Whether a Theta file is written in version 4, which is compressed, or in version 3.
    pub theta_version: Option<u8>,
}

/// Which items make one set. The members of a stored collection are sets as they stand.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grouping {
    /// One set of everything; but a set for each file if a collection is among the inputs, or if
    /// named sets are asked for.
    #[default]
    Auto,
    /// One set of everything, even of the members of a collection.
    Union,
    /// A set for each of the job's inputs, so that a folder is one set.
    EachInput,
    /// A set for each file, named by its path.
    EachFile,
    /// A set for each record, such as a sequence of a FASTA file.
    EachRecord,
    /// A set for each value of a column or field, or for each combination of the values of several,
    /// whose name [joins them](minwise_arrow::split_labels). Stored sets are merged in by name.
    By(Vec<String>),
}

impl Job {
    /// A job on these files and folders, with the default settings.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { inputs: inputs.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Takes the items from this column of a table.
    #[must_use]
    pub fn column(mut self, name: impl Into<String>) -> Self {
        self.reading.columns.push(name.into());
        self
    }

    /// Makes a set for each value of this column or field. Call it again for each combination.
    #[must_use]
    pub fn by(mut self, name: impl Into<String>) -> Self {
        match &mut self.grouping {
            Grouping::By(names) => names.push(name.into()),
            other => *other = Grouping::By(vec![name.into()]),
        }
        self
    }

    /// One sketch of all the inputs, whatever the grouping.
    pub fn sketch(&self) -> Result<AnySketch> {
        self.open()?.union()
    }

    /// A named sketch for each set of the grouping, in the order of the inputs. Groups, and the
    /// members of a stored collection, are in order of name.
    pub fn collection(&self) -> Result<Collection> {
        self.open()?.collection(true)
    }

    /// Makes what the grouping calls for, and stores it at [`output`](Self::output) if there is one.
    pub fn run(&self) -> Result<Stored> {
        self.open()?.run()
    }

    /// Finds the files, and settles the settings from the start of a few. It starts no thread, so a
    /// caller can size the pool for the [`template`](Inputs::template) before the work.
    #[doc(hidden)] // It is internal, and may change.
    pub fn open(&self) -> Result<Inputs<'_>> {
        Inputs::new(self)
    }
}

impl Inputs<'_> {
    /// As [`Job::run`].
    pub fn run(&self) -> Result<Stored> {
        let format = self.output_format()?;
        let made = if has_descriptions(format) && !matches!(self.job.grouping, Grouping::By(_)) {
            Stored::Foreign(self.entries()?)
        } else if self.is_split() {
            Stored::Collection(self.collection(false)?)
        } else {
            Stored::Sketch(self.union()?)
        };
        match (&self.replaced, &self.job.output) {
            (Some((replaced, old)), _) => replaced.commit(self.job, old, &made, None, format)?,
            (None, Some(path)) => made.save_as(path, format)?,
            (None, None) => {}
        }
        Ok(made)
    }

    /// The other tool's format that the output has, if any. What that cannot hold is refused here,
    /// before the work.
    fn output_format(&self) -> Result<Option<SketchFormat>> {
        let Job { output, theta_version, settings, .. } = self.job;
        let path = output.clone().unwrap_or_default();
        let format = SketchFormat::for_path(&path, &self.empty);
        let is_theta = format == Some(SketchFormat::Theta3);
        let format = match theta_version {
            Some(_) if !is_theta => Err(message!("<theta-version> needs a Theta file")),
            _ if settings.abundance && !has_descriptions(format) => {
                Err(message!("<abundance> needs a file of sourmash or Mash"))
            }
            _ if is_theta && self.is_split() => Err(message!(
                "a Theta file holds one sketch: for a collection of them, end <output> with .mws"
            )),
            Some(4) => Ok(Some(SketchFormat::Theta4)),
            None | Some(3) => Ok(format),
            Some(other) => Err(message!("<theta-version> is 3 or 4, not {}", other)),
        };
        let Some(format) = format.map_err(Error::usage)? else { return Ok(None) };
        let trial = foreign::write(format, &[Entry::counted("", self.empty.clone())?]);
        trial.map(|_| Some(format)).map_err(|error| Error::usage(error.message()))
    }
}

/// Whether it is a format of Mash or sourmash, which describe each sketch beside its hashes.
fn has_descriptions(format: Option<SketchFormat>) -> bool {
    !matches!(format, None | Some(SketchFormat::Theta3 | SketchFormat::Theta4))
}
