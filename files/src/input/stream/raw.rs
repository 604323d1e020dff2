//! The bytes as they lie on disk: read from any place, counted, fingerprinted or copied.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::Xxh3Default;

use crate::error::Error;
use crate::options::Reading;

/// Reads or writes a file from a position of its own. On Windows that also moves the file's position,
/// so a file that is read through this must be written through it too.
pub struct FileAt<'a>(pub &'a File, pub u64);

impl Read for FileAt<'_> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(self.0, to, self.1)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(self.0, to, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }
}

impl Write for FileAt<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::write_at(self.0, bytes, self.1)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_write(self.0, bytes, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A place in an open file. Clones move on their own, so threads can share the file.
#[derive(Clone)]
pub struct Cursor {
    file: Arc<File>,
    at: u64,
}

impl Cursor {
    pub fn new(file: Arc<File>) -> Self {
        Self { file, at: 0 }
    }

    pub fn at(&self, at: u64) -> Self {
        Self { file: Arc::clone(&self.file), at }
    }

    pub fn length(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }
}

impl Read for Cursor {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        FileAt(&self.file, self.at).read(to).inspect(|&count| self.at += count as u64)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
            SeekFrom::End(by) => self.length()?.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok(self.at)
    }
}

/// Tells the observer of each byte.
pub struct Metered<R>(pub R, pub Reading);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        self.0.read(to).inspect(|&count| self.1.observer().advance(count as u64))
    }
}

impl<R: Seek> Seek for Metered<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// Adds up its bytes.
pub struct Counted<R>(pub R, pub Arc<AtomicU64>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(to)?;
        self.1.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

/// The hash of a stream, once it has been read to its end.
pub type Fingerprint = Arc<OnceLock<u64>>;

pub struct Fingerprinted<R> {
    from: R,
    state: Xxh3Default,
    result: Fingerprint,
}

impl<R> Fingerprinted<R> {
    pub fn new(from: R, result: &Fingerprint) -> Self {
        Self { from, state: Xxh3Default::new(), result: Arc::clone(result) }
    }
}

impl<R: Read> Read for Fingerprinted<R> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        let count = self.from.read(to)?;
        self.state.update(&to[..count]);
        if count == 0 && !to.is_empty() {
            self.result.get_or_init(|| self.state.digest());
        }
        Ok(count)
    }
}

/// Copies what it reads into a file that has no name, and so is gone when the process is.
pub struct Copied<R> {
    from: R,
    pub copy: Arc<File>,
    failure: String,
}

impl<R> Copied<R> {
    pub fn new(from: R, folder: &Path) -> io::Result<Self> {
        let failure = format!("cannot keep a temporary copy of the input in {}", folder.display());
        let copy = tempfile::tempfile_in(folder).map_err(|error| Error::io(&failure, error))?;
        Ok(Self { from, copy: Arc::new(copy), failure })
    }
}

impl<R: Read> Read for Copied<R> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        let count = self.from.read(to)?;
        (&*self.copy).write_all(&to[..count]).map_err(|error| Error::io(&self.failure, error))?;
        Ok(count)
    }
}
