//! Everything that is kept of the records, in memory while the budget lasts and then on disk.
//!
//! | List | For each record | Read |
//! | --- | --- | --- |
//! | forms | its band keys and sample, unless a saved index or a recent copy has them | by record |
//! | columns | its band keys again, and a digest of its form | by column |
//! | ranks | what decides whether it stays, if that is its content | by record |
//! | places | where its form is, and its line | by record |
//!
//! They move to disk in that order.

use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;

use minwise::dedup::{NONE, Rule};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

use super::ranks::Ranks;
use super::spill_vec::{SpillVec, join, read_words, split};
use crate::corpus::resources::{Resources, out_of_memory};
use crate::{Error, ErrorKind, Result};

/// The records in a block of columns. Were it a power of two, they would all share a cache set.
const BLOCK: usize = 8192 + 16;
/// The forms whose digests are remembered, so that their copies need not be stored.
const RECENT: usize = 1 << 15;
/// The bytes for each record that the later stages should find free.
const LATER: u64 = 32;
/// What they make do with if that keeps the places in memory, which saves a read for every form.
const LATER_AT_LEAST: u64 = 16;
/// An address has the position of a form in its high bits, and its length in this many low ones.
const LENGTH_BITS: u32 = 21;

pub(crate) struct Store {
    pub rule: Rule,
    pub resources: Resources,
    forms: SpillVec,
    /// Blocks of [`BLOCK`] records, column after column, and the block being filled.
    columns: SpillVec,
    block: Vec<u32>,
    pub ranks: Ranks,
    places: SpillVec,
    len: u32,
    form_bytes: u64,
    /// The first record of each file, and the file's name.
    files: Vec<(u32, Box<str>)>,
    saved: Vec<Saved>,
    /// For each record, itself or an earlier one of the same form.
    originals: Vec<u32>,
    recent: Vec<Recent>,
}

/// A saved index, from which the forms of some records are read where they lie.
pub(crate) struct Saved {
    pub records: Range<u32>,
    pub path: PathBuf,
    pub file: File,
}

/// A file that has records in the store.
pub(crate) struct StoredFile<'a> {
    pub name: &'a str,
    pub records: Range<u32>,
}

/// Tells sequences of forms apart, from the digest of each.
#[derive(Default)]
pub(crate) struct ContentDigest(Xxh3Default);

impl ContentDigest {
    pub fn push(&mut self, digest: [u64; 2]) {
        self.0.update(bytemuck::bytes_of(&(digest[0] as u32)));
    }

    pub fn finish(&self) -> u128 {
        self.0.digest128()
    }
}

#[derive(Clone, Copy, Default)]
struct Recent {
    digest: [u64; 2],
    /// With a length of 0 if the entry is unused.
    address: u64,
    record: u32,
}

/// Where a record came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place<'a> {
    /// The name of its file.
    pub file: &'a str,
    /// Its first line or its row, from 1, unless it is the whole file.
    pub line: Option<u64>,
}

/// Prints `file:line`, or the file alone.
impl std::fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.file)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

/// Tells forms apart.
pub(crate) fn digest(form: &[u32]) -> [u64; 2] {
    bytemuck::cast(xxh3_128(bytemuck::cast_slice(form)))
}

fn too_many() -> Error {
    Error::new(
        ErrorKind::Limit,
        "a job takes at most 4294967295 records, and 32 TiB of their hashes",
    )
}

impl Store {
    pub fn new(rule: Rule, resources: Resources) -> Self {
        let log = || SpillVec::new(&resources.folder);
        Self {
            forms: log(),
            columns: log(),
            block: vec![0; BLOCK * (rule.bands() + 1)],
            ranks: Ranks::new(&resources.folder),
            places: log(),
            len: 0,
            form_bytes: 0,
            files: Vec::new(),
            saved: Vec::new(),
            originals: Vec::new(),
            recent: vec![Recent::default(); RECENT],
            rule,
            resources,
        }
    }

    pub fn len(&self) -> u32 {
        self.len
    }

    /// The size of the forms of all the records, copies too.
    pub fn form_bytes(&self) -> u64 {
        self.form_bytes
    }

    /// The records that follow are from this file.
    pub fn start_file(&mut self, name: &str) {
        self.files.pop_if(|last| last.0 == self.len);
        self.files.push((self.len, name.into()));
    }

    pub fn files(&self) -> &[(u32, Box<str>)] {
        &self.files
    }

    /// The files whose records start among `records`.
    pub fn files_in(&self, records: Range<u32>) -> impl Iterator<Item = StoredFile<'_>> {
        let ends = self.files.iter().skip(1).map(|file| file.0).chain([self.len]);
        let files = self.files.iter().zip(ends).filter(move |it| records.contains(&it.0.0));
        files.map(|((start, name), end)| StoredFile { name, records: *start..end })
    }

    pub fn saved(&self) -> &[Saved] {
        &self.saved
    }

    /// The [`ContentDigest`] of some records.
    pub fn digest_of(&self, records: Range<u32>) -> Result<u128> {
        let (mut all, mut keys) = (ContentDigest::default(), Vec::new());
        let (mut at, end) = (records.start as usize, records.end as usize);
        while at < end {
            let (block, start) = (at / BLOCK, self.digest_column() * BLOCK + at % BLOCK);
            keys.resize((end - at).min(BLOCK - at % BLOCK), 0);
            if block < self.len as usize / BLOCK {
                self.columns
                    .read(block as u64 * self.block.len() as u64 + start as u64, &mut keys)?;
            } else {
                let count = keys.len();
                keys.copy_from_slice(&self.block[start..][..count]);
            }
            all.0.update(bytemuck::cast_slice(&keys));
            at += keys.len();
        }
        Ok(all.finish())
    }

    /// Whether the records from `start` on have the same forms as `others`.
    pub fn are_alike(&self, start: u32, others: &Range<u32>) -> Result<bool> {
        let ours = start..start + others.len() as u32;
        Ok(self.digest_of(ours)? == self.digest_of(others.clone())?)
    }

    /// A store of `reference`, which is the start of a saved index, and then of `input`.
    pub fn only(mut self, reference: Range<u32>, input: Range<u32>) -> Result<Self> {
        // Both stores cannot have the whole budget.
        if self.spare(0) < self.held() {
            [&mut self.forms, &mut self.columns, &mut self.places]
                .into_iter()
                .try_for_each(SpillVec::spill)?;
        }
        self.originals = Vec::new();
        let (mut new, mut form) =
            (Self::new(self.rule.clone(), self.resources.clone()), Vec::new());
        for file in self.files_in(reference.clone()).chain(self.files_in(input)) {
            new.start_file(file.name);
            for record in file.records {
                if (new.len as usize).is_multiple_of(BLOCK) {
                    self.resources.advance(0)?;
                }
                let [low, high, line_low, line_high] = self.places.get(4 * u64::from(record))?;
                let saved_at = reference.contains(&record).then(|| join(low, high) >> LENGTH_BITS);
                self.load(record, &mut form)?;
                new.push(&form, digest(&form), join(line_low, line_high), saved_at)?;
            }
        }
        new.ranks = self.ranks;
        let index = self.saved.into_iter().find(|it| it.records.contains(&reference.start));
        new.saved.extend(index.map(|it| Saved { records: 0..reference.len() as u32, ..it }));
        Ok(new)
    }

    /// Adds a record. Its line is 0 if it is a whole file. If it is from a saved index, `saved_at`
    /// is the position of its form there, and [`attach`](Self::attach) must follow.
    pub fn push(
        &mut self,
        form: &[u32],
        digest: [u64; 2],
        line: u64,
        saved_at: Option<u64>,
    ) -> Result<()> {
        let (record, position) = (self.len, saved_at.unwrap_or(self.forms.len()));
        if record == NONE || position >> (64 - LENGTH_BITS) > 0 {
            return Err(too_many());
        }
        let mut address = position << LENGTH_BITS | form.len() as u64;
        let mut original = record;
        let recent = &mut self.recent[digest[1] as usize % RECENT];
        if saved_at.is_none() {
            if recent.digest == digest && recent.address != 0 {
                (address, original) = (recent.address, recent.record);
            } else {
                *recent = Recent { digest, address, record };
                self.forms.push(form)?;
            }
        }
        self.originals.try_reserve(1).map_err(|_| out_of_memory())?;
        self.originals.push(original);
        self.places.push([split(address), split(line)].as_flattened())?;

        let keys = form[..self.rule.bands()].iter().copied().chain([digest[0] as u32]);
        for (column, key) in self.block.as_chunks_mut::<BLOCK>().0.iter_mut().zip(keys) {
            column[record as usize % BLOCK] = key;
        }
        self.len += 1;
        self.form_bytes += 4 * form.len() as u64;
        if (self.len as usize).is_multiple_of(BLOCK) {
            self.columns.push(&self.block)?;
        }
        self.make_room()
    }

    /// Adds a record that has no form, for a job that needs only their places.
    pub fn push_place(&mut self, line: u64) -> Result<()> {
        if self.len == NONE {
            return Err(too_many());
        }
        self.len += 1;
        self.places.push_sparingly([[0; 2], split(line)].as_flattened())
    }

    fn make_room(&mut self) -> Result<()> {
        let (mut held, room, records) = (self.held(), self.resources.room(), u64::from(self.len));
        let [ranks, bounds] = self.ranks.lists();
        let logs = [&mut self.forms, &mut self.columns, ranks, bounds, &mut self.places];
        for (log, later) in logs.into_iter().zip([LATER, LATER, LATER, LATER, LATER_AT_LEAST]) {
            if log.held() > 0 && held + later * records > room {
                held -= log.held();
                log.spill()?;
            }
        }
        Ok(())
    }

    pub fn attach(&mut self, saved: Saved) {
        self.saved.push(saved);
    }

    /// Frees all but the places. No form or column can be read afterwards.
    pub fn keep_only_places(&mut self) {
        (self.forms, self.columns) =
            (SpillVec::new(&self.resources.folder), SpillVec::new(&self.resources.folder));
        self.ranks = Ranks::new(&self.resources.folder);
        (self.block, self.recent, self.saved) = Default::default();
    }

    fn held(&self) -> u64 {
        self.forms.held() + self.columns.held() + self.ranks.held() + self.places.held()
    }

    /// The bytes of the budget that are free, when a stage holds `each` bytes for every record.
    pub fn spare(&self, each: u64) -> u64 {
        self.resources.room().saturating_sub(self.held() + each * u64::from(self.len))
    }

    /// For each record, itself or an earlier one of the same form. Not every copy is known yet.
    pub fn take_originals(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.originals)
    }

    /// The column after those of the bands.
    pub fn digest_column(&self) -> usize {
        self.rule.bands()
    }

    /// Visits a column in pieces, each with the number of its first record.
    pub fn scan(
        &self,
        column: usize,
        mut visit: impl FnMut(u32, &[u32]) -> Result<()>,
    ) -> Result<()> {
        let (blocks, rest) = (self.len as usize / BLOCK, self.len as usize % BLOCK);
        let mut keys = vec![0; BLOCK * blocks.min(1)];
        for block in 0..blocks {
            let at = block as u64 * self.block.len() as u64 + (column * BLOCK) as u64;
            self.columns.read(at, &mut keys)?;
            visit((block * BLOCK) as u32, &keys)?;
        }
        visit((blocks * BLOCK) as u32, &self.block[column * BLOCK..][..rest])
    }

    /// Puts the first `most` words of a record's form in `form`.
    pub fn load_start(&self, record: u32, most: usize, form: &mut Vec<u32>) -> Result<()> {
        let [low, high] = self.places.get(4 * u64::from(record))?;
        let position = join(low, high) >> LENGTH_BITS;
        form.resize((low as usize % (1 << LENGTH_BITS)).min(most), 0);
        let index = self.saved.partition_point(|it| it.records.end <= record);
        match self.saved.get(index).filter(|it| it.records.contains(&record)) {
            None => self.forms.read(position, form),
            Some(it) => {
                read_words(&it.file, position, form).map_err(|e| Error::io(it.path.display(), e))
            }
        }
    }

    pub fn load(&self, record: u32, form: &mut Vec<u32>) -> Result<()> {
        self.load_start(record, usize::MAX, form)
    }

    /// The part of a form that [`Rule::check`] takes.
    pub fn sample<'a>(&self, form: &'a [u32]) -> &'a [u32] {
        &form[self.rule.bands()..]
    }

    pub fn place(&self, record: u32) -> Result<Place<'_>> {
        let [low, high] = self.places.get(4 * u64::from(record) + 2)?;
        let file = &self.files[self.files.partition_point(|file| file.0 <= record) - 1].1;
        Ok(Place { file, line: Some(join(low, high)).filter(|&line| line > 0) })
    }
}
