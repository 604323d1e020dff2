//! When two documents are duplicates: the settings, and the check of a candidate pair.

use wide::u32x8;

use crate::error::{Result, within};
use crate::estimate::Estimate;
use crate::hash::HashFunction;
use crate::kernel::Backend;
use crate::lsh::banding::Banding;

/// The slots from which band keys are made.
pub(super) const SLOTS: usize = 160;
/// The chance that a pair at the threshold is a candidate.
const RECALL: f64 = 0.999;
/// The hashes of each sample that are compared at once.
const BLOCK: usize = 8;

/// The settings of a deduplication, and the test of whether two documents are duplicates.
///
/// Only forms that were made under the same settings can be compared.
#[derive(Clone, Debug)]
pub struct Rule {
    hash: HashFunction,
    pub(super) banding: Banding,
    k: usize,
    threshold: f64,
}

/// The sizes of the intersection and the union of two samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overlap {
    /// The number of hashes in both.
    pub shared: u32,
    /// The number of hashes in either: at most 2^21.
    pub union: u32,
    /// Whether each sample is its whole document.
    pub exact: bool,
}

impl Overlap {
    /// Stands for the overlap of a document with itself: its similarity is exactly 1.
    pub const ITSELF: Self = Self { shared: 0, union: 0, exact: true };

    /// The Jaccard similarity.
    pub fn jaccard(self) -> Estimate {
        let (shared, union) = (self.shared as usize, self.union as usize);
        if self.exact {
            Estimate::exact(share(shared, union))
        } else {
            Estimate::share(shared, union, 1.0)
        }
    }
}

fn share(shared: usize, union: usize) -> f64 {
    if union == 0 { 1.0 } else { shared as f64 / union as f64 }
}

impl Rule {
    /// Compares documents on their `k` least hashes, and chooses bands that make 99.9% of the pairs
    /// at the threshold candidates.
    ///
    /// # Errors
    ///
    /// Unless `k` is from 16 to 2^20 and the threshold from 0.05 to 1.
    pub fn new(k: usize, hash: &HashFunction, threshold: f64) -> Result<Self> {
        Backend::selected()?;
        within("k", k, 16..=1 << 20)?;
        within("the threshold", threshold, 0.05..=1.0)?;
        let banding = Banding::for_threshold(SLOTS, threshold, RECALL)?;
        Ok(Self { hash: hash.clone(), banding, k, threshold })
    }

    /// The function that hashes keys.
    pub fn hash(&self) -> &HashFunction {
        &self.hash
    }

    /// The number of bands. Every form starts with a key for each.
    pub fn bands(&self) -> usize {
        self.banding.bands()
    }

    /// The most hashes of a document that are compared.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The least similarity of two duplicates.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The overlap of two samples, if their similarity reaches the threshold. A sample is the part
    /// of a form after its band keys.
    pub fn check(&self, a: &[u32], b: &[u32]) -> Option<Overlap> {
        self.reaching(a, b, self.threshold)
    }

    /// The overlap of any two samples.
    pub fn overlap(&self, a: &[u32], b: &[u32]) -> Overlap {
        self.reaching(a, b, 0.0).expect("every similarity reaches 0")
    }

    /// Stops as soon as a similarity of `least` is out of reach.
    fn reaching<'a>(&self, mut a: &'a [u32], mut b: &'a [u32], least: f64) -> Option<Overlap> {
        // Below the lesser end mark, both samples are complete.
        let end = a.get(self.k).into_iter().chain(b.get(self.k)).min().copied();
        if let Some(end) = end {
            for sample in [&mut a, &mut b] {
                *sample = &sample[..sample.partition_point(|&hash| hash < end)];
            }
        }
        let union = |shared: usize| a.len() + b.len() - shared;
        let (mut i, mut j, mut shared) = (0, 0, 0);
        loop {
            let left = (a.len() - i).min(b.len() - j);
            let most = (shared + left).min(a.len()).min(b.len());
            if share(most, union(most)) < least {
                return None;
            }
            if left == 0 {
                let (shared, union) = (shared as u32, union(shared) as u32);
                return Some(Overlap { shared, union, exact: end.is_none() });
            }
            if left >= BLOCK {
                // Each hash of one block against all of the other. The block that ends first can
                // match nothing further on, and gives way to the next.
                let mut hits = u32x8::ZERO;
                for _ in 0..(left / BLOCK).min(4) {
                    let (x, y) = (block(a, i), block(b, j));
                    for hash in y {
                        hits -= u32x8::from(x).simd_eq(u32x8::splat(hash));
                    }
                    i += BLOCK * usize::from(x[BLOCK - 1] <= y[BLOCK - 1]);
                    j += BLOCK * usize::from(y[BLOCK - 1] <= x[BLOCK - 1]);
                }
                shared += hits.to_array().iter().sum::<u32>() as usize;
            } else {
                for _ in 0..left {
                    let (x, y) = (a[i], b[j]);
                    shared += usize::from(x == y);
                    i += usize::from(x <= y);
                    j += usize::from(y <= x);
                }
            }
        }
    }
}

#[inline]
fn block(sample: &[u32], at: usize) -> [u32; BLOCK] {
    *sample[at..].first_chunk().expect("a whole block is left")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::hash::PolyHash;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn counts_as_sets_do(
            a in prop::collection::btree_set(0..150u32, 0..110),
            b in prop::collection::btree_set(0..150u32, 0..110),
            k in 16..120usize,
            threshold in 0.05..0.7f64,
        ) {
            let rule = Rule::new(k, &PolyHash::new(0), threshold).unwrap();
            let end = [&a, &b].iter().filter_map(|set| set.iter().nth(k)).min().copied();
            let [x, y] = [&a, &b].map(|set| BTreeSet::from_iter(set.range(..end.unwrap_or(150))));
            let (shared, union) = (x.intersection(&y).count(), x.union(&y).count());
            let expected = Overlap { shared: shared as u32, union: union as u32, exact: end.is_none() };

            let [a, b] = [&a, &b].map(|set| Vec::from_iter(set.iter().copied().take(k + 1)));
            prop_assert_eq!(rule.overlap(&a, &b), expected);
            let similar = share(shared, union) >= threshold;
            prop_assert_eq!(rule.check(&a, &b), similar.then_some(expected));
        }
    }
}
