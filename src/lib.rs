//! SIMD min-wise hashing with provably independent hash functions.
//!
//! A sketch is a small summary of a stream. It tells how many distinct items the stream has, how
//! similar it is to another and how rare its items are, each with a confidence interval.
//!
//! ```
//! use minwise::{BottomK, PolyHash};
//!
//! let hash = PolyHash::new(42);
//! let (mut a, mut b) = (BottomK::new(1024, &hash)?, BottomK::new(1024, &hash)?);
//! a.insert_slice(&Vec::from_iter(0..60_000));
//! b.extend(20_000..80_000);
//! b.insert("text and bytes, too");
//!
//! let similar = a.jaccard(&b)?;
//! assert!(similar.low() < 0.5 && 0.5 < similar.high());
//! # Ok::<(), minwise::Error>(())
//! ```
//!
//! # From item to estimate
//!
//! ```text
//! item ──key──▶ u64 ──hash──▶ field element ──filter──▶ sketch ──estimate──▶ value and interval
//! ```
//!
//! 1. An integer, text or bytes becomes a 64-bit [`Key`]. A [`Shingler`] gives the keys of a
//!    document's shingles, or of DNA's k-mers.
//! 2. A [`HashFunction`] maps keys into the field of 2^61 − 1 elements. [`PolyHash`] is a random
//!    polynomial, 8-wise independent by default, and [`TwoLevelHash`] is built from many.
//! 3. One kernel hashes a block of keys and drops the hashes that are too large to matter. It runs
//!    on the best [`Backend`] that the CPU has, and all give the same values.
//! 4. A sketch keeps what is left, and answers with an [`Estimate`] or a [`Comparison`].
//!
//! # Sketches
//!
//! | For | Use |
//! | --- | --- |
//! | distinct counts, similarity, containment | [`BottomK`] |
//! | a small set inside a huge one; set expressions | [`Scaled`] |
//! | those, of the items that came at least N times | [`MinCount`] |
//! | those, and the share of items seen once, twice, … | [`Rarity`] |
//! | those, over the last N items or units of time | [`Window`] |
//! | an error within ε, except with chance τ | [`Median`], from an [`Accuracy`] |
//! | the minimum under each of k functions | [`MinHash`] |
//! | the entropy of a walk on a graph | [`Entropy`] |
//! | finding similar sets among millions | [`Signature`] and [`LshIndex`] |
//! | the near-duplicates in a corpus | [`Deduplicator`] |
//! | a sketch for each group, by name | [`Collection`], from a [`CollectionBuilder`] |
//! | every pair of many sets, or the best matches of one | [`Pairs`], [`Search`] |
//! | many small sets inside a large input | [`screen`] |
//!
//! The sketches share their verbs: `insert`, `insert_slice`, `extend`, `clear`, `to_bytes`,
//! `from_bytes`, and `merge` where it has a meaning. [`Sketch`] and [`Mergeable`] have them for
//! generic code, and [`AnySketch`] loads any kind. Queries take `&self`. What one release stores,
//! every later one opens.
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `text` (default) | word and character shingles, with their Unicode tables |
//! | `rand` | `from_rng`: a function drawn from your generator |
//! | `rayon` | the `par_` methods |
//! | `serde` | `Serialize` and `Deserialize`, as the stored form |
//! | `compat` | the hash functions of DataSketches' Theta, Mash and sourmash |

mod collection;
#[cfg(feature = "compat")]
pub mod compat;
mod error;
mod estimate;
mod field;
mod format;
mod hash;
mod kernel;
mod key;
mod lsh;
mod pairs;
#[cfg(test)]
#[allow(dead_code)]
mod reference;
pub mod screen;
mod sketch;

pub use collection::{Catalog, Collection, CollectionBuilder};
pub use error::{Error, ErrorKind, Result};
pub use estimate::{Comparison, Estimate, Estimator};
pub use format::SketchKind;
pub use hash::{Family, HashFunction, PolyHash, TwoLevelHash};
pub use kernel::Backend;
pub use key::{Items, Key, Keyer, Shingler, Strings, push_token_keys};
pub use lsh::dedup;
#[doc(hidden)]
pub use lsh::dedup as dedup_parts;
pub use lsh::{Banding, Clusters, Deduplicator, LshIndex, Match, Member};
pub use pairs::{Hit, Pair, Pairs, Search};
/// The state of one group in an engine. It is internal, and no part of a release's promises.
#[doc(hidden)]
pub use sketch::shared::candidates::Candidates;
pub use sketch::{
    Accuracy, AnySketch, BottomK, Entropy, Median, Mergeable, MinCount, MinHash, Rarity, Scaled,
    Signature, Sketch, Window,
};

/// Runs the examples of the README and the manual.
#[cfg(all(doctest, feature = "text"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/counting.md")]
    struct Counting;
    #[doc = include_str!("../docs/search.md")]
    struct Search;
    #[doc = include_str!("../docs/sketches.md")]
    struct Sketches;
}
