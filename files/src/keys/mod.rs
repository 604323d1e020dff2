//! From the chunks of an input to batches of keys, on any number of threads.

pub mod batching;
pub mod feed;
