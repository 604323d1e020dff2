//! Noticing that a saved index already holds the input, as when a scheduler runs a job again.
//!
//! Every record would then be dropped as a duplicate of itself. Files are recognised by the forms of
//! their records, which every version of the index has, so a new name, format or compression does
//! not hide one.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use super::cluster::buckets::RecordBits;
use super::job::Job;
use super::read::collect::Shard;
use super::store::index::Index;
use super::store::records::{Store, StoredFile};
use crate::message::{Message, message};
use crate::write::replace::{has_content, is_same_file};
use crate::{Error, ErrorKind, Result};

/// An error names this many of the files that an index would lose.
const NAMED: usize = 3;

/// If this job has run before and then saved the index that it now reads, the records which were
/// its reference that time. `first` is the number of the input's first record.
///
/// That index has the input's files in a row, under the same names and with the same records, and
/// before them all the files of the other references.
pub(super) fn earlier_reference(
    job: &Job,
    store: &Store,
    first: u32,
    shards: &[Shard<'_>],
) -> Result<Option<Range<u32>>> {
    let is_saved_over =
        |path: &Path| job.save_index.as_deref().is_some_and(|it| is_same_file(it, path));
    let Some(index) = store.saved().iter().find(|it| is_saved_over(&it.path)) else {
        return Ok(None);
    };
    let ours: Vec<_> = shards.iter().filter(|shard| !shard.records.is_empty()).collect();
    // A pipe has the same name whatever comes through it.
    if ours.is_empty() || ours.iter().any(|shard| shard.source.size().is_none()) {
        return Ok(None);
    }
    let (held, others): (Vec<_>, Vec<_>) =
        store.files_in(0..first).partition(|file| index.records.contains(&file.records.start));
    let is_same = |file: &StoredFile<'_>, shard: &Shard<'_>| -> Result<bool> {
        Ok(file.name == shard.source.name()
            && file.records.len() == shard.records.len()
            && (shard.without_items || store.are_alike(file.records.start, &shard.records)?))
    };
    'starts: for (at, run) in held.windows(ours.len()).enumerate() {
        for (file, shard) in run.iter().zip(&ours) {
            if !is_same(file, shard)? {
                continue 'starts;
            }
        }
        let before = by_content(store, &held[..at])?;
        for file in &others {
            if !before.contains_key(&store.digest_of(file.records.clone())?) {
                continue 'starts;
            }
        }
        return Ok(Some(index.records.start..run[0].records.start));
    }
    Ok(None)
}

fn by_content<'a, 'b>(
    store: &Store,
    files: &'a [StoredFile<'b>],
) -> Result<HashMap<u128, &'a StoredFile<'b>>> {
    files.iter().rev().map(|file| Ok((store.digest_of(file.records.clone())?, file))).collect()
}

/// Refuses an input that a saved index holds, if dropping it would do lasting harm: the job saves
/// an index, or an earlier output would be replaced. Otherwise it warns.
///
/// `originals` has the first record of each record's form, and `output_of` the file that a shard's
/// records go to.
pub(super) fn refuse_held<'a>(
    job: &Job,
    store: &Store,
    originals: &[u32],
    shards: &[Shard<'_>],
    output_of: impl Fn(&Shard<'_>) -> Option<&'a Path>,
) -> Result<()> {
    let saves = job.save_index.is_some();
    // Keeping a test set out of a corpus is meant to drop all its copies.
    if job.against_only && !saves {
        return Ok(());
    }
    for index in store.saved() {
        let Some((shard, held_as)) =
            find_held(job, store, originals, shards, &index.records, &output_of)?
        else {
            continue;
        };
        let (index, input) = (index.path.display(), shard.source.name());
        let held_as = held_as.filter(|it| *it != input).map(|it| format!(", as {it}"));
        let fact = message!(
            "the index {} already has the input {}{}",
            index,
            input,
            held_as.unwrap_or_default()
        );
        let cure = "; leave that input out, or give the index as it was before it had that input";
        let harm = match output_of(shard).filter(|path| has_content(path)) {
            Some(path) => format!(", so {} would lose those records", path.display()),
            None if saves => ", so its records would be dropped as duplicates of themselves".into(),
            None => {
                job.reading.note(fact + ", so its records are duplicates of themselves");
                continue;
            }
        };
        return Err(Error::worded(ErrorKind::Sketch, fact + harm + cure));
    }
    Ok(())
}

/// A shard that the records `index` hold, and the name that it has there if it has one. One whose
/// output has content comes first.
fn find_held<'a, 's, 'p>(
    job: &Job,
    store: &Store,
    originals: &[u32],
    shards: &'a [Shard<'s>],
    index: &Range<u32>,
    output_of: impl Fn(&Shard<'_>) -> Option<&'p Path>,
) -> Result<Option<(&'a Shard<'s>, Option<String>)>> {
    let mut indexed = RecordBits::new(index.end)?;
    index.clone().for_each(|record| indexed.set(originals[record as usize]));
    let is_copy = |record: u32| {
        let original = originals[record as usize];
        original < index.end && indexed.has(original)
    };
    let files: Vec<_> = store.files_in(index.clone()).collect();
    let by_name: HashMap<_, _> = files.iter().map(|file| (file.name, file)).collect();
    let mut contents = None;

    let (mut found, mut first_copy, mut are_all_copies) = (None, None, true);
    // All empty records are copies of each other, and say nothing of where they came from.
    for shard in shards.iter().filter(|it| !it.without_items && it.empty < it.records.len() as u32)
    {
        let (name, records) = (shard.source.name(), shard.records.clone());
        let copies = records.clone().take_while(|&record| is_copy(record)).count();
        are_all_copies &= copies == records.len();
        if copies == 0 {
            continue;
        }
        first_copy = first_copy.or(Some(shard));
        if job.takes_whole(shard.source) {
            // A copy of one old file is an ordinary duplicate, unless it is the last one saved.
            let last = files.last().filter(|it| it.name == name && it.records.len() == 1);
            if last.is_some_and(|it| {
                originals[it.records.start as usize] == originals[records.start as usize]
            }) {
                found = found.or(Some((shard, None)));
            }
            continue;
        }
        let mut same = None;
        if copies == records.len() {
            if contents.is_none() {
                contents = Some(by_content(store, &files)?);
            }
            let digest = store.digest_of(records.clone())?;
            same = contents.as_ref().and_then(|it| it.get(&digest)).map(|it| it.name.to_owned());
        }
        // A file that has grown would have its output replaced by that of its new end alone.
        let has_grown = match by_name.get(&*name).filter(|it| it.records.len() <= copies) {
            Some(old) if job.output_dir.is_some() => {
                store.are_alike(records.start, &old.records)?
            }
            _ => false,
        };
        if (copies == records.len() || has_grown) && output_of(shard).is_some_and(has_content) {
            return Ok(Some((shard, same)));
        }
        found = found.or(same.map(|name| (shard, Some(name))));
    }
    Ok(found.or(first_copy.filter(|_| are_all_copies).map(|shard| (shard, None))))
}

/// Refuses to save over an index that is not among the references, if it has a file that the new
/// one would have neither by name nor by content.
pub(super) fn refuse_to_forget(job: &Job, store: &Store) -> Result<()> {
    let is_read = |path: &&Path| store.saved().iter().any(|it| is_same_file(&it.path, path));
    let Some(path) = job.save_index.as_deref().filter(|path| !is_read(path)) else { return Ok(()) };
    // Saving over a damaged index is the way to mend it.
    let old = match Index::open(path)
        .and_then(|it| it.map(|mut it| it.files(&store.resources)).transpose())
    {
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
        old => old.ok().flatten().unwrap_or_default(),
    };
    if old.is_empty() {
        return Ok(());
    }
    let ours: Vec<_> = store.files_in(0..store.len()).collect();
    let contents = by_content(store, &ours)?;
    let names: std::collections::HashSet<_> = ours.iter().map(|file| file.name).collect();
    let missing = old.iter().filter(|(_, digest)| !contents.contains_key(digest));
    let (replaced, lost): (Vec<_>, Vec<_>) =
        missing.map(|(name, _)| &name[..]).partition(|name| names.contains(name));
    let path = path.display();
    if !lost.is_empty() {
        let cause =
            message!("<save-index> would overwrite the index {}, and lose its records of ", path);
        let cure = message!("; give <against={}> to keep them, or remove it first", path);
        return Err(Error::usage(cause + listed(&lost) + cure));
    }
    if !replaced.is_empty() {
        let fact = message!("the index {} loses its earlier records of ", path) + listed(&replaced);
        job.reading.note(fact + message!("; <against={}> would keep them", path));
    }
    Ok(())
}

fn listed(names: &[&str]) -> Message {
    let more = names.len().checked_sub(NAMED).filter(|&more| more > 0);
    let more = more.map(|more| format!(" and {more} more files")).unwrap_or_default();
    Message::plain(names[..names.len().min(NAMED)].join(", ") + &more)
}
