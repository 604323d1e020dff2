//! Every candidate pair that reaches the threshold, in order.

use minwise::Estimate;
use minwise::dedup::{NONE, candidates};

use super::buckets::{Parts, RecordBits, Sorter};
use super::linker::Scope;
use crate::corpus::contain::pairs::ContainedPairs;
use crate::corpus::resources::filled;
use crate::corpus::store::records::{Place, Store};
use crate::corpus::store::spill_vec::SpillVec;
use crate::{Error, Result};

/// Two records that are duplicates of each other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair<'a> {
    /// Their numbers, the lesser first.
    pub records: [u64; 2],
    /// Where each came from.
    pub places: [Place<'a>; 2],
    /// Their similarity. It is unknown where there is a `containment`.
    pub jaccard: Estimate,
    /// In a job with [containment](crate::corpus::Job::containment), the share of the first record's
    /// items that the second holds.
    pub containment: Option<Estimate>,
}

/// The pairs of a job whose inputs have been read: see [`Job::with_pairs`](crate::corpus::Job::with_pairs).
pub struct FoundPairs<'a> {
    store: &'a Store,
    search: PairSearch,
}

pub(crate) enum PairSearch {
    /// They are still to be found among the stored forms.
    Similar(Scope),
    Contained(ContainedPairs),
}

impl<'a> FoundPairs<'a> {
    pub(crate) fn new(store: &'a Store, search: PairSearch) -> Self {
        Self { store, search }
    }

    /// Visits them in order, up to the first failure.
    pub fn try_for_each<E: From<Error>>(
        self,
        visit: impl FnMut(Pair<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        match self.search {
            PairSearch::Similar(scope) => for_each(self.store, scope, visit),
            PairSearch::Contained(pairs) => pairs.for_each(self.store, visit),
        }
    }
}

/// Visits the pairs whose second record is in the input.
fn for_each<E: From<Error>>(
    store: &Store,
    scope: Scope,
    mut visit: impl FnMut(Pair<'_>) -> Result<(), E>,
) -> Result<(), E> {
    let (records, bands) = (u64::from(store.len()), store.rule.bands());
    let (chains, followed) = chains(store, scope)?;
    let next = |record: u32, band: usize| {
        chains.get(band as u64 * records + u64::from(record)).map(|[next]| next)
    };
    let mut seen_by = filled(NONE, store.len() as usize)?;
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    let end = if scope.against_only { scope.first } else { store.len() };
    for a in (0..end).filter(|&a| followed.has(a)) {
        store.resources.advance(0)?;
        store.load(a, &mut ours)?;
        for b in candidates(a, bands, &mut seen_by, next)? {
            store.load(b, &mut theirs)?;
            if let Some(overlap) = store.rule.check(store.sample(&ours), store.sample(&theirs)) {
                let places = [store.place(a)?, store.place(b)?];
                visit(Pair {
                    records: [a.into(), b.into()],
                    places,
                    jaccard: overlap.jaccard(),
                    containment: None,
                })?;
            }
        }
    }
    Ok(())
}

/// For each band and record, the next input record in its bucket; and the records that have one.
fn chains(store: &Store, scope: Scope) -> Result<(SpillVec, RecordBits)> {
    let (bands, mut sorter) = (store.rule.bands(), Sorter::default());
    let (mut chains, mut followed) =
        (SpillVec::new(&store.resources.folder), RecordBits::new(store.len())?);
    let mut spare = store.spare(4 * bands as u64 + 5);
    if spare == 0 {
        chains.spill()?;
        spare = store.spare(5);
    }
    let parts = Parts::new(store, 1, spare);
    store.resources.stage("pairing", Some(parts.bytes(bands)));
    let mut next = filled(NONE, store.len() as usize)?;
    for band in 0..bands {
        next.fill(NONE);
        for part in 0..parts.count {
            parts.for_each_bucket((band, part), None, &mut sorter, |_, bucket| {
                let inputs = bucket.partition_point(|&record| record < scope.first);
                for (at, &record) in bucket.iter().enumerate() {
                    if let Some(&after) = bucket.get(inputs.max(at + 1)) {
                        next[record as usize] = after;
                        followed.set(record);
                    }
                }
                Ok(())
            })?;
        }
        next.chunks(1 << 14).try_for_each(|some| chains.push(some))?;
    }
    Ok((chains, followed))
}
