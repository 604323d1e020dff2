//! Sketches of files, read as the command reads them.

mod collection;
mod inputs;
mod job;
mod options;
mod sketch;

pub use sketch::sketch_file;
