//! The references of a screen: each stored set of the first input, as a list of hashes.

use minwise::{AnySketch, Collection, Sketch};
use rayon::prelude::*;

use crate::error::{Context, Error, ErrorKind, Result};
use crate::sketching::collection_file::CollectionFile;
use crate::sketching::inputs::{InputFile, Inputs};
use crate::sketching::names::renamed_repeats;
use crate::sketching::stored::{Loaded, Stored, damaged};

/// What is kept of a reference beside its hashes.
#[derive(Default)]
pub(super) struct Reference {
    pub name: String,
    pub comment: String,
    /// The number of its hashes that count.
    pub hashes: u32,
    /// Those are all the hashes of its set that are below this.
    pub threshold: u64,
}

/// The files of the references, each with its name. An uncompressed collection stays on disk.
pub(super) struct References<'a>(Vec<(String, ReferenceFile<'a>)>);

enum ReferenceFile<'a> {
    OnDisk(&'a CollectionFile),
    InMemory(Box<Stored>),
}

impl Inputs<'_> {
    pub(super) fn references(&self) -> Result<References<'_>> {
        let each =
            self.files[0].par_iter().map(|it| Ok((it.source.name(), self.reference_file(it)?)));
        let files = each.collect::<Result<Vec<_>>>()?;
        if files.is_empty() {
            return Err(Error::new(ErrorKind::Unreadable, "there is no reference to look for"));
        }
        Ok(References(files))
    }

    fn reference_file<'f>(&self, file: &'f InputFile) -> Result<ReferenceFile<'f>> {
        if let Some(collection) = &file.collection {
            return Ok(ReferenceFile::OnDisk(collection));
        }
        let Loaded::Stored(stored) = self.load(file, &self.reading)? else {
            let advice = "the references come first, and `minwise sketch` makes them";
            let cause = format!("{} is not a stored sketch: {advice}", file.source.name());
            return Err(Error::new(ErrorKind::Unreadable, cause));
        };
        Ok(ReferenceFile::InMemory(stored))
    }

    /// Gives `visit` the hashes below `threshold` of a stored set that is cut down to the settings.
    fn visit_reference<T>(
        &self,
        [name, comment]: [&str; 2],
        sketch: &AnySketch,
        threshold: u64,
        visit: impl Fn(&[u64]) -> T,
    ) -> Result<(Reference, T)> {
        let (settings, conformed) = (&self.job.settings, &mut None);
        let is_as_asked = matches!(sketch, AnySketch::BottomK(_) | AnySketch::Scaled(_))
            && (settings.k, settings.scaled) == (None, None)
            && sketch.items() == self.empty.items()
            && sketch.hash_function() == self.empty.hash_function();
        let sketch = match is_as_asked {
            true => sketch,
            false => conformed.insert(self.conform(sketch.clone())?.into_plain()?),
        };
        let (all, own_threshold) = hashes_of(sketch)?;
        let threshold = threshold.min(own_threshold);
        let hashes = &all[..all.partition_point(|&hash| hash < threshold)];
        let (name, comment) = (name.to_owned(), comment.to_owned());
        Ok((Reference { name, comment, hashes: hashes.len() as u32, threshold }, visit(hashes)))
    }
}

/// The hashes of a plain sketch, and a threshold below which they are all those of its set.
pub(super) fn hashes_of(sketch: &AnySketch) -> Result<(&[u64], u64)> {
    let Some(hashes) = sketch.hashes() else {
        let cause = format!("a {} sketch has no list of hashes to screen with", sketch.kind());
        return Err(Error::mismatch(cause));
    };
    let threshold = match (sketch, hashes.last()) {
        (AnySketch::Scaled(it), _) => it.threshold(),
        (_, Some(last)) if sketch.k() == Some(hashes.len()) => last + 1,
        _ => sketch.hash_function().range(),
    };
    Ok((hashes, threshold))
}

impl References<'_> {
    /// The least threshold among those that are scaled.
    pub fn common_threshold(&self) -> u64 {
        let of =
            |it: &AnySketch| if let AnySketch::Scaled(it) = it { it.threshold() } else { u64::MAX };
        let each = self.0.iter().filter_map(|(_, file)| match file {
            ReferenceFile::OnDisk(file) => Some(of(file.catalog.template())),
            ReferenceFile::InMemory(stored) => match &**stored {
                Stored::Foreign(entries) => entries.iter().map(|it| of(&it.sketch)).min(),
                ours => Some(of(ours.like())),
            },
        });
        each.min().unwrap_or(u64::MAX)
    }

    /// Each reference in order, with what `visit` makes of its hashes below `threshold`, on the
    /// rayon pool. The repeats of a name are told apart.
    pub fn map<T: Send>(
        self,
        inputs: &Inputs<'_>,
        threshold: u64,
        visit: impl Fn(&[u64]) -> T + Sync,
    ) -> Result<Vec<(Reference, T)>> {
        let one = |texts: [&str; 2], sketch: &AnySketch| {
            inputs.reading.check_cancelled()?;
            inputs.visit_reference(texts, sketch, threshold, &visit)
        };
        let member = |all: &Collection, at| one([all.name(at), ""], &all.sketch(at));
        let of_file = |origin: &str, file| match file {
            ReferenceFile::OnDisk(file) => {
                let runs =
                    file.for_each_run((1 << 18, 16), |run: &mut Vec<_>, members, bytes| {
                        let some = file.catalog.load(members, bytes).map_err(damaged)?;
                        (0..some.len()).try_for_each(|at| member(&some, at).map(|it| run.push(it)))
                    })?;
                Ok(runs.into_iter().flatten().collect())
            }
            ReferenceFile::InMemory(stored) => match &*stored {
                Stored::Sketch(sketch) => Ok(vec![one([origin, ""], sketch)?]),
                Stored::Collection(all) => {
                    (0..all.len()).into_par_iter().map(|at| member(all, at)).collect()
                }
                Stored::Foreign(entries) => match &entries[..] {
                    [only] if only.label().is_empty() => {
                        Ok(vec![one([origin, &only.comment], &only.sketch)?])
                    }
                    _ => {
                        let named = entries.par_iter().zip(stored.names());
                        named.map(|(it, name)| one([&name, &it.comment], &it.sketch)).collect()
                    }
                },
            },
        };
        let each = self
            .0
            .into_par_iter()
            .map(|(origin, file)| of_file(&origin, file).context(|| &*origin));
        let files: Vec<Vec<_>> = each.collect::<Result<_>>()?;
        let has_several = files.len() > 1;
        let mut all = Vec::from_iter(files.into_iter().flatten());
        if has_several {
            for (at, name) in renamed_repeats(&Vec::from_iter(all.iter().map(|it| &*it.0.name))) {
                all[at].0.name = name;
            }
        }
        Ok(all)
    }
}
