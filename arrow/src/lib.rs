//! Arrow arrays into minwise sketches, alone or by group. It reads no file formats.
//!
//! ```
//! use arrow_array::{Int64Array, StringArray};
//! use minwise::{BottomK, PolyHash};
//!
//! let days = StringArray::from(vec!["Monday", "Monday", "Tuesday", "Monday"]);
//! let users = Int64Array::from(vec![Some(7), Some(8), Some(7), None]);
//! let empty = BottomK::new(1024, &PolyHash::new(0))?;
//!
//! let mut all = empty.clone();
//! minwise_arrow::insert(&mut all, &users)?;
//! assert_eq!(all.distinct().value(), 2.0);
//!
//! let each_day = minwise_arrow::group(empty, &days, &users)?;
//! assert_eq!((each_day.name(1), each_day.distinct(1).value()), ("Tuesday", 1.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | add an array to a sketch | [`insert`] |
//! | make a sketch for each group | [`group`], or a [`Grouper`] for many batches |
//! | get the keys themselves, as a front end does | a [`Column`] and a [`KeyReader`] |
//!
//! Files, Python's columns and the engines all become keys here, so a value is the same item
//! wherever it comes from.

mod aligned;
mod column;
mod combined;
mod error;
mod grouper;
#[cfg(test)]
mod grouper_tests;
mod identity;
mod integers;
mod labels;
mod marks;
mod reader;
mod strings;
#[cfg(test)]
mod tests;
mod typed;
mod types;
mod values;

use arrow_array::Array;
use minwise::{AnySketch, Collection, Sketch};

pub use column::{Column, Value};
pub use combined::split_labels;
pub use error::Error;
pub use grouper::Grouper;
pub use reader::KeyReader;
pub use types::{Holds, Kind, holds};
pub use values::Scalar;
// These are internal, and may change.
#[doc(hidden)]
pub use {column::SharedDictionary, combined::push_label, labels::only_value};

/// Adds the values of `array` to `sketch`, in order. Nulls are skipped, and a list gives each of its
/// elements. The sketch's own kind of item and hash function say how values become keys.
///
/// # Errors
///
/// If the array's type is not one that the sketch's items can be read from. The sketch may then
/// hold some of the values.
pub fn insert(sketch: &mut impl Sketch, array: &dyn Array) -> Result<(), Error> {
    let (column, mut reader) = (Column::from_array(array)?, KeyReader::for_sketch(sketch)?);
    let mut sink = |keys: &[u64]| sketch.insert_slice(keys);
    reader.stream_elements(&column, &mut sink)?;
    reader.finish(&mut sink)
}

/// A sketch for each distinct value of `groups`, of the `values` in its rows. Each has the kind and
/// the settings of `like`.
///
/// # Errors
///
/// As [`Grouper::new`] and [`Grouper::insert`].
pub fn group(
    like: impl Into<AnySketch>,
    groups: &dyn Array,
    values: &dyn Array,
) -> Result<Collection, Error> {
    let mut grouper = Grouper::new(like)?;
    grouper.insert(groups, values)?;
    Ok(grouper.finish())
}
