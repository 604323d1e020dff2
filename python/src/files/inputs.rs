//! The files of a call, and the settings that they agree on.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use minwise::{AnySketch, BottomK, Collection, Items, PolyHash, Sketch as _, SketchKind};
use minwise_files::{Error, ErrorKind, Input, Opened, Reading, Result, Source};

pub enum Content {
    Raw(Box<Input>),
    Sketch(Box<AnySketch>),
    Collection(Box<Collection>),
}

pub struct File {
    pub source: Source,
    /// A pipe that has been opened, and cannot be again.
    held: Mutex<Option<Content>>,
}

pub struct Inputs<'a> {
    pub files: Vec<File>,
    /// The sketch of a file that has no items.
    pub empty: AnySketch,
    /// The kind of item, unless the first file chose it.
    asked: Option<Items>,
    reading: &'a Reading,
}

impl<'a> Inputs<'a> {
    /// Looks at the first file that has content, for what `like` leaves open.
    pub fn new(paths: &[PathBuf], like: Option<AnySketch>, reading: &'a Reading) -> Result<Self> {
        let sources = Source::of_each(paths, reading)?.into_iter().flatten();
        let mut files = Vec::from_iter(sources.map(|source| File { source, held: None.into() }));
        let mut asked = like.as_ref().map(AnySketch::items).filter(|&it| it != Items::Keys);
        let (mut like, mut own) = (like, None);
        let looked_at = if asked.is_none() { files.len() } else { 0 };
        for file in &mut files[..looked_at] {
            let content = open(&file.source, reading, None)?;
            let (stored, is_void) = match &content {
                Content::Sketch(it) => (Some(&**it), false),
                Content::Collection(it) => (Some(it.template()), false),
                Content::Raw(input) => {
                    own = input.own_items().or(own.filter(|_| input.is_void()));
                    (None, input.is_void())
                }
            };
            asked = stored.map(AnySketch::items);
            like = like.or_else(|| stored.cloned());
            if file.source.size().is_none() {
                file.held = Some(content).into();
            }
            if !is_void {
                break;
            }
        }
        let plain = || BottomK::new(1024, &PolyHash::default()).map(AnySketch::from);
        let items = asked.or(own).unwrap_or(Items::Lines);
        let mut empty = like.map_or_else(plain, Ok)?.with_items(items)?;
        empty.clear();
        Ok(Self { files, empty, asked, reading })
    }

    /// Refuses a raw file whose format calls for other items than the first one's did.
    pub fn open(&self, file: &File) -> Result<Content> {
        let held = file.held.lock().unwrap_or_else(PoisonError::into_inner).take();
        let content = held.map_or_else(|| open(&file.source, self.reading, self.asked), Ok)?;
        if let (Content::Raw(input), None) = (&content, self.asked) {
            let own = input.own_items().unwrap_or(Items::Lines);
            if own != self.empty.items() && input.is_readable() && !input.is_void() {
                let cause = format!("it holds {own}, unlike the first file: give `like` its items");
                return Err(Error::new(ErrorKind::Sketch, cause).at(input.name()));
            }
        }
        Ok(content)
    }
}

fn open(source: &Source, reading: &Reading, items: Option<Items>) -> Result<Content> {
    let load = |bytes: &[u8]| match SketchKind::of(bytes)? {
        Some(SketchKind::Collection) => {
            Ok(Content::Collection(Collection::from_bytes(bytes)?.into()))
        }
        _ => Ok(Content::Sketch(AnySketch::from_bytes(bytes)?.into())),
    };
    let refusal = |kind, cause: &dyn std::fmt::Display| Error::new(kind, cause).at(source.name());
    match source.open(reading, items)? {
        Opened::Raw(input) => Ok(Content::Raw(input)),
        Opened::Stored(bytes) => {
            load(&bytes).map_err(|error: minwise::Error| refusal(ErrorKind::Damaged, &error))
        }
        Opened::Foreign(_) => {
            Err(refusal(ErrorKind::Unreadable, &"it is another tool's sketch: see minwise.compat"))
        }
    }
}

/// Adds all that a file holds to a sketch. A collection stands for the union of its members.
pub fn add(content: Content, sketch: &mut AnySketch) -> Result<()> {
    match content {
        Content::Raw(input) => input.sketch_into(sketch).map(drop),
        Content::Sketch(stored) => Ok(sketch.merge(&stored)?),
        Content::Collection(all) => Ok(sketch.merge(&all.union())?),
    }
}
