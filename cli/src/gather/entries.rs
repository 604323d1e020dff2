//! The inputs as the entries of a Mash or sourmash file, named and described as that tool does.

use anyhow::{Context, Result, bail};
use minwise::{AnySketch, Sketch};
use minwise_files::foreign;
use minwise_files::{Chunk, Input, Reading, Record};
use rayon::prelude::*;

use super::counting::room_needed;
use super::inputs::{Entry, Inputs};
use crate::foreign::Tool;
use crate::message::note;
use crate::sets::{Each, check_names};
use crate::stored::Content;

/// The sketch of some sequences, and what Mash says of those that are long enough for a k-mer.
struct Sequences {
    sketch: AnySketch,
    count: u64,
    bases: u64,
    /// The first one's file and line, and its header.
    first: Option<((usize, u64), String)>,
}

impl Sequences {
    fn new(empty: &AnySketch) -> Self {
        Self { sketch: empty.clone(), count: 0, bases: 0, first: None }
    }

    /// `keys` is scratch space.
    fn add(&mut self, file: usize, record: &mut Record<'_>, keys: &mut Vec<u64>) {
        let k = self.sketch.items().kmer_length().map_or(1, u64::from);
        let (length, place) = (record.text().len() as u64, (file, record.line()));
        if record.continues() {
            self.bases += length.saturating_sub(k - 1);
        } else if length >= k {
            (self.count, self.bases) = (self.count + 1, self.bases + length);
            if self.first.as_ref().is_none_or(|first| place < first.0) {
                self.first = Some((place, header(record)));
            }
        }
        keys.clear();
        record.push_keys(keys);
        self.sketch.insert_slice(keys);
    }

    fn merged(mut self, other: Self) -> Result<Self> {
        self.sketch.merge(&other.sketch)?;
        let first = self.first.into_iter().chain(other.first).min();
        Ok(Self { count: self.count + other.count, bases: self.bases + other.bases, first, ..self })
    }
}

fn header(record: &Record<'_>) -> String {
    String::from_utf8_lossy(record.label().unwrap_or_default()).into_owned()
}

/// A header's first word, and the rest.
fn split(header: &str) -> (&str, &str) {
    header.split_once([' ', '\t']).unwrap_or((header, ""))
}

impl Inputs<'_> {
    /// An entry for each file, record or stored member; or with no `each`, one of everything.
    pub fn entries(&self, each: Option<Each>) -> Result<Vec<foreign::Entry>> {
        let files = Vec::from_iter(self.groups.iter().flatten());
        let Some(each) = each else { return self.union(&files).map(|it| vec![it]) };
        let parts = files.par_iter().map(|&file| match self.stored(file)? {
            Some(entries) => Ok(entries),
            None if each == Each::Record => self.records(file),
            None => Ok(vec![self.of_files(&[file])?]),
        });
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let origins = Vec::from_iter(files.iter().map(|it| it.source.name()));
        let named = parts.iter().zip(&origins);
        check_names(
            named.flat_map(|(part, origin)| part.iter().map(move |it| (it.label(), &**origin))),
        )?;
        Ok(parts.into_iter().flatten().collect())
    }

    fn union(&self, files: &[&Entry]) -> Result<foreign::Entry> {
        let (mut stored, mut raw) = (Vec::new(), Vec::new());
        for &file in files {
            self.stored(file)?.map_or_else(|| raw.push(file), |entries| stored.extend(entries));
        }
        if raw.len() > 1 {
            note(format_args!("the files make one sketch; --each file makes one of each"));
        }
        if !raw.is_empty() || stored.is_empty() {
            stored.push(self.of_files(&raw)?);
        }
        let mut union = stored.remove(0);
        stored.iter().try_for_each(|entry| union.merge(entry))?;
        Ok(union)
    }

    /// The entries of a stored file, held to the flags. `None` for a raw one.
    fn stored(&self, file: &Entry) -> Result<Option<Vec<foreign::Entry>>> {
        let mut entries = match self.open(file, self.reading)? {
            Content::Stored(stored) => stored.into_entries()?,
            // There may be more files than can be open at once.
            Content::Raw(_) if file.source.size().is_some() => return Ok(None),
            raw @ Content::Raw(_) => {
                file.hold(raw);
                return Ok(None);
            }
        };
        if let [only] = &mut entries[..]
            && only.label().is_empty()
        {
            only.filename = file.source.path().display().to_string();
        }
        let adopt =
            |entry: foreign::Entry| self.adopt(entry.sketch.clone()).map(|it| entry.cut_to(it));
        let adopted = entries.into_iter().map(adopt).collect::<Result<_>>();
        adopted.map(Some).with_context(|| file.source.name())
    }

    fn chunks(
        &self,
        file: &Entry,
        reading: &Reading,
    ) -> Result<impl Iterator<Item = minwise_files::Result<Chunk>> + Send> {
        let Content::Raw(input) = self.open(file, reading)? else {
            bail!("{} changed while it was read", file.source.name());
        };
        let input: Input = input.with_keyer(self.empty.hash_function().keyer());
        Ok(input.record_pieces(self.empty.items())?)
    }

    /// One entry of some raw files, under the first one's name.
    fn of_files(&self, files: &[&Entry]) -> Result<foreign::Entry> {
        let read = |empty: &AnySketch, reading: &Reading| {
            let new = || Sequences::new(empty);
            let parts = files.par_iter().enumerate().map(|(at, file)| {
                let add = |(mut all, mut keys): (Sequences, _),
                           chunk: minwise_files::Result<Chunk>| {
                    chunk?.for_each_record(|record| {
                        all.add(at, record, &mut keys);
                        Ok(())
                    })?;
                    anyhow::Ok((all, keys))
                };
                let parts =
                    self.chunks(file, reading)?.par_bridge().try_fold(|| (new(), Vec::new()), add);
                parts.map(|part| Ok(part?.0)).try_reduce(new, Sequences::merged)
            });
            parts.try_reduce(new, Sequences::merged)
        };
        let all = self.counting(files, read, |it| room_needed(&it.sketch))?;
        let path =
            files.first().map(|it| it.source.path().display().to_string()).unwrap_or_default();
        if all.count == 0 {
            note(format_args!(
                "{path} has no sequence as long as one of its {}",
                self.empty.items()
            ));
        }
        let (id, rest) = split(all.first.as_ref().map_or("", |it| &it.1));
        let comment = match all.count {
            0 => String::new(),
            1 => format!("{id} {rest}"),
            count => format!("[{count} seqs] {id} {rest} [...]"),
        };
        self.entry(all, [if self.is_mash() { &path } else { "" }, &comment, &path])
    }

    /// An entry for each record. Mash leaves out those that are too short for a k-mer.
    fn records(&self, file: &Entry) -> Result<Vec<foreign::Entry>> {
        let path = file.source.path().display().to_string();
        let read = |empty: &AnySketch, reading: &Reading| {
            let (mut all, mut keys) = (Vec::<(String, Sequences)>::new(), Vec::new());
            for chunk in self.chunks(file, reading)? {
                chunk?.for_each_record(|record| {
                    if !record.continues() && (record.label().is_some() || !record.is_blank()) {
                        // A query drops the buffers of the one that has ended.
                        all.last().map(|it| it.1.sketch.hashes());
                        let name = record.label().map(|_| header(record));
                        let name = name.unwrap_or_else(|| format!("{path}:{}", record.line()));
                        all.push((name, Sequences::new(empty)));
                    }
                    all.last_mut().into_iter().for_each(|it| it.1.add(0, record, &mut keys));
                    Ok(())
                })?;
            }
            Ok(all)
        };
        let most_room =
            |all: &Vec<(_, Sequences)>| all.iter().flat_map(|it| room_needed(&it.1.sketch)).max();
        let mut all = self.counting(&[file], read, most_room)?;
        let count = all.len();
        all.retain(|it| it.1.count > 0 || !self.is_mash());
        if all.len() < count {
            let short = count - all.len();
            note(format_args!(
                "{path}: as in Mash, records shorter than a k-mer are left out: {short}"
            ));
        }
        let entry = |(header, one): (String, _)| {
            let (id, rest) = if self.is_mash() { split(&header) } else { (&*header, "") };
            self.entry(one, [id, rest, &path])
        };
        all.into_iter().map(entry).collect()
    }

    fn is_mash(&self) -> bool {
        Tool::of(self.empty.hash_function()) == Some(Tool::Mash)
    }

    fn entry(&self, all: Sequences, [name, comment, path]: [&str; 3]) -> Result<foreign::Entry> {
        // The bases of reads say nothing of their genome's length.
        let are_reads = matches!(&all.sketch, AnySketch::MinCount(it) if it.min_count() > 1);
        let mut entry = foreign::Entry::counted(name, all.sketch)?;
        (entry.comment, entry.filename) = (comment.into(), path.into());
        entry.length = if are_reads { 0 } else { all.bases };
        entry.abundances.take_if(|_| !self.settings.abundance);
        Ok(entry)
    }
}
