//! A saved index: the settings, and the form and place of every record. `docs/format.md` has the
//! layout. It is written and read as a stream of frames, so it need not fit in memory.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use minwise::dedup::Rule;
use minwise::{BottomK, Items};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::records::{ContentDigest, Saved, Store, digest};
use super::spill_vec::{join, read_words, split};
use crate::corpus::resources::{Resources, filled};
use crate::write::output::cannot_write;
use crate::{Error, ErrorKind, Result};

const MAGIC: [u8; 8] = *b"\x89MWI\r\n\x1A\n";
const VERSION: u32 = 1;

/// The kinds of frame.
const SETTINGS: u32 = 1;
const ENTRIES: u32 = 2;
const END: u32 = 3;

/// A frame of entries is closed once it has this many words. With one more entry, it stays below
/// the most that is read. The settings may hold 2^24 coefficients.
const FRAME: usize = 1 << 16;
const MOST_ENTRIES: u32 = 1 << 21;
const MOST_SETTINGS: u32 = 1 << 26;

/// An open index whose settings have been read.
pub(crate) struct Index {
    pub rule: Rule,
    /// `None` if it was made of no input at all.
    pub items: Option<Items>,
    path: PathBuf,
    frames: Frames,
}

enum Entry<'a> {
    /// The name of the file whose records follow.
    File(&'a str),
    /// `at` is the position of the form in the index.
    Record { form: &'a [u32], line: u64, at: u64 },
}

struct Frames {
    name: String,
    file: File,
    stamp: (u64, Option<SystemTime>),
    /// The position of the next frame in words, and the checksum of the last.
    at: u64,
    checksum: u64,
}

fn stamp(file: &File) -> io::Result<(u64, Option<SystemTime>)> {
    file.metadata().map(|about| (about.len(), about.modified().ok()))
}

/// Each checksum covers a frame's kind and length, its words, and through `before` all earlier ones.
fn checksum(before: u64, kind: u32, little_endian: &[u32]) -> u64 {
    let seed = before ^ join(kind, little_endian.len() as u32);
    xxh3_64_with_seed(bytemuck::cast_slice(little_endian), seed)
}

impl Frames {
    fn damaged(&self, cause: &str) -> Error {
        Error::new(ErrorKind::Damaged, format!("{}: the saved index {cause}", self.name))
    }

    fn read(&self, at: u64, count: u32) -> Result<Vec<u32>> {
        if at + u64::from(count) > self.stamp.0 / 4 {
            return Err(self.damaged("is truncated"));
        }
        let mut words = filled(0, count as usize)?;
        read_words(&self.file, at, &mut words).map_err(|error| Error::io(&self.name, error))?;
        Ok(words)
    }

    /// The kind of the next frame, the position of its words, and those words.
    fn next(&mut self, most: u32) -> Result<(u32, u64, Vec<u32>)> {
        let (head, start) = (self.read(self.at, 2)?, self.at + 2);
        let (kind, length) = (head[0], head[1]);
        if length > most {
            return Err(self.damaged("is damaged: a frame is too long"));
        }
        let mut words = self.read(start, length + 2)?;
        let stated = words.split_off(length as usize);
        words.iter_mut().for_each(|word| *word = word.to_le());
        self.checksum = checksum(self.checksum, kind, &words);
        if self.checksum != join(stated[0], stated[1]) {
            return Err(self.damaged("is damaged: a checksum is wrong"));
        }
        words.iter_mut().for_each(|word| *word = u32::from_le(*word));
        self.at = start + u64::from(length) + 2;
        Ok((kind, start, words))
    }
}

impl Index {
    /// The index at `path`, or `None` if that is something else.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        if path == Path::new("-") || !path.is_file() {
            return Ok(None);
        }
        let name = path.display().to_string();
        let failed = |error| Error::io(&name, error);
        let (file, mut head) = (File::open(path).map_err(failed)?, Vec::new());
        (&file).take(8).read_to_end(&mut head).map_err(failed)?;
        // With one byte wrong it is a damaged index, unless that makes it a stored sketch.
        let right = head.iter().zip(MAGIC).filter(|(ours, theirs)| **ours == *theirs).count();
        let is_damaged = right == MAGIC.len() - 1 && head[3] != b'S';
        if !is_damaged && (head.is_empty() || right < head.len()) {
            return Ok(None);
        }
        let stamp = stamp(&file).map_err(failed)?;
        let mut frames = Frames { name, file, stamp, at: 3, checksum: 0 };
        match frames.read(2, 1)?[0] {
            _ if is_damaged => return Err(frames.damaged("is damaged: its first bytes are wrong")),
            VERSION => {}
            0 => return Err(frames.damaged("is damaged: it has no version")),
            later => return Err(frames.damaged(&format!("needs a newer minwise: version {later}"))),
        }
        let (kind, _, words) = frames.next(MOST_SETTINGS)?;
        let settings = (kind == SETTINGS).then(|| decode_settings(&words)).flatten();
        let settings = settings.ok_or_else(|| frames.damaged("is damaged: it has no settings"))?;
        let (rule, items) =
            settings.map_err(|error| frames.damaged(&format!("cannot be used: {error}")))?;
        Ok(Some(Self { rule, items, path: path.to_owned(), frames }))
    }

    pub fn name(&self) -> &str {
        &self.frames.name
    }

    pub fn size(&self) -> u64 {
        self.frames.stamp.0
    }

    /// Adds its records to `store`, in one pass. Their forms stay where they are.
    pub fn load(&mut self, store: &mut Store) -> Result<()> {
        let first = store.len();
        self.for_each_entry(&store.resources.clone(), |entry| match entry {
            Entry::File(name) => {
                store.start_file(name);
                Ok(())
            }
            Entry::Record { form, line, at } => store.push(form, digest(form), line, Some(at)),
        })?;
        let file = self.frames.file.try_clone().map_err(|error| Error::io(self.name(), error))?;
        store.attach(Saved { records: first..store.len(), path: self.path.clone(), file });
        Ok(())
    }

    /// The name and the [`ContentDigest`] of each of its files, in one pass.
    pub fn files(&mut self, resources: &Resources) -> Result<Vec<(String, u128)>> {
        let (mut names, mut digests, mut current) = (Vec::new(), Vec::new(), None);
        resources.stage("reading the old index", Some(self.size()));
        self.for_each_entry(resources, |entry| {
            match entry {
                Entry::File(name) => {
                    names.push(name.to_owned());
                    digests.extend(current.replace(ContentDigest::default()).map(|it| it.finish()));
                }
                Entry::Record { form, .. } => current.get_or_insert_default().push(digest(form)),
            }
            Ok(())
        })?;
        digests.extend(current.map(|it| it.finish()));
        Ok(names.into_iter().zip(digests).collect())
    }

    fn for_each_entry(
        &mut self,
        resources: &Resources,
        mut visit: impl FnMut(Entry<'_>) -> Result<()>,
    ) -> Result<()> {
        let (frames, bands, mut records) = (&mut self.frames, self.rule.bands(), 0u32);
        let (lengths, mut named) = (bands..=bands + self.rule.k() + 1, false);
        loop {
            let (kind, start, words) = frames.next(MOST_ENTRIES)?;
            resources.advance(4 * words.len() as u64)?;
            let malformed = || frames.damaged("is damaged: its records are malformed");
            if kind == END && words == [records] {
                break;
            } else if kind != ENTRIES {
                return Err(malformed());
            }
            let mut rest = &words[..];
            while let [length, after @ ..] = rest {
                rest = match (*length as usize, after) {
                    (0, _) => {
                        let (name, after) = take_bytes(after).ok_or_else(malformed)?;
                        visit(Entry::File(&String::from_utf8_lossy(&name)))?;
                        named = true;
                        after
                    }
                    (length, [low, high, after @ ..]) if named && lengths.contains(&length) => {
                        let at = start + (words.len() - after.len()) as u64;
                        let (form, after) = after.split_at_checked(length).ok_or_else(malformed)?;
                        visit(Entry::Record { form, line: join(*low, *high), at })?;
                        records = records.checked_add(1).ok_or_else(malformed)?;
                        after
                    }
                    _ => return Err(malformed()),
                };
            }
        }
        if 4 * frames.at != frames.stamp.0 {
            return Err(frames.damaged("is followed by other data"));
        }
        Ok(())
    }

    /// Fails if it has been written to since it was opened.
    pub fn check_unchanged(&self) -> Result<()> {
        let Frames { name, file, stamp: before, .. } = &self.frames;
        if stamp(file).map_err(|error| Error::io(name, error))? != *before {
            return Err(Error::new(ErrorKind::Changed, format!("{name} changed while in use")));
        }
        Ok(())
    }
}

/// The hash function and the kind of item are those of an empty stored sketch.
fn encode_settings(rule: &Rule, items: Option<Items>) -> Result<Vec<u32>> {
    let sketch = BottomK::new(1, rule.hash())?.with_items(items.unwrap_or_default())?;
    let mut words = vec![rule.k() as u32, rule.bands() as u32];
    words.extend(split(rule.threshold().to_bits()));
    words.push(items.is_some().into());
    push_bytes(&sketch.to_bytes(), &mut words);
    Ok(words)
}

fn decode_settings(words: &[u32]) -> Option<minwise::Result<(Rule, Option<Items>)>> {
    let (&[k, bands, low, high, has_items], rest) = words.split_first_chunk()?;
    let settings = BottomK::from_bytes(&take_bytes(rest)?.0).and_then(|sketch| {
        let rule = Rule::new(k as usize, sketch.hash_function(), f64::from_bits(join(low, high)))?;
        Ok((rule, (has_items > 0).then_some(sketch.items())))
    });
    (!settings.as_ref().is_ok_and(|it| it.0.bands() != bands as usize)).then_some(settings)
}

/// Appends the number of bytes, and then the bytes with zeros to fill their last word.
fn push_bytes(bytes: &[u8], words: &mut Vec<u32>) {
    words.push(bytes.len() as u32);
    let word = |four: &[u8]| four.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
    words.extend(bytes.chunks(4).map(word));
}

fn take_bytes(words: &[u32]) -> Option<(Vec<u8>, &[u32])> {
    let (&length, rest) = words.split_first()?;
    let (words, rest) = rest.split_at_checked(length.div_ceil(4) as usize)?;
    Some((words.iter().flat_map(|word| word.to_le_bytes()).take(length as usize).collect(), rest))
}

/// Writes the index of all the records of `store` to `out`, which is the file at `path`.
pub(crate) fn save(
    store: &Store,
    items: Option<Items>,
    path: &Path,
    out: &mut impl Write,
) -> Result<()> {
    let failed = |error| cannot_write(path, error);
    out.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat()).map_err(failed)?;
    let mut last = 0;
    let mut write = |kind: u32, words: &mut Vec<u32>| {
        words.iter_mut().for_each(|word| *word = word.to_le());
        last = checksum(last, kind, words);
        let [head, tail] = [[kind, words.len() as u32], split(last)].map(|it| it.map(u32::to_le));
        for part in [&head[..], words, &tail] {
            out.write_all(bytemuck::cast_slice(part)).map_err(failed)?;
        }
        words.clear();
        Ok::<_, Error>(())
    };
    write(SETTINGS, &mut encode_settings(&store.rule, items)?)?;

    store.resources.stage("saving the index", Some(store.form_bytes()));
    let (mut words, mut form, mut files) =
        (Vec::new(), Vec::new(), store.files().iter().peekable());
    let mut unreported = 0;
    for record in 0..store.len() {
        if let Some((_, name)) = files.next_if(|file| file.0 == record) {
            words.push(0);
            push_bytes(name.as_bytes(), &mut words);
        }
        store.load(record, &mut form)?;
        words.push(form.len() as u32);
        words.extend(split(store.place(record)?.line.unwrap_or(0)));
        words.extend_from_slice(&form);
        unreported += 4 * form.len() as u64;
        if words.len() >= FRAME || record + 1 == store.len() {
            store.resources.advance(std::mem::take(&mut unreported))?;
            write(ENTRIES, &mut words)?;
        }
    }
    write(END, &mut vec![store.len()])
}
