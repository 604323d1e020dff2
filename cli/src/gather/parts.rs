//! The inputs as named sets.

use std::path::Path;

use anyhow::{Context, Result};
use minwise::Collection;
use rayon::prelude::*;

use super::inputs::{Entry, Inputs};
use crate::sets::{Each, Grouping, Named, Part, Sets, check_names};
use crate::stored::{Content, Plain, Stored};

/// What a folder is, when no flag says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Folders {
    OneSet,
    SetEachFile,
}

impl Inputs<'_> {
    /// How many sets there will be at the least, before any is read.
    pub fn least_sets(&self, grouping: &Grouping, folders: Folders) -> usize {
        let of_file = usize::from(grouping.by.is_none() && grouping.each != Some(Each::Record));
        let units = self.units(grouping, folders);
        let counts = units.iter().map(|(_, files)| match files[..] {
            [file] => file.members.unwrap_or(of_file),
            _ => of_file,
        });
        if grouping.by.is_some() { counts.max().unwrap_or(0) } else { counts.sum() }
    }

    /// The files that go together, with their path.
    fn units(&self, grouping: &Grouping, folders: Folders) -> Vec<(&Path, Vec<&Entry>)> {
        if grouping.is_given() || folders == Folders::SetEachFile {
            return self.groups.iter().flatten().map(|it| (it.source.path(), vec![it])).collect();
        }
        let arguments = self.arguments.iter().zip(&self.groups);
        arguments.map(|(path, files)| (path.as_path(), files.iter().collect())).collect()
    }

    /// The sets of all inputs, in order. Only whole inputs that are named twice may repeat a name.
    pub fn parts(&self, grouping: &Grouping, folders: Folders) -> Result<Vec<Part>> {
        let units = self.units(grouping, folders);
        let parts = units.par_iter().map(|(path, files)| self.part(path, files, grouping));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let parts = match grouping.by {
            Some(_) => self.by_label(units.iter().map(|it| it.1[0]).zip(parts))?,
            None => parts.into_iter().flatten().collect(),
        };
        let has_members = parts.iter().any(|it| matches!(it.sets, Sets::Together(..)));
        if parts.len() > 1 && (grouping.is_given() || has_members || self.has_collection()) {
            check_names(parts.iter().flat_map(Part::names))?;
        }
        Ok(parts)
    }

    /// The sets of one file or folder; `None` for a raw file whose labels name them.
    pub fn part(&self, path: &Path, files: &[&Entry], grouping: &Grouping) -> Result<Option<Part>> {
        let origin = path.display().to_string();
        if let [file] = files
            && file.source.path() == path
        {
            let content = match self.open(file, self.reading)? {
                Content::Stored(stored) => {
                    match stored.into_plain().with_context(|| file.source.name())? {
                        Plain::Collection(all) => {
                            let sets = self.members(all).with_context(|| file.source.name())?;
                            return Ok(Some(Part { origin, sets }));
                        }
                        Plain::Sketch(one) => Content::Stored(Box::new(Stored::Sketch(one))),
                    }
                }
                raw => raw,
            };
            let is_raw = matches!(content, Content::Raw(_));
            // There may be more files than can be open at once.
            let waits = is_raw && grouping.by.is_some();
            if !waits || file.source.size().is_none() {
                file.hold(content);
            }
            if waits {
                return Ok(None);
            }
            if is_raw && grouping.each == Some(Each::Record) {
                return Ok(Some(Part { origin, sets: self.each_record(file)? }));
            }
        }
        Ok(Some(Part { sets: Sets::Apart(vec![self.whole(origin.clone(), files)?]), origin }))
    }

    /// The members of a stored collection, held to the flags.
    fn members(&self, all: Collection) -> Result<Sets> {
        let is_kept = self.adopt(all.template().clone())? == *all.template();
        let sets = Sets::by_name(all);
        if is_kept {
            return Ok(sets);
        }
        let adopt = |it: Named| Ok(Named { sketch: self.adopt(it.sketch)?, ..it });
        Ok(Sets::Apart(sets.into_named().into_par_iter().map(adopt).collect::<Result<_>>()?))
    }

    /// Reads the raw files, and merges the stored sets with theirs by name.
    fn by_label<'e>(
        &self,
        parts: impl Iterator<Item = (&'e Entry, Option<Part>)>,
    ) -> Result<Vec<Part>> {
        let (raw, stored): (Vec<_>, Vec<_>) = parts.partition(|it| it.1.is_none());
        let mut all = self.each_label(&Vec::from_iter(raw.into_iter().map(|it| it.0)))?;
        for part in stored.into_iter().filter_map(|it| it.1) {
            let origin = part.origin.clone();
            all.merge(&crate::sets::collect(vec![part], &self.empty)?).context(origin)?;
        }
        Ok(vec![Part { origin: "the input".into(), sets: Sets::by_name(all) }])
    }
}
