//! The files that some paths name.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use minwise::Items;
use walkdir::WalkDir;

use crate::error::{Error, ErrorKind, Result};
use crate::input::content::Content;
use crate::input::open::{Opened, Opening, Purpose};
use crate::input::replay::Replay;
use crate::input::side_files::{self, is_hidden, is_marker};
use crate::input::stream::buffer::Reader;
use crate::input::stream::pipe::Pipe;
use crate::input::stream::raw::{Copied, Fingerprint, Fingerprinted, Metered};
use crate::message::message;
use crate::options::Reading;
use crate::records::all_skipped::{FolderSkips, nothing_read};

/// One file, or standard input.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    /// How many folders lie between it and the path that brought it along; 0 if it was named.
    depth: usize,
    size: Option<u64>,
    /// Whether all of it is to be one record.
    is_whole: bool,
    /// Under `skip_bad`, what has been read of the folder that brought it along.
    folder_skips: Option<Arc<FolderSkips>>,
}

impl Source {
    /// The files of each path: itself, or all below a folder in order of name, without a data
    /// set's side files and those whose name starts with a dot. `-` is standard input.
    pub fn of_each(paths: &[PathBuf], reading: &Reading) -> Result<Vec<Vec<Self>>> {
        if paths.iter().filter(|path| is_stdin(path)).count() > 1 {
            return Err(Error::new(ErrorKind::Usage, "standard input (-) can be read only once"));
        }
        // A shell's `*` names the side files too, and they have no fields or columns.
        let mut sides = vec![false; paths.len()];
        if reading.has_rows() {
            sides = side_files::among(&Vec::from_iter(paths.iter().map(PathBuf::as_path)), true);
        }
        let each = paths.iter().zip(sides).map(|(path, is_side)| match is_side && path.is_file() {
            true => {
                let text = "is left out, as a side file of the other inputs";
                reading.remark("side files", message!("{} {}", path.display(), text));
                Ok(Vec::new())
            }
            false => Self::below(path, reading),
        });
        each.collect()
    }

    pub(crate) fn below(path: &Path, reading: &Reading) -> Result<Vec<Self>> {
        let named = |size| {
            Ok(vec![Self {
                path: path.to_owned(),
                depth: 0,
                size,
                is_whole: false,
                folder_skips: None,
            }])
        };
        if is_stdin(path) {
            return named(None);
        }
        let about = fs::metadata(path).map_err(|error| Error::io(path.display(), error))?;
        // A shell's `*` names the markers too.
        if is_marker(path) && reading.has_rows() {
            return Ok(Vec::new());
        }
        if !about.is_dir() {
            return named(about.is_file().then_some(about.len()));
        }
        let is_wanted = |path: &Path| {
            if path.ends_with("_delta_log") {
                let text = "is passed over, so files that the Delta table has dropped are read too";
                reading.warn(format_args!("{} {text}", path.display()));
            }
            !is_hidden(path) && !is_marker(path)
        };
        let (mut files, skipped_before) = (Vec::new(), reading.skipped());
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|it| it.depth() == 0 || is_wanted(it.path())) {
            match entry.and_then(|it| Ok((it.metadata()?, it.depth(), it.into_path()))) {
                Ok((about, depth, path)) if about.is_file() => {
                    files.push(Self {
                        path,
                        depth,
                        size: Some(about.len()),
                        is_whole: false,
                        folder_skips: None,
                    });
                }
                Ok(_) => {}
                Err(error) if error.path().is_some_and(is_hidden) && error.depth() > 0 => {}
                Err(error) => {
                    let place = error.path().unwrap_or(path).to_owned();
                    let circle = || io::Error::other("a link to a folder that holds it");
                    reading.skip(Error::io(
                        place.display(),
                        error.into_io_error().unwrap_or_else(circle),
                    ))?;
                }
            }
        }
        let paths = Vec::from_iter(files.iter().map(Self::path));
        let mut sides = side_files::among(&paths, reading.has_rows()).into_iter();
        files.retain(|_| sides.next() == Some(false));
        if reading.skip_bad {
            let folder = Arc::new(FolderSkips::new(path.display().to_string(), files.len()));
            files.iter_mut().for_each(|file| file.folder_skips = Some(Arc::clone(&folder)));
        }
        if files.is_empty() && reading.skipped() > skipped_before {
            return Err(nothing_read(&path.display().to_string()));
        } else if files.is_empty() {
            reading.warn(format_args!("{} holds no files", path.display()));
        }
        Ok(files)
    }

    /// Its path, which is `-` for standard input.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its path below the folder that brought it along, or else the last part of its path.
    pub fn relative(&self) -> &Path {
        let above = self.path.ancestors().nth(self.depth.max(1));
        above.and_then(|it| self.path.strip_prefix(it).ok()).unwrap_or(&self.path)
    }

    /// Its name in messages.
    pub fn name(&self) -> String {
        if is_stdin(&self.path) { "standard input".into() } else { self.path.display().to_string() }
    }

    /// Whether it was found in a folder, and not named itself.
    pub fn in_folder(&self) -> bool {
        self.depth > 0
    }

    /// Its bytes; `None` for a pipe or a device, which can be read only once.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// The same file, to be read as one record, which any text can be.
    pub(crate) fn whole(&self) -> Self {
        Self { is_whole: true, ..self.clone() }
    }

    /// Notes that none of it could be read. Fails if its folder then has no record at all.
    pub(crate) fn note_skipped(&self) -> Result<()> {
        self.folder_skips.as_ref().map_or(Ok(()), |folder| folder.add(&self.name(), true))
    }

    /// Whether it is in a folder, and none of it could be read.
    pub(crate) fn was_skipped(&self) -> bool {
        self.folder_skips.as_ref().is_some_and(|folder| folder.was_skipped(&self.name()))
    }

    /// Looks at its first bytes. `items` is the kind that the user asked for, if any.
    ///
    /// A file that cannot be read as the options say is an error here if it was named. If a folder
    /// brought it along, reading it fails or skips it.
    pub fn open(&self, reading: &Reading, items: Option<Items>) -> Result<Opened> {
        let (reader, file) = self.bytes(reading)?;
        self.sniff(reader, file, reading, items, Purpose::Read)
    }

    /// The same, with the means to read it again and write its records. A pipe is copied, as it is
    /// read, to a file without a name in `temp_dir`. Nothing else is.
    pub fn open_twice(
        &self,
        reading: &Reading,
        items: Option<Items>,
        temp_dir: &Path,
    ) -> Result<(Opened, Replay)> {
        let mut reading = reading.clone();
        reading.temp_dir = Some(temp_dir.to_owned());
        let ((reader, file), name) = (self.bytes(&reading)?, self.name());
        let failed = |error| Error::io(&name, error);
        let (reader, mut replay): (Reader, _) = match &file {
            Some(file) => {
                let print = Fingerprint::default();
                let replay =
                    Replay::of_file(&self.path, file, &print, &reading, items).map_err(failed)?;
                (Box::new(Fingerprinted::new(reader, &print)), replay)
            }
            None => {
                let copied = Copied::new(reader, temp_dir).map_err(failed)?;
                let replay = Replay::of_copy(&name, &copied.copy, &reading, items);
                (Box::new(copied), replay)
            }
        };
        let opened = self.sniff(reader, file, &reading, items, Purpose::Judge)?;
        if let Opened::Raw(input) = &opened {
            replay.range_index = input.range_index().map(Box::new);
        }
        Ok((opened, replay))
    }

    /// Its stream, and the file if it is an ordinary one.
    fn bytes(&self, reading: &Reading) -> Result<(Reader, Option<Arc<File>>)> {
        if is_stdin(&self.path) {
            return Ok((Box::new(Metered(Pipe::new(io::stdin(), reading), reading.clone())), None));
        }
        if self.size.is_none() {
            let pipe = Pipe::open(&self.path, reading).map_err(|it| Error::io(self.name(), it))?;
            return Ok((Box::new(Metered(pipe, reading.clone())), None));
        }
        let file = Arc::new(File::open(&self.path).map_err(|error| Error::io(self.name(), error))?);
        Ok((Box::new(Metered(Arc::clone(&file), reading.clone())), Some(file)))
    }

    fn sniff(
        &self,
        reader: Reader,
        file: Option<Arc<File>>,
        reading: &Reading,
        items: Option<Items>,
        purpose: Purpose,
    ) -> Result<Opened> {
        let (name, purpose) = (&self.name(), if self.is_whole { Purpose::Whole } else { purpose });
        let reading = &mut reading.clone();
        reading.folder_skips.clone_from(&self.folder_skips);
        let opened =
            Opening { name, reading, items, file, size: self.size, purpose }.open(reader)?;
        if let (Opened::Raw(input), false) = (&opened, self.in_folder())
            && let Content::Unreadable(cause) = &input.content
        {
            return Err(Error::worded(ErrorKind::Unreadable, cause.clone()).at(name));
        }
        Ok(opened)
    }
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}
