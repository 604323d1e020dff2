//! Batches of labels and values, into a sketch for each label.

use std::ops::Range;

use arrow_array::Array;
use minwise::{AnySketch, Collection, CollectionBuilder};

use crate::aligned::RUN;
use crate::column::Column;
use crate::combined::Combinations;
use crate::error::{Error, Result};
use crate::labels::{LabelCache, Namer, name_of, only_value};
use crate::reader::{KeyReader, LISTS, runs};
use crate::values::Scalar;

/// A row with this many keys fills the kernel's batches by itself.
const LONG: usize = 512;

/// Builds a [`Collection`] from batches of rows: a sketch for each group, of the values in its rows.
///
/// A group is named by its label's [spelling](Scalar::spelled), so a null gives the empty
/// name. A row whose value is null adds its group and no item. The groups stand in the order in
/// which they first came.
pub struct Grouper {
    builder: CollectionBuilder,
    reader: KeyReader,
    labels: LabelCache,
    combinations: Combinations,
    escapes: bool,
    /// The group of each row of a batch, where each row's keys start, and the group of each key.
    codes: Vec<u32>,
    offsets: Vec<usize>,
    spread: Vec<u32>,
}

impl Grouper {
    /// Each sketch will have the kind and the settings of `like`.
    ///
    /// # Errors
    ///
    /// As [`Collection::new`].
    pub fn new(like: impl Into<AnySketch>) -> Result<Self> {
        let builder = CollectionBuilder::new(like)?;
        let reader = KeyReader::for_sketch(builder.template())?;
        let (labels, combinations, codes, offsets, spread) = Default::default();
        Ok(Self { builder, reader, labels, combinations, escapes: false, codes, offsets, spread })
    }

    /// Spells out the bytes of a label that are not UTF-8, as `\xff`, in place of refusing it.
    #[must_use]
    #[doc(hidden)] // It is internal, and may change.
    pub fn escaping_bytes(self) -> Self {
        Self { escapes: true, ..self }
    }

    /// Adds each of `values` to the sketch that its row of `groups` names. A value may be a list.
    ///
    /// # Errors
    ///
    /// If the lengths differ, or either array has a type that cannot be read. Some of the rows may
    /// then be in.
    pub fn insert(&mut self, groups: &dyn Array, values: &dyn Array) -> Result<()> {
        let mut reader = self.reader.clone();
        self.insert_columns(
            &[Column::from_array(groups)?],
            &Column::from_array(values)?,
            &mut reader,
        )
    }

    /// The same for columns, whose values become keys as `reader` says. It must hold no keys.
    /// With several columns of `groups`, there is a sketch for each [combination](crate::split_labels).
    pub fn insert_columns(
        &mut self,
        groups: &[Column],
        values: &Column,
        reader: &mut KeyReader,
    ) -> Result<()> {
        if let Some(other) = groups.iter().find(|it| it.len() != values.len()) {
            let (groups, values) = (other.len(), values.len());
            return Err(Error::Value(format!("there are {groups} groups, and {values} values")));
        }
        let step = if reader.has_documents() || values.has_lists() { LISTS } else { RUN };
        let (mut codes, mut offsets) =
            (std::mem::take(&mut self.codes), std::mem::take(&mut self.offsets));
        for rows in runs(0..values.len(), step) {
            codes.clear();
            offsets.clear();
            offsets.push(0);
            self.push_codes(groups, rows.clone(), &mut codes)?;
            let keys = reader.keys_of_rows(values, rows, &mut offsets)?;
            match offsets.len() {
                1 => self.insert_rows(&codes, keys, None)?,
                _ => self.insert_keys(&codes, keys, &offsets)?,
            }
            reader.keys.clear();
        }
        (self.codes, self.offsets) = (codes, offsets);
        Ok(())
    }

    /// The code of one label's group, which is its position in the collection. A new label gets an
    /// empty sketch.
    #[doc(hidden)] // It is internal, and may change.
    pub fn code<'a>(&mut self, label: impl Into<Scalar<'a>>) -> Result<u32> {
        Places { builder: &mut self.builder, escapes: self.escapes }.code(label.into())
    }

    /// The name of the group that has this code.
    ///
    /// # Panics
    ///
    /// If there is no such group.
    #[doc(hidden)] // It is internal, and may change.
    pub fn name(&self, code: u32) -> &str {
        self.builder.name(code)
    }

    /// Appends the [`code`](Self::code) of each of some rows.
    #[doc(hidden)] // It is internal, and may change.
    pub fn push_codes(
        &mut self,
        groups: &[Column],
        rows: Range<usize>,
        codes: &mut Vec<u32>,
    ) -> Result<()> {
        let mut namer = Places { builder: &mut self.builder, escapes: self.escapes };
        match groups {
            [] => Err(Error::Value("there is no column of groups".into())),
            [only] => self.labels.push_codes(only, rows, &mut namer, codes),
            several => self.combinations.push_codes(several, rows, self.escapes, &mut namer, codes),
        }
    }

    /// Adds `keys[offsets[i]..offsets[i + 1]]` to the group `codes[i]`, for each `i`.
    ///
    /// # Errors
    ///
    /// If a code has no group, or the offsets do not rise from 0 to the number of keys.
    #[doc(hidden)] // It is internal, and may change.
    pub fn insert_keys(&mut self, codes: &[u32], keys: &[u64], offsets: &[usize]) -> Result<()> {
        if offsets.len() != codes.len() + 1 || (offsets[0], offsets[codes.len()]) != (0, keys.len())
        {
            return Err(Error::Malformed);
        }
        let has_one_each = offsets.iter().zip(0..).fold(0, |any, (at, row)| any | (at ^ row)) == 0;
        self.insert_rows(codes, keys, (!has_one_each).then_some(offsets))
    }

    /// The same, once the ends of `offsets` are checked. Without them, each row has one key.
    fn insert_rows(
        &mut self,
        codes: &[u32],
        keys: &[u64],
        offsets: Option<&[usize]>,
    ) -> Result<()> {
        if let Some(code) = only_value(codes).filter(|_| keys.len() >= LONG) {
            return Ok(self.builder.insert_slice(code, keys)?);
        }
        let Some(offsets) = offsets else { return Ok(self.builder.insert_rows(codes, keys)?) };
        // The keys from `start` on wait, each with its code, until a long row or the end.
        let mut start = 0;
        self.spread.clear();
        for (&code, span) in codes.iter().zip(offsets.windows(2)) {
            let row = keys.get(span[0]..span[1]).ok_or(Error::Malformed)?;
            if row.len() < LONG {
                self.spread.resize(span[1] - start, code);
                continue;
            }
            self.builder.insert_rows(&self.spread, &keys[start..span[0]])?;
            self.builder.insert_slice(code, row)?;
            self.spread.clear();
            start = span[1];
        }
        Ok(self.builder.insert_rows(&self.spread, &keys[start..])?)
    }

    /// The sketches, with every row in.
    pub fn finish(self) -> Collection {
        self.builder.finish()
    }
}

/// Gives each label the place of its group in the collection.
struct Places<'a> {
    builder: &'a mut CollectionBuilder,
    escapes: bool,
}

impl Namer for Places<'_> {
    fn code(&mut self, label: Scalar<'_>) -> Result<u32> {
        Ok(self.builder.place(&name_of(label, self.escapes)?)?)
    }

    fn expect<'a>(&self, labels: impl Iterator<Item = &'a [u8]>) {
        self.builder.prefetch(labels);
    }
}
