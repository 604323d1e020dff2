//! Stored sketches and collections, ours and other tools': loading, merging and saving them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use minwise::{AnySketch, Collection, Items, Sketch, SketchKind};

use super::names::renamed_repeats;
use super::sets::name_order;
use super::settings::is_blank;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::foreign::{self, Choice, Entry, SketchFormat};
use crate::input::content::Input;
use crate::input::open::Opened;
use crate::input::source::Source;
use crate::message::message;
use crate::options::Reading;
use crate::write::output::Output;

/// What a file of sketches holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stored {
    /// One sketch.
    Sketch(AnySketch),
    /// Named sketches.
    Collection(Collection),
    /// The sketches of another tool's file, with what it says of them. There must be at least one.
    Foreign(Vec<Entry>),
}

/// An input that has been opened, and decoded if it is stored.
pub(super) enum Loaded {
    Stored(Box<Stored>),
    Raw(Box<Input>),
}

impl Loaded {
    /// `items` is what the user asked for, if anything, and `choice` is for another tool's file.
    pub fn open(
        source: &Source,
        reading: &Reading,
        items: Option<Items>,
        choice: &Choice,
    ) -> Result<Self> {
        let stored = match source.open(reading, items)? {
            Opened::Raw(input) => return Ok(Self::Raw(input)),
            Opened::Stored(bytes) => Stored::from_bytes(&bytes),
            Opened::Foreign(bytes) => foreign::read(&bytes, choice).and_then(Stored::from_entries),
        };
        Ok(Self::Stored(Box::new(stored.context(|| source.name())?)))
    }
}

/// The library's refusal of some stored bytes.
pub(super) fn damaged(error: minwise::Error) -> Error {
    Error::new(ErrorKind::Damaged, error)
}

fn no_sketch() -> Error {
    Error::new(ErrorKind::Unreadable, "it holds no sketch")
}

impl Stored {
    pub(super) fn from_bytes(bytes: &[u8]) -> Result<Self> {
        match SketchKind::of(bytes).map_err(damaged)? {
            Some(SketchKind::Collection) => Collection::from_bytes(bytes).map(Self::Collection),
            Some(kind @ SketchKind::LshIndex) => {
                let cause = format!("it is a stored {kind}, which only the library reads");
                return Err(Error::new(ErrorKind::Unreadable, cause));
            }
            _ => AnySketch::from_bytes(bytes).map(Self::Sketch),
        }
        .map_err(damaged)
    }

    pub(super) fn from_entries(entries: Vec<Entry>) -> Result<Self> {
        if entries.is_empty() { Err(no_sketch()) } else { Ok(Self::Foreign(entries)) }
    }

    /// Reads a file that must be a stored sketch or collection.
    #[doc(hidden)] // It is internal, and may change.
    pub fn read(source: &Source, reading: &Reading, choice: &Choice) -> Result<Self> {
        let Loaded::Stored(stored) = Loaded::open(source, reading, None, choice)? else {
            let name = source.name();
            let cause = format!("{name} is not a stored sketch; `minwise sketch` makes one");
            return Err(Error::new(ErrorKind::Unreadable, cause));
        };
        Ok(*stored)
    }

    /// A sketch with its settings.
    pub(super) fn like(&self) -> &AnySketch {
        match self {
            Self::Sketch(it) => it,
            Self::Collection(it) => it.template(),
            Self::Foreign(entries) => &entries[0].sketch,
        }
    }

    /// The number of its members, unless it is one sketch. Another tool's file is one sketch if it
    /// holds no more.
    #[doc(hidden)] // It is internal, and may change.
    pub fn members(&self) -> Option<usize> {
        match self {
            Self::Sketch(_) => None,
            Self::Collection(it) => Some(it.len()),
            Self::Foreign(entries) => Some(entries.len()).filter(|&count| count != 1),
        }
    }

    /// The name of each sketch, as [`into_collection`](Self::into_collection) gives them.
    pub(super) fn names(&self) -> Vec<Cow<'_, str>> {
        match self {
            Self::Sketch(_) => vec!["#1".into()],
            Self::Collection(all) => all.names().map(Cow::from).collect(),
            Self::Foreign(entries) => names_of(entries),
        }
    }

    /// The sketch at a position of [`names`](Self::names), with all that the file says of it.
    pub(super) fn member(&self, at: usize) -> Cow<'_, Entry> {
        match self {
            Self::Sketch(it) => Cow::Owned(Entry::new("", it.clone())),
            Self::Collection(all) => Cow::Owned(Entry::new(all.name(at), all.sketch(at))),
            Self::Foreign(entries) => Cow::Borrowed(&entries[at]),
        }
    }

    /// The comment of each name that has one. A single sketch goes by its `path`, so its own name
    /// stands in for a comment.
    pub(super) fn comments(&self, path: &str) -> HashMap<String, String> {
        let Self::Foreign(entries) = self else { return HashMap::new() };
        let pairs = match &entries[..] {
            [only] if only.comment.is_empty() => vec![(path.into(), &only.name)],
            [only] => vec![(path.into(), &only.comment)],
            _ => names_of(entries).into_iter().zip(entries.iter().map(|it| &it.comment)).collect(),
        };
        let pairs = pairs.into_iter().filter(|it| !it.1.is_empty());
        pairs.map(|(name, comment)| (name.into_owned(), comment.clone())).collect()
    }

    /// The sketch of all its items.
    pub fn into_union(self) -> Result<AnySketch> {
        match self {
            Self::Sketch(it) => Ok(it),
            Self::Foreign(mut one) if one.len() == 1 => Ok(one.remove(0).sketch),
            many => Ok(many.into_collection()?.union()),
        }
    }

    /// Its members. A sketch without a name is called `#1`, `#2` and so on, by its position.
    /// The repeats of a name are `name#2`, `name#3` and so on.
    pub fn into_collection(self) -> Result<Collection> {
        match self {
            Self::Collection(it) => Ok(it),
            other => collection_of(&other.entries()?),
        }
    }

    /// Its sketches as another tool's file has them. A collection's come in order of name.
    pub(super) fn entries(&self) -> Result<Cow<'_, [Entry]>> {
        Ok(match self {
            Self::Sketch(it) => vec![Entry::counted("", it.clone())?].into(),
            Self::Collection(all) => {
                let entry = |at| Entry::new(all.name(at), all.sketch(at));
                name_order(all).into_iter().map(entry).collect()
            }
            Self::Foreign(entries) => entries.into(),
        })
    }

    /// The union of two sketches, or two collections merged by name.
    pub(super) fn merged(self, other: Self) -> Result<Self> {
        let are_many = self.members().is_some();
        match (self, other) {
            (_, b) if b.members().is_some() != are_many => Err(Error::mismatch(message!(
                "only one is a collection: `minwise sketch` adds a sketch to it, or with <union> \
                 makes one sketch of both"
            ))),
            (Self::Foreign(a), Self::Foreign(b)) => merged_entries(a, b).map(Self::Foreign),
            (a, b) if are_many => {
                let (mut a, b) = (a.into_collection()?, b.into_collection()?);
                Ok(a.merge(&b).map(|()| Self::Collection(a))?)
            }
            (a, b) => {
                let (mut a, mut b) = (a.into_union()?, b.into_union()?);
                if is_blank(&a) {
                    a = a.with_items(b.items())?;
                } else if is_blank(&b) {
                    b = b.with_items(a.items())?;
                }
                Ok(a.merge(&b).map(|()| Self::Sketch(a))?)
            }
        }
    }

    /// Writes it, whole or not at all, in the format that its hash function and `path` call for.
    /// `-` is standard output.
    pub fn save(&self, path: &Path) -> Result<()> {
        if matches!(self, Self::Foreign(entries) if entries.is_empty()) {
            return Err(no_sketch());
        }
        self.save_as(path, SketchFormat::for_path(path, self.like()))
    }

    /// `None` is minwise's own format.
    pub(super) fn save_as(&self, path: &Path, format: Option<SketchFormat>) -> Result<()> {
        let mut out = Output::create(path)?;
        self.write_as(format, &mut out)?;
        out.commit()
    }

    pub(super) fn write_as(&self, format: Option<SketchFormat>, mut out: impl Write) -> Result<()> {
        let written = match (self, format) {
            (_, Some(format)) => out.write_all(&foreign::write(format, &self.entries()?)?),
            (Self::Sketch(it), None) => out.write_all(&it.to_bytes()),
            (Self::Collection(it), None) => it.write_to(&mut out),
            (Self::Foreign(entries), None) => match &entries[..] {
                [one] => out.write_all(&one.sketch.to_bytes()),
                many => collection_of(many)?.write_to(&mut out),
            },
        };
        written.map_err(Error::of_io)
    }
}

/// A name for each entry, and no two alike.
fn names_of(entries: &[Entry]) -> Vec<Cow<'_, str>> {
    let mut names =
        Vec::from_iter(entries.iter().zip(1..).map(|(entry, at)| match entry.label() {
            "" => Cow::Owned(format!("#{at}")),
            label => Cow::Borrowed(label),
        }));
    for (at, name) in renamed_repeats(&names) {
        names[at] = name.into();
    }
    names
}

/// The sketches of another tool's file as a collection. Bottom-k ones are cut to the least k among
/// them, and each scaled one keeps its own threshold.
fn collection_of(entries: &[Entry]) -> Result<Collection> {
    let sketches = || entries.iter().map(|it| &it.sketch);
    let threshold = |it: &&AnySketch| it.to_scaled().map_or(0, |it| it.threshold());
    let smallest = sketches().filter(|it| it.k().is_some()).min_by_key(|it| it.k());
    let template = smallest.or_else(|| sketches().max_by_key(threshold)).ok_or_else(no_sketch)?;
    let mut all = Collection::new(template.clone())?;
    for (name, entry) in names_of(entries).iter().zip(entries) {
        let member = match (all.template(), &entry.sketch) {
            (AnySketch::Scaled(like), AnySketch::Scaled(it))
                if it.threshold() != like.threshold()
                    && it.hash_function() == like.hash_function() =>
            {
                &like.clone().with_hashes(it.threshold(), it.hashes())?.into()
            }
            (AnySketch::BottomK(like), it) if it.k() > Some(like.k()) => {
                &it.clone().cut_to(like.k())?
            }
            (_, it) => it,
        };
        all.insert(name, member)?;
    }
    Ok(all)
}

/// Merges two single sketches, or two files of many by name.
fn merged_entries(mut all: Vec<Entry>, more: Vec<Entry>) -> Result<Vec<Entry>> {
    if let ([one], [other]) = (&mut all[..], &more[..]) {
        return one.merge(other).map(|()| all);
    }
    let owned_names = |of| Vec::from_iter(names_of(of).into_iter().map(Cow::into_owned));
    let (ours, theirs) = (owned_names(&all), owned_names(&more));
    let mut places: HashMap<_, _> = ours.into_iter().zip(0..).collect();
    for (name, entry) in theirs.into_iter().zip(more) {
        // The library names any difference of function or items.
        all.first().map(|first| first.sketch.jaccard(&entry.sketch)).transpose()?;
        match *places.entry(name).or_insert(all.len()) {
            at if at < all.len() => all[at].merge(&entry)?,
            _ => all.push(entry),
        }
    }
    Ok(all)
}
