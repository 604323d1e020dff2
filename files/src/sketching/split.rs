//! The inputs as named sets: one for each input, file, record or group.

use std::collections::HashMap;
use std::path::Path;

use minwise::{AnySketch, Collection};
use rayon::prelude::*;

use super::groups::{Collector, collect_records};
use super::inputs::{InputFile, Inputs};
use super::job::Grouping;
use super::min_count::most_room_needed;
use super::names::check_names;
use super::sets::{self, Members, NamedSet, Sets};
use super::stored::Loaded;
use crate::error::{Context, Error, Result};
use crate::message::message;
use crate::options::Reading;

impl Inputs<'_> {
    /// How many [`sets`](Self::sets) there will be at the least, before any is read.
    pub fn least_sets(&self) -> usize {
        let is_by_label = matches!(self.job.grouping, Grouping::By(_));
        let of_file = usize::from(!is_by_label && self.job.grouping != Grouping::EachRecord);
        let counts = self.units().into_iter().map(|(_, files)| match files[..] {
            [file] => file.members.unwrap_or(of_file),
            _ => of_file,
        });
        if is_by_label { counts.max().unwrap_or(0) } else { counts.sum() }
    }

    /// The sets of the grouping, in the order of the inputs. Only whole inputs that are named twice
    /// may repeat a name.
    pub fn sets(&self) -> Result<Vec<Sets>> {
        let (units, grouping) = (self.units(), &self.job.grouping);
        let parts = units.par_iter().map(|(path, files)| self.sets_of(path, files, grouping));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        if matches!(grouping, Grouping::By(_)) {
            return Ok(vec![self.groups(units.iter().map(|it| it.1[0]).zip(parts))?]);
        }
        let parts = Vec::from_iter(parts.into_iter().flatten());
        let has_members = parts.iter().any(|it| matches!(it.members, Members::Together(..)));
        let is_asked = matches!(grouping, Grouping::EachFile | Grouping::EachRecord);
        if parts.len() > 1 && (is_asked || has_members || self.has_collection()) {
            check_names(parts.iter().flat_map(Sets::names))?;
        }
        Ok(parts)
    }

    /// The same sets, each as a sketch of its own.
    pub fn named_sets(&self) -> Result<Vec<NamedSet>> {
        // A lone collection is loaded on all threads, as that is a fifth of the work of a matrix.
        if let [InputFile { collection: Some(file), source, .. }] = self.all_files()[..] {
            let conform = self.conformer(file.catalog.template())?;
            return file.load(conform).context(|| source.name());
        }
        Ok(self.sets()?.into_iter().flat_map(Sets::into_named).collect())
    }

    pub(super) fn collection(&self, in_order: bool) -> Result<Collection> {
        // A kind that no collection holds is refused before the work.
        Collection::new(self.empty.clone())?;
        sets::collect(self.sets()?, &self.empty, in_order)
    }

    /// The files that go together, with their path.
    fn units(&self) -> Vec<(&Path, Vec<&InputFile>)> {
        if self.job.grouping != Grouping::EachInput {
            return self.all_files().into_iter().map(|it| (it.source.path(), vec![it])).collect();
        }
        let inputs = self.job.inputs.iter().zip(&self.files);
        inputs.map(|(path, files)| (path.as_path(), files.iter().collect())).collect()
    }

    /// The sets of one file or folder; `None` for a raw file whose labels name them.
    pub(super) fn sets_of(
        &self,
        path: &Path,
        files: &[&InputFile],
        grouping: &Grouping,
    ) -> Result<Option<Sets>> {
        let (origin, mut comments) = (path.display().to_string(), HashMap::new());
        if let [file] = files
            && file.source.path() == path
        {
            let content = self.load(file, &self.reading)?;
            if let Loaded::Stored(stored) = &content {
                comments = stored.comments(&origin);
            }
            match (content, grouping) {
                (Loaded::Stored(stored), _) if stored.members().is_some() => {
                    self.note_unused_abundances(file, &stored);
                    let members = stored.into_collection().and_then(|all| self.members(all));
                    let members = members.context(|| file.source.name())?;
                    return Ok(Some(Sets { origin, members, comments }));
                }
                (raw @ Loaded::Raw(_), Grouping::By(_)) => {
                    // There may be more files than can be open at once.
                    if file.source.size().is_none() {
                        file.hold(raw);
                    }
                    return Ok(None);
                }
                (raw @ Loaded::Raw(_), Grouping::EachRecord) => {
                    file.hold(raw);
                    return Ok(Some(Sets::new(origin, self.each_record(file)?)));
                }
                (content, _) => file.hold(content),
            }
        }
        let members = Members::Apart(vec![self.union_of(origin.clone(), files, None)?.0]);
        Ok(Some(Sets { origin, members, comments }))
    }

    /// What cuts the members of a collection down to the settings, unless they stay as they are.
    fn conformer(
        &self,
        template: &AnySketch,
    ) -> Result<Option<impl Fn(NamedSet) -> Result<NamedSet> + Sync + use<'_>>> {
        let conform = |it: NamedSet| Ok(NamedSet { sketch: self.conform(it.sketch)?, ..it });
        Ok((self.conform(template.clone())? != *template).then_some(conform))
    }

    fn members(&self, all: Collection) -> Result<Members> {
        let conform = self.conformer(all.template())?;
        let members = Members::by_name(all);
        let Some(conform) = conform else { return Ok(members) };
        let each = Sets::new(String::new(), members).into_named().into_par_iter();
        Ok(Members::Apart(each.map(&conform).collect::<Result<_>>()?))
    }

    /// A set for each record of a raw file, in its order.
    fn each_record(&self, file: &InputFile) -> Result<Members> {
        let read = |template: &AnySketch, reading: &Reading| {
            collect_records(self.load_raw(file, reading)?, template)
        };
        self.check_unordered()?;
        let (all, order) = self.with_room_to_count(&[file], read, |it| most_room_needed(&it.0))?;
        Ok(Members::Together(Box::new(self.without_counts(all)?), order))
    }

    /// A set for each label of the raw files, with the stored sets merged in by name.
    fn groups<'f>(
        &self,
        parts: impl Iterator<Item = (&'f InputFile, Option<Sets>)>,
    ) -> Result<Sets> {
        let (raw, stored): (Vec<_>, Vec<_>) = parts.partition(|it| it.1.is_none());
        let raw = Vec::from_iter(raw.into_iter().map(|it| it.0));
        let read = |template: &AnySketch, reading: &Reading| {
            let collector = Collector::new(template);
            raw.par_iter().try_for_each(|file| collector.read(self.load_raw(file, reading)?))?;
            collector.finish()
        };
        self.check_unordered()?;
        let mut all =
            self.without_counts(self.with_room_to_count(&raw, read, most_room_needed)?)?;
        for sets in stored.into_iter().filter_map(|it| it.1) {
            let origin = sets.origin.clone();
            all.merge(&sets::collect(vec![sets], &self.empty, false)?).context(|| origin)?;
        }
        Ok(Sets::new("the input".into(), Members::by_name(all)))
    }

    fn check_unordered(&self) -> Result<()> {
        let cause =
            || message!("a window is of whole files: it cannot go with <by> or <each=record>");
        if self.empty.is_unordered() { Ok(()) } else { Err(Error::usage(cause())) }
    }
}
