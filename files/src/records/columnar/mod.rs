//! Parquet and Arrow IPC files. [`crate::arrow`] turns their columns into keys.

pub mod descend;
pub mod embedded;
pub mod file;
pub mod flat;
pub mod footer;
pub mod guard;
pub mod ipc;
pub mod leaves;
pub mod nesting;
pub mod rows;
pub mod select;
pub mod thrift;
