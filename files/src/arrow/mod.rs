//! From an Arrow column to keys, for Parquet and IPC files and for Python's columns alike.
//!
//! ```text
//! field and array ──▶ Column ──▶ KeyReader ──▶ keys: flat, by row, or in runs to a sink
//! ```
//!
//! ```
//! use arrow_array::{Array, StringArray};
//! use arrow_schema::{DataType, Field};
//! use minwise::{Items, Key, Keyer};
//! use minwise_files::arrow::{Column, KeyReader};
//!
//! let array = StringArray::from(vec![Some("a"), None, Some("b")]);
//! let column = Column::new(&Field::new("word", DataType::Utf8, true), &array.to_data())?;
//! let (mut reader, mut ends) = (KeyReader::new(Items::Keys, Keyer::default())?, Vec::new());
//! reader.push_rows(&column, 0..3, &mut ends)?;
//! assert_eq!((reader.keys, ends), (vec!["a".key(), "b".key()], vec![1, 1, 2]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aligned;
mod column;
mod error;
mod identity;
mod integers;
mod marks;
mod reader;
mod strings;
#[cfg(test)]
mod tests;
mod types;

pub use column::{Column, Value};
pub use error::Error;
pub use reader::KeyReader;
pub use types::{Holds, Kind, holds};
