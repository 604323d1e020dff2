//! The parts that several sketches are built from.

pub(crate) mod candidates;
pub(crate) mod counted_sample;
pub(crate) mod functions;
pub(crate) mod key_cache;
pub(crate) mod least_hashes;
pub(crate) mod offsets;
pub(crate) mod queries;
pub(crate) mod sort;
pub(crate) mod stream;
pub(crate) mod verbs;
pub(crate) mod word_map;
