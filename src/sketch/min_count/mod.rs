//! The sketch of the items that came often enough, and the counts behind it.

mod counts;
mod sketch;

pub use sketch::MinCount;
