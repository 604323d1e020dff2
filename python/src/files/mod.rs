//! Sketches of files, read as the command reads them.

mod inputs;
mod job;
mod options;
mod sketch;

pub use sketch::sketch_file;
