//! Named sketches with shared settings: in memory, while they take keys, and stored.

mod builder;
mod catalog;
mod lists;
mod named;
mod names;
mod staging;

pub use builder::CollectionBuilder;
pub use catalog::Catalog;
pub use named::Collection;
