//! Where a job's outputs go. One that could damage an input is refused before the work.

use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::corpus::job::Job;
use crate::corpus::keep::Keep;
use crate::input::partition::Partition;
use crate::message::message;
use crate::write::atomic_file::{folder_of, sync_folder};
use crate::write::output::cannot_write;
use crate::write::replace::ReplaceCheck;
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
        (job.containment && job.against.is_empty(), message!("<containment> needs <against>")),
        (
            !job.against_field.is_empty() && job.against.is_empty(),
            message!("<against-field> needs <against>"),
        ),
        (job.min_items.is_some() && !job.containment, message!("<min-items> needs <containment>")),
        (
            job.containment && (job.save_index.is_some() || job.k.is_some()),
            message!(
                "<containment> counts every item and keeps no sample: leave out <k> and <save-index>"
            ),
        ),
        (
            job.keep != Keep::First && (job.containment || job.against_only),
            message!("<keep> has nothing to choose when only matches of the reference are dropped"),
        ),
        (
            job.keep.column().is_some() && (job.whole_files || job.reading.selected().is_empty()),
            message!(
                "<keep> reads a second column or field: give <column> or <field> too, and not <files>"
            ),
        ),
        (
            job.against.iter().any(|it| is_standard(it))
                && job.inputs.iter().any(|it| is_standard(it)),
            "standard input (-) can be read only once".into(),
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

/// Checks every output against every file that is read. `-o` may replace an input whose records it
/// gets, and `--save-index` an index that it extends.
pub(crate) fn check_files(
    job: &Job,
    mirror: Option<&Mirror<'_>>,
    indexes: &[&Path],
    reference: &[&Source],
    inputs: &[Source],
) -> Result<ReplaceCheck> {
    let whole = inputs.iter().filter(|source| job.takes_whole(source)).count();
    if job.annotate && whole > 0 {
        return Err(Error::usage(message!(
            "<annotate> cannot add to a file that is one record; <json> lists them"
        )));
    }
    if job.output.is_some() && whole > 0 && whole < inputs.len() {
        return Err(Error::usage(message!(
            "<output> cannot mix lines with a folder's files; <files> makes every file one record"
        )));
    }
    if let (Some(output), Some(index)) = (&job.output, &job.save_index)
        && resolved(output) == resolved(index)
    {
        return Err(Error::usage(message!(
            "<output> would overwrite the index {}",
            index.display()
        )));
    }

    if job.output.is_some() && whole == 0 {
        warn_of_partitions(job, inputs);
    }

    let mut check = ReplaceCheck::default();
    for (setting, path) in [("output", &job.output), ("save-index", &job.save_index)] {
        path.as_deref().map_or(Ok(()), |path| check.add_output(setting, path))?;
    }
    for target in inputs.iter().filter_map(|source| mirror?.get(source.path())) {
        check.add_output("output-dir", target)?;
    }
    for index in indexes {
        check.carries_over("save-index", index, || message!("the index {}", index.display()))?;
    }
    for source in reference {
        check.would_lose(source.path(), || message!("the reference {}", source.name()))?;
    }
    for source in inputs {
        let what = || message!("the input {}", source.name());
        match whole {
            0 => check.carries_over("output", source.path(), what)?,
            _ => check.would_lose(source.path(), what)?,
        }
    }
    Ok(check)
}

/// The output of each input, by the input's path.
pub(crate) type Mirror<'a> = HashMap<&'a Path, PathBuf>;

/// Where each input goes in `folder`.
pub(crate) fn mirror<'a>(
    job: &Job,
    folder: &Path,
    reference: &[&Source],
    inputs: &'a [Source],
) -> Result<Mirror<'a>> {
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
    let root = resolved(folder);
    // A saved index may be kept among the outputs.
    let folders = job.inputs.iter().chain(&job.against).filter(|path| path.is_dir());
    for path in folders {
        if resolved(path).starts_with(&root) || root.starts_with(resolved(path)) {
            return Err(overlaps(path));
        }
    }
    let read = inputs.iter().chain(reference.iter().copied()).filter(|it| it.size().is_some());
    if let Some(inside) = read.map(Source::path).find(|it| resolved(it).starts_with(&root)) {
        return Err(overlaps(inside));
    }

    let index = job.save_index.as_deref().map(resolved);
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
        if index.as_ref() == Some(&real) {
            return Err(Error::usage(message!("<output-dir> would overwrite the index {}", shown)));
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
        fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))
    }

    /// Makes them last, through a loss of power too.
    pub fn keep(mut self) -> Result<()> {
        for folder in std::mem::take(&mut self.0) {
            sync_folder(folder_of(&folder)).map_err(|error| cannot_write(&folder, error))?;
        }
        Ok(())
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        // A folder that holds a finished output stays.
        self.0.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}

/// Warns if one output would lose a column that is in the names of the inputs' folders. A folder that
/// is above all that was named is no part of the data set.
fn warn_of_partitions(job: &Job, inputs: &[Source]) {
    let first = inputs.first().map(|it| Partition::of(it.path())).unwrap_or_default();
    let lost = inputs.iter().find_map(|source| {
        let (all, below) = (Partition::of(source.path()), Partition::of(source.relative()));
        let mut names = all.names().map(String::from_utf8_lossy);
        names.find(|it| below.get(it).is_some() || all.get(it) != first.get(it)).map(String::from)
    });
    if let Some(name) = lost {
        job.reading.note(message!(
            "<output> cannot keep the column \"{}\" that is in the names of folders; <output-dir> does",
            name
        ));
    }
}
