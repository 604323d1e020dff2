//! One type for a sketch of any kind.

use super::bottom_k::BottomK;
use super::entropy::Entropy;
use super::median::Median;
use super::min_count::MinCount;
use super::minhash::MinHash;
use super::rarity::Rarity;
use super::scaled::{Scaled, scale_of};
use super::signature::Signature;
use super::traits::{Sealed, Sketch};
use super::window::Window;
use crate::error::{Error, Result, same};
use crate::estimate::{Comparison, Estimate, Estimator, Sample, may_yield_nothing};
use crate::format::{SketchKind, serde_as_bytes};
use crate::hash::HashFunction;
use crate::key::{Items, Key, Strings};

/// Defines [`AnySketch`], and the verbs that every kind has.
macro_rules! any_sketch {
    ($($kind:ident),*) => {
        /// A sketch whose kind is known only at run time, as when it was stored.
        ///
        /// It is a [`Sketch`]. What only some kinds can do, it refuses for the others.
        ///
        /// ```
        /// use minwise::{AnySketch, PolyHash, Rarity, Sketch, SketchKind};
        ///
        /// let stored = Rarity::new(64, &PolyHash::new(42))?.to_bytes();
        /// let mut sketch = AnySketch::from_bytes(&stored)?;
        /// sketch.insert_slice(&[1, 2, 2]);
        /// assert_eq!(sketch.kind(), SketchKind::Rarity);
        /// assert_eq!(sketch.distinct()?.value(), 2.0);
        /// # Ok::<(), minwise::Error>(())
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum AnySketch {
            $(#[doc = concat!("A [`", stringify!($kind), "`].")] $kind($kind)),*
        }

        $(impl From<$kind> for AnySketch {
            fn from(sketch: $kind) -> Self {
                Self::$kind(sketch)
            }
        })*

        impl Sketch for AnySketch {
            fn kind(&self) -> SketchKind {
                match self { $(Self::$kind(_) => SketchKind::$kind),* }
            }

            fn items(&self) -> Items {
                match self { $(Self::$kind(it) => it.items()),* }
            }

            fn with_items(self, items: Items) -> Result<Self> {
                match self { $(Self::$kind(it) => it.with_items(items).map(Self::$kind)),* }
            }

            fn hash_function(&self) -> &HashFunction {
                match self { $(Self::$kind(it) => it.hash_function()),* }
            }

            fn is_empty(&self) -> bool {
                match self { $(Self::$kind(it) => it.is_empty()),* }
            }

            #[inline]
            fn insert(&mut self, item: impl Key) {
                match self { $(Self::$kind(it) => it.insert(item)),* }
            }

            fn insert_slice(&mut self, keys: &[u64]) {
                match self { $(Self::$kind(it) => it.insert_slice(keys)),* }
            }

            fn insert_strings(&mut self, strings: Strings<'_>) -> Result<()> {
                match self { $(Self::$kind(it) => it.insert_strings(strings)),* }
            }

            fn clear(&mut self) {
                match self { $(Self::$kind(it) => it.clear()),* }
            }

            fn to_bytes(&self) -> Vec<u8> {
                match self { $(Self::$kind(it) => it.to_bytes()),* }
            }

            fn from_bytes(bytes: &[u8]) -> Result<Self> {
                match SketchKind::of(bytes)? {
                    $(Some(SketchKind::$kind) => $kind::from_bytes(bytes).map(Self::$kind),)*
                    Some(other) => {
                        Err(Error::corrupt(format_args!("it is a stored {other}, not one sketch")))
                    }
                    None => Err(Error::corrupt("it is not a minwise sketch")),
                }
            }
        }

        impl<K: Key> Extend<K> for AnySketch {
            fn extend<I: IntoIterator<Item = K>>(&mut self, items: I) {
                match self { $(Self::$kind(it) => it.extend(items)),* }
            }
        }
    };
}

any_sketch!(BottomK, Rarity, Window, Median, MinHash, Signature, Entropy, Scaled, MinCount);
impl Sealed for AnySketch {}
serde_as_bytes!(AnySketch);

impl AnySketch {
    /// The size of its sample, or its number of slots. A scaled sketch has none.
    pub fn k(&self) -> Option<usize> {
        Some(match self {
            Self::BottomK(it) => it.k(),
            Self::Rarity(it) => it.k(),
            Self::Window(it) => it.k(),
            Self::Median(it) => it.k(),
            Self::MinHash(it) => it.k(),
            Self::Signature(it) => it.k(),
            Self::Entropy(it) => it.k(),
            Self::MinCount(it) => it.k()?,
            Self::Scaled(_) => return None,
        })
    }

    /// The length of its window, if it has one.
    pub fn span(&self) -> Option<u64> {
        match self {
            Self::Window(it) => Some(it.span()),
            Self::Median(it) => it.span(),
            _ => None,
        }
    }

    /// The clock, if it has a window of time.
    pub fn now(&self) -> Option<u64> {
        match self {
            Self::Window(it) => it.now(),
            Self::Median(it) => it.now(),
            _ => None,
        }
    }

    /// Whether the order of items is of no account, so that parts can be read apart and merged.
    pub fn is_unordered(&self) -> bool {
        self.span().is_none() && !matches!(self, Self::Entropy(_))
    }

    /// The least hashes of its set, ascending, if it is of a kind that holds one such list.
    pub fn hashes(&self) -> Option<&[u64]> {
        self.sample().map(|sample| sample.hashes)
    }

    pub(crate) fn sample(&self) -> Option<Sample<'_>> {
        Some(match self {
            Self::BottomK(it) => it.sample(),
            Self::Rarity(it) => it.sample(),
            Self::Window(it) => it.sample(),
            Self::Scaled(it) => it.sample(),
            Self::MinCount(it) => it.sample(),
            _ => return None,
        })
    }

    /// Makes this the sketch of both streams. A bottom-k and a scaled sketch give a scaled one.
    ///
    /// # Errors
    ///
    /// If the kinds otherwise differ, or their own `merge` refuses. Walks have no union.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        match (&mut *self, other) {
            (Self::BottomK(a), Self::BottomK(b)) => a.merge(b),
            (Self::Rarity(a), Self::Rarity(b)) => a.merge(b),
            (Self::Window(a), Self::Window(b)) => a.merge(b),
            (Self::Median(a), Self::Median(b)) => a.merge(b),
            (Self::MinHash(a), Self::MinHash(b)) => a.merge(b),
            (Self::Signature(a), Self::Signature(b)) => a.merge(b),
            (Self::Scaled(a), Self::Scaled(b)) => a.merge(b),
            (Self::MinCount(a), Self::MinCount(b)) => a.merge(b),
            (Self::Scaled(a), Self::BottomK(b)) => a.merge(&b.to_scaled()),
            (Self::BottomK(a), Self::Scaled(b)) => {
                let mut union = a.to_scaled();
                union.merge(b).map(|()| *self = union.into())
            }
            (Self::Entropy(_), Self::Entropy(_)) => {
                Err(Error::mismatch("sketches of two walks have no union"))
            }
            (a, b) => {
                a.hash_function().check_same(b.hash_function())?;
                same("kind", a.kind(), b.kind())
            }
        }
    }

    /// The same sketch at a `k` that is no larger.
    ///
    /// # Errors
    ///
    /// If `k` is out of range, or this is not a bottom-k, rarity or MinHash sketch.
    pub fn cut_to(self, k: usize) -> Result<Self> {
        let hash = self.hash_function();
        let smaller: Self = match &self {
            Self::BottomK(_) => BottomK::new(k, hash)?.into(),
            Self::Rarity(_) => Rarity::new(k, hash)?.into(),
            Self::MinHash(_) => MinHash::new(k, hash)?.into(),
            _ => return Err(self.refusal(format_args!("cannot be cut to k = {k}"))),
        };
        let mut smaller = smaller.with_items(self.items())?;
        smaller.merge(&self)?;
        Ok(smaller)
    }

    /// The sketch of a shorter window that ends now.
    ///
    /// # Errors
    ///
    /// If there is no window, or `span` is 0 or longer than it.
    pub fn last(&self, span: u64) -> Result<Self> {
        match self {
            Self::Window(it) => it.last(span).map(Self::Window),
            Self::Median(it) => it.last(span).map(Self::Median),
            _ => Err(self.refusal("does not know which items came last")),
        }
    }

    /// Drops counts and times: a rarity, window or min-count sketch becomes the bottom-k or scaled
    /// sketch of its set. Any other stays as it is.
    ///
    /// # Errors
    ///
    /// As [`MinCount::to_sketch`].
    pub fn into_plain(self) -> Result<Self> {
        match self {
            Self::Rarity(it) => Ok(it.to_bottom_k().into()),
            Self::Window(it) => Ok(it.to_bottom_k().into()),
            Self::MinCount(it) => it.to_sketch(),
            other => Ok(other),
        }
    }

    /// The scaled sketch of the same set.
    ///
    /// # Errors
    ///
    /// If it has no list of [`hashes`](Self::hashes).
    pub fn to_scaled(&self) -> Result<Scaled> {
        match (self, self.sample()) {
            (Self::Scaled(it), _) => Ok(it.clone()),
            (_, Some(sample)) => Ok(Scaled::of(self.hash_function().clone(), self.items(), sample)),
            (_, None) => Err(self.refusal("cannot be made into a scaled one")),
        }
    }

    /// The sketch of the items in both sets.
    ///
    /// # Errors
    ///
    /// As [`to_scaled`](Self::to_scaled) and [`Scaled::intersect`].
    pub fn intersect(&self, other: &Self) -> Result<Scaled> {
        self.to_scaled()?.intersect(&other.to_scaled()?)
    }

    /// The sketch of the items in this set and not in `other`.
    ///
    /// # Errors
    ///
    /// As [`to_scaled`](Self::to_scaled) and [`Scaled::subtract`].
    pub fn subtract(&self, other: &Self) -> Result<Scaled> {
        self.to_scaled()?.subtract(&other.to_scaled()?)
    }

    /// The number of distinct items.
    ///
    /// # Errors
    ///
    /// If this is the sketch of a walk.
    pub fn distinct(&self) -> Result<Estimate> {
        match (self, self.sample()) {
            (_, Some(sample)) => Ok(sample.distinct()),
            (Self::Median(it), _) => Ok(it.distinct()),
            (Self::MinHash(it), _) => Ok(it.distinct()),
            (Self::Signature(it), _) => Ok(it.distinct()),
            _ => Err(Error::invalid("the sketch of a walk has no count")),
        }
    }

    /// The share of the distinct items that came exactly `count` times.
    ///
    /// # Errors
    ///
    /// If this is not a rarity, window or median sketch, or `count` is out of its range.
    pub fn rarity(&self, count: u64) -> Result<Estimate> {
        match self {
            Self::Rarity(it) => it.rarity(count),
            Self::Window(it) => it.rarity(count),
            Self::Median(it) => it.rarity(count),
            Self::MinCount(_) => Err(self.refusal("has no rarities")),
            _ => Err(self.refusal("keeps no counts")),
        }
    }

    /// Every answer about two sets, as [`BottomK::compare_with`] gives. Sketches that have
    /// [`hashes`](Self::hashes) mix freely, and a median sketch goes with another.
    ///
    /// # Errors
    ///
    /// If the two cannot be compared, or give only a [`jaccard`](Self::jaccard). Median sketches
    /// have only the default estimator.
    pub fn compare_with(&self, other: &Self, estimator: Estimator) -> Result<Comparison> {
        self.check_comparable(other)?;
        if let (Some(a), Some(b)) = (self.sample(), other.sample()) {
            return Ok(Comparison::between(a, b, estimator, self.items()));
        }
        match (self, other, estimator) {
            (Self::Median(a), Self::Median(b), Estimator::Union) => {
                Ok(a.compare(b)?.about(self.items()))
            }
            (Self::Median(_), ..) => {
                Err(self.refusal(format_args!("has no {estimator} estimator")))
            }
            _ => Err(self.refusal("gives only a Jaccard similarity")),
        }
    }

    /// The Jaccard similarity |A ∩ B| / |A ∪ B|. That of two empty sets is 1, or
    /// [unknown](Estimate::is_unknown) if their items are shingles or k-mers.
    ///
    /// # Errors
    ///
    /// If the two cannot be compared.
    pub fn jaccard(&self, other: &Self) -> Result<Estimate> {
        let jaccard = match (self, other) {
            (Self::MinHash(a), Self::MinHash(b)) => a.jaccard(b)?,
            (Self::Signature(a), Self::Signature(b)) => a.jaccard(b)?,
            _ => return Ok(self.compare_with(other, Estimator::Union)?.jaccard()),
        };
        let unknown = self.is_empty() && other.is_empty() && may_yield_nothing(self.items());
        Ok(if unknown { Estimate::unknown() } else { jaccard })
    }

    /// Fails, naming the difference, unless kinds, functions and items allow a comparison.
    pub(crate) fn check_comparable(&self, other: &Self) -> Result<()> {
        if [self.kind(), other.kind()].contains(&SketchKind::Entropy) {
            return Err(Error::invalid("the sketch of a walk is not a set"));
        }
        if self.sample().is_none() || other.sample().is_none() {
            same("kind", self.kind(), other.kind())?;
        }
        self.hash_function().check_same(other.hash_function())?;
        same("their kind of item", self.items(), other.items())
    }

    /// Fails, naming the difference, unless two sketches with no window would be equal if cleared.
    pub(crate) fn check_same_settings(&self, other: &Self) -> Result<()> {
        self.check_comparable(other)?;
        same("kind", self.kind(), other.kind())?;
        let shown = |size: Option<f64>| size.map_or("none".into(), |size| size.to_string());
        if self.k() != other.k() {
            let [a, b] = [self, other].map(|it| shown(it.k().map(|k| k as f64)));
            return same("k", a, b);
        }
        match (self, other) {
            (Self::Scaled(a), Self::Scaled(b)) => {
                let (a, b, hash) = (a.settings(), b.settings(), self.hash_function());
                same("scale", scale_of(a.ceiling, hash), scale_of(b.ceiling, hash))?;
                same("threshold", a.ceiling, b.ceiling)?;
                same("their most hashes", a.max_len, b.max_len)
            }
            (Self::MinCount(a), Self::MinCount(b)) => {
                same("scale", shown(a.scale()), shown(b.scale()))?;
                same("their least count", a.min_count(), b.min_count())?;
                same("their room for counts", a.room(), b.room())
            }
            (Self::Median(a), Self::Median(b)) => {
                a.check_same(b)?;
                same("whether they have a window", a.span().is_some(), b.span().is_some())
            }
            _ => Ok(()),
        }
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> Error {
        let article = if matches!(self, Self::Entropy(_)) { "an" } else { "a" };
        Error::invalid(format!("{article} {} sketch {cause}", self.kind()))
    }
}

impl MinCount {
    /// The [`BottomK`] or [`Scaled`] sketch of the items that came often enough, exactly as if only
    /// they had been inserted.
    ///
    /// # Errors
    ///
    /// If the room ran out. [`room_needed`](Self::room_needed) tells how much would do.
    pub fn to_sketch(&self) -> Result<AnySketch> {
        self.check_complete()?;
        let (hash, sample) = (self.hash_function().clone(), self.sample());
        Ok(match self.k() {
            Some(_) => BottomK::of(hash, self.items(), sample).into(),
            None => Scaled::of(hash, self.items(), sample).into(),
        })
    }
}
