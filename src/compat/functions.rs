//! The functions that are MurmurHash3_x64_128.

use crate::hash::{Family, HashFunction};

/// The function of Apache DataSketches' Theta sketches, whose usual seed is 9001.
///
/// An integer is hashed as eight bytes and text as its UTF-8. An empty string is no item.
///
/// ```
/// assert_eq!(minwise::compat::theta(9001).hash("hello"), 1214773338637525205);
/// ```
pub fn theta(seed: u64) -> HashFunction {
    HashFunction::foreign(Family::Theta, seed)
}

/// Mash's function for k-mers of `length` bases, whose usual seed is 42. Up to 16 bases it has 32
/// bits.
pub fn mash(seed: u32, length: u8) -> HashFunction {
    HashFunction::foreign(if length > 16 { Family::Mash } else { Family::Mash32 }, seed.into())
}

/// sourmash's function, whose usual seed is 42. For k-mers of 17 bases or more it is Mash's too.
pub fn sourmash(seed: u64) -> HashFunction {
    HashFunction::foreign(Family::Sourmash, seed)
}
