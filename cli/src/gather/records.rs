//! `--each record` and `--by`: many sets from the records of raw files.

use anyhow::{Result, bail};
use minwise::{AnySketch, Collection, Sketch, SketchKind};
use minwise_files::{Collector, Input, Reading, collect_records};
use rayon::prelude::*;

use super::counting::room_needed;
use super::inputs::{Entry, Inputs};
use crate::message::usage;
use crate::sets::Sets;
use crate::stored::Content;

impl Inputs<'_> {
    /// A set for each record of a raw file, in its order.
    pub(super) fn each_record(&self, entry: &Entry) -> Result<Sets> {
        let read = |template: &AnySketch, reading: &Reading| {
            Ok(collect_records(self.raw(entry, reading)?, template)?)
        };
        self.check_unordered()?;
        let (all, order) = self.counting(&[entry], read, |it| most_room_needed(&it.0))?;
        Ok(Sets::Together(Box::new(self.counted(all)?), order))
    }

    /// A set for each label of some raw files.
    pub(super) fn each_label(&self, entries: &[&Entry]) -> Result<Collection> {
        let read = |template: &AnySketch, reading: &Reading| {
            let collector = Collector::new(template);
            let add = |entry: &&Entry| anyhow::Ok(collector.read(self.raw(entry, reading)?)?);
            entries.par_iter().try_for_each(add)?;
            Ok(collector.finish()?)
        };
        self.check_unordered()?;
        self.counted(self.counting(entries, read, most_room_needed)?)
    }

    fn check_unordered(&self) -> Result<()> {
        if !self.empty.is_unordered() {
            bail!(usage("a window is of whole files: it cannot go with --by or --each record"));
        }
        Ok(())
    }

    fn raw(&self, entry: &Entry, reading: &Reading) -> Result<Input> {
        match self.open(entry, reading)? {
            Content::Raw(input) => Ok(*input),
            Content::Stored(_) => bail!("{} changed while it was read", entry.source.name()),
        }
    }

    /// Drops the counts that `--min-count` kept.
    fn counted(&self, all: Collection) -> Result<Collection> {
        Ok(if all.template().kind() == self.empty.kind() { all } else { all.into_plain()? })
    }
}

fn most_room_needed(all: &Collection) -> Option<usize> {
    let counted = if all.template().kind() == SketchKind::MinCount { all.len() } else { 0 };
    (0..counted).filter_map(|at| room_needed(&all.sketch(at))).max()
}
