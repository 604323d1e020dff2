//! One file for each subcommand: its `Args`, and `run`.

pub mod bench;
pub mod combine;
pub mod compare;
pub mod completions;
pub mod count;
pub mod entropy;
pub mod manual;
pub mod merge;
pub mod screen;
pub mod search;
pub mod show;
pub mod sketch;
