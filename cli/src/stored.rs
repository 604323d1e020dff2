//! The one place where stored inputs are loaded, and the one where sketches are written.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use minwise::{AnySketch, Catalog, Collection, Items, Sketch, SketchKind};
use minwise_files::foreign::{self, Choice, Entry, Format};
use minwise_files::{Input, Opened, Reading, Source};

use crate::foreign::{collection, members};
use crate::output;

pub enum Stored {
    Sketch(AnySketch),
    Collection(Collection),
    /// The sketches of another tool's file, with what it says of them. There is at least one.
    Foreign(Vec<Entry>),
}

/// What is stored, without what another tool's file says of it.
pub enum Plain {
    Sketch(AnySketch),
    Collection(Collection),
}

/// What a file holds.
pub enum Content {
    Stored(Box<Stored>),
    Raw(Box<Input>),
}

impl Content {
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
            Opened::Foreign(bytes) => Stored::from_foreign(&bytes, choice),
        };
        Ok(Self::Stored(Box::new(stored.with_context(|| source.name())?)))
    }
}

impl Stored {
    fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(match SketchKind::of(bytes)? {
            Some(SketchKind::Collection) => Self::Collection(Collection::from_bytes(bytes)?),
            Some(kind @ SketchKind::LshIndex) => {
                bail!("it is a stored {kind}, which only the library reads")
            }
            _ => Self::Sketch(AnySketch::from_bytes(bytes)?),
        })
    }

    fn from_foreign(bytes: &[u8], choice: &Choice) -> Result<Self> {
        let entries = foreign::read(bytes, choice)?;
        ensure!(!entries.is_empty(), "it holds no sketch");
        Ok(Self::Foreign(entries))
    }

    /// Reads a file that must be a stored sketch or collection.
    pub fn read(source: &Source, reading: &Reading, choice: &Choice) -> Result<Self> {
        match Content::open(source, reading, None, choice)? {
            Content::Stored(stored) => Ok(*stored),
            Content::Raw(_) => {
                bail!("{} is not a stored sketch; `minwise sketch` makes one", source.name())
            }
        }
    }

    /// A sketch with its settings.
    pub fn like(&self) -> &AnySketch {
        match self {
            Self::Sketch(it) => it,
            Self::Collection(it) => it.template(),
            Self::Foreign(entries) => &entries[0].sketch,
        }
    }

    /// The number of its members, unless it is one sketch.
    pub fn members(&self) -> Option<usize> {
        match self {
            Self::Sketch(_) => None,
            Self::Collection(it) => Some(it.len()),
            Self::Foreign(entries) => Some(entries.len()).filter(|&count| count > 1),
        }
    }

    /// Another tool's file is a sketch if it holds one, and else a collection.
    pub fn into_plain(self) -> Result<Plain> {
        Ok(match self {
            Self::Sketch(it) => Plain::Sketch(it),
            Self::Collection(it) => Plain::Collection(it),
            Self::Foreign(mut one) if one.len() == 1 => Plain::Sketch(one.remove(0).sketch),
            Self::Foreign(entries) => Plain::Collection(collection(entries)?),
        })
    }

    /// A collection's members come in order of name.
    pub fn into_entries(self) -> Result<Vec<Entry>> {
        Ok(match self {
            Self::Sketch(it) => vec![Entry::counted("", it)?],
            Self::Collection(it) => members(&it),
            Self::Foreign(entries) => entries,
        })
    }

    /// The sketch of all its items.
    pub fn into_union(self) -> Result<AnySketch> {
        Ok(match self.into_plain()? {
            Plain::Sketch(it) => it,
            Plain::Collection(it) => it.union(),
        })
    }

    /// Writes it in the format that its function and `path` call for.
    pub fn save(self, path: &Path) -> Result<()> {
        let format = Format::for_path(path, self.like());
        self.save_as(path, format)
    }

    /// `None` is minwise's own form.
    pub fn save_as(self, path: &Path, format: Option<Format>) -> Result<()> {
        if let Some(format) = format {
            let bytes = foreign::write(format, &self.into_entries()?)?;
            return output::to_file(path, |out| Ok(out.write_all(&bytes)?));
        }
        let plain = self.into_plain()?;
        output::to_file(path, |out| {
            Ok(match plain {
                Plain::Sketch(it) => out.write_all(&it.to_bytes()),
                Plain::Collection(it) => it.write_to(out),
            }?)
        })
    }
}

/// A collection in an uncompressed file, whose members are read only when they are needed.
pub struct Shelf {
    pub catalog: Catalog,
    source: Source,
}

impl Shelf {
    /// `None` if the file is anything else.
    pub fn open(source: &Source) -> Result<Option<Self>> {
        let Some(size) = source.size() else { return Ok(None) };
        let catalog = read_catalog(source.path(), size).with_context(|| source.name())?;
        Ok(catalog.map(|catalog| Self { catalog, source: source.clone() }))
    }

    /// A reader for one thread.
    pub fn reader(&self) -> Result<ShelfReader<'_>> {
        Ok(ShelfReader { shelf: self, file: File::open(self.source.path())?, buffer: Vec::new() })
    }
}

fn read_catalog(path: &Path, size: u64) -> Result<Option<Catalog>> {
    // What is wrong with a file that is no collection is for its own reader to say.
    let (Ok(mut file), mut head) = (File::open(path), vec![0; 32]) else { return Ok(None) };
    if file.read_exact(&mut head).is_err()
        || SketchKind::of(&head) != Ok(Some(SketchKind::Collection))
    {
        return Ok(None);
    }
    let stated = SketchKind::stored_len(&head)?;
    ensure!(size >= stated, "it is truncated: {size} of {stated} bytes");
    ensure!(size == stated, "it goes on past its {stated} bytes");
    let rest = Catalog::stored_len(&head)?.min(size).saturating_sub(head.len() as u64);
    head.reserve_exact(rest as usize);
    file.take(rest).read_to_end(&mut head)?;
    Ok(Some(Catalog::from_bytes(&head)?))
}

pub struct ShelfReader<'a> {
    shelf: &'a Shelf,
    file: File,
    buffer: Vec<u8>,
}

impl ShelfReader<'_> {
    /// The stored bytes of some members.
    pub fn read(&mut self, members: Range<usize>) -> Result<&[u8]> {
        let span = self.shelf.catalog.span(members);
        let length = usize::try_from(span.end - span.start)?;
        self.buffer.resize(length.max(self.buffer.len()), 0);
        self.file.seek(SeekFrom::Start(span.start))?;
        self.file.read_exact(&mut self.buffer[..length])?;
        Ok(&self.buffer[..length])
    }
}
