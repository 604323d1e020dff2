//! Every record of the reference beside each record that holds it, in the order of the reference.

use super::references::References;
use super::scan::{Wanted, scan};
use super::{share, unknown};
use crate::corpus::cluster::pairs::Pair;
use crate::corpus::read::collect::Corpus;
use crate::corpus::resources::filled;
use crate::corpus::store::records::Store;
use crate::corpus::store::spill_vec::SpillVec;
use crate::{Error, Result};

/// A reference's record, the input's, their shared hashes, and the reference's hashes.
type StoredPair = [u32; 4];
/// The pairs that are read back at a time.
const BATCH: u64 = 1 << 12;

pub(crate) struct ContainedPairs {
    /// In the order of the input.
    pairs: SpillVec,
    /// The number of pairs of each record of the reference.
    counts: Vec<u32>,
}

impl ContainedPairs {
    pub fn find(
        References { index, .. }: References,
        input: Corpus<'_, '_>,
        store: &mut Store,
    ) -> Result<Self> {
        let (mut pairs, mut counts) =
            (SpillVec::new(&store.resources.folder), vec![0; index.len()]);
        scan(&index, Wanted::All, input, store, |record, found| {
            found.iter().try_for_each(|held| {
                counts[held.reference] += 1;
                pairs.push_sparingly(&[held.reference as u32, record, held.shared, held.hashes])
            })
        })?;
        Ok(Self { pairs, counts })
    }

    /// Each pass over the pairs takes those of as many references as the budget can sort.
    pub fn for_each<E: From<Error>>(
        &self,
        store: &Store,
        mut visit: impl FnMut(Pair<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let room = (store.resources.room() / 2 / size_of::<StoredPair>() as u64).max(1 << 16);
        let (total, mut start) = (self.pairs.len() / 4, 0);
        while start < self.counts.len() {
            let (mut end, mut count) = (start + 1, u64::from(self.counts[start]));
            while let Some(&more) =
                self.counts.get(end).filter(|&&it| count + u64::from(it) <= room)
            {
                (end, count) = (end + 1, count + u64::from(more));
            }
            let (mut some, mut batch) =
                (filled(StoredPair::default(), count as usize)?, Vec::new());
            some.clear();
            for at in (0..total).step_by(BATCH as usize) {
                store.resources.advance(0)?;
                batch.resize(BATCH.min(total - at) as usize, StoredPair::default());
                self.pairs.read(4 * at, batch.as_flattened_mut())?;
                some.extend(batch.iter().filter(|pair| (start..end).contains(&(pair[0] as usize))));
            }
            some.sort_unstable();
            for [a, b, shared, hashes] in some {
                let (records, places) = ([a.into(), b.into()], [store.place(a)?, store.place(b)?]);
                visit(Pair {
                    records,
                    places,
                    jaccard: unknown(),
                    containment: Some(share(shared, hashes)),
                })?;
            }
            start = end;
        }
        Ok(())
    }
}
