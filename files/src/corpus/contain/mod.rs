//! Finding the records of a reference inside those of the input.
//!
//! The reference is indexed in memory, with every one of its items. The input then streams past
//! that index, and only its places and its matches are kept, on disk.

pub mod pairs;
pub mod references;
pub mod scan;

use minwise::Estimate;
use minwise::dedup::Overlap;

/// The exact share of a reference's `hashes` that a record has.
pub(crate) fn share(shared: u32, hashes: u32) -> Estimate {
    Overlap { shared, union: hashes, exact: true }.jaccard()
}

/// The Jaccard similarity of two records that were compared only for containment.
pub(crate) fn unknown() -> Estimate {
    Overlap { shared: 0, union: 0, exact: false }.jaccard()
}
