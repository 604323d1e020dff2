//! From the inputs on the command line to sketches: `inputs` settles what they are read into,
//! `whole` makes one set of some files, `records` many sets of one, and `parts` chooses between.
//! `entries` does the same for the files of Mash and sourmash, which say more of each set.

mod counting;
mod entries;
mod inputs;
mod parts;
mod records;
mod whole;

pub use inputs::{Entry, Inputs};
pub use parts::Folders;
