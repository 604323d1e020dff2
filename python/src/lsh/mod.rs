//! Search for similar sets.

mod banding;
mod dedup;
mod index;

pub use banding::Banding;
pub use dedup::{Clusters, Deduplicator, Member};
pub use index::{LshIndex, Match};
