//! One set of the items of some files.

use anyhow::{Context, Result};
use minwise::{AnySketch, Scaled, Sketch};
use minwise_files::Reading;
use rayon::prelude::*;

use super::counting::room_needed;
use super::inputs::{Entry, Inputs};
use crate::message::note;
use crate::sets::Named;
use crate::stored::Content;

/// The sketch of the files so far.
#[derive(Default)]
struct Partial {
    sketch: Option<AnySketch>,
    /// Under `--min-count` the raw inputs go here, since a stored set has no counts to add.
    counted: Option<AnySketch>,
    has_content: bool,
    has_stored: bool,
}

impl Partial {
    fn merged(self, other: Self) -> Result<Self> {
        Ok(Self {
            sketch: merged(self.sketch, other.sketch)?,
            counted: merged(self.counted, other.counted)?,
            has_content: self.has_content | other.has_content,
            has_stored: self.has_stored | other.has_stored,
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
    /// One sketch of every input.
    pub fn all(&self) -> Result<AnySketch> {
        let entries = Vec::from_iter(self.groups.iter().flatten());
        Ok(self.whole("the input".into(), &entries)?.sketch)
    }

    /// One set of the argument at this position.
    pub fn argument(&self, at: usize) -> Result<Named> {
        self.whole(self.arguments[at].display().to_string(), &Vec::from_iter(&self.groups[at]))
    }

    /// One set of some files. A collection stands for the union of its members.
    pub(super) fn whole(&self, name: String, entries: &[&Entry]) -> Result<Named> {
        let read = |raw: &AnySketch, reading: &Reading| {
            let add = |partial, entry: &&Entry| self.add(partial, entry, raw, reading);
            if raw.is_unordered() && entries.len() > 1 {
                let parts = entries.par_iter().try_fold(Partial::default, add);
                parts.try_reduce(Partial::default, Partial::merged)
            } else {
                entries.iter().try_fold(Partial::default(), add)
            }
        };
        let all = self.counting(entries, read, |it| room_needed(it.counted.as_ref()?))?;
        let counted = all.counted.map(AnySketch::into_plain).transpose()?;
        if all.has_content && counted.as_ref().is_some_and(Sketch::is_empty) {
            note(format_args!("--min-count leaves nothing of {name}: no item comes that often"));
        }
        let sketch = merged(all.sketch, counted)?.unwrap_or_else(|| self.empty.clone());
        if let (AnySketch::Scaled(made), AnySketch::Scaled(asked)) = (&sketch, &self.empty)
            && made.threshold() < asked.threshold()
            && made.hashes().len() >= Scaled::MAX_LEN / 2
        {
            let (most, scale) = (Scaled::MAX_LEN, made.scale());
            note(format_args!("a sketch holds {most} hashes, so {name} has --scaled {scale:.2}"));
        }
        let has_content = (all.has_content || !all.has_stored).then_some(all.has_content);
        Ok(Named::new(name, sketch, has_content))
    }

    fn add(
        &self,
        mut all: Partial,
        entry: &Entry,
        raw: &AnySketch,
        reading: &Reading,
    ) -> Result<Partial> {
        let source = &entry.source;
        match self.open(entry, reading)? {
            Content::Stored(stored) => {
                let stored = stored
                    .into_union()
                    .and_then(|it| self.adopt(it))
                    .with_context(|| source.name())?;
                all.sketch = merged(Some(stored), all.sketch).with_context(|| source.name())?;
                all.has_stored = true;
            }
            Content::Raw(input) => {
                let is_counted = raw.kind() != self.empty.kind();
                let sketch = if is_counted { &mut all.counted } else { &mut all.sketch };
                let sketch = sketch.get_or_insert_with(|| raw.clone());
                all.has_content |= input.sketch_into(sketch)?.has_content();
            }
        }
        Ok(all)
    }
}
