//! Sketches as values: minwise's stored form, or DataSketches' compact Theta bytes.

use minwise::{AnySketch, Family, Sketch, SketchKind};
use minwise_arrow::{Column, Error, Scalar};
use minwise_files::foreign::{self, Choice, Entry, SketchFormat};

use crate::{Answers, Result};

/// A loaded sketch that remembers its format, so that what is made of Theta bytes is Theta bytes.
#[derive(Clone)]
pub(crate) struct Stored {
    pub sketch: AnySketch,
    pub is_theta: bool,
}

impl Stored {
    pub fn load(bytes: &[u8]) -> Result<Self> {
        if SketchKind::of(bytes)?.is_some() {
            return Ok(Self { sketch: AnySketch::from_bytes(bytes)?, is_theta: false });
        }
        let neither = || Error::Value("the bytes are not a minwise or Theta sketch".into());
        // A Theta sketch has its version in its second byte.
        let [_, 1..=4, ..] = bytes else { return Err(neither()) };
        let entries = foreign::read(bytes, &Choice::default()).map_err(of_files)?;
        let sketch = entries.into_iter().next().ok_or_else(neither)?.sketch;
        let is_theta = sketch.hash_function().family() == Family::Theta;
        is_theta.then_some(Self { sketch, is_theta }).ok_or_else(neither)
    }

    pub fn merge(&mut self, other: &Self) -> Result<()> {
        self.is_theta |= other.is_theta;
        Ok(self.sketch.merge(&other.sketch)?)
    }

    pub fn into_bytes(self) -> Result<Vec<u8>> {
        if self.is_theta { theta_bytes(self.sketch) } else { Ok(self.sketch.to_bytes()) }
    }
}

pub(crate) fn theta_bytes(sketch: AnySketch) -> Result<Vec<u8>> {
    foreign::write(SketchFormat::Theta3, &[Entry::new("", sketch)]).map_err(of_files)
}

fn of_files(error: minwise_files::Error) -> Error {
    Error::Value(error.to_string())
}

/// The bytes in one row of a column of sketches, unless it is null.
pub(crate) fn bytes_at(column: &Column, row: usize) -> Result<Option<&[u8]>> {
    match (!column.has_lists()).then(|| column.scalar(row)).transpose()? {
        Some(Scalar::Null) => Ok(None),
        Some(Scalar::Bytes(bytes)) => Ok(Some(bytes)),
        _ => Err(Error::Type("expected a binary column of stored sketches".into())),
    }
}

/// The state of the aggregate `merge` for one group: the union of its sketches.
#[derive(Default)]
pub struct Merger(Option<Box<Stored>>);

impl Merger {
    /// Adds the sketch in one row. A null is skipped.
    ///
    /// # Errors
    ///
    /// If the row holds no sketch, or one that does not go with the others.
    pub fn add(&mut self, column: &Column, row: usize) -> Result<()> {
        let Some(bytes) = bytes_at(column, row)? else { return Ok(()) };
        self.combine(&Self(Some(Box::new(Stored::load(bytes)?))))
    }

    /// Adds the sketches of `other`.
    ///
    /// # Errors
    ///
    /// If they do not go with these.
    pub fn combine(&mut self, other: &Self) -> Result<()> {
        match (&mut self.0, &other.0) {
            (Some(ours), Some(theirs)) => ours.merge(theirs)?,
            (ours @ None, theirs) => ours.clone_from(theirs),
            (_, None) => {}
        }
        Ok(())
    }

    /// The stored union for each state. It is null for one that has had no sketch.
    ///
    /// # Errors
    ///
    /// If a union cannot be written in the format that its parts came in.
    pub fn finish<'a>(states: impl Iterator<Item = &'a Self>) -> Result<Answers> {
        let stored = |state: &Self| state.0.clone().map(|it| it.into_bytes()).transpose();
        states.map(stored).collect::<Result<_>>().map(Answers::Bytes)
    }
}
