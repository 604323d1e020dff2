//! The queries of every sketch that holds the least hashes of a set, written once.

/// Gives the queries about sets to a sketch whose view has a `sample()`.
macro_rules! set_queries {
    ($sketch:ident) => {
        impl $sketch {
            #[inline]
            pub(crate) fn sample(&self) -> $crate::estimate::Sample<'_> {
                self.0.view().sample()
            }

            /// The hashes held, ascending.
            pub fn hashes(&self) -> &[u64] {
                self.sample().hashes
            }

            /// Whether it holds no hashes.
            pub fn is_empty(&self) -> bool {
                self.hashes().is_empty()
            }

            /// The number of distinct items.
            pub fn distinct(&self) -> $crate::Estimate {
                self.sample().distinct()
            }

            /// Similarity, containment both ways, and the sizes of the union, the intersection and
            /// the differences, from one pass. This sketch is A, and `other` is B.
            ///
            /// # Errors
            ///
            /// If the two differ in hash function or kind of item, as with every method that takes
            /// two.
            pub fn compare(&self, other: &Self) -> $crate::Result<$crate::Comparison> {
                self.0.check_same(&other.0)?;
                Ok($crate::Comparison::of(self.sample(), other.sample()))
            }

            /// [`compare`](Self::compare) with an estimator of your choice. It also takes no
            /// evidence for a match: if the items are shingles or k-mers, of which an input may
            /// yield none, a share of an empty set is [unknown](crate::Estimate::is_unknown).
            pub fn compare_with(
                &self,
                other: &Self,
                estimator: $crate::Estimator,
            ) -> $crate::Result<$crate::Comparison> {
                self.0.check_same(&other.0)?;
                let (a, b) = (self.sample(), other.sample());
                Ok($crate::Comparison::between(a, b, estimator, self.items()))
            }

            /// The Jaccard similarity |A ∩ B| / |A ∪ B|. Two empty sets have 1.
            pub fn jaccard(&self, other: &Self) -> $crate::Result<$crate::Estimate> {
                Ok(self.compare(other)?.jaccard())
            }

            /// The share of this set that is in `other`, |A ∩ B| / |A|. An empty set has 1.
            pub fn contained_in(&self, other: &Self) -> $crate::Result<$crate::Estimate> {
                Ok(self.compare(other)?.a_in_b())
            }

            /// The number of items in either set.
            pub fn union_size(&self, other: &Self) -> $crate::Result<$crate::Estimate> {
                Ok(self.compare(other)?.union_size())
            }

            /// The number of items in both sets.
            pub fn intersection_size(&self, other: &Self) -> $crate::Result<$crate::Estimate> {
                Ok(self.compare(other)?.intersection_size())
            }

            /// The number of items in this set and not in `other`.
            pub fn difference_size(&self, other: &Self) -> $crate::Result<$crate::Estimate> {
                Ok(self.compare(other)?.a_minus_b())
            }
        }
    };
}
pub(crate) use set_queries;
