//! Search for similar sets: the bands of signatures, an index, and clusters of near-duplicates.

mod banding;
pub mod dedup;
mod index;
mod table;

pub use banding::Banding;
pub use dedup::clusters::{Clusters, Member};
pub use dedup::deduplicator::Deduplicator;
pub use index::{LshIndex, Match};
