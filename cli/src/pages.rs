//! Output that many threads make and that comes out in order, with a page for each in memory.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use anyhow::Result;

use crate::message::note;

/// Unknown answers beyond these are counted but not named.
const NAMED: u64 = 10;

/// A part of the output.
#[derive(Default)]
pub struct Page {
    pub bytes: Vec<u8>,
    /// The first few of the `unknown` answers.
    notes: Vec<String>,
    unknown: u64,
}

impl Page {
    /// Tells the user of an answer that the output cannot mark as unknown in words.
    pub fn note_unknown(&mut self, text: impl FnOnce() -> String) {
        if self.unknown < NAMED {
            self.notes.push(text());
        }
        self.unknown += 1;
    }
}

/// Prints the page that `fill` makes of each task.
pub fn print<T>(
    tasks: impl Iterator<Item = T> + Send,
    fill: impl Fn(T, &mut Page) -> Result<()> + Sync,
) -> Result<()> {
    let (tasks, unknown) = (Mutex::new(tasks.enumerate()), AtomicU64::new(0));
    let turns = Turns { next: Mutex::new(Some(0)), changed: Condvar::new() };
    let work = || {
        let (mut page, _leaving) = (Page::default(), Leaving(&turns));
        loop {
            let task = tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
            let Some((number, task)) = task else { return Ok(()) };
            let filled = fill(task, &mut page);
            let write = || {
                filled?;
                let before = unknown.fetch_add(std::mem::take(&mut page.unknown), Relaxed);
                page.notes.drain(..).take(NAMED.saturating_sub(before) as usize).for_each(note);
                Ok(io::stdout().write_all(&page.bytes)?)
            };
            if !turns.take(number, write)? {
                return Ok(());
            }
            page.bytes.clear();
        }
    };
    rayon::broadcast(|_| work()).into_iter().collect::<Result<()>>()?;
    if let Some(more @ 1..) = unknown.into_inner().checked_sub(NAMED) {
        note(format_args!("{more} more answers are unknown"));
    }
    Ok(io::stdout().flush()?)
}

struct Turns {
    /// The page that is due, or `None` after a failure.
    next: Mutex<Option<usize>>,
    changed: Condvar,
}

impl Turns {
    /// Runs `write` once page `number` is due. False if an earlier one failed.
    fn take(&self, number: usize, write: impl FnOnce() -> Result<()>) -> Result<bool> {
        let next = self.next.lock().unwrap_or_else(PoisonError::into_inner);
        let next = self.changed.wait_while(next, |next| next.is_some_and(|it| it != number));
        let mut next = next.unwrap_or_else(PoisonError::into_inner);
        if next.is_none() {
            return Ok(false);
        }
        let outcome = write();
        *next = outcome.is_ok().then_some(number + 1);
        self.changed.notify_all();
        outcome.map(|()| true)
    }
}

/// Keeps the other threads from waiting for ever on one that panics.
struct Leaving<'a>(&'a Turns);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            *self.0.next.lock().unwrap_or_else(PoisonError::into_inner) = None;
            self.0.changed.notify_all();
        }
    }
}
