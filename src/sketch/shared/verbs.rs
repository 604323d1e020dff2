//! The methods and traits that all sketches have, written once.

/// Gives `struct $sketch(Stream<_>)` the common verbs. It supplies `new`, `is_empty` and its
/// size, which is `k` unless another is named.
macro_rules! verbs {
    ($sketch:ident) => {
        verbs!($sketch, k);
    };
    ($sketch:ident, $size:ident) => {
        impl $sketch {
            /// Labels the sketch with what its keys stand for. The label changes no key; sketches
            /// with different labels refuse to be combined.
            ///
            /// # Errors
            ///
            /// If the length of a shingle or k-mer is out of range.
            pub fn with_items(mut self, items: $crate::Items) -> $crate::Result<Self> {
                self.0.items = items.checked()?;
                Ok(self)
            }

            /// What the keys stand for.
            pub fn items(&self) -> $crate::Items {
                self.0.items
            }

            /// The hash function, with which to make a sketch like this one.
            pub fn hash_function(&self) -> &$crate::HashFunction {
                &self.0.hash
            }

            /// Adds an integer, text or bytes. Items are buffered, and hashed together.
            #[inline]
            pub fn insert(&mut self, item: impl $crate::Key) {
                self.0.insert_item(item);
            }

            /// Adds one byte string.
            #[inline]
            pub fn insert_bytes(&mut self, bytes: &[u8]) {
                self.insert(bytes);
            }

            /// Adds each key. This is the fastest way in.
            pub fn insert_slice(&mut self, keys: &[u64]) {
                self.0.insert_slice(keys);
            }

            /// Adds each string of a column. This is the fastest way in for text and bytes.
            ///
            /// # Errors
            ///
            /// If an offset or a view lies outside the bytes. Strings before it may have been added.
            pub fn insert_strings(&mut self, strings: $crate::Strings<'_>) -> $crate::Result<()> {
                self.0.keyer().for_each_batch(strings, |keys| self.0.insert_slice(keys))
            }

            /// Forgets every item, and keeps the settings.
            pub fn clear(&mut self) {
                self.0.clear();
            }

            /// The stored form, which is the same on every machine and opens in every later
            /// release.
            pub fn to_bytes(&self) -> Vec<u8> {
                self.0.to_bytes()
            }

            /// Loads the stored form. The sketch can go on taking items.
            ///
            /// # Errors
            ///
            /// If the bytes are truncated, damaged, of another kind or of a later release.
            pub fn from_bytes(bytes: &[u8]) -> $crate::Result<Self> {
                $crate::sketch::shared::stream::Stream::from_bytes(bytes).map(Self)
            }
        }

        impl $crate::sketch::traits::Sealed for $sketch {}

        impl $crate::Sketch for $sketch {
            fn kind(&self) -> $crate::SketchKind {
                $crate::SketchKind::$sketch
            }

            fn items(&self) -> $crate::Items {
                self.items()
            }

            fn with_items(self, items: $crate::Items) -> $crate::Result<Self> {
                self.with_items(items)
            }

            fn hash_function(&self) -> &$crate::HashFunction {
                self.hash_function()
            }

            fn is_empty(&self) -> bool {
                self.is_empty()
            }

            #[inline]
            fn insert(&mut self, item: impl $crate::Key) {
                self.insert(item);
            }

            fn insert_slice(&mut self, keys: &[u64]) {
                self.insert_slice(keys);
            }

            fn insert_strings(&mut self, strings: $crate::Strings<'_>) -> $crate::Result<()> {
                self.insert_strings(strings)
            }

            fn clear(&mut self) {
                self.clear();
            }

            fn to_bytes(&self) -> Vec<u8> {
                self.to_bytes()
            }

            fn from_bytes(bytes: &[u8]) -> $crate::Result<Self> {
                Self::from_bytes(bytes)
            }
        }

        impl<K: $crate::Key> Extend<K> for $sketch {
            fn extend<I: IntoIterator<Item = K>>(&mut self, items: I) {
                self.0.keyer().with_keys(items, |keys| match keys {
                    [key] => self.0.insert(*key),
                    _ => self.0.insert_slice(keys),
                });
            }
        }

        /// Sketches are equal when their stored forms are.
        impl PartialEq for $sketch {
            fn eq(&self, other: &Self) -> bool {
                self.to_bytes() == other.to_bytes()
            }
        }

        impl Eq for $sketch {}

        impl ::std::fmt::Debug for $sketch {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.debug_struct(stringify!($sketch))
                    .field(stringify!($size), &self.$size())
                    .field("items", &self.items())
                    .field("hash_function", self.hash_function())
                    .finish_non_exhaustive()
            }
        }

        $crate::format::serde_as_bytes!($sketch);
    };
}
pub(crate) use verbs;

/// Gives `merge` to a sketch whose state is [`Merge`](super::stream::Merge), with the given first
/// paragraph of documentation.
macro_rules! merge_verb {
    ($(#[$doc:meta])+ $sketch:ident) => {
        impl $sketch {
            $(#[$doc])+
            ///
            /// # Errors
            ///
            /// If the two were made in ways that cannot be combined, as with another hash function
            /// or kind of item. The message names the difference.
            pub fn merge(&mut self, other: &Self) -> $crate::Result<()> {
                self.0.merge(&other.0)
            }
        }

        $crate::sketch::shared::verbs::mergeable!($sketch);
    };
}
pub(crate) use merge_verb;

/// Implements [`Mergeable`](crate::Mergeable) by a sketch's own methods of the same names.
macro_rules! mergeable {
    ($sketch:ident) => {
        impl $crate::Mergeable for $sketch {
            fn merge(&mut self, other: &Self) -> $crate::Result<()> {
                self.merge(other)
            }

            fn distinct(&self) -> $crate::Estimate {
                self.distinct()
            }

            fn jaccard(&self, other: &Self) -> $crate::Result<$crate::Estimate> {
                self.jaccard(other)
            }
        }
    };
}
pub(crate) use mergeable;
