//! The median of independent sketches, and the accuracy that sizes it.

mod accuracy;
mod groups;
mod sketch;

pub use accuracy::Accuracy;
pub use sketch::Median;
