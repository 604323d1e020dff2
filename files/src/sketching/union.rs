//! One set of the items of some files.

use minwise::{AnySketch, Scaled, Sketch};
use rayon::prelude::*;

use super::inputs::{InputFile, Inputs};
use super::min_count::room_needed;
use super::sets::NamedSet;
use super::stored::Loaded;
use crate::error::{Context, Result};
use crate::keys::feed::Tally;
use crate::message::message;
use crate::options::Reading;

/// The sketch of the files so far.
#[derive(Default)]
struct Partial {
    sketch: Option<AnySketch>,
    /// With a least count, the raw inputs go here, since a stored set has no counts to add.
    counted: Option<AnySketch>,
    tally: Tally,
    has_stored: bool,
}

impl Partial {
    fn merged(mut self, other: Self) -> Result<Self> {
        self.tally += other.tally;
        Ok(Self {
            sketch: merged(self.sketch, other.sketch)?,
            counted: merged(self.counted, other.counted)?,
            has_stored: self.has_stored | other.has_stored,
            ..self
        })
    }
}

fn merged(a: Option<AnySketch>, b: Option<AnySketch>) -> Result<Option<AnySketch>> {
    match (a, b) {
        (Some(mut a), Some(b)) => Ok(a.merge(&b).map(|()| Some(a))?),
        (a, b) => Ok(a.or(b)),
    }
}

impl Inputs<'_> {
    /// One sketch of all the inputs. A collection stands for the union of its members.
    pub fn union(&self) -> Result<AnySketch> {
        Ok(self.union_of("the input".into(), &self.all_files(), None)?.0.sketch)
    }

    /// The same for each of the job's inputs, under its path.
    pub fn union_of_each(&self) -> Result<Vec<NamedSet>> {
        let each = self.job.inputs.par_iter().zip(&self.files).map(|(path, files)| {
            Ok(self.union_of(path.display().to_string(), &Vec::from_iter(files), None)?.0)
        });
        each.collect()
    }

    /// One set of some files, whose items come after those of the sketch `before`. Only with that
    /// does the tally count every key.
    pub(super) fn union_of(
        &self,
        name: String,
        files: &[&InputFile],
        before: Option<&AnySketch>,
    ) -> Result<(NamedSet, Tally)> {
        let read = |raw: &AnySketch, reading: &Reading| {
            let add = |partial, file: &&InputFile| {
                self.add(partial, file, raw, reading, before.is_some())
            };
            let start = Partial { sketch: before.cloned(), ..Partial::default() };
            if !raw.is_unordered() || files.len() < 2 {
                return files.iter().try_fold(start, add);
            }
            let parts = files.par_iter().try_fold(Partial::default, add);
            start.merged(parts.try_reduce(Partial::default, Partial::merged)?)
        };
        let all = self.with_room_to_count(files, read, |it| room_needed(it.counted.as_ref()?))?;
        let (counted, has_content) =
            (all.counted.map(AnySketch::into_plain), all.tally.has_content());
        let counted = counted.transpose()?;
        if has_content && counted.as_ref().is_some_and(Sketch::is_empty) {
            let note = message!("<min-count> leaves nothing of {}: no item comes that often", name);
            self.reading.note(note);
        }
        let sketch = merged(all.sketch, counted)?.unwrap_or_else(|| self.empty.clone());
        if let (AnySketch::Scaled(made), AnySketch::Scaled(asked)) = (&sketch, &self.empty)
            && made.threshold() < asked.threshold()
            && made.hashes().len() >= Scaled::MAX_LEN / 2
        {
            let (most, scale) = (Scaled::MAX_LEN, format!("{:.2}", made.scale()));
            let note =
                message!("a sketch holds {} hashes, so {} has <scaled={}>", most, name, scale);
            self.reading.note(note);
        }
        let has_content = (has_content || !all.has_stored).then_some(has_content);
        Ok((NamedSet::new(name, sketch, has_content), all.tally))
    }

    /// `raw` is the empty sketch for the items of a raw file. With `counts_keys`, the tally has them all.
    fn add(
        &self,
        mut all: Partial,
        file: &InputFile,
        raw: &AnySketch,
        reading: &Reading,
        counts_keys: bool,
    ) -> Result<Partial> {
        match self.load(file, reading)? {
            Loaded::Stored(stored) => {
                self.note_unused_abundances(file, &stored);
                let stored = stored.into_union().and_then(|it| self.conform(it));
                let union = stored.and_then(|it| merged(Some(it), all.sketch));
                (all.sketch, all.has_stored) = (union.context(|| file.source.name())?, true);
            }
            Loaded::Raw(input) => {
                let is_counted = raw.kind() != self.empty.kind();
                let sketch = if is_counted { &mut all.counted } else { &mut all.sketch };
                let sketch = sketch.get_or_insert_with(|| raw.clone());
                all.tally += if counts_keys {
                    input.sketch_into(sketch)?
                } else {
                    input.sketch_without_repeats(sketch)?
                };
            }
        }
        Ok(all)
    }
}
