//! What a job found: a verdict for each record of the input.

use std::fmt;
use std::ops::Range;

use minwise::Estimate;
use minwise::dedup::{NONE, Overlap};

use crate::corpus::cluster::buckets::RecordBits;
use crate::corpus::cluster::linker::Links;
use crate::corpus::contain::{share, unknown};
use crate::corpus::resources::out_of_memory;
use crate::corpus::store::records::{Place, Store};
use crate::corpus::store::spill_vec::SpillVec;
use crate::{Error, ErrorKind, Result};

/// The verdicts that a thread works out, or a reader fetches, at a time.
const BATCH: u32 = 1 << 12;
/// A stored verdict: cluster, size, reference, shared hashes, and the union above the exact bit. One
/// of containment has no size, and the reference's hashes in place of the union.
pub(crate) type StoredVerdict = [u32; 5];
const WORDS: u64 = 5;

/// What became of a record. Records are numbered from 0 through the reference and then the input.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Its number.
    pub index: u64,
    /// The number of the record of its cluster that is kept, which may be itself.
    pub cluster: u64,
    /// The records in that cluster, with those of the reference.
    pub cluster_size: u64,
    /// Whether it is that record.
    pub keep: bool,
    /// Its similarity to that record. It is unknown where it has a `containment`.
    pub jaccard: Estimate,
    /// If it was dropped for [containing](crate::corpus::Job::containment) a record of the reference:
    /// the share of that record's items that it holds.
    pub containment: Option<Estimate>,
    /// Whether that is below the threshold, so that only other members connect the two.
    pub chained: bool,
    /// If its cluster has reference records: the first with the same hashes, else the first that it
    /// matches directly, else the first of all. With containment, the one of which it holds the
    /// greatest share.
    pub reference: Option<u64>,
}

/// The totals over the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The records of the input.
    pub records: u64,
    /// Those that are kept, one for each cluster. The others are duplicates.
    pub kept: u64,
    /// The duplicates that only a chain joins to their cluster's kept record.
    pub chained: u64,
    /// The duplicates whose cluster starts in the reference.
    pub matched: u64,
    /// The records of the input that are empty, and so duplicates of each other.
    pub empty: u64,
    /// The records of the reference, and so the number of the input's first.
    pub reference_records: u64,
    /// Whether the verdicts are certain to be those that checking every candidate would give.
    pub is_exhaustive: bool,
}

/// A file of the reference in a job with [containment](crate::corpus::Job::containment). Where each
/// file is one record, it is all of a path in `against`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReferenceFile {
    /// Its name.
    pub name: String,
    /// The records of the input that hold one of its records. A record may count for several files.
    pub matched: u64,
}

/// What a job with containment found, beside its stored verdicts.
pub(crate) struct Matched {
    /// For each record of the reference, the records whose verdict names it.
    pub counts: Vec<u32>,
    pub files: Vec<ReferenceFile>,
}

/// The result of a [`Job`](crate::corpus::Job). It holds the job's temporary files until it is dropped.
pub struct Outcome {
    pub(crate) store: Store,
    rows: SpillVec,
    summary: Summary,
    matched: Option<Matched>,
}

impl Outcome {
    /// Compares each duplicate from the record `first` on with its cluster's kept record.
    pub(crate) fn of(store: Store, links: Links, first: u32, empty: u64) -> Result<Self> {
        let Links { mut clusters, matches, exhaustive, passed } = links;
        // A kept record's own word counts the other members: it is then its number plus theirs.
        let mut kept = RecordBits::new(store.len())?;
        (0..).zip(&clusters).filter(|it| it.0 == *it.1).for_each(|it| kept.set(it.0));
        for record in (0..store.len()).filter(|&record| !kept.has(record)) {
            let cluster = clusters[record as usize] as usize;
            clusters[cluster] = clusters[cluster].wrapping_add(1);
        }
        let cluster_of =
            |record: u32| if kept.has(record) { record } else { clusters[record as usize] };
        let judge = |record: u32, [ours, theirs]: &mut [Vec<u32>; 2]| -> Result<StoredVerdict> {
            let cluster = cluster_of(record);
            let overlap = if cluster == record {
                Overlap::ITSELF
            } else if let Some(overlap) = passed.find((cluster.min(record), cluster.max(record))) {
                overlap
            } else {
                store.load(record, ours)?;
                store.load(cluster, theirs)?;
                store.rule.overlap(store.sample(theirs), store.sample(ours))
            };
            let reference = match matches.get((record - first) as usize) {
                Some(&found) if found != NONE && cluster_of(found) == cluster => found,
                _ if cluster < first => cluster,
                _ => NONE,
            };
            let size = clusters[cluster as usize].wrapping_sub(cluster) + 1;
            let union = overlap.union << 1 | u32::from(overlap.exact);
            Ok([cluster, size, reference, overlap.shared, union])
        };

        let (resources, records) = (&store.resources, u64::from(store.len() - first));
        let mut rows = SpillVec::new(&resources.folder);
        if store.spare(if first > 0 { 8 } else { 4 }) < 4 * WORDS * records + passed.bytes() {
            rows.spill()?;
        }
        let mut summary = Summary { records, empty, ..Summary::default() };
        (summary.reference_records, summary.is_exhaustive) = (first.into(), exhaustive);
        resources.stage("judging", Some(4 * WORDS * records));
        for round in batches(first..store.len(), 8 * BATCH * resources.threads as u32) {
            let some: Vec<_> = batches(round.clone(), BATCH).collect();
            let judged = resources.map(some.len(), |forms, at| {
                resources.advance(4 * WORDS * some[at].len() as u64)?;
                some[at].clone().map(|record| judge(record, forms)).collect::<Result<Vec<_>>>()
            })?;
            for (&row, record) in judged.iter().flatten().zip(round) {
                let verdict = verdict(&store, record, row);
                summary.kept += u64::from(verdict.keep);
                summary.chained += u64::from(verdict.chained);
                summary.matched += u64::from(verdict.reference.is_some());
            }
            judged.iter().try_for_each(|some| rows.push(some.as_flattened()))?;
        }
        Ok(Self { store, rows, summary, matched: None })
    }

    /// `rows` has a verdict of containment for each record after those of the reference.
    pub(crate) fn of_containment(
        store: Store,
        rows: SpillVec,
        matched: Matched,
        empty: u64,
    ) -> Self {
        let reference_records = matched.counts.len() as u64;
        let records = u64::from(store.len()) - reference_records;
        let dropped = matched.counts.iter().copied().map(u64::from).sum();
        let summary = Summary {
            records,
            kept: records - dropped,
            chained: 0,
            matched: dropped,
            empty,
            reference_records,
            is_exhaustive: true,
        };
        Self { store, rows, summary, matched: Some(matched) }
    }

    /// With containment, how many records each file of the reference matched. Otherwise it is empty.
    pub fn reference_files(&self) -> &[ReferenceFile] {
        self.matched.as_ref().map_or(&[], |matched| &matched.files)
    }

    fn decode(&self, record: u32, row: StoredVerdict) -> Verdict {
        let (Some(matched), [reference, .., shared, hashes]) = (&self.matched, row) else {
            return verdict(&self.store, record, row);
        };
        let kept = verdict(&self.store, record, [record, 1, NONE, 0, 1]);
        let Some(count) = matched.counts.get(reference as usize) else { return kept };
        Verdict {
            cluster: reference.into(),
            cluster_size: 1 + u64::from(*count),
            keep: false,
            jaccard: unknown(),
            containment: Some(share(shared, hashes)),
            reference: Some(reference.into()),
            ..kept
        }
    }

    /// The totals.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    fn input(&self) -> Range<u32> {
        self.summary.reference_records as u32..self.store.len()
    }

    /// The verdict of each record of the input, in order.
    pub fn verdicts(&self) -> impl Iterator<Item = Result<Verdict>> {
        self.verdicts_of(self.input())
    }

    pub(crate) fn verdicts_of(&self, records: Range<u32>) -> impl Iterator<Item = Result<Verdict>> {
        batches(records, BATCH).flat_map(|some| {
            let (rows, failure) = match self.fetch(some.clone()) {
                Ok(rows) => (rows, None),
                Err(error) => (Vec::new(), Some(Err(error))),
            };
            let verdicts = some.zip(rows).map(|(record, row)| self.decode(record, row));
            verdicts.map(Ok).chain(failure)
        })
    }

    fn fetch(&self, records: Range<u32>) -> Result<Vec<StoredVerdict>> {
        let mut rows = vec![StoredVerdict::default(); records.len()];
        let at = WORDS * u64::from(records.start - self.input().start);
        self.rows.read(at, rows.as_flattened_mut()).map(|()| rows)
    }

    /// The verdict of one record of the input.
    pub fn verdict(&self, index: u64) -> Result<Verdict> {
        let record = within(index, self.input())?;
        let row = self.rows.get(WORDS * u64::from(record - self.input().start))?;
        Ok(self.decode(record, row))
    }

    /// The verdicts of the duplicates, by cluster and then in order.
    pub fn duplicates(&self) -> Result<impl Iterator<Item = Result<Verdict>>> {
        let (mut order, count) = (Vec::new(), self.summary.records - self.summary.kept);
        order.try_reserve_exact(count as usize).map_err(|_| out_of_memory())?;
        for some in batches(self.input(), BATCH) {
            let clusters = self.fetch(some.clone())?.into_iter().map(|[cluster, ..]| cluster);
            order.extend(clusters.zip(some).filter(|(cluster, record)| cluster != record));
        }
        order.sort_unstable();
        Ok(order.into_iter().map(|(_, record)| self.verdict(record.into())))
    }

    /// Where a record of the reference or the input came from.
    pub fn place(&self, index: u64) -> Result<Place<'_>> {
        self.store.place(within(index, 0..self.store.len())?)
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome").field("summary", &self.summary).finish_non_exhaustive()
    }
}

fn verdict(
    store: &Store,
    record: u32,
    [cluster, size, reference, shared, union]: StoredVerdict,
) -> Verdict {
    let jaccard = Overlap { shared, union: union >> 1, exact: union & 1 == 1 }.jaccard();
    Verdict {
        index: record.into(),
        cluster: cluster.into(),
        cluster_size: size.into(),
        keep: cluster == record,
        jaccard,
        containment: None,
        chained: jaccard.value() < store.rule.threshold(),
        reference: (reference != NONE).then_some(reference.into()),
    }
}

fn within(index: u64, records: Range<u32>) -> Result<u32> {
    let record = u32::try_from(index).ok().filter(|record| records.contains(record));
    let cause = || format!("record {index} is not among those numbered {records:?}");
    record.ok_or_else(|| Error::new(ErrorKind::Usage, cause()))
}

fn batches(all: Range<u32>, size: u32) -> impl Iterator<Item = Range<u32>> {
    let end = all.end;
    all.step_by(size as usize).map(move |start| start..start.saturating_add(size).min(end))
}
