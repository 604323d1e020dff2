//! Work on files: on threads of its own, without the GIL, and with Python's warnings and Ctrl-C.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};

use minwise_files::{Message, Observer, Reading, expand_inputs};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::options;
use crate::error::{Result, value_error, with_keywords};
use crate::interrupt;

const MOST_THREADS: usize = 1024;

pub struct Runner {
    pub reading: Reading,
    /// 0 stands for one on each core.
    threads: usize,
    inputs_from: Option<PathBuf>,
    heard: Arc<Heard>,
}

#[derive(Default)]
struct Heard {
    warnings: Mutex<Vec<String>>,
    interrupted: AtomicBool,
}

impl Observer for Heard {
    fn warning(&self, text: &str) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(text.into());
    }

    fn message(&self, warning: &Message) {
        self.warning(&with_keywords(warning));
    }

    fn is_cancelled(&self) -> bool {
        self.interrupted.load(Relaxed)
    }
}

impl Runner {
    /// Takes a call's further keywords: the options of reading, `threads` and `inputs_from`.
    pub fn new(keywords: Option<&Bound<'_, PyDict>>) -> Result<Self> {
        let heard = Arc::new(Heard::default());
        let (mut reading, mut threads) = (Reading::default().observed_by(heard.clone()), None);
        let mut inputs_from = None;
        for (name, value) in keywords.into_iter().flatten() {
            match &*name.extract::<String>()? {
                "threads" => threads = value.extract()?,
                "inputs_from" => inputs_from = value.extract()?,
                name => options::set(&mut reading, name, &value)?,
            }
        }
        if threads.is_some_and(|count| !(1..=MOST_THREADS).contains(&count)) {
            return Err(value_error(format!("`threads` must be from 1 to {MOST_THREADS}")));
        }
        Ok(Self { reading, threads: threads.unwrap_or(0), inputs_from, heard })
    }

    /// The paths that were given and listed, with each glob replaced by its matches.
    pub fn inputs(&self, given: &Bound<'_, PyAny>) -> Result<Vec<PathBuf>> {
        let (paths, list) = (options::paths(given)?, self.inputs_from.as_deref());
        Ok(given.py().detach(|| expand_inputs(&paths, list, &self.reading))?)
    }

    /// Runs `work` on a rayon pool that ends with it: a lasting one would hang in a forked child.
    pub fn run<T: Send>(
        self,
        py: Python<'_>,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        minwise_files::limit_malloc_arenas();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|error| PyErr::from(std::io::Error::other(error)))?;
        let (mut outcome, mut signalled) = (None, Ok(()));
        py.detach(|| {
            pool.in_place_scope(|scope| {
                // Nothing is sent: the channel closes when the work ends, however it does.
                let (running, ended) = channel::<()>();
                let outcome = &mut outcome;
                scope.spawn(move |_| {
                    *outcome = Some(work());
                    drop(running);
                });
                let is_done = |time| ended.recv_timeout(time) != Err(RecvTimeoutError::Timeout);
                signalled = interrupt::wait(&self.heard.interrupted, is_done);
            });
        });
        signalled?;
        self.warn(py)?;
        outcome.unwrap_or_else(|| unreachable!("the scope waits for its work"))
    }

    fn warn(&self, py: Python<'_>) -> PyResult<()> {
        match self.reading.skipped() {
            0 => {}
            1 => self.heard.warning("skipped 1 bad record"),
            count => self.heard.warning(&format!("skipped {count} bad records")),
        }
        let heard = self.heard.warnings.lock().unwrap_or_else(PoisonError::into_inner).split_off(0);
        heard.iter().try_for_each(|it| py.import("warnings")?.call_method1("warn", (it,)).map(drop))
    }
}
