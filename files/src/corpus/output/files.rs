//! Writing the kept or annotated records, by reading the inputs a second time.

use std::io::{self, Write};
use std::path::Path;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::hugging_face;
use super::outcome::{Outcome, Verdict};
use super::targets::{Mirror, NewFolders};
use crate::corpus::job::Job;
use crate::corpus::read::collect::Shard;
use crate::corpus::resources::Resources;
use crate::write::output::cannot_write;
use crate::write::replace::ReplaceCheck;
use crate::{Error, ErrorKind, Output, RecordWriter, Result, Value, ValueKind};

/// What `annotate` adds to a record. The fourth is there only with a reference, and the fifth only
/// with containment.
const COLUMNS: [(&str, ValueKind); 5] = [
    ("minwise_cluster", ValueKind::Int),
    ("minwise_cluster_size", ValueKind::Int),
    ("minwise_keep", ValueKind::Bool),
    ("minwise_reference", ValueKind::Text),
    ("minwise_containment", ValueKind::Float),
];
/// Finished outputs wait to be put in place together, each with an open file, up to this many.
const MOST_WAITING: usize = 200;
/// The bytes that a thread which writes is taken to need.
const EACH_WRITER: u64 = 64 << 20;

/// The threads that compress and encode. Each holds blocks or part of a row group, so the budget
/// may allow fewer than it did for reading.
pub(crate) fn writers(outcome: &Outcome) -> Result<ThreadPool> {
    let most = 1 + outcome.store.spare(24) / EACH_WRITER;
    let threads = (outcome.store.resources.threads as u64).min(most) as usize;
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::io("cannot start threads", io::Error::other(error)))
}

fn added_columns(job: &Job) -> &'static [(&'static str, ValueKind)] {
    let count = 3 + usize::from(!job.against.is_empty()) + usize::from(job.containment);
    &COLUMNS[..if job.annotate { count } else { 0 }]
}

/// Adds the records of one file to `writer`.
pub(crate) fn write_records(
    job: &Job,
    outcome: &Outcome,
    shard: &Shard<'_>,
    writer: &mut RecordWriter,
) -> Result<()> {
    let Some((replay, items)) = shard.replay.as_deref() else { return Ok(()) };
    let changed = || {
        let cause = format!("{} changed between its two readings", shard.source.name());
        Error::new(ErrorKind::Changed, cause)
    };
    let mut verdicts = outcome.verdicts_of(shard.records.clone());
    let mut next = || verdicts.next().unwrap_or_else(|| Err(changed()));
    if job.annotate {
        writer.annotate(replay, *items, added_columns(job), |row| {
            let Verdict { cluster, cluster_size, keep, reference, containment, .. } = next()?;
            row.extend([Value::Int(cluster), Value::Int(cluster_size), Value::Bool(keep)]);
            if !job.against.is_empty() {
                let place = reference.map(|record| outcome.place(record)).transpose()?;
                row.push(place.map_or(Value::Null, |place| Value::Text(place.to_string())));
            }
            if job.containment {
                row.push(containment.map_or(Value::Null, |share| Value::Float(share.value())));
            }
            Ok(())
        })?;
    } else {
        writer.keep(replay, *items, || Ok(next()?.keep))?;
    }
    verdicts.next().map_or(Ok(()), |_| Err(changed()))
}

/// Lists the kept ones of files that are one record each, in `out`, which is the file at `path`.
pub(crate) fn write_paths(
    outcome: &Outcome,
    shards: &[Shard<'_>],
    path: &Path,
    out: &mut impl Write,
) -> Result<()> {
    for (shard, verdict) in shards.iter().zip(outcome.verdicts()) {
        if verdict?.keep {
            let line = [shard.source.path().as_os_str().as_encoded_bytes(), b"\n"].concat();
            out.write_all(&line).map_err(|error| cannot_write(path, error))?;
        }
    }
    Ok(())
}

/// Writes each shard to its target. Returns the last outputs, which are not yet in place.
pub(crate) fn write_mirror(
    job: &Job,
    outcome: &Outcome,
    shards: &[Shard<'_>],
    (targets, check): (&Mirror<'_>, &ReplaceCheck),
    folders: &mut NewFolders,
) -> Result<Vec<Output>> {
    let mut wanted = Vec::new();
    for shard in shards {
        if !job.takes_whole(shard.source) || outcome.verdict(shard.records.start.into())?.keep {
            wanted.push((shard, &targets[shard.source.path()]));
        }
    }
    let (resources, writers) = (&outcome.store.resources, writers(outcome)?);
    let resources = Resources { threads: writers.current_num_threads(), ..resources.clone() };
    // The files of a data set must agree on whether their pandas index becomes a column.
    let drops_rows = !job.annotate && outcome.summary().kept < outcome.summary().records;
    let range = shards.iter().find_map(|it| it.replay.as_ref()?.0.range_index.as_deref());
    let range = range.filter(|_| drops_rows && shards.len() > 1);
    let mut waiting = Vec::<Output>::new();
    for some in wanted.chunks(MOST_WAITING) {
        waiting.drain(..).try_for_each(|it| check.commit(it))?;
        some.iter().filter_map(|it| it.1.parent()).try_for_each(|it| folders.create(it))?;
        waiting = resources.map(some.len(), |(): &mut (), at| {
            let (shard, target) = some[at];
            if let (Some((replay, _)), true) =
                (shard.replay.as_deref(), job.takes_whole(shard.source))
            {
                let mut out = Output::create(target)?;
                replay.copy_to(&mut out, &target.to_string_lossy())?;
                return flushed(out, target);
            }
            writers.install(|| {
                let mut writer = RecordWriter::mirror(target)?.with_index_column(range);
                write_records(job, outcome, shard, &mut writer)?;
                flushed(writer.seal()?, target)
            })
        })?;
    }
    for (path, content) in hugging_face::descriptions(outcome, &wanted, added_columns(job))? {
        if waiting.len() >= MOST_WAITING {
            waiting.drain(..).try_for_each(|it| check.commit(it))?;
        }
        let mut out = Output::create(&path)?;
        out.write_all(&content).map_err(|error| cannot_write(&path, error))?;
        waiting.push(flushed(out, &path)?);
    }
    Ok(waiting)
}

/// So that a full disk shows before any output is put in place.
pub(crate) fn flushed(mut out: Output, path: &Path) -> Result<Output> {
    out.flush().map(|()| out).map_err(|error| cannot_write(path, error))
}
