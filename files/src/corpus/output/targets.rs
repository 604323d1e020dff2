//! Where a job's outputs go. One that could damage an input is refused before the work.

use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::corpus::job::Job;
use crate::message::{Message, message};
use crate::{Error, Result, Source};

/// Refuses flags that make no sense together, before any file is looked at.
pub(crate) fn check_flags(job: &Job) -> Result<()> {
    let writes = job.output.is_some() || job.output_dir.is_some();
    let is_standard = |path: &Path| path == Path::new("-");
    let faults = [
        (job.inputs.is_empty(), "there is no input".into()),
        (
            job.output.is_some() && job.output_dir.is_some(),
            message!("give <output> or <output-dir>, not both"),
        ),
        (job.annotate && !writes, message!("<annotate> needs <output> or <output-dir>")),
        (job.against_only && job.against.is_empty(), message!("<against-only> needs <against>")),
        (
            job.save_index.as_deref().is_some_and(is_standard),
            message!("<save-index> needs a file, not -"),
        ),
        (
            job.output_dir.as_deref().is_some_and(is_standard),
            message!("<output-dir> needs a folder, not -"),
        ),
        (job.threads == Some(0), "there must be at least one thread".into()),
    ];
    faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::usage(fault.1)))
}

/// The absolute path without links, though its last parts need not exist.
fn resolved(path: &Path) -> PathBuf {
    if let Ok(path) = path.canonicalize() {
        return path;
    }
    let mut known = Path::new(".").canonicalize().unwrap_or_default();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(known.pop()),
            _ => known.push(part),
        }
        known = known.canonicalize().unwrap_or(known);
    }
    known
}

/// Each file that is read, by its resolved path.
fn by_path<'a>(sources: impl Iterator<Item = &'a Source>) -> HashMap<PathBuf, &'a Source> {
    sources.filter(|it| it.size().is_some()).map(|it| (resolved(it.path()), it)).collect()
}

/// Checks `-o` and `--save-index`. The first may replace an input, the second a saved index.
pub(crate) fn check_files(
    job: &Job,
    indexes: &[&Path],
    reference: &[&Source],
    inputs: &[Source],
) -> Result<()> {
    let whole = inputs.iter().filter(|source| job.takes_whole(source)).count();
    if job.annotate && whole > 0 {
        return Err(Error::usage(message!(
            "<annotate> cannot add to a file that is one record; <json> lists them"
        )));
    }
    let refuse = |setting: &'static str,
                  path: &Path,
                  what: &str,
                  among: &mut dyn Iterator<Item = &Source>| {
        let found = path.exists().then(|| by_path(among).remove(&resolved(path))).flatten();
        found.map_or(Ok(()), |it| {
            Err(Error::usage(
                Message::setting(setting, None) + format!(" would overwrite {what} {}", it.name()),
            ))
        })
    };
    if let Some(path) = &job.output {
        if whole > 0 && whole < inputs.len() {
            return Err(Error::usage(message!(
                "<output> cannot mix lines with a folder's files; <files> makes every file one record"
            )));
        }
        refuse("output", path, "the record", &mut inputs.iter().filter(|_| whole > 0))?;
        refuse("output", path, "the reference", &mut reference.iter().copied())?;
        let mut indexes = indexes.iter().copied().chain(job.save_index.as_deref());
        if let Some(index) = indexes.find(|index| resolved(index) == resolved(path)) {
            return Err(Error::usage(message!(
                "<output> would overwrite the index {}",
                index.display()
            )));
        }
    }
    if let Some(path) = &job.save_index {
        refuse(
            "save-index",
            path,
            "the input",
            &mut inputs.iter().chain(reference.iter().copied()),
        )?;
    }
    Ok(())
}

/// The output of each input in `folder`, by the input's path.
pub(crate) fn mirror<'a>(
    job: &Job,
    folder: &Path,
    reference: &[&Source],
    inputs: &'a [Source],
) -> Result<HashMap<&'a Path, PathBuf>> {
    if folder.exists() && !folder.is_dir() {
        return Err(Error::usage(message!("<output-dir={}> is not a folder", folder.display())));
    }
    let overlaps = |with: &Path| {
        Error::usage(message!(
            "<output-dir={}> overlaps the input {}",
            folder.display(),
            with.display()
        ))
    };
    let (root, read) = (resolved(folder), by_path(inputs.iter().chain(reference.iter().copied())));
    // A saved index may be kept among the outputs.
    let folders = job.inputs.iter().chain(&job.against).filter(|path| path.is_dir());
    for path in folders {
        if resolved(path).starts_with(&root) || root.starts_with(resolved(path)) {
            return Err(overlaps(path));
        }
    }
    if let Some(inside) =
        read.iter().filter(|it| it.0.starts_with(&root)).map(|it| it.1.path()).min()
    {
        return Err(overlaps(inside));
    }

    let indexes: Vec<_> =
        job.against.iter().chain(&job.save_index).map(|it| resolved(it)).collect();
    let (mut targets, mut taken) = (HashMap::new(), HashMap::new());
    for source in inputs {
        let (path, name) = (source.path(), source.name());
        if path == Path::new("-") {
            return Err(Error::usage(message!(
                "<output-dir> has no name for standard input; use <output>"
            )));
        }
        let target = folder.join(source.relative());
        // A link that is already in the folder can lead anywhere.
        let (real, shown) = (resolved(&target), target.display());
        if read.contains_key(&real) || indexes.contains(&real) {
            return Err(Error::usage(message!(
                "<output-dir> would overwrite an input or index: {}",
                shown
            )));
        }
        if let Some(other) = taken.insert(real, name.clone()) {
            let cure = "give the folder that holds both";
            return Err(Error::usage(format!(
                "{other} and {name} would both go to {shown}; {cure}"
            )));
        }
        if targets.insert(path, target).is_some() {
            return Err(Error::usage(message!("<output-dir> cannot mirror {} twice", name)));
        }
    }
    Ok(targets)
}

/// The folders that a job has made. Unless it succeeds, those that are empty are removed.
#[derive(Default)]
pub(crate) struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    pub fn create(&mut self, folder: &Path) -> Result<()> {
        let missing = folder.ancestors().take_while(|it| *it != Path::new("") && !it.exists());
        let start = self.0.len();
        self.0.extend(missing.map(Path::to_owned));
        self.0[start..].reverse();
        let failed = |error| Error::io(format!("cannot write {}", folder.display()), error);
        fs::create_dir_all(folder).map_err(failed)
    }

    pub fn keep(mut self) {
        self.0.clear();
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        // A folder that holds a finished output stays.
        self.0.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}
