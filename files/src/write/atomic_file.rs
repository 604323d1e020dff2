//! A file that is written aside, and takes its target's place once it is whole.
//!
//! On Linux it has no name until then, so that nothing is left however the process ends.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use super::process::uninterrupted;

pub struct AtomicFile {
    pub file: File,
    /// Where a name is needed from the start, or was given.
    name: Option<PathBuf>,
    target: PathBuf,
    /// A new file could not be what the old one is: another user's, or one with several names. So
    /// the old one gets the new bytes.
    in_place: bool,
    /// Its length when it was last synced. It is only ever appended to.
    synced: Option<u64>,
}

impl AtomicFile {
    /// `target` is no symbolic link. `old` is what is there now.
    pub fn new(target: PathBuf, old: Option<&Metadata>) -> io::Result<Self> {
        let old = old
            .map(|about| File::options().write(true).open(&target).map(|file| (file, about)))
            .transpose()?;
        let (file, name, in_place) = match create_in(folder_of(&target)) {
            Ok((file, name)) => (file, name, false),
            // The file may be written, though its folder may not.
            Err(error) if old.is_some() && error.kind() == io::ErrorKind::PermissionDenied => {
                (tempfile::tempfile()?, None, true)
            }
            Err(error) => return Err(error),
        };
        let mut draft = Self { file, name, target, in_place, synced: None };
        if let (Some((old, about)), false) = (old, in_place) {
            draft.in_place = !take_after(&draft.file, &old, about);
            // Some file systems have no modes. Then neither file has.
            let _ = draft.file.set_permissions(about.permissions());
        }
        Ok(draft)
    }

    pub fn sync(&mut self) -> io::Result<()> {
        let length = Some(self.file.metadata()?.len());
        if !self.in_place && self.synced != length {
            sync(&self.file)?;
            self.synced = length;
        }
        Ok(())
    }

    /// Once this returns, the new file survives a loss of power.
    pub fn commit(mut self) -> io::Result<()> {
        if self.in_place {
            return self.overwrite();
        }
        self.sync()?;
        self.rename()?;
        sync_folder(folder_of(&self.target))
    }

    fn rename(&mut self) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        if self.name.is_none() {
            match link(&self.file, &self.target) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(_) if !self.target.exists() => return self.copy_to_new(),
                linked => return linked,
            }
            self.name = Some(named(folder_of(&self.target), |path| link(&self.file, path))?.1);
        }
        match self.name.as_ref().map(|name| fs::rename(name, &self.target)) {
            // A container's single file is a mount point.
            Some(Err(error)) if error.kind() == io::ErrorKind::ResourceBusy => self.overwrite(),
            renamed => renamed.unwrap_or(Ok(())),
        }
    }

    /// For a file system that makes files without a name, but cannot give them one.
    #[cfg(target_os = "linux")]
    fn copy_to_new(&mut self) -> io::Result<()> {
        let (mut copy, name) = named(folder_of(&self.target), |path| File::create_new(path))?;
        let name = self.name.insert(name);
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy)?;
        sync(&copy)?;
        fs::rename(name, &self.target)
    }

    /// What goes past the old end is written first, so a full disk leaves the old bytes.
    fn overwrite(&mut self) -> io::Result<()> {
        let mut old = File::options().write(true).open(&self.target)?;
        let (before, after) = (old.metadata()?.len(), self.file.metadata()?.len());
        let _whole = uninterrupted();
        let mut copy = |old: &mut File, from: u64, to: u64| {
            self.file.seek(io::SeekFrom::Start(from))?;
            old.seek(io::SeekFrom::Start(from))?;
            io::copy(&mut io::Read::take(&self.file, to.saturating_sub(from)), old)?;
            sync(old)
        };
        copy(&mut old, before, after).inspect_err(|_| drop(old.set_len(before)))?;
        copy(&mut old, 0, before.min(after))?;
        old.set_len(after)?;
        sync(&old)
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some(name) = &self.name {
            let mut drafts = uninterrupted();
            // After a commit it is gone already.
            let _ = fs::remove_file(name);
            drafts.retain(|it| it != name);
        }
    }
}

/// Waits until a file is on disk, as far as its file system can tell.
fn sync(file: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        let is_refusal = |error: &io::Error| {
            let refusals =
                [Errno::INVAL, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::NOTTY];
            Errno::from_io_error(error).is_some_and(|it| refusals.contains(&it))
        };
        // On macOS `sync_all` asks the drive itself to flush, which network mounts refuse though
        // they take a plain `fsync`. Some file systems have no sync of either kind.
        match file.sync_all() {
            Err(error) if is_refusal(&error) => match rustix::fs::fsync(file).map_err(Into::into) {
                Err(error) if is_refusal(&error) => Ok(()),
                synced => synced,
            },
            synced => synced,
        }
    }
    #[cfg(not(unix))]
    match file.sync_all() {
        // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
        Err(error) if matches!(error.raw_os_error(), Some(1 | 50)) => Ok(()),
        synced => synced,
    }
}

/// Makes the names in a folder last. Windows cannot open a folder for this, and nor can a user who
/// may write it but not read it.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| sync(&folder)) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(()),
        // Some systems sync only what is open for writing.
        #[cfg(unix)]
        Err(error) if error.raw_os_error() == Some(libc::EBADF) => Ok(()),
        synced => synced,
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn create_in(folder: &Path) -> io::Result<(File, Option<PathBuf>)> {
    if let Some(file) = nameless(folder) {
        return Ok((file, None));
    }
    named(folder, |path| File::create_new(path)).map(|(file, name)| (file, Some(name)))
}

/// Makes a file under a new hidden name, which an interrupt removes.
fn named<T>(
    folder: &Path,
    mut make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, PathBuf)> {
    let mut drafts = uninterrupted();
    let made = tempfile::Builder::new().prefix(".minwise-").make_in(folder, &mut make)?;
    let (made, name) = made.into_parts();
    let name = name.keep().map_err(|it| it.error)?;
    drafts.push(name.clone());
    Ok((made, name))
}

#[cfg(target_os = "linux")]
fn nameless(folder: &Path) -> Option<File> {
    use rustix::fs::{Mode, OFlags, open};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    open(folder, flags, Mode::from_raw_mode(0o666))
        .ok()
        .map(File::from)
        .filter(|it| own_path(it).exists())
}

#[cfg(not(target_os = "linux"))]
fn nameless(_: &Path) -> Option<File> {
    None
}

#[cfg(target_os = "linux")]
fn own_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file)).into()
}

#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    Ok(linkat(CWD, own_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Gives `new` the owner, group and extended attributes of `old`. False if it cannot stand in.
#[cfg(unix)]
fn take_after(new: &File, old: &File, about: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let owners = |about: &Metadata| (about.uid(), about.gid());
    let is_owned = new.metadata().is_ok_and(|it| owners(&it) == owners(about))
        || fchown(new, Some(about.uid()), Some(about.gid())).is_ok();
    #[cfg(target_os = "linux")]
    {
        // Access lists are among them. One that cannot be set is the system's to choose.
        use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fsetxattr};
        let (mut names, mut value) = (vec![0u8; 1 << 16], vec![0u8; 1 << 16]);
        let length = flistxattr(old, &mut names[..]).unwrap_or(0);
        for name in names[..length].split(|&byte| byte == 0).filter(|it| !it.is_empty()) {
            let _ = fgetxattr(old, name, &mut value[..])
                .and_then(|it| fsetxattr(new, name, &value[..it], XattrFlags::empty()));
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = old;
    is_owned && about.nlink() == 1
}

#[cfg(not(unix))]
fn take_after(_: &File, _: &File, _: &Metadata) -> bool {
    true
}
