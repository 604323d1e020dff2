//! The files to read, and the settings that they and the flags agree on.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use minwise::{AnySketch, Items, Sketch};
use minwise_files::{Input, Opened, Reading, Source};

use crate::foreign::Tool;
use crate::message::usage;
use crate::settings::{Settings, is_blank};
use crate::stored::{Content, Shelf, Stored};

/// A file to read.
pub struct Entry {
    pub source: Source,
    /// If it was named itself and is a collection, the number of its members.
    pub members: Option<usize>,
    pub shelf: Option<Shelf>,
    /// What has been opened, and cannot be again or would cost too much.
    held: Mutex<Option<Content>>,
}

impl Entry {
    /// Keeps `content` for the next [`Inputs::open`].
    pub(super) fn hold(&self, content: Content) {
        *self.held.lock().unwrap_or_else(PoisonError::into_inner) = Some(content);
    }
}

pub struct Inputs<'a> {
    pub arguments: &'a [PathBuf],
    /// The files of each argument.
    pub groups: Vec<Vec<Entry>>,
    /// The sketch of a raw input that has no items.
    pub empty: AnySketch,
    pub(super) settings: &'a Settings,
    pub(super) reading: &'a Reading,
    /// The kind of item was chosen by the format of the first input.
    guessed: bool,
}

/// What the first file of each argument says of the settings.
#[derive(Default)]
struct Signs {
    /// The first stored sketch, emptied and held to the flags.
    stored: Option<AnySketch>,
    /// Of the first stored sketch that is not blank.
    stored_items: Option<Items>,
    /// What the first raw input with content is made of, if its format says.
    raw_items: Option<Option<Items>>,
    /// What the name of an input with no content says.
    void_items: Option<Items>,
}

impl Signs {
    /// Looks at one file. False if it has no content, so that the next should be seen too.
    fn look(&mut self, entry: &mut Entry, settings: &Settings, reading: &Reading) -> Result<bool> {
        let source = &entry.source;
        if let Some(shelf) = Shelf::open(source)? {
            self.see_stored(shelf.catalog.template(), false, settings).context(source.name())?;
            if !source.in_folder() {
                (entry.members, entry.shelf) = (Some(shelf.catalog.len()), Some(shelf));
            }
            return Ok(true);
        }
        let choice = settings.choice(self.stored.as_ref());
        let content = Content::open(source, reading, settings.shared.items, &choice)?;
        let mut has_content = true;
        match &content {
            Content::Stored(stored) => {
                let blank = matches!(&**stored, Stored::Sketch(it) if is_blank(it));
                self.see_stored(stored.like(), blank, settings).context(source.name())?;
                entry.members = stored.members().filter(|_| !source.in_folder());
                has_content = !blank;
            }
            Content::Raw(input) if input.is_void() => {
                (self.void_items, has_content) = (self.void_items.or(input.own_items()), false);
            }
            Content::Raw(input) => self.raw_items = self.raw_items.or(Some(input.own_items())),
        }
        if source.size().is_none() || entry.members.is_some() {
            entry.hold(content);
        }
        Ok(has_content)
    }

    fn see_stored(&mut self, like: &AnySketch, blank: bool, settings: &Settings) -> Result<()> {
        if self.stored.is_none() {
            self.stored = Some(settings.empty(Some(like))?);
        }
        self.stored_items = self.stored_items.or((!blank).then(|| like.items()));
        Ok(())
    }
}

impl<'a> Inputs<'a> {
    /// Settles the settings from the flags and from the first file of each argument, and starts
    /// the threads.
    ///
    /// Leaves out `output` where a folder holds it, so that a second run does not read the first's.
    /// Refuses an `output` that is a raw input.
    pub fn new(
        arguments: &'a [PathBuf],
        output: Option<&Path>,
        settings: &'a Settings,
        reading: &'a Reading,
    ) -> Result<Self> {
        let fresh = settings.empty(None)?;
        let mut sources = Source::of_each(arguments, reading)?;
        if let Some(output) = output.and_then(|it| fs::canonicalize(it).ok()) {
            leave_out(&output, &mut sources, reading)?;
        }
        let entry = |source| Entry { source, members: None, shelf: None, held: Mutex::new(None) };
        let mut groups: Vec<Vec<_>> =
            sources.into_iter().map(|it| it.into_iter().map(entry).collect()).collect();

        let mut signs = Signs::default();
        for group in &mut groups {
            for entry in group {
                if signs.look(entry, settings, reading)? {
                    break;
                }
            }
        }
        let sizes = groups.iter().flatten().map(|entry| entry.source.size());
        reading.observer().stage("reading", sizes.sum());

        let given =
            settings.shared.items.or(signs.stored_items).or(settings.tool.and_then(Tool::items));
        let items = given.or(signs.raw_items.unwrap_or(signs.void_items)).unwrap_or(Items::Lines);
        let empty = signs.stored.unwrap_or(fresh).with_items(items)?;
        settings.shared.start_threads(empty.hash_function())?;
        Ok(Self { arguments, groups, empty, settings, reading, guessed: given.is_none() })
    }

    /// Whether an argument is a collection.
    pub fn has_collection(&self) -> bool {
        self.groups.iter().flatten().any(|entry| entry.members.is_some())
    }

    /// Holds a stored sketch to the flags, and to the function and items of the other inputs.
    pub fn adopt(&self, stored: AnySketch) -> Result<AnySketch> {
        self.settings.adopt(stored, self.empty.hash_function(), self.empty.items())
    }

    pub(super) fn open(&self, entry: &Entry, reading: &Reading) -> Result<Content> {
        let held = entry.held.lock().unwrap_or_else(PoisonError::into_inner).take();
        let items = (!self.guessed).then(|| self.empty.items());
        let choice = self.settings.choice(Some(&self.empty));
        let content =
            held.map_or_else(|| Content::open(&entry.source, reading, items, &choice), Ok)?;
        if let Content::Raw(input) = &content {
            self.admit(input)?;
        }
        Ok(content)
    }

    /// Refuses a raw input whose format calls for other items than the first one's did.
    fn admit(&self, input: &Input) -> Result<()> {
        let (name, items) = (input.name(), self.empty.items());
        let own = input.own_items().unwrap_or(Items::Lines);
        let fits = !self.guessed || input.is_void() || own == items;
        ensure!(fits, "{name} holds {own}, unlike the first input: choose with --items");
        Ok(())
    }
}

fn leave_out(output: &Path, sources: &mut [Vec<Source>], reading: &Reading) -> Result<()> {
    let is_output = |it: &Source| {
        it.size().is_some() && fs::canonicalize(it.path()).is_ok_and(|it| it == output)
    };
    if let Some(source) = sources.iter().flatten().find(|it| is_output(it))
        && source.size() != Some(0)
        && Shelf::open(source)?.is_none()
        && let Opened::Raw(_) = source.open(reading, None)?
    {
        bail!(usage(format!("-o would overwrite the input {}", source.name())));
    }
    for group in sources {
        group.retain(|it| !(it.in_folder() && is_output(it)));
    }
    Ok(())
}
