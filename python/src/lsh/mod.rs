//! Search for similar sets.

mod banding;
mod dedup;
mod forms;
mod index;
mod references;

pub use banding::Banding;
pub use dedup::{Clusters, Deduplicator, Member};
pub use forms::Rule;
pub use index::{LshIndex, Match};
pub use references::References;
