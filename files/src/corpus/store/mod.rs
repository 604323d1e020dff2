//! What is kept of each record between the stages, in memory, in temporary files or in a saved index.

pub mod index;
pub mod ranks;
pub mod records;
pub mod spill_vec;
