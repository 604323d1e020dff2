//! Finding the near-duplicates in a collection.
//!
//! ```text
//! keys ──Shaper──▶ form ──bands──▶ buckets ──Rule──▶ pairs ──link──▶ clusters
//! ```

mod clusters;
mod deduplicator;
mod forms;
mod link;
mod rule;
mod shaper;

pub use clusters::{Clusters, Member};
pub use deduplicator::Deduplicator;

/// The steps of a [`Deduplicator`], for the crates that keep forms on disk or in Spark. They are no
/// part of the public interface, and may change in any release.
pub mod dedup_parts {
    pub use super::link::{
        Forest, NEAREST, NONE, WINDOW, candidates, crowd_order, is_crowd, link, nearest,
    };
    pub use super::rule::{Overlap, Rule};
    pub use super::shaper::Shaper;
}
