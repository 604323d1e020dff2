//! Files to records, keys and sketches, and records back to files.

pub mod arrow;
