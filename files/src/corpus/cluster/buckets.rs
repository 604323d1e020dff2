//! The records that share a key in a column, found in as many parts as the budget needs.
//!
//! A part is a range of keys. Each costs a pass over the column, at four bytes a record, and
//! sorts only its own keys, so nothing sorted is ever written.

use crate::Result;
use crate::corpus::resources::{filled, out_of_memory};
use crate::corpus::store::records::Store;

/// With no memory to spare, the parts in hand still take this many bytes for each record. That
/// bounds the passes over a column.
const LEAST: u64 = 2;

/// One bit for each record.
pub(crate) struct RecordBits(Vec<u64>);

impl RecordBits {
    pub fn new(records: u32) -> Result<Self> {
        filled(0, (records as usize).div_ceil(64)).map(Self)
    }

    pub fn set(&mut self, record: u32) {
        self.0[record as usize / 64] |= 1 << (record % 64);
    }

    pub fn has(&self, record: u32) -> bool {
        self.0[record as usize / 64] >> (record % 64) & 1 == 1
    }
}

/// How columns are cut up.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    store: &'a Store,
    pub count: usize,
}

/// One thread's working space.
#[derive(Default)]
pub(crate) struct Sorter {
    /// A key above a record's number.
    entries: Vec<u64>,
    bucket: Vec<u32>,
}

impl<'a> Parts<'a> {
    /// Few enough for each of `threads` to sort one within `spare` bytes.
    pub fn new(store: &'a Store, threads: usize, spare: u64) -> Self {
        let records = u64::from(store.len()).max(1);
        let count = (8 * records * threads as u64).div_ceil(spare.max(LEAST * records));
        Self { store, count: count as usize }
    }

    /// The part that a key is in.
    pub fn of(self, key: u32) -> usize {
        ((u64::from(key) * self.count as u64) >> 32) as usize
    }

    /// The progress that all the parts of some columns report.
    pub fn bytes(self, columns: usize) -> u64 {
        4 * u64::from(self.store.len()) * columns as u64
    }

    /// Visits each key of a part that several records have, in order, and those records, ascending.
    /// Records in `left_out` do not count.
    pub fn for_each_bucket(
        self,
        (column, part): (usize, usize),
        left_out: Option<&RecordBits>,
        Sorter { entries, bucket }: &mut Sorter,
        mut visit: impl FnMut(u32, &mut [u32]) -> Result<()>,
    ) -> Result<()> {
        entries.clear();
        self.store.scan(column, |first, keys| {
            let mut count = entries.len();
            entries.try_reserve(keys.len()).map_err(|_| out_of_memory())?;
            entries.resize(count + keys.len(), 0);
            for (&key, record) in keys.iter().zip(first..) {
                entries[count] = u64::from(key) << 32 | u64::from(record);
                let counts = left_out.is_none_or(|marks| !marks.has(record));
                count += usize::from(counts & (self.of(key) == part));
            }
            entries.truncate(count);
            Ok(())
        })?;
        entries.sort_unstable();
        let (mut unreported, share) = (0, self.bytes(1) / self.count as u64);
        let bytes = |entries_done: usize| {
            (share as f64 * entries_done as f64 / entries.len().max(1) as f64) as u64
        };
        for same in entries.chunk_by(|a, b| a >> 32 == b >> 32) {
            if same.len() > 1 {
                bucket.clear();
                bucket.extend(same.iter().map(|&entry| entry as u32));
                visit((same[0] >> 32) as u32, bucket)?;
            }
            unreported += same.len();
            if unreported >= 1 << 14 {
                self.store.resources.advance(bytes(std::mem::take(&mut unreported)))?;
            }
        }
        self.store.resources.advance(bytes(unreported))
    }
}
