//! Where results go: a file that appears whole or not at all, or a stream that is written through.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::atomic_file::{AtomicFile, folder_of};
use crate::error::{Error, Result};

/// As many symbolic links as Linux follows.
const MOST_LINKS: usize = 40;

/// A file being written. It takes the place of its path at [`commit`](Self::commit), and if it is
/// dropped before that, the path stays as it was.
///
/// Links, and the owner, mode and extended attributes of a file that is there, are kept. `-` is
/// standard output. That, a pipe, a device and a name for an open descriptor, such as
/// `/dev/stdout`, are written through.
pub struct Output {
    to: BufWriter<Target>,
    path: PathBuf,
}

struct Target {
    place: Destination,
    /// What its errors start with.
    failure: String,
}

enum Destination {
    Stdout,
    Stderr,
    Through(File),
    AtomicFile(AtomicFile),
}

/// What a path leads to.
enum End {
    Descriptor(u32),
    Path(PathBuf),
}

impl Output {
    /// Starts to write `path`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let (path, failure) = (path.as_ref(), failure(path.as_ref()));
        let place = Self::place(path).map_err(|error| Error::io(&failure, error))?;
        let to = BufWriter::with_capacity(1 << 17, Target { place, failure });
        Ok(Self { to, path: path.to_owned() })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether a file at `path` would be replaced, and not written through.
    pub(crate) fn replaces(path: &Path) -> bool {
        matches!(end_of(path), Ok(End::Path(_)))
    }

    /// Refuses a path that cannot be written, before the work of making its content. A pipe or a
    /// device is not opened.
    pub fn check(path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let is_stream = fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir());
        if is_stream { Ok(()) } else { Self::create(path).map(drop) }
    }

    fn place(path: &Path) -> io::Result<Destination> {
        let append = || File::options().append(true).open(path).map(Destination::Through);
        let target = match end_of(path)? {
            End::Descriptor(1) => return Ok(Destination::Stdout),
            End::Descriptor(2) => return Ok(Destination::Stderr),
            // Opening it again must not cut short what the shell opened.
            End::Descriptor(_) => return append(),
            End::Path(target) => target,
        };
        let refused = |kind, cause| Err(io::Error::new(kind, cause));
        let ends_as_folder = target.as_os_str().as_encoded_bytes().ends_with(b"/");
        match fs::metadata(&target) {
            Ok(about) if about.is_dir() => refused(io::ErrorKind::IsADirectory, "it is a folder"),
            Ok(about) if about.is_file() => {
                AtomicFile::new(target, Some(&about)).map(Destination::AtomicFile)
            }
            Ok(_) => File::options().write(true).open(path).map(Destination::Through),
            Err(_) if ends_as_folder || !folder_of(&target).is_dir() => {
                refused(io::ErrorKind::NotFound, "no such folder")
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                AtomicFile::new(target, None).map(Destination::AtomicFile)
            }
            Err(error) => Err(error),
        }
    }

    /// Waits until all that was written is on disk, so that a commit has little left to do.
    pub(crate) fn sync(&mut self) -> Result<()> {
        self.flush().map_err(Error::of_io)?;
        match self.to.get_mut() {
            Target { place: Destination::AtomicFile(draft), failure } => {
                draft.sync().map_err(|error| Error::io(failure, error))
            }
            _ => Ok(()),
        }
    }

    /// Puts the file in its place, once it is on disk.
    pub fn commit(mut self) -> Result<()> {
        self.flush().map_err(Error::of_io)?;
        match self.to.into_parts().0 {
            Target { place: Destination::AtomicFile(draft), failure } => {
                draft.commit().map_err(|error| Error::io(failure, error))
            }
            _ => Ok(()),
        }
    }
}

pub(crate) fn cannot_write(path: &Path, error: io::Error) -> Error {
    Error::io(failure(path), error)
}

/// What a failure to write `path` starts with.
pub(super) fn failure(path: &Path) -> String {
    match path == Path::new("-") {
        true => "cannot write to standard output".into(),
        false => format!("cannot write {}", path.display()),
    }
}

/// Follows links, also to a file that is not there yet.
fn end_of(path: &Path) -> io::Result<End> {
    if path == Path::new("-") {
        return Ok(End::Descriptor(1));
    }
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let is_table = |it: PathBuf| {
            it == Path::new("/dev/fd") || it.starts_with("/proc") && it.ends_with("fd")
        };
        if let Some(number) = path.file_name().and_then(|it| it.to_str()?.parse().ok())
            && let Ok(folder) = folder_of(&path).canonicalize()
            && is_table(folder.clone())
        {
            let is_ours = !folder.starts_with("/proc")
                || Path::new("/proc/self").canonicalize().is_ok_and(|it| folder.starts_with(it));
            return Ok(End::Descriptor(if is_ours { number } else { u32::MAX }));
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(End::Path(path)),
        }
    }
    Err(io::Error::other("its symbolic links run in a circle"))
}

impl Target {
    fn with<T>(&mut self, act: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let outcome = match &mut self.place {
            Destination::Stdout => act(&mut io::stdout().lock()),
            Destination::Stderr => act(&mut io::stderr().lock()),
            Destination::Through(file) | Destination::AtomicFile(AtomicFile { file, .. }) => {
                act(file)
            }
        };
        outcome.map_err(|error| Error::io(&self.failure, error).into())
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|to| to.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|to| to.flush())
    }
}

/// Its errors name the path.
impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.to.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.to.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.to.flush()
    }
}
