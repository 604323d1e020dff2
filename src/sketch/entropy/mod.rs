//! The entropy of a walk, and the sample of edges behind it.

mod edges;
mod sketch;
mod walk;

pub use sketch::Entropy;
