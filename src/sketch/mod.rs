//! The sketches, each in a file or folder of its name. `traits` has what all can do, `any` the one
//! type that holds any of them, and `shared` the parts that several are built from.

mod any;
mod bottom_k;
mod entropy;
mod median;
mod min_count;
mod minhash;
mod rarity;
mod scaled;
pub(crate) mod shared;
mod signature;
mod traits;
mod window;

pub use any::AnySketch;
pub use bottom_k::BottomK;
pub use entropy::Entropy;
pub use median::{Accuracy, Median};
pub use min_count::MinCount;
pub use minhash::MinHash;
pub use rarity::Rarity;
pub use scaled::Scaled;
pub use signature::Signature;
pub(crate) use signature::slots;
pub use traits::{Mergeable, Sketch};
pub use window::Window;
