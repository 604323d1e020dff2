//! What every sketch can do, for generic code.

use std::fmt::Debug;

use crate::error::Result;
use crate::estimate::Estimate;
use crate::format::SketchKind;
use crate::hash::HashFunction;
use crate::key::{Items, Key, Strings};

/// Other crates cannot name this, so the traits can gain methods.
pub trait Sealed {}

/// A summary of a stream of items. Only this crate's sketches implement it.
///
/// Each sketch also has these verbs as its own methods, so only generic code and
/// [`AnySketch`](crate::AnySketch) need the trait in scope.
///
/// ```
/// use minwise::{BottomK, Entropy, PolyHash, Sketch};
///
/// fn stored<S: Sketch>(mut sketch: S, keys: &[u64]) -> Vec<u8> {
///     sketch.insert_slice(keys);
///     sketch.to_bytes()
/// }
///
/// let hash = PolyHash::new(42);
/// let set = stored(BottomK::new(64, &hash)?, &[1, 2, 3]);
/// let walk = stored(Entropy::new(64, &hash)?, &[1, 2, 3]);
/// assert_ne!(set, walk);
/// # Ok::<(), minwise::Error>(())
/// ```
pub trait Sketch: Sealed + Clone + Debug + Eq + Send + Sync + 'static {
    /// Which sketch this is.
    fn kind(&self) -> SketchKind;

    /// What the keys stand for.
    fn items(&self) -> Items;

    /// Labels the sketch with what its keys stand for.
    ///
    /// # Errors
    ///
    /// If the length of a shingle or k-mer is out of range.
    fn with_items(self, items: Items) -> Result<Self>;

    /// The hash function, with which to make a sketch like this one.
    fn hash_function(&self) -> &HashFunction;

    /// Whether it holds nothing.
    fn is_empty(&self) -> bool;

    /// Adds an integer, text or bytes.
    fn insert(&mut self, item: impl Key);

    /// Adds each key. This is the fastest way in.
    fn insert_slice(&mut self, keys: &[u64]);

    /// Adds each string of a column. This is the fastest way in for text and bytes.
    ///
    /// # Errors
    ///
    /// If an offset or a view lies outside the bytes. Strings before it may have been added.
    fn insert_strings(&mut self, strings: Strings<'_>) -> Result<()>;

    /// Forgets every item, and keeps the settings.
    fn clear(&mut self);

    /// The stored form, which is the same on every machine and opens in every later release.
    fn to_bytes(&self) -> Vec<u8>;

    /// Loads the stored form. The sketch can go on taking items.
    ///
    /// # Errors
    ///
    /// If the bytes are truncated, damaged, of another kind or of a later release.
    fn from_bytes(bytes: &[u8]) -> Result<Self>;
}

/// A sketch of a set: it has a union, a size and a similarity. All but
/// [`Entropy`](crate::Entropy) are.
///
/// ```
/// use minwise::{BottomK, Mergeable, PolyHash};
///
/// fn count_all<S: Mergeable>(mut union: S, parts: &[S]) -> minwise::Result<f64> {
///     parts.iter().try_for_each(|part| union.merge(part))?;
///     Ok(union.distinct().value())
/// }
///
/// let hash = PolyHash::new(42);
/// let parts = BottomK::from_sets(64, &hash, &[1, 2, 2, 3], &[0, 2, 4])?;
/// assert_eq!(count_all(BottomK::new(64, &hash)?, &parts)?, 3.0);
/// # Ok::<(), minwise::Error>(())
/// ```
pub trait Mergeable: Sketch {
    /// Makes this the sketch of both streams.
    ///
    /// # Errors
    ///
    /// If the two were made in ways that cannot be combined. The message names the difference.
    fn merge(&mut self, other: &Self) -> Result<()>;

    /// The number of distinct items.
    fn distinct(&self) -> Estimate;

    /// The Jaccard similarity |A ∩ B| / |A ∪ B|.
    ///
    /// # Errors
    ///
    /// If the two were made in ways that cannot be compared.
    fn jaccard(&self, other: &Self) -> Result<Estimate>;
}
