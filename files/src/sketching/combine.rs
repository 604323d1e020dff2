//! The jobs that make a sketch of others: merge, intersect and subtract.

use minwise::{AnySketch, Scaled};

use super::inputs::{Inputs, sources_of};
use super::job::Job;
use super::replace::ReplacedInput;
use super::sets::NamedSet;
use super::stored::Stored;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::foreign::SketchFormat;

impl Job {
    /// The union of stored sketches, or collections merged by name, which is stored at
    /// [`output`](Self::output) if there is one. Of the settings, only `items` and `seed` count:
    /// they say how to read another tool's file.
    pub fn merge(&self) -> Result<Stored> {
        let (sources, choice) =
            (sources_of(&self.inputs, &self.reading)?, self.settings.choice(None));
        let mut replaced = ReplacedInput::find(self, &sources)?;
        let mut sources = Vec::from_iter(sources.into_iter().flatten());
        let mut old = None;
        if let Some(replaced) = &mut replaced {
            replaced.is_read = true;
            old = Some(replaced.take_sketches(&choice)?);
            // A union has the name and the comment of its first sketch.
            sources.sort_by_cached_key(|it| !replaced.is(it));
        }
        let nothing = || Error::new(ErrorKind::Unreadable, "there is no sketch to merge");
        let (first, rest) = sources.split_first().ok_or_else(nothing)?;
        let mut union = Stored::read(first, &self.reading, &choice)?;
        for source in rest {
            let failed = || format!("cannot merge {} and {}", first.name(), source.name());
            union = union.merged(Stored::read(source, &self.reading, &choice)?).context(failed)?;
        }
        if let Some(path) = &self.output {
            let format = SketchFormat::for_path(path, union.like());
            match replaced.zip(old) {
                Some((replaced, old)) => replaced.commit(self, &old, &union, None, format)?,
                None => union.save_as(path, format)?,
            }
        }
        Ok(union)
    }
}

impl Inputs<'_> {
    /// The scaled sketch of the items that are in each of the job's inputs, or in each set of a lone
    /// folder or collection. It is stored at the job's output, if there is one.
    pub fn intersect(&self) -> Result<Stored> {
        let sets = match &self.job.inputs[..] {
            [only] if only.is_dir() || self.has_collection() => self.named_sets()?,
            [_] => {
                let cause = "intersect needs two inputs or more, or one folder or collection";
                return Err(Error::usage(cause));
            }
            _ => self.union_of_each()?,
        };
        self.combine("intersect", AnySketch::intersect, &sets)
    }

    /// The same for the items of the first input that are in no other.
    pub fn subtract(&self) -> Result<Stored> {
        if self.job.inputs.len() < 2 {
            return Err(Error::usage("subtract needs two inputs or more"));
        }
        if let Some((replaced, _)) = &self.replaced
            && replaced.is_read
            && !self.files[0].iter().any(|it| replaced.is(&it.source))
        {
            return Err(replaced.refusal("all its items, as it is subtracted".into()));
        }
        self.combine("subtract", AnySketch::subtract, &self.union_of_each()?)
    }

    fn combine(
        &self,
        verb: &str,
        apply: fn(&AnySketch, &AnySketch) -> minwise::Result<Scaled>,
        sets: &[NamedSet],
    ) -> Result<Stored> {
        let nothing = || Error::new(ErrorKind::Unreadable, "the input holds no set");
        let (first, rest) = sets.split_first().ok_or_else(nothing)?;
        let mut result: AnySketch = first.sketch.to_scaled().context(|| &*first.name)?.into();
        for set in rest {
            let failed = || format!("cannot {verb} {}", set.name);
            result = apply(&result, &set.sketch).context(failed)?.into();
        }
        let Some(path) = &self.job.output else { return Ok(Stored::Sketch(result)) };
        let format = SketchFormat::for_path(path, &result);
        let Some((replaced, old)) = self.replaced.as_ref() else {
            let made = Stored::Sketch(result);
            return made.save_as(path, format).map(|()| made);
        };
        // The union is as fine a sample as the result, and has lost no item on purpose.
        let mut union = first.sketch.clone().into_plain()?;
        rest.iter().try_for_each(|it| union.merge(&it.sketch.clone().into_plain()?))?;
        let made = match old {
            Stored::Foreign(entries) if entries.len() == 1 && replaced.is_read => {
                Stored::Foreign(vec![entries[0].clone().cut_to(result)])
            }
            _ => Stored::Sketch(result),
        };
        let sample = replaced.is_read.then_some(&union);
        replaced.commit(self.job, old, &made, sample, format).map(|()| made)
    }
}
