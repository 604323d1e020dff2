//! Comparing many sketches: every pair, and the best matches of one.
//!
//! Both only count shared hashes faster than a merge of each pair would. The estimates are then
//! those of `compare_with`, to the bit.

mod all;
mod index;
mod numbering;
mod pair;
mod probe;
mod search;

pub use all::Pairs;
pub use pair::Pair;
pub use search::{Hit, Search};
