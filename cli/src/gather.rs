//! From the inputs on the command line to sketches.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use minwise::Items;
use minwise_files::{Input, Opened, Reading, Source};
use rayon::prelude::*;

use crate::message::{note, usage};
use crate::settings::Settings;
use crate::sketch::Sketch;

/// A file to read.
pub struct Entry {
    pub source: Source,
    /// A pipe that has been looked at, and cannot be opened again.
    held: Mutex<Option<Opened>>,
}

/// The inputs, and the empty sketch that they are read into.
pub struct Gathering<'a> {
    /// The files of each argument.
    pub groups: Vec<Vec<Entry>>,
    pub empty: Sketch,
    settings: &'a Settings,
    reading: &'a Reading,
    /// The kind of item was chosen by the format of the first input.
    guessed: bool,
}

impl<'a> Gathering<'a> {
    /// Settles the settings from the flags and from the first file of each argument.
    pub fn new(
        arguments: &[PathBuf],
        settings: &'a Settings,
        reading: &'a Reading,
    ) -> Result<Self> {
        Self::without(None, arguments, settings, reading)
    }

    /// Leaves out `output` where a folder holds it, so that a second run does not read the first's.
    /// Refuses an `output` that is a raw input.
    pub fn without(
        output: Option<&Path>,
        arguments: &[PathBuf],
        settings: &'a Settings,
        reading: &'a Reading,
    ) -> Result<Self> {
        let fresh = settings.empty(None)?;
        let entry = |source| Entry { source, held: Mutex::new(None) };
        let groups = Source::of_each(arguments, reading)?.into_iter();
        let mut groups: Vec<Vec<_>> =
            groups.map(|it| it.into_iter().map(entry).collect()).collect();

        if let Some(output) = output.and_then(|it| fs::canonicalize(it).ok()) {
            let is_output = |it: &Source| {
                it.size().is_some() && fs::canonicalize(it.path()).is_ok_and(|it| it == output)
            };
            if let Some(Entry { source, .. }) =
                groups.iter().flatten().find(|it| is_output(&it.source))
                && source.size() != Some(0)
                && let Opened::Raw(_) = source.open(reading, None)?
            {
                bail!(usage(format!("-o would overwrite the input {}", source.name())));
            }
            for group in &mut groups {
                group.retain(|entry| !(entry.source.in_folder() && is_output(&entry.source)));
            }
        }

        let (mut stored, mut own, mut named) = (None, None, None);
        for group in &mut groups {
            for entry in group {
                let opened = entry.source.open(reading, settings.shared.items)?;
                let void = matches!(&opened, Opened::Raw(input) if input.is_void());
                match &opened {
                    Opened::Stored(bytes) | Opened::Foreign(bytes) => {
                        let like = settings.empty(Some(&load(&entry.source, bytes)?));
                        stored = Some(like.with_context(|| entry.source.name())?);
                    }
                    Opened::Raw(input) if !void => own = own.or(Some(input.own_items())),
                    Opened::Raw(input) => named = named.or(input.own_items()),
                }
                entry.held = Mutex::new(entry.source.size().is_none().then_some(opened));
                if !void {
                    break;
                }
            }
            if stored.is_some() {
                break;
            }
        }
        reading
            .observer()
            .stage("reading", groups.iter().flatten().map(|it| it.source.size()).sum());

        if let (Some(asked), Some(k)) = (settings.shared.k, stored.as_ref().map(Sketch::k))
            && asked > k
        {
            note(format_args!("a stored sketch has k = {k}, so -k {asked} has no effect"));
        }

        let given = settings.shared.items.or(stored.as_ref().map(Sketch::items));
        let items = given.or(own.unwrap_or(named)).unwrap_or(Items::Lines);
        let empty = stored.unwrap_or(fresh).with_items(items)?;
        settings.shared.start_threads_for(empty.hash_function())?;
        Ok(Self { groups, empty, settings, reading, guessed: given.is_none() })
    }

    /// One sketch of every input.
    pub fn all(&self) -> Result<Sketch> {
        self.union(&self.groups.iter().flatten().collect::<Vec<_>>())
    }

    /// One sketch of some files.
    pub fn union(&self, entries: &[&Entry]) -> Result<Sketch> {
        let add = |sketch, entry: &&Entry| self.add(sketch, entry).map(Some);
        let union = if self.empty.is_unordered() {
            let merge = |a: Option<Sketch>, b: Option<Sketch>| match (a, b) {
                (Some(mut a), Some(b)) => a.merge(&b).map(|()| Some(a)),
                (a, b) => Ok(a.or(b)),
            };
            entries.par_iter().try_fold(|| None, add).try_reduce(|| None, merge)?
        } else {
            entries.iter().try_fold(None, add)?
        };
        Ok(union.unwrap_or_else(|| self.empty.clone()))
    }

    fn add(&self, sketch: Option<Sketch>, entry: &Entry) -> Result<Sketch> {
        let held = entry.held.lock().unwrap_or_else(PoisonError::into_inner).take();
        let items = (!self.guessed).then(|| self.empty.items());
        let source = &entry.source;
        match held.map_or_else(|| source.open(self.reading, items), Ok)? {
            Opened::Stored(bytes) | Opened::Foreign(bytes) => {
                let stored = load(source, &bytes)?;
                let (hash, items) = (self.empty.hash_function(), self.empty.items());
                let mut stored = self.settings.adopt(stored, hash, items).context(source.name())?;
                if let Some(sketch) = sketch {
                    stored.merge(&sketch).context(source.name())?;
                }
                Ok(stored)
            }
            Opened::Raw(input) => {
                let mut sketch = sketch.unwrap_or_else(|| self.empty.clone());
                self.read(*input, &mut sketch)?;
                Ok(sketch)
            }
        }
    }

    fn read(&self, input: Input, sketch: &mut Sketch) -> Result<()> {
        let (name, items) = (input.name().to_owned(), self.empty.items());
        ensure!(sketch.now().is_none(), "{name} has no timestamps to put in a window of time");
        if self.guessed && !input.is_void() {
            let own = input.own_items().unwrap_or(Items::Lines);
            ensure!(
                own == items,
                "{name} holds {own}, unlike the first input: choose with --items"
            );
        }
        let input = input.with_keyer(self.empty.hash_function().keyer());
        if !self.empty.is_unordered() {
            input.for_each_keys(items, |keys| sketch.insert_slice(keys))?;
            return Ok(());
        }
        let (parts, _) = input.fold(items, sketch, || self.empty.clone(), Sketch::insert_slice)?;
        parts.iter().try_for_each(|part| sketch.merge(part))
    }
}

fn load(source: &Source, bytes: &[u8]) -> Result<Sketch> {
    Sketch::from_bytes(bytes).with_context(|| source.name())
}

/// Reads a file that must be a stored sketch.
pub fn stored(source: &Source) -> Result<Sketch> {
    match source.open(&Reading::default(), None)? {
        Opened::Stored(bytes) | Opened::Foreign(bytes) => load(source, &bytes),
        Opened::Raw(_) => {
            bail!("{} is not a stored sketch; `minwise sketch` makes one", source.name())
        }
    }
}
