//! The hash families, and the independence that a guarantee needs.

mod buckets;
mod draw;
mod evaluate;
mod family;
mod function;
mod guarantee;
mod poly;
mod stored;
mod two_level;

pub(crate) use evaluate::Sieve;
pub use family::Family;
pub use function::HashFunction;
pub use poly::PolyHash;
pub use two_level::TwoLevelHash;
