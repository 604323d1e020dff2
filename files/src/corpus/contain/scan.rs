//! Streaming the input past the index of the reference.

use minwise::Items;
use minwise::dedup::NONE;
use minwise::screen::{Contained, Matcher, ReferenceIndex};

use super::references::References;
use crate::corpus::output::outcome::{Matched, Outcome, StoredVerdict};
use crate::corpus::read::collect::{self, Corpus, Reducer, Shard};
use crate::corpus::store::records::Store;
use crate::corpus::store::spill_vec::SpillVec;
use crate::{Input, Record, Result};

/// The verdict of each record of the input, and its files.
pub(crate) fn judge<'a>(
    References { index, mut files }: References,
    input: Corpus<'a, '_>,
    mut store: Store,
) -> Result<(Outcome, Vec<Shard<'a>>)> {
    let (mut rows, mut counts) = (SpillVec::new(&store.resources.folder), vec![0; index.len()]);
    let shards = scan(&index, Wanted::Best, input, &mut store, |record, found| {
        for held in found {
            let file = files.partition_point(|file| file.0 as usize <= held.reference) - 1;
            files[file].1.matched += 1;
        }
        let row: StoredVerdict = match found.first() {
            Some(&Contained { reference, shared, hashes, .. }) => {
                counts[reference] += 1;
                [reference as u32, 0, reference as u32, shared, hashes]
            }
            None => [record, 0, NONE, 0, 0],
        };
        rows.push_sparingly(&row)
    })?;
    let matched = Matched { counts, files: files.into_iter().map(|file| file.1).collect() };
    let empty = shards.iter().map(|shard| u64::from(shard.empty)).sum();
    Ok((Outcome::of_containment(store, rows, matched, empty), shards))
}

/// Which of a record's matches are wanted.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    /// The best in each file of the reference, the best of all first.
    Best,
    All,
}

/// Visits the number and the matches of each record, in order.
pub(super) fn scan<'a>(
    index: &ReferenceIndex,
    wanted: Wanted,
    input: Corpus<'a, '_>,
    store: &mut Store,
    mut visit: impl FnMut(u32, &[Contained]) -> Result<()> + Send,
) -> Result<Vec<Shard<'a>>> {
    let reducer = MatchReducer { index, wanted, threshold: store.rule.threshold() };
    collect::read(input, &reducer, store, |store, shard, batch| {
        let mut rest = &batch.found[..];
        shard.empty += batch.empty;
        batch.records.iter().try_for_each(|&(count, line)| {
            store.push_place(line)?;
            visit(store.len() - 1, rest.split_off(..count).unwrap_or_default())
        })
    })
}

struct MatchReducer<'a> {
    index: &'a ReferenceIndex,
    wanted: Wanted,
    threshold: f64,
}

/// The matches of some records, end to end.
#[derive(Default)]
struct RecordMatches {
    found: Vec<Contained>,
    /// The number of each record's matches, and its line.
    records: Vec<(usize, u64)>,
    empty: u32,
}

impl MatchReducer<'_> {
    fn conclude(&self, matcher: &mut Matcher<'_>, line: u64, batch: &mut RecordMatches) {
        let found = match self.wanted {
            Wanted::Best => matcher.best(self.threshold),
            Wanted::All => matcher.all(self.threshold),
        };
        batch.found.extend_from_slice(found);
        batch.records.push((found.len(), line));
    }
}

impl<'a> Reducer for MatchReducer<'a> {
    type Worker = Matcher<'a>;
    type Batch = RecordMatches;

    fn worker(&self) -> Matcher<'a> {
        Matcher::new(self.index)
    }

    fn record(
        &self,
        matcher: &mut Matcher<'a>,
        record: &Record<'_>,
        keys: &[u64],
        batch: &mut RecordMatches,
    ) {
        matcher.clear();
        matcher.insert_slice(keys);
        batch.empty += u32::from(keys.is_empty());
        self.conclude(matcher, record.line(), batch);
    }

    fn whole(
        &self,
        matcher: &mut Matcher<'a>,
        input: Input,
        items: Items,
        batch: &mut RecordMatches,
    ) -> Result<bool> {
        matcher.clear();
        let tally = input.for_each_keys(items, |keys| matcher.insert_slice(keys))?;
        batch.empty += u32::from(!tally.has_content());
        self.conclude(matcher, 0, batch);
        Ok(tally.lacks_evidence())
    }

    fn weigh(batch: &RecordMatches) -> usize {
        size_of::<Contained>() * batch.found.capacity() + 16 * batch.records.capacity()
    }
}
