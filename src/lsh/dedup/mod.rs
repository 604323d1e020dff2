//! The steps of deduplication, for programs that keep the documents on disk or across machines.
//!
//! [`Deduplicator`](crate::Deduplicator) runs these steps in memory, and is all that most programs
//! need. The caller of this module brings the storage and the grouping into buckets.
//!
//! ```text
//! keys ──Shaper──▶ form ──group by band key──▶ buckets ──link, Rule::check──▶ Forest ──▶ clusters
//! ```
//!
//! A document's *form* is all that is kept of it: one LSH key for each band, and then a *sample*,
//! its least hashes. A *bucket* holds the documents that have the same key in one band.
//!
//! | To | Use |
//! | --- | --- |
//! | fix the hash function, the sample size and the threshold | [`Rule`] |
//! | turn a document's keys into its form | [`Shaper`] |
//! | compare two samples | [`Rule::check`], which gives an [`Overlap`] |
//! | join the duplicates in a bucket | [`link()`], which compares within a [`WINDOW`] |
//! | sort a bucket that is larger than the window | [`is_crowd`], [`crowd_order`] |
//! | hold the clusters | [`Forest`] |
//! | choose which documents of a reference corpus to compare with | [`nearest`], [`NEAREST`] |
//! | list every candidate pair, in place of clusters | [`candidates`], [`NONE`] |
//!
//! ```
//! use std::collections::BTreeMap;
//! use std::convert::Infallible;
//!
//! use minwise::PolyHash;
//! use minwise::dedup::{Forest, Rule, Shaper, crowd_order, is_crowd, link};
//!
//! let rule = Rule::new(256, PolyHash::new(0).as_ref(), 0.8)?;
//! let mut shaper = Shaper::new(&rule);
//! let forms = [0..100, 500..600, 2..102].map(|keys| {
//!     let mut form = Vec::new();
//!     shaper.push_form(&Vec::from_iter(keys), &mut form);
//!     form
//! });
//! let keys = |document: u32| &forms[document as usize][..rule.bands()];
//! let sample = |document: u32| &forms[document as usize][rule.bands()..];
//!
//! let forest = Forest::new(vec![0, 1, 2]);
//! for band in 0..rule.bands() {
//!     let mut buckets = BTreeMap::<u32, Vec<u32>>::new();
//!     for document in 0..3 {
//!         buckets.entry(keys(document)[band]).or_default().push(document);
//!     }
//!     for mut bucket in buckets.into_values() {
//!         if is_crowd(bucket.len()) {
//!             bucket.sort_by(|&a, &b| crowd_order(keys(a), keys(b), band));
//!         }
//!         let Ok(()) = link(&bucket, &forest, |a, b| {
//!             Ok::<_, Infallible>(rule.check(sample(bucket[a]), sample(bucket[b])).is_some())
//!         });
//!     }
//! }
//! assert_eq!(forest.into_roots(), [0, 1, 0]);
//! # Ok::<(), minwise::Error>(())
//! ```

pub(super) mod clusters;
pub(super) mod deduplicator;
mod forms;
mod link;
mod rule;
mod shaper;

pub use link::{Forest, NEAREST, NONE, WINDOW, candidates, crowd_order, is_crowd, link, nearest};
pub use rule::{Overlap, Rule};
pub use shaper::Shaper;
