//! The one check of what an output replaces.
//!
//! An output may take the place of an input only if all that the input held is in the new file, or
//! was dropped at the user's word. Files are told apart by their identity, so no spelling of a path,
//! symbolic link or hard link gets round this.
//!
//! A job adds its outputs, says of each input whether they [carry it over](ReplaceCheck::carries_over)
//! or [would lose it](ReplaceCheck::would_lose), and commits the outputs through the check.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::output::Output;
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, message};

/// The files that a job's outputs would replace.
#[derive(Default)]
pub(crate) struct ReplaceCheck {
    /// The setting and the path of the output that would replace each file.
    existing: HashMap<FileId, (&'static str, PathBuf)>,
    /// The outputs that are inputs too, as they were before they were read.
    read: HashMap<PathBuf, FileState>,
}

/// What all the names of a file have in common: its device and inode.
#[cfg(unix)]
type FileId = (u64, u64);
/// Here an output never writes through a hard link, so the path without symbolic links will do.
#[cfg(not(unix))]
type FileId = PathBuf;

#[derive(PartialEq)]
struct FileState {
    id: FileId,
    size: u64,
    modified: Option<SystemTime>,
}

impl FileState {
    /// `None` unless `path` leads to an ordinary file. `-` is what standard input is read from.
    fn of(path: &Path) -> Option<Self> {
        let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
        let about = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        #[cfg(unix)]
        let id = {
            use std::os::unix::fs::MetadataExt;
            (about.dev(), about.ino())
        };
        #[cfg(not(unix))]
        let id = path.canonicalize().ok()?;
        Some(Self { id, size: about.len(), modified: about.modified().ok() })
    }
}

/// Whether two paths lead to one ordinary file.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    FileState::of(a).zip(FileState::of(b)).is_some_and(|(a, b)| a.id == b.id)
}

/// Whether writing `path` would replace a file that has content.
pub(crate) fn has_content(path: &Path) -> bool {
    Output::replaces(path) && FileState::of(path).is_some_and(|it| it.size > 0)
}

impl ReplaceCheck {
    /// Notes an output, and the setting that names it. Two outputs may not be one file.
    pub fn add_output(&mut self, setting: &'static str, path: &Path) -> Result<()> {
        let Some(state) = FileState::of(path).filter(|_| Output::replaces(path)) else {
            return Ok(());
        };
        let Some((_, other)) = self.existing.insert(state.id, (setting, path.to_owned())) else {
            return Ok(());
        };
        let (other, path) = (other.display(), path.display());
        Err(Error::usage(format!("the outputs {other} and {path} are one file")))
    }

    /// Fails if an output is the file `input`, some of which would then be lost. `what` completes
    /// "-o would overwrite …".
    pub fn would_lose(&self, input: &Path, what: impl FnOnce() -> Message) -> Result<()> {
        self.output_at(input).map_or(Ok(()), |(setting, ..)| Err(refusal(setting, what())))
    }

    /// Lets the output of `setting` replace `input`, whose content it carries over. Any other output
    /// is refused, as by [`would_lose`](Self::would_lose). Call it before `input` is read.
    pub fn carries_over(
        &mut self,
        setting: &'static str,
        input: &Path,
        what: impl FnOnce() -> Message,
    ) -> Result<()> {
        match self.output_at(input) {
            Some((other, ..)) if other != setting => return Err(refusal(other, what())),
            Some((_, output, state)) => drop(self.read.insert(output.to_owned(), state)),
            None => {}
        }
        Ok(())
    }

    fn output_at(&self, input: &Path) -> Option<(&'static str, &Path, FileState)> {
        let state = (!self.existing.is_empty()).then(|| FileState::of(input)).flatten()?;
        self.existing.get(&state.id).map(|(setting, path)| (*setting, path.as_path(), state))
    }

    /// Puts an output in its place, unless that is an input which has changed since it was noted:
    /// what another program has added to it is not in the output.
    pub fn commit(&self, mut output: Output) -> Result<()> {
        output.sync()?;
        let path = output.path();
        if self.read.get(path).is_some_and(|then| FileState::of(path).as_ref() != Some(then)) {
            let cause = "it has changed since it was read, so replacing it would lose that change";
            return Err(Error::new(ErrorKind::Changed, cause).at(path.display()));
        }
        output.commit()
    }
}

fn refusal(setting: &'static str, what: Message) -> Error {
    Error::usage(Message::setting(setting, None) + message!(" would overwrite ") + what)
}
