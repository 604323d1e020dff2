//! The second stage: finds the records that share a bucket, compares them, and links the similar ones.

pub mod buckets;
pub mod keepers;
pub mod large_buckets;
pub mod linker;
pub mod no_chains;
pub mod overlap_cache;
pub mod pairs;
