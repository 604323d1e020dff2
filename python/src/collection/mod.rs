//! Named sketches with shared settings: making them, comparing them all, and searching them.

mod class;
mod matrix;
mod search;

pub use class::Collection;
pub use search::Hit;
