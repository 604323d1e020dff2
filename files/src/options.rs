//! The options that say how to read inputs, and the count of skipped records and of warnings.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use minwise::Keyer;

use crate::error::{Error, ErrorKind, Result};
use crate::input::format::Format;
use crate::input::partition::Partition;
use crate::input::stream::encoding::Encoding;
use crate::input::stream::newline::Newline;
use crate::message::{Message, message};
use crate::observer::Observer;
use crate::records::all_skipped::{FileSkips, FolderSkips};
use crate::records::presence::Presence;

/// Skipped records beyond these are counted but not named.
pub(crate) const NAMED: usize = 10;
/// A folder may hold thousands of files with the same flaw. So many are named.
const ALIKE: usize = 3;

/// How to read inputs. What is left out is detected. Clones share their observer and their count
/// of skipped records.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Reading {
    /// The format, whatever the name and the content suggest.
    pub format: Option<Format>,
    /// The paths that make a record: `a.b` reaches into objects and through lists, and
    /// `a[role=user].b` takes only some elements. If there are `columns` too, these are for JSON.
    pub fields: Vec<String>,
    /// The columns of a table that make a record, by name or by number from 1, or paths. If there
    /// are `fields` too, these are for tables.
    pub columns: Vec<String>,
    /// A further field or column, whose value is each record's [label](crate::Record::label).
    pub label: Option<String>,
    /// What separates columns.
    pub delimiter: Option<u8>,
    /// The table has no header row.
    pub no_header: bool,
    /// Quotation marks in the table are plain text.
    pub no_quotes: bool,
    /// Quotation marks in the table enclose cells, even ones that look like several rows.
    pub quotes: bool,
    /// Within a quoted cell, `\"` is a quotation mark and `\\` a backslash, as Spark writes them.
    pub escaped_quotes: bool,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// What ends a line.
    pub newline: Option<Newline>,
    /// Skip bad records and count them, instead of failing at the first. An input of which they are
    /// all that there is still fails.
    pub skip_bad: bool,
    /// Where Parquet or Arrow from a pipe waits to be read; else the system's temporary folder.
    pub temp_dir: Option<PathBuf>,
    /// How items become keys: the [`keyer`](minwise::HashFunction::keyer) of the function that they
    /// are for. The calls that are given a sketch use its own.
    pub keyer: Keyer,
    /// Hash integers as four bytes, as Iceberg does an `int` or a `date`. It is only for Theta.
    pub int32: bool,
    /// In place of `label`, several fields or columns, whose values together make each label.
    pub(crate) labels: Vec<String>,
    /// The columns that the folders of the file in hand give it.
    pub(crate) partition: Partition,
    /// Whether a column of UUIDs is read by their spelling where text is wanted, and not as bytes.
    pub(crate) spells_uuids: bool,
    /// Under `skip_bad`, what has been read of the folder that the file being opened is in,
    pub(crate) folder_skips: Option<Arc<FolderSkips>>,
    /// and of the file being read.
    pub(crate) file_skips: Option<Arc<FileSkips>>,
    /// Which of the chosen fields the file in hand turns out to have.
    pub(crate) presence: Option<Arc<Presence>>,
    account: Arc<Account>,
}

#[derive(Default)]
struct Account {
    observer: Option<Arc<dyn Observer>>,
    /// Whether warnings are dropped, as in a second reading, which would only repeat them.
    silent: bool,
    skipped: AtomicU64,
    named: AtomicU64,
    said: Mutex<HashMap<&'static str, HashSet<Message>>>,
}

impl Reading {
    /// Sends warnings and progress to `observer`, and starts a new count of skipped records.
    #[must_use]
    pub fn observed_by(self, observer: Arc<dyn Observer>) -> Self {
        let account = Account { observer: Some(observer), ..Account::default() };
        Self { account: Arc::new(account), ..self }
    }

    /// The same with progress but no warnings, and a count of its own.
    pub(crate) fn silenced(&self) -> Self {
        let observer = self.account.observer.clone();
        let account = Account { observer, silent: true, ..Account::default() };
        Self { account: Arc::new(account), ..self.clone() }
    }

    /// Whether all of a file in a folder was skipped.
    pub(crate) fn was_skipped(&self, file: &str) -> bool {
        self.folder_skips.as_ref().is_some_and(|folder| folder.was_skipped(file))
    }

    /// Whether this is a second reading, which has nothing new to find out about bad records.
    pub(crate) fn is_silenced(&self) -> bool {
        self.account.silent
    }

    /// What receives warnings and progress.
    pub fn observer(&self) -> &dyn Observer {
        self.account.observer.as_deref().unwrap_or(&())
    }

    /// Fails if the observer asks to stop.
    pub fn check_cancelled(&self) -> Result<()> {
        match self.observer().is_cancelled() {
            true => Err(Error::new(ErrorKind::Cancelled, "interrupted")),
            false => Ok(()),
        }
    }

    /// How many records and files have been skipped.
    pub fn skipped(&self) -> u64 {
        self.account.skipped.load(Relaxed)
    }

    /// Returns `error`, or under [`skip_bad`](Self::skip_bad) counts one record as skipped.
    pub fn skip(&self, error: Error) -> Result<()> {
        if !self.skip_bad {
            return Err(error.skippable(true));
        }
        self.count_skipped(1);
        self.name_skipped(error);
        Ok(())
    }

    pub(crate) fn count_skipped(&self, count: u64) {
        self.account.skipped.fetch_add(count, Relaxed);
    }

    pub(crate) fn name_skipped(&self, error: Error) {
        if self.account.named.fetch_add(1, Relaxed) < NAMED as u64 {
            self.note(message!("skipped ") + error.skippable(false).message());
        }
    }

    /// Gives the observer a warning.
    pub fn warn(&self, text: impl Display) {
        self.note(Message::plain(text));
    }

    /// Gives the observer a warning that may name settings.
    pub(crate) fn note(&self, warning: Message) {
        if !self.account.silent {
            self.observer().message(&warning);
        }
    }

    /// Warns, unless the same warning has been given. A file may be opened more than once.
    pub(crate) fn warn_once(&self, text: &str) {
        if locked(&self.account.said).entry("").or_default().insert(text.into()) {
            self.warn(text);
        }
    }

    /// Warns, unless the same warning has been given, or enough others on the same `topic`.
    pub(crate) fn remark(&self, topic: &'static str, text: Message) {
        let mut said = locked(&self.account.said);
        let said = said.entry(topic).or_default();
        if said.len() <= ALIKE && said.insert(text.clone()) {
            let last = said.len() > ALIKE;
            self.note(text + if last { " (more files like it go unnamed)" } else { "" });
        }
    }

    /// The fields or columns that make a record's label.
    pub(crate) fn labels(&self) -> &[String] {
        if self.labels.is_empty() { self.label.as_slice() } else { &self.labels }
    }

    /// The same for one file, with the chosen paths as its fields if it is JSON, or else its columns.
    pub(crate) fn for_format(&self, is_json: bool) -> Self {
        let mut reading = self.clone();
        let Self { fields, columns, .. } = &mut reading;
        let (own, other) = if is_json { (fields, columns) } else { (columns, fields) };
        let other = std::mem::take(other);
        if own.is_empty() {
            *own = other;
        }
        reading
    }

    /// Whether a field or a column was chosen.
    pub(crate) fn has_rows(&self) -> bool {
        !self.selected().is_empty()
    }

    /// The fields or columns that make a record.
    pub(crate) fn selected(&self) -> &[String] {
        if self.fields.is_empty() { &self.columns } else { &self.fields }
    }
}

/// No lock of the crate guards anything that a panic leaves half done.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
