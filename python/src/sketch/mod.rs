//! The sketches. Their classes form a tree, and each method is written once, on the highest class
//! that has it.
//!
//! ```text
//! Sketch ─┬─ Entropy
//!         └─ Mergeable ─┬─ MinHash, Signature, Median
//!                       └─ Sampled ─┬─ BottomK, Scaled, MinCount
//!                                   └─ Counted ─── Rarity, Window
//! ```

mod classes;
mod kinds;
mod queries;
mod signature;
mod verbs;
mod window;

pub use classes::*;
pub use signature::Signatures;
