//! Sketches and near-duplicates of files, read as the command reads them.

mod dedup;
mod job;
mod options;
mod screen;
mod sketch;

pub use dedup::{Verdict, Verdicts, dedup_paths};
pub use screen::{ScreenMatch, screen_paths};
pub use sketch::sketch_file;
