//! Reading an input a second time, and making sure that it has not changed.

use std::fs::{File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use minwise::Items;

use crate::error::{Error, ErrorKind, Result};
use crate::input::content::Input;
use crate::input::open::{Opened, Opening, Purpose};
use crate::input::stream::buffer::{CAPACITY, Reader};
use crate::input::stream::raw::{Cursor, Fingerprint, Fingerprinted, Metered};
use crate::options::Reading;
use crate::write::pandas::RangeIndex;

/// The means to read an input again, for a [`RecordWriter`](crate::RecordWriter). It holds no file
/// open, unless the input was a pipe.
pub struct Replay {
    name: String,
    reading: Reading,
    items: Option<Items>,
    kept: Kept,
    /// The pandas index of a table that has ids in its metadata alone.
    pub(crate) range_index: Option<Box<RangeIndex>>,
}

enum Kept {
    File { path: PathBuf, stamp: Stamp, print: Fingerprint },
    Copy(Arc<File>),
}

/// What the system knows of a file's content.
#[derive(PartialEq)]
struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    /// The inode, and when it last changed, which no program can set back.
    inode: (u64, i64, i64),
}

impl Stamp {
    fn of(about: &Metadata) -> Self {
        #[cfg(unix)]
        let inode = {
            use std::os::unix::fs::MetadataExt;
            (about.ino(), about.ctime(), about.ctime_nsec())
        };
        #[cfg(not(unix))]
        let inode = (0, 0, 0);
        Self { size: about.len(), modified: about.modified().ok(), inode }
    }
}

/// A second reading under way.
pub(crate) struct Second<'a> {
    replay: &'a Replay,
    file: Arc<File>,
    print: Fingerprint,
}

impl Replay {
    pub(crate) fn of_file(
        path: &Path,
        file: &File,
        print: &Fingerprint,
        reading: &Reading,
        items: Option<Items>,
    ) -> io::Result<Self> {
        let (stamp, print) = (Stamp::of(&file.metadata()?), Arc::clone(print));
        let kept = Kept::File { path: path.to_owned(), stamp, print };
        Ok(Self {
            name: path.display().to_string(),
            reading: reading.clone(),
            items,
            kept,
            range_index: None,
        })
    }

    pub(crate) fn of_copy(
        name: &str,
        copy: &Arc<File>,
        reading: &Reading,
        items: Option<Items>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            reading: reading.clone(),
            items,
            kept: Kept::Copy(Arc::clone(copy)),
            range_index: None,
        }
    }

    /// Writes the input's bytes as they lie on disk. `to_name` is what a failure to write calls `to`.
    pub fn copy_to(&self, to: &mut dyn Write, to_name: &str) -> Result<()> {
        let (second, mut reader) = self.start()?;
        let mut block = vec![0; CAPACITY];
        loop {
            self.reading.check_cancelled()?;
            match reader.read(&mut block).map_err(|error| Error::io(&self.name, error))? {
                0 => return second.finish(),
                count => to
                    .write_all(&block[..count])
                    .map_err(|error| Error::io(format_args!("cannot write {to_name}"), error))?,
            }
        }
    }

    /// Whether the first reading may have skipped some of its records.
    pub(crate) fn has_skips(&self) -> bool {
        self.reading.skip_bad && self.reading.skipped() > 0
    }

    /// Opens it again.
    pub(crate) fn open(&self) -> Result<(Second<'_>, Input)> {
        let ((second, reader), name) = (self.start()?, &self.name);
        let (reading, file) = (&self.reading.silenced(), Some(Arc::clone(&second.file)));
        match (Opening {
            name,
            reading,
            items: self.items,
            file,
            size: None,
            purpose: Purpose::Copy,
        })
        .open(reader)?
        {
            Opened::Raw(input) => Ok((second, *input)),
            _ => Err(Error::new(
                ErrorKind::Unreadable,
                "it is a stored sketch, which has no records",
            )
            .at(name)),
        }
    }

    fn start(&self) -> Result<(Second<'_>, Reader)> {
        let failed = |error| Error::io(&self.name, error);
        let file = match &self.kept {
            Kept::Copy(copy) => Arc::clone(copy),
            Kept::File { path, .. } => {
                Arc::new(File::open(path).map_err(|error| match error.kind() {
                    io::ErrorKind::NotFound => self.changed(),
                    _ => failed(error),
                })?)
            }
        };
        let now = Stamp::of(&file.metadata().map_err(failed)?);
        if let Kept::File { stamp, print, .. } = &self.kept
            && !unchanged(stamp, &now, print)
        {
            return Err(self.changed());
        }
        // The output may be appended to this very file. Those of /proc have no size.
        let most = if now.size == 0 { u64::MAX } else { now.size };
        let (reader, print) = (Cursor::new(Arc::clone(&file)).take(most), Fingerprint::default());
        let reader = Metered(Fingerprinted::new(reader, &print), self.reading.clone());
        Ok((Second { replay: self, file, print }, Box::new(reader)))
    }

    fn changed(&self) -> Error {
        Error::new(ErrorKind::Changed, "it has changed since it was first read").at(&self.name)
    }
}

/// Where there is a hash of the content to compare later, a new link or mode is no change.
fn unchanged(then: &Stamp, now: &Stamp, print: &Fingerprint) -> bool {
    (then.size, then.modified) == (now.size, now.modified)
        && (print.get().is_some() || then.inode == now.inode)
}

impl Second<'_> {
    /// Fails if the two readings were not of the same bytes.
    pub fn finish(self) -> Result<()> {
        let Kept::File { stamp, print, .. } = &self.replay.kept else { return Ok(()) };
        // Parquet and Arrow files are not read from end to end.
        let is_same = match (print.get(), self.print.get()) {
            (Some(first), Some(second)) => first == second,
            _ => self.file.metadata().is_ok_and(|now| Stamp::of(&now) == *stamp),
        };
        if is_same { Ok(()) } else { Err(self.replay.changed()) }
    }

    /// The error of a second reading that failed, which is that the input changed if it did.
    pub fn explain(self, error: Error) -> Error {
        let Kept::File { stamp, .. } = &self.replay.kept else { return error };
        let is_input =
            matches!(error.kind(), ErrorKind::BadRecord | ErrorKind::Damaged | ErrorKind::Changed);
        let has_changed = self.file.metadata().is_ok_and(|now| Stamp::of(&now) != *stamp);
        if is_input && has_changed { self.replay.changed() } else { error }
    }
}
