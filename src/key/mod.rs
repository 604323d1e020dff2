//! Items to keys. This step has no seed, and its results are frozen.

#[cfg(feature = "compat")]
mod foreign;
mod items;
mod keyer;
mod kmers;
mod many;
mod plain;
mod proteins;
mod shingler;
mod strings;
#[cfg(feature = "text")]
mod text;
mod tokens;

pub use items::Items;
pub use keyer::Keyer;
pub use plain::Key;
pub use shingler::Shingler;
pub use strings::Strings;
pub use tokens::push_token_keys;
