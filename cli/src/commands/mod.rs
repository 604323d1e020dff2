//! One file for each subcommand: its `Args`, and `run`.

pub mod bench;
pub mod compare;
pub mod completions;
pub mod count;
pub mod entropy;
pub mod manual;
pub mod merge;
pub mod show;
pub mod sketch;
