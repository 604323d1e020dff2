//! The signature: its slots, and how keys fill them.

mod fill;
mod sketch;
pub(crate) mod slots;

pub use sketch::Signature;
