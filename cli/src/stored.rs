//! The one place where stored inputs are loaded, and the one where sketches are written.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use minwise::{AnySketch, Catalog, Collection, Items, Sketch, SketchKind};
use minwise_files::{Input, Opened, Reading, Source};

use crate::output;

pub enum Stored {
    Sketch(AnySketch),
    Collection(Collection),
}

/// What a file holds.
pub enum Content {
    Stored(Box<Stored>),
    Raw(Box<Input>),
}

impl Content {
    /// `items` is what the user asked for, if anything.
    pub fn open(source: &Source, reading: &Reading, items: Option<Items>) -> Result<Self> {
        let stored = match source.open(reading, items)? {
            Opened::Raw(input) => return Ok(Self::Raw(input)),
            Opened::Stored(bytes) | Opened::Foreign(bytes) => Stored::from_bytes(&bytes),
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

    /// Reads a file that must be a stored sketch or collection.
    pub fn read(source: &Source, reading: &Reading) -> Result<Self> {
        match Content::open(source, reading, None)? {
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
        }
    }

    /// The sketch of all its items.
    pub fn into_union(self) -> AnySketch {
        match self {
            Self::Sketch(it) => it,
            Self::Collection(it) => it.union(),
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        output::to_file(path, |out| {
            Ok(match self {
                Self::Sketch(it) => out.write_all(&it.to_bytes()),
                Self::Collection(it) => it.write_to(out),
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
