//! The sketches, each in a file or folder of its name. `traits` has what all can do, `any` the one
//! type that holds any of them, and `shared` the parts that several are built from.

mod bottom_k;
mod entropy;
mod median;
mod minhash;
mod rarity;
pub(crate) mod shared;
mod signature;
mod traits;
mod window;

pub use bottom_k::BottomK;
pub use entropy::Entropy;
pub use median::{Accuracy, Median};
pub use minhash::MinHash;
pub use rarity::Rarity;
pub use signature::Signature;
pub(crate) use signature::slots;
pub use traits::{Mergeable, Sketch};
pub use window::Window;
