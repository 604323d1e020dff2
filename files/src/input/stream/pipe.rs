//! Reading a pipe, which may stay idle for ever, so that the job can still be cancelled.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::options::Reading;

pub struct Pipe<R> {
    from: R,
    reading: Reading,
}

impl<R> Pipe<R> {
    pub fn new(from: R, reading: &Reading) -> Self {
        Self { from, reading: reading.clone() }
    }
}

impl Pipe<File> {
    /// Opening a named pipe waits for its writer. On Linux that wait can be left to the first read,
    /// because `poll` there reports no end before a writer has come.
    pub fn open(path: &Path, reading: &Reading) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        let file = {
            use rustix::fs::{Mode, OFlags, fcntl_setfl, open};
            let file =
                open(path, OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK, Mode::empty())?;
            fcntl_setfl(&file, OFlags::empty())?;
            File::from(file)
        };
        #[cfg(not(target_os = "linux"))]
        let file = File::open(path)?;
        Ok(Self::new(file, reading))
    }
}

#[cfg(unix)]
impl<R: Read + std::os::fd::AsFd> Read for Pipe<R> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
        // If it cannot be polled, the read itself waits, or gives the error.
        while matches!(
            poll(&mut [PollFd::new(&self.from, PollFlags::IN)], Some(&PATIENCE)),
            Ok(0) | Err(rustix::io::Errno::INTR)
        ) {
            self.reading.check_cancelled()?;
        }
        self.from.read(to)
    }
}

#[cfg(not(unix))]
impl<R: Read> Read for Pipe<R> {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        self.reading.check_cancelled()?;
        self.from.read(to)
    }
}
