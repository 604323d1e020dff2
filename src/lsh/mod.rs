//! Search for similar sets: the bands of signatures, an index, and clusters of near-duplicates.

mod banding;
mod dedup;
mod index;
mod table;

pub use banding::Banding;
pub use dedup::{Clusters, Deduplicator, Member, dedup_parts};
pub use index::{LshIndex, Match};
