//! The polynomial of keys that lie close together, as ids, days and times do.
//!
//! Such keys are a base plus an offset `d` that fits the vector unit's multiplier. A product by `d`
//! takes about half the instructions of a product by a whole element, and gives the same hashes.
//!
//! ```text
//! for each run of keys that span less than 2^31, or nearly 2^42 with IFMA:         range, split
//!     rewrite the polynomial in powers of d = key − base                           shifted
//!     evaluate it by Horner's rule, with the cheaper step
//! ```

mod range;
mod shifted;
mod split;
#[cfg(test)]
mod tests;

pub(super) use split::{Part, Splitter};
