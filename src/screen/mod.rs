//! Finding small sets inside a large one: index many references, and stream an input past them.
//!
//! ```text
//! keys ──hash, drop those above every reference's──▶ Bloom filter ──▶ table ──▶ holders
//! ```
//!
//! Memory follows the references and not the input. A [`Matcher`] says which references one record
//! holds, and [`Multiplicities`] how often a whole stream has each hash.
//!
//! ```
//! use minwise::PolyHash;
//! use minwise::screen::{Matcher, Multiplicities, ReferenceIndexBuilder};
//!
//! let hash = PolyHash::new(0);
//! let mut references = ReferenceIndexBuilder::new(&hash);
//! references.push(&hash.hash_slice(&[1, 2, 3, 4]))?;
//! references.push(&hash.hash_slice(&[4, 5, 6, 7]))?;
//! let index = references.build();
//!
//! let record = [9, 5, 4, 6, 4];
//! let mut matcher = Matcher::new(&index);
//! matcher.insert_slice(&record);
//! let found = matcher.all(0.7);
//! assert_eq!((found.len(), found[0].reference, found[0].containment()), (1, 1, 0.75));
//!
//! let counts = Multiplicities::new(&index);
//! counts.insert_slice(&record);
//! assert_eq!(counts.get(hash.hash(4)), 2);
//! # Ok::<(), minwise::Error>(())
//! ```

mod builder;
mod holders;
mod index;
mod matcher;
mod multiplicities;
mod table;
#[cfg(test)]
mod tests;

pub use crate::estimate::SharedHashes;
pub use builder::ReferenceIndexBuilder;
pub use index::ReferenceIndex;
pub use matcher::{Contained, Matcher};
pub use multiplicities::Multiplicities;
