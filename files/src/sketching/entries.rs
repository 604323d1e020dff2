//! The inputs as the entries of a Mash or sourmash file, named and described as that tool does.

use std::collections::BTreeSet;

use minwise::{AnySketch, Sketch};
use rayon::prelude::*;

use super::function::Tool;
use super::inputs::{InputFile, Inputs};
use super::job::Grouping;
use super::min_count::room_needed;
use super::names::check_names;
use super::stored::{Loaded, Stored};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::foreign::Entry;
use crate::message::message;
use crate::options::Reading;
use crate::records::chunk::{Chunk, Chunks};
use crate::records::record::Record;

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
    /// An entry for each file, record or stored member, or else one of everything.
    pub(super) fn entries(&self) -> Result<Vec<Entry>> {
        let mut files = self.all_files();
        if !self.is_split() {
            // A union has the name and the comment of its first sketch.
            if let Some((replaced, _)) = &self.replaced {
                files.sort_by_cached_key(|it| !replaced.is(&it.source));
            }
            return self.merged_entry(&files).map(|it| vec![it]);
        }
        let parts = files.par_iter().map(|&file| match self.stored(file)? {
            Some(entries) => Ok((entries, true)),
            None if self.job.grouping == Grouping::EachRecord => Ok((self.records(file)?, false)),
            None => Ok((vec![self.of_files(&[file])?], false)),
        });
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let origins = Vec::from_iter(files.iter().map(|it| it.source.name()));
        // These formats let a name repeat, so one that does within a stored file stays as it is.
        let names = parts.iter().zip(&origins).flat_map(|((part, is_stored), origin)| {
            let mut seen = BTreeSet::new();
            let labels = part.iter().map(Entry::label);
            labels.filter(move |&it| !is_stored || seen.insert(it)).map(move |it| (it, &**origin))
        });
        check_names(names)?;
        if parts.iter().all(|it| it.0.is_empty()) {
            return Err(Error::new(ErrorKind::Unreadable, "the input has no sequence to sketch"));
        }
        Ok(parts.into_iter().flat_map(|it| it.0).collect())
    }

    fn merged_entry(&self, files: &[&InputFile]) -> Result<Entry> {
        let (mut stored, mut raw) = (Vec::new(), Vec::new());
        for &file in files {
            self.stored(file)?.map_or_else(|| raw.push(file), |entries| stored.extend(entries));
        }
        if raw.len() > 1 {
            self.reading.note(message!("the files make one sketch; <each=file> makes one of each"));
        }
        if !raw.is_empty() || stored.is_empty() {
            stored.push(self.of_files(&raw)?);
        }
        let mut union = stored.remove(0);
        stored.iter().try_for_each(|entry| union.merge(entry))?;
        Ok(union)
    }

    /// The entries of a stored file, cut down to the settings. `None` for a raw one.
    pub(super) fn stored(&self, file: &InputFile) -> Result<Option<Vec<Entry>>> {
        let mut entries = match self.load(file, &self.reading)? {
            Loaded::Stored(stored) => match *stored {
                Stored::Foreign(entries) => entries,
                ours => ours.entries()?.into_owned(),
            },
            // There may be more files than can be open at once.
            Loaded::Raw(_) if file.source.size().is_some() => return Ok(None),
            raw @ Loaded::Raw(_) => {
                file.hold(raw);
                return Ok(None);
            }
        };
        if let [only] = &mut entries[..]
            && only.label().is_empty()
        {
            only.filename = file.source.path().display().to_string();
        }
        let conform = |entry: Entry| self.conform(entry.sketch.clone()).map(|it| entry.cut_to(it));
        let conformed = entries.into_iter().map(conform).collect::<Result<_>>();
        conformed.map(Some).context(|| file.source.name())
    }

    fn chunks(&self, file: &InputFile, reading: &Reading) -> Result<Chunks> {
        self.load_raw(file, reading)?.record_pieces(self.empty.items())
    }

    /// One entry of some raw files, under the first one's name.
    fn of_files(&self, files: &[&InputFile]) -> Result<Entry> {
        let read = |empty: &AnySketch, reading: &Reading| {
            let new = || Sequences::new(empty);
            let parts = files.par_iter().enumerate().map(|(at, file)| {
                let add = |(mut all, mut keys): (Sequences, _), chunk: Result<Chunk>| {
                    chunk?.for_each_record(|record| {
                        all.add(at, record, &mut keys);
                        Ok(())
                    })?;
                    Ok::<_, Error>((all, keys))
                };
                let parts =
                    self.chunks(file, reading)?.par_bridge().try_fold(|| (new(), Vec::new()), add);
                parts.map(|part| Ok(part?.0)).try_reduce(new, Sequences::merged)
            });
            parts.try_reduce(new, Sequences::merged)
        };
        let all = self.with_room_to_count(files, read, |it| room_needed(&it.sketch))?;
        let path =
            files.first().map(|it| it.source.path().display().to_string()).unwrap_or_default();
        if all.count == 0 {
            self.reading.warn(format_args!(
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
    fn records(&self, file: &InputFile) -> Result<Vec<Entry>> {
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
        let mut all = self.with_room_to_count(&[file], read, most_room)?;
        let count = all.len();
        all.retain(|it| it.1.count > 0 || !self.is_mash());
        if all.len() < count {
            let short = count - all.len();
            self.reading.warn(format_args!(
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

    fn entry(&self, all: Sequences, [name, comment, path]: [&str; 3]) -> Result<Entry> {
        // The bases of reads say nothing of their genome's length.
        let are_reads = matches!(&all.sketch, AnySketch::MinCount(it) if it.min_count() > 1);
        let mut entry = Entry::counted(name, all.sketch)?;
        (entry.comment, entry.filename) = (comment.into(), path.into());
        entry.length = if are_reads { 0 } else { all.bases };
        entry.abundances.take_if(|_| !self.job.settings.abundance);
        Ok(entry)
    }
}
