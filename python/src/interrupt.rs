//! Ctrl-C during work that has released the GIL. It is looked for by elapsed time, as an item may
//! take a nanosecond or a second.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::error::Result;

/// The time between looks. Each takes the GIL, which a busy thread may keep for 5 ms.
const PATIENCE: Duration = Duration::from_millis(100);
/// A stretch of work that ends sooner than this is followed by a longer one.
const STRETCH: Duration = Duration::from_millis(5);

/// Lets signal handlers run now and then. They are Python code, so no lock may be held meanwhile.
pub struct Interrupts {
    /// The clock is not read before the first stretch has ended, so short calls never read it.
    last_look: Option<Instant>,
    stretch_start: Option<Instant>,
    /// The items in a stretch of [`in_stretches`](Self::in_stretches), and those left of this one.
    stretch: usize,
    left: usize,
}

impl Interrupts {
    /// The first stretch has `stretch` items.
    pub fn new(stretch: usize) -> Self {
        Self { last_look: None, stretch_start: None, stretch, left: stretch }
    }

    /// Fails with a handler's exception, such as `KeyboardInterrupt`.
    pub fn check(&mut self) -> PyResult<()> {
        let now = Instant::now();
        if now - *self.last_look.get_or_insert(now) < PATIENCE {
            return Ok(());
        }
        let signalled = Python::attach(|py| py.check_signals());
        self.last_look = Some(Instant::now());
        signalled
    }

    /// Works through `0..len`, and checks after each stretch of some milliseconds, which has at most
    /// `most` items. A stretch carries on from one call to the next.
    pub fn in_stretches(
        &mut self,
        len: usize,
        most: usize,
        mut work: impl FnMut(Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let mut done = 0;
        while done < len {
            let count = self.left.min(len - done);
            work(done..done + count)?;
            (done, self.left) = (done + count, self.left - count);
            if self.left == 0 {
                self.stretch = match self.stretch_start.map(|start| start.elapsed()) {
                    Some(taken) if taken > 4 * STRETCH => self.stretch.div_ceil(2),
                    Some(taken) if taken > STRETCH => self.stretch,
                    _ => most.min(2 * self.stretch),
                };
                self.left = self.stretch;
                self.check()?;
                self.stretch_start = Some(Instant::now());
            }
        }
        Ok(())
    }
}

/// Waits until `is_done`, which is given the time that it may wait itself. If a signal handler
/// fails meanwhile, this sets `cancelled` and stops waiting.
pub fn wait(cancelled: &AtomicBool, mut is_done: impl FnMut(Duration) -> bool) -> PyResult<()> {
    while !is_done(PATIENCE) {
        Python::attach(|py| py.check_signals()).inspect_err(|_| cancelled.store(true, Relaxed))?;
    }
    Ok(())
}

/// Runs `work` on another thread, for work that must hold a lock throughout. It is to stop when its
/// flag is set.
pub fn on_thread<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&AtomicBool) -> Result<T> + Send,
) -> Result<T> {
    let cancelled = &AtomicBool::new(false);
    py.detach(|| {
        std::thread::scope(|scope| {
            // Nothing is sent: the channel closes when the work ends, however it does.
            let (running, ended) = channel::<()>();
            let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
                let _running = running;
                work(cancelled)
            });
            let worker = worker.map_err(PyErr::from)?;
            wait(cancelled, |time| ended.recv_timeout(time) != Err(RecvTimeoutError::Timeout))?;
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}
