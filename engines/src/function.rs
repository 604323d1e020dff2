//! The scalar functions, which give one result for each row.

use minwise::{AnySketch, Banding, Estimate, Estimator, Items, Scaled, Signature, Sketch};
use minwise_arrow::{Column, Error, KeyReader, Scalar};

use crate::stored::{Stored, bytes_at};
use crate::{Answers, Result, Returns, default_hash};

/// The slots of Python's `Signature`, and the recall of its `Banding.for_threshold`.
const SLOTS: usize = 128;
const RECALL: f64 = 0.99;
/// What a text is cut into by default, as in `dedup`.
const SHINGLES: Items = Items::Words(5);

/// A scalar function. A row in which any argument is null has a null result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// The number of distinct items in a sketch.
    Distinct,
    /// The Jaccard similarity of two sketches or signatures.
    Jaccard,
    /// The share of the first set that is in the second.
    Containment,
    /// The sketch of the items in either set.
    Union,
    /// The sketch of the items in both sets.
    Intersect,
    /// The sketch of the items in the first set and not in the second.
    Subtract,
    /// The signature of a text or a list, and optionally of which kind of item.
    Signature,
    /// The keys of a signature's bands, for a threshold of similarity.
    Bands,
}

impl Function {
    /// Every one.
    pub const ALL: [Self; 8] = [
        Self::Distinct,
        Self::Jaccard,
        Self::Containment,
        Self::Union,
        Self::Intersect,
        Self::Subtract,
        Self::Signature,
        Self::Bands,
    ];

    /// Its name, without a prefix.
    pub fn name(self) -> &'static str {
        match self {
            Self::Distinct => "distinct",
            Self::Jaccard => "jaccard",
            Self::Containment => "containment",
            Self::Union => "union",
            Self::Intersect => "intersect",
            Self::Subtract => "subtract",
            Self::Signature => "signature",
            Self::Bands => "bands",
        }
    }

    /// The type of its results.
    pub fn returns(self) -> Returns {
        match self {
            Self::Distinct | Self::Jaccard | Self::Containment => Returns::Intervals,
            Self::Union | Self::Intersect | Self::Subtract | Self::Signature => Returns::Bytes,
            Self::Bands => Returns::Bands,
        }
    }

    /// The number of results for arguments of these lengths. An argument of one row stands for that
    /// value in every row.
    ///
    /// # Errors
    ///
    /// If the others differ.
    pub fn rows(lengths: impl Iterator<Item = usize>) -> Result<usize> {
        let mut lengths = lengths.filter(|&len| len != 1);
        let rows = lengths.next().unwrap_or(1);
        match lengths.find(|&len| len != rows) {
            Some(other) => Err(Error::Value(format!("the arguments have {rows} and {other} rows"))),
            None => Ok(rows),
        }
    }

    /// The result for each of the [`rows`](Self::rows).
    ///
    /// # Errors
    ///
    /// If an argument has the wrong type or length, a sketch is damaged, or two do not go together.
    pub fn apply(self, arguments: &[Column]) -> Result<Answers> {
        let rows = Self::rows(arguments.iter().map(Column::len))?;
        let intervals = |a, b, query: fn(&AnySketch, &AnySketch) -> minwise::Result<Estimate>| {
            each_pair(a, b, rows, |a, b| Ok(query(&a.sketch, &b.sketch)?.into()))
                .map(Answers::Intervals)
        };
        let scaled = |a, b, combine: fn(&AnySketch, &AnySketch) -> minwise::Result<Scaled>| {
            each_pair(a, b, rows, |a, b| {
                let sketch = combine(&a.sketch, &b.sketch)?.into();
                Stored { sketch, is_theta: a.is_theta | b.is_theta }.into_bytes()
            })
            .map(Answers::Bytes)
        };
        match (self, arguments) {
            (Self::Distinct, [sketches]) => {
                let mut sketches = Loader::new(sketches);
                each_row(rows, |row| {
                    let Some(stored) = sketches.get(row)? else { return Ok(None) };
                    Ok(Some(stored.sketch.distinct()?.into()))
                })
                .map(Answers::Intervals)
            }
            (Self::Jaccard, [a, b]) => intervals(a, b, AnySketch::jaccard),
            (Self::Containment, [a, b]) => {
                intervals(a, b, |a, b| Ok(a.compare_with(b, Estimator::Union)?.a_in_b()))
            }
            (Self::Union, [a, b]) => each_pair(a, b, rows, |a, b| {
                let mut union = a.clone();
                union.merge(b)?;
                union.into_bytes()
            })
            .map(Answers::Bytes),
            (Self::Intersect, [a, b]) => scaled(a, b, AnySketch::intersect),
            (Self::Subtract, [a, b]) => scaled(a, b, AnySketch::subtract),
            (Self::Signature, [sets]) => signatures(sets, None, rows),
            (Self::Signature, [sets, items]) => signatures(sets, Some(items), rows),
            (Self::Bands, [signatures, thresholds]) => bands(signatures, thresholds, rows),
            _ => Err(Error::Type(format!("it does not take {} arguments", arguments.len()))),
        }
    }
}

/// The row of `column` that stands for `row`: a constant has only one.
fn at(column: &Column, row: usize) -> usize {
    if column.len() == 1 { 0 } else { row }
}

fn each_row<T>(rows: usize, result: impl FnMut(usize) -> Result<T>) -> Result<Vec<T>> {
    (0..rows).map(result).collect()
}

fn each_pair<T>(
    a: &Column,
    b: &Column,
    rows: usize,
    result: impl Fn(&Stored, &Stored) -> Result<T>,
) -> Result<Vec<Option<T>>> {
    let (mut a, mut b) = (Loader::new(a), Loader::new(b));
    each_row(rows, |row| a.get(row)?.zip(b.get(row)?).map(|(a, b)| result(a, b)).transpose())
}

/// Loads the sketches of a column. One that repeats, as a constant or a side of a join does, is
/// loaded once.
struct Loader<'a> {
    column: &'a Column,
    last: Option<(&'a [u8], Stored)>,
}

impl<'a> Loader<'a> {
    fn new(column: &'a Column) -> Self {
        Self { column, last: None }
    }

    fn get(&mut self, row: usize) -> Result<Option<&Stored>> {
        let Some(bytes) = bytes_at(self.column, at(self.column, row))? else { return Ok(None) };
        if self.last.as_ref().is_none_or(|last| last.0 != bytes) {
            self.last = Some((bytes, Stored::load(bytes)?));
        }
        Ok(self.last.as_ref().map(|last| &last.1))
    }
}

fn signatures(sets: &Column, items: Option<&Column>, rows: usize) -> Result<Answers> {
    let (hash, has_lists) = (default_hash(), sets.has_lists());
    let mut reader = KeyReader::new(if has_lists { Items::Keys } else { SHINGLES }, hash.keyer())?;
    let (mut last_name, mut ends, mut slots) = (None, Vec::new(), [0; SLOTS]);
    each_row(rows, |row| {
        match items.map(|items| items.scalar(at(items, row))).transpose()? {
            Some(Scalar::Null) => return Ok(None),
            name if name == last_name => {}
            name => {
                let items = name.unwrap_or(Scalar::Null).name()?.parse()?;
                (reader, last_name) = (KeyReader::new(items, hash.keyer())?, name);
            }
        }
        let row = at(sets, row);
        let is_null = match has_lists {
            true => sets.nulls_among(row..row + 1).next().is_some(),
            false => sets.scalar(row)? == Scalar::Null,
        };
        if is_null {
            return Ok(None);
        }
        if !has_lists && !reader.has_documents() {
            let items = reader.items();
            return Err(Error::Type(format!("a set of {items} is a list, not one value")));
        }
        reader.keys.clear();
        ends.clear();
        reader.push_rows(sets, row..row + 1, &mut ends)?;
        Signature::slots_of_sets(SLOTS, hash, &reader.keys, &[0, reader.keys.len()], &mut slots)?;
        Ok(Some(Signature::from_slots(&slots, hash)?.with_items(reader.items())?.to_bytes()))
    })
    .map(Answers::Bytes)
}

fn bands(signatures: &Column, thresholds: &Column, rows: usize) -> Result<Answers> {
    let (mut signatures, mut last) = (Loader::new(signatures), None);
    each_row(rows, |row| {
        let threshold = match thresholds.scalar(at(thresholds, row))? {
            Scalar::Null => return Ok(None),
            Scalar::Float(threshold) => threshold,
            _ => return Err(Error::Type("the threshold must be a float".into())),
        };
        let signature = match signatures.get(row)?.map(|stored| &stored.sketch) {
            None => return Ok(None),
            Some(AnySketch::Signature(signature)) => signature,
            Some(other) => {
                let kind = other.kind();
                return Err(Error::Value(format!(
                    "only a signature has bands, not a {kind} sketch"
                )));
            }
        };
        let settings = (signature.k(), threshold);
        let banding = match last {
            Some((known, banding)) if known == settings => banding,
            _ => Banding::for_threshold(signature.k(), threshold, RECALL)?,
        };
        last = Some((settings, banding));
        Ok(Some(banding.keys(signature.slots())?.into_iter().map(u64::cast_signed).collect()))
    })
    .map(Answers::Bands)
}
