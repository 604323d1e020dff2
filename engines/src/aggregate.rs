//! The aggregates of values: `count`, `sketch` and `theta`.

use minwise::compat::Theta;
use minwise::{BottomK, HashFunction, Items, Scaled};
use minwise_arrow::{Column, Error, KeyReader, Scalar, only_value};

use crate::sample::{Sample, varying_k};
use crate::stored::theta_bytes;
use crate::{Answers, Result, Returns, default_hash, theta_hash};

/// The k of Python's `BottomK`.
const DEFAULT_K: usize = 1024;

/// An aggregate that samples the distinct values of each group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    /// Their estimated number.
    Count,
    /// Their stored bottom-k sketch.
    Sketch,
    /// Their compact Theta sketch.
    Theta,
}

impl Aggregate {
    /// Every one.
    pub const ALL: [Self; 3] = [Self::Count, Self::Sketch, Self::Theta];

    /// Its name, without a prefix.
    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Sketch => "sketch",
            Self::Theta => "theta",
        }
    }

    /// The type of its results.
    pub fn returns(self) -> Returns {
        if self == Self::Count { Returns::Counts } else { Returns::Bytes }
    }

    fn hash(self) -> &'static HashFunction {
        if self == Self::Theta { theta_hash() } else { default_hash() }
    }

    /// A Theta sketch needs one hash more than k, which is its threshold.
    fn extra_hashes(self) -> usize {
        usize::from(self == Self::Theta)
    }

    /// The way to add rows to this aggregate's states. `k` is the optional argument.
    ///
    /// # Errors
    ///
    /// Unless `k` has the same integer in every row, and that is in range.
    pub fn sampler(self, k: Option<&Column>) -> Result<Sampler> {
        let k = match k.filter(|column| !column.is_empty()) {
            Some(column) => constant_k(column)?,
            None if self == Self::Theta => Theta::DEFAULT_K,
            None => DEFAULT_K,
        };
        Ok(Sampler { aggregate: self, keep: k + self.extra_hashes() })
    }

    /// Adds the values of `source` to `target`.
    ///
    /// # Errors
    ///
    /// If the two were given different k.
    pub fn combine(self, target: &mut Sample, source: &Sample) -> Result<()> {
        target.merge(source, self.hash().range())
    }

    /// The result for each state. One that has had no row has the count 0 and a null sketch, as its
    /// k is not known.
    ///
    /// # Errors
    ///
    /// If `MINWISE_BACKEND` is wrong.
    pub fn finish<'a>(self, states: impl Iterator<Item = &'a Sample>) -> Result<Answers> {
        let bottom_k =
            |state: &Sample| BottomK::from_hashes(state.keep(), self.hash(), &state.least());
        let count = |state: &Sample| match state.keep() {
            0 => Ok(0),
            _ => Ok(bottom_k(state)?.distinct().value().round() as i64),
        };
        let stored = |state: &Sample| match (state.keep(), self) {
            (0, _) => Ok(None),
            (keep, Self::Theta) => {
                let mut hashes = state.least();
                let threshold = hashes.get(keep - 1).copied().unwrap_or(self.hash().range());
                hashes.truncate(keep - 1);
                let sketch = Scaled::from_hashes(threshold, self.hash(), &hashes)?;
                theta_bytes(sketch.into()).map(Some)
            }
            _ => Ok(Some(bottom_k(state)?.to_bytes())),
        };
        match self {
            Self::Count => states.map(count).collect::<Result<_>>().map(Answers::Counts),
            _ => states.map(stored).collect::<Result<_>>().map(Answers::Bytes),
        }
    }
}

fn constant_k(column: &Column) -> Result<usize> {
    let (rows, mut room) = (0..column.len(), Vec::new());
    let Scalar::Int(k) = column.scalar(0)? else { return Err(varying_k()) };
    let words = column.words(rows.clone(), &mut room).ok_or_else(varying_k)?;
    if only_value(words).is_none() || column.nulls_among(rows).next().is_some() {
        return Err(varying_k());
    }
    usize::try_from(k)
        .ok()
        .filter(|k| (1..=BottomK::MAX_K).contains(k))
        .ok_or_else(|| Error::Value(format!("k must be from 1 to {}, not {k}", BottomK::MAX_K)))
}

/// An aggregate together with its k.
#[derive(Clone, Copy)]
pub struct Sampler {
    aggregate: Aggregate,
    keep: usize,
}

impl Sampler {
    /// The reader whose keys the other methods take.
    ///
    /// # Errors
    ///
    /// As [`KeyReader::new`].
    pub fn reader(self) -> Result<KeyReader> {
        Ok(KeyReader::new(Items::Keys, self.aggregate.hash().keyer())?.for_sets())
    }

    /// Adds keys that are all of one group.
    ///
    /// # Errors
    ///
    /// If the group has had another k, here and in the next two.
    pub fn add_keys(self, state: &mut Sample, keys: &[u64]) -> Result<()> {
        let hash = self.aggregate.hash();
        state.start(self.keep, hash.range())?;
        state.candidates().insert_keys(hash, keys);
        Ok(())
    }

    /// Adds columns that are all of one group. A list gives each of its elements.
    pub fn add_columns(self, state: &mut Sample, columns: &[Column]) -> Result<()> {
        self.add_keys(state, &[])?;
        let (mut reader, mut added) = (self.reader()?, Ok(()));
        let mut sink = |keys: &[u64]| {
            if added.is_ok() {
                added = self.add_keys(state, keys);
            }
        };
        columns.iter().try_for_each(|column| reader.stream_elements(column, &mut sink))?;
        reader.finish(&mut sink)?;
        added
    }

    /// Adds rows of many groups. Row `i` has the `keys` before `ends[i]`, or without `ends` it has
    /// `keys[i]`. `state_of` finds a row's group in `groups`.
    pub fn add_rows<G>(
        self,
        keys: &[u64],
        ends: Option<&[usize]>,
        groups: &mut G,
        state_of: impl Fn(&mut G, usize) -> &mut Sample,
    ) -> Result<()> {
        let (hashes, range) =
            (self.aggregate.hash().hash_slice(keys), self.aggregate.hash().range());
        if let Some(ends) = ends {
            let mut start = 0;
            for (row, &end) in ends.iter().enumerate() {
                let state = state_of(groups, row);
                state.start(self.keep, range)?;
                hashes[start..end].iter().for_each(|&hash| state.offer(hash));
                start = end;
            }
            return Ok(());
        }
        for (row, &hash) in hashes.iter().enumerate() {
            let state = state_of(groups, row);
            state.start(self.keep, range)?;
            state.offer(hash);
        }
        Ok(())
    }
}
