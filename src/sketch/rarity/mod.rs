//! The bottom-k sketch with counts, and the counter behind it.

mod counter;
mod keyed_sample;
mod known_keys;
mod sketch;

pub(super) use counter::Counter;
pub use sketch::Rarity;
pub(super) use sketch::count_queries;
