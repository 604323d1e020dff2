//! Files out: each whole or not at all, and records as copies of their input's bytes.

pub mod annotation;
pub mod atomic_file;
pub mod ipc;
pub mod output;
pub mod pack;
pub mod pandas;
pub mod parquet;
pub mod process;
pub mod records;
pub mod replace;
pub mod shape;
pub mod text;
pub mod verdicts;
