//! What a job may use and whom it answers to: threads, memory, a temporary folder, an observer.

use std::panic::resume_unwind;
use std::path::PathBuf;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use crate::message::message;
use crate::{Error, ErrorKind, Reading, Result};

/// What the program itself and the block being filled take, and what each thread's reader may.
const BASE: u64 = 16 << 20;
const EACH_THREAD: u64 = 8 << 20;

#[derive(Clone)]
pub(crate) struct Resources {
    pub threads: usize,
    pub memory: u64,
    pub folder: PathBuf,
    pub reading: Reading,
}

impl Resources {
    /// The bytes of forms that may wait for those of earlier files.
    pub fn lookahead(&self) -> u64 {
        if self.threads == 1 { 0 } else { self.memory / 16 }
    }

    /// The bytes that are left for the records.
    pub fn room(&self) -> u64 {
        self.memory.saturating_sub(BASE + EACH_THREAD * self.threads as u64 + self.lookahead())
    }

    pub fn stage(&self, name: &str, bytes: Option<u64>) {
        self.reading.observer().stage(name, bytes);
    }

    /// Reports progress, and fails if the job is no longer wanted.
    pub fn advance(&self, bytes: u64) -> Result<()> {
        self.reading.observer().advance(bytes);
        self.reading.check_cancelled()
    }

    /// Runs `work` once on each of at most `most` threads, of which this is one. If the system has
    /// no more threads to give, fewer do.
    pub fn together<T: Send>(&self, most: usize, work: impl Fn() -> T + Sync) -> Vec<T> {
        thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, &work).ok();
            let others: Vec<_> = (1..self.threads.min(most)).map_while(spawn).collect();
            let mut results = vec![work()];
            results.extend(
                others.into_iter().map(|it| it.join().unwrap_or_else(|it| resume_unwind(it))),
            );
            results
        })
    }

    /// The results of the tasks `0..count`, or the failure of the first that fails. They start in
    /// order, and each thread keeps one `Space` for all of its own.
    pub fn map<Space: Default, T: Send>(
        &self,
        count: usize,
        task: impl Fn(&mut Space, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let next = AtomicUsize::new(0);
        let work = || {
            let (mut space, mut results) = (Space::default(), Vec::new());
            loop {
                let number = next.fetch_add(1, Relaxed);
                if number >= count {
                    return results;
                }
                let result = task(&mut space, number);
                if result.is_err() {
                    next.store(count, Relaxed);
                }
                results.push((number, result));
            }
        };
        let mut results: Vec<_> = self.together(count, work).into_iter().flatten().collect();
        results.sort_unstable_by_key(|it| it.0);
        results.into_iter().map(|it| it.1).collect()
    }
}

/// A list of `length` copies of `value`, or an error if there is no memory for it.
pub(crate) fn filled<T: Clone>(value: T, length: usize) -> Result<Vec<T>> {
    let mut list = Vec::new();
    list.try_reserve_exact(length).map_err(|_| out_of_memory())?;
    list.resize(length, value);
    Ok(list)
}

pub(crate) fn out_of_memory() -> Error {
    Error::worded(
        ErrorKind::Limit,
        message!("out of memory; a lower <memory> moves more of the work to disk"),
    )
}
