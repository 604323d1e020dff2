//! From buckets to pairs and clusters, wherever the forms are kept.
//!
//! Which pairs of a bucket are checked depends on its members alone, and a check is left out only
//! if it could join nothing new. So buckets can be linked in any order, or at once.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// [`link`] compares each member of a bucket with at most this many of those before it.
pub const WINDOW: usize = 64;
/// The most reference documents that [`nearest`] chooses from a bucket.
pub const NEAREST: usize = 2 * WINDOW;
/// Stands for no document. Documents are numbered below it.
pub const NONE: u32 = u32::MAX;

/// Whether a bucket is too large for [`link`] to compare all its pairs. Sort such a bucket by
/// [`crowd_order`] first.
pub fn is_crowd(members: usize) -> bool {
    members > WINDOW + 1
}

/// Orders two members of a large bucket of `band` by their band keys, so that those that also share
/// the following bands become neighbours. Use a stable sort, which keeps ties in document order.
///
/// # Panics
///
/// If `a` or `b` has fewer than `band` keys.
pub fn crowd_order(a: &[u32], b: &[u32], band: usize) -> Ordering {
    a[band..].cmp(&b[band..]).then_with(|| a[..band].cmp(&b[..band]))
}

/// Joins each member of a bucket to those of the [`WINDOW`] before it that are `similar`.
///
/// `similar` is given two positions in the bucket, the earlier first. It is not called for members
/// that are in one cluster already, so buckets can be linked in any order, or on several threads.
///
/// # Errors
///
/// The first error of `similar`.
///
/// # Panics
///
/// If a member is not in the forest.
pub fn link<E>(
    bucket: &[u32],
    forest: &Forest,
    mut similar: impl FnMut(usize, usize) -> Result<bool, E>,
) -> Result<(), E> {
    // Whether the two are one cluster afterwards.
    let mut join = |earlier: usize, at: usize| {
        let roots = (forest.root(bucket[earlier]), forest.root(bucket[at]));
        let joined = roots.0 == roots.1 || similar(earlier, at)?;
        if joined {
            forest.unite(roots.0, roots.1);
        }
        Ok(joined)
    };
    // `bucket[run..at]` is known to be one cluster.
    let mut run = 0;
    for at in 1..bucket.len() {
        if !join(at - 1, at)? {
            run = at;
        }
        for earlier in (at.saturating_sub(WINDOW)..run.min(at - 1)).rev() {
            join(earlier, at)?;
        }
    }
    Ok(())
}

/// Chooses which of a bucket's sorted reference documents to compare a document with.
///
/// The bucket has `references` of them, and `before` of those sort before the document. The result
/// is the positions of the [`NEAREST`], half on either side if there are as many.
pub fn nearest(before: usize, references: usize) -> Range<usize> {
    let start = before.saturating_sub(WINDOW).min(references.saturating_sub(NEAREST));
    start..references.min(start + NEAREST)
}

/// The later documents that share a bucket with `a`, ascending.
///
/// `next(document, band)` gives the following document in the same bucket, or [`NONE`]. `seen_by`
/// is scratch space with an entry for each document. Fill it with `NONE`, and then pass it to one
/// call for each `a`.
///
/// # Errors
///
/// The first error of `next`.
///
/// # Panics
///
/// If `next` gives a document that has no entry in `seen_by`.
pub fn candidates<E>(
    a: u32,
    bands: usize,
    seen_by: &mut [u32],
    mut next: impl FnMut(u32, usize) -> Result<u32, E>,
) -> Result<Vec<u32>, E> {
    let mut found = Vec::new();
    for band in 0..bands {
        let mut b = next(a, band)?;
        while b != NONE {
            if std::mem::replace(&mut seen_by[b as usize], a) != a {
                found.push(b);
            }
            b = next(b, band)?;
        }
    }
    found.sort_unstable();
    Ok(found)
}

/// A union-find forest that threads can share. A root is the least member of its tree.
///
/// Members are numbered from 0. The methods panic on a number that is not in the forest.
// A parent is only ever replaced by a lesser member of the same tree, so a stale read leads to the
// same root, and relaxed atomics are enough.
#[derive(Debug)]
pub struct Forest(Vec<AtomicU32>);

impl Forest {
    /// Takes the parent of each member, which must be the member itself or a lesser one. With
    /// `0..n`, each of n members starts alone.
    pub fn new(parents: Vec<u32>) -> Self {
        Self(parents.into_iter().map(AtomicU32::new).collect())
    }

    /// The root of each member.
    pub fn into_roots(self) -> Vec<u32> {
        let mut roots: Vec<_> = self.0.into_iter().map(AtomicU32::into_inner).collect();
        for member in 0..roots.len() {
            roots[member] = roots[roots[member] as usize];
        }
        roots
    }

    /// The root of a member's tree. Path halving makes later calls shorter.
    #[inline]
    pub fn root(&self, mut member: u32) -> u32 {
        loop {
            let parent = self.0[member as usize].load(Relaxed);
            let above = self.0[parent as usize].load(Relaxed);
            if above == parent {
                return parent;
            }
            self.0[member as usize].store(above, Relaxed);
            member = above;
        }
    }

    /// Merges the trees of `a` and `b`.
    #[inline]
    pub fn unite(&self, mut a: u32, mut b: u32) {
        while a != b {
            (a, b) = (self.root(a), self.root(b));
            let (low, high) = (a.min(b), a.max(b));
            if self.0[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
                return;
            }
        }
    }

    /// Whether all the members of a bucket are in one tree.
    pub fn holds_together(&self, bucket: &[u32]) -> bool {
        bucket.windows(2).all(|two| self.root(two[0]) == self.root(two[1]))
    }
}
