//! The bottom-k sketch: one at a time, many at once, and on several threads.

mod batch;
#[cfg(feature = "rayon")]
mod parallel;
mod sketch;

pub use sketch::BottomK;
