//! Search for similar sets: the bands of signatures, an index, and clusters of near-duplicates.

mod banding;
mod clusters;
mod dedup;
mod forms;
mod index;
mod table;

pub use banding::Banding;
pub use clusters::{Clusters, Member};
pub use dedup::Deduplicator;
pub use index::{LshIndex, Match};

use crate::sketch::slots;
