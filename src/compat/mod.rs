//! The hash functions of other tools, for those who must keep those tools' sketches.
//!
//! Nothing is proved of these functions, and [`PolyHash`](crate::PolyHash) is the one to choose for
//! new data. Sketches of different functions never mix. The crate `minwise-files` reads and writes
//! the tools' files.
//!
//! An item's key is here the tool's hash of it. `insert` and `extend` see to that, but
//! `insert_slice` takes keys as they are, so make them with the function's
//! [`keyer`](crate::HashFunction::keyer):
//!
//! ```
//! use minwise::{BottomK, Items, Shingler, compat};
//!
//! let (hash, items) = (compat::mash(42, 21), Items::Kmers(21));
//! let mut sketch = BottomK::new(1000, &hash)?.with_items(items)?;
//! let mut shingler = Shingler::with_keyer(items, hash.keyer())?;
//! sketch.insert_slice(&shingler.keys("ACGTTGCAAGGCTTAACCGGA"));
//! assert_eq!(sketch.hashes(), [9406283006211369985]);
//! # Ok::<(), minwise::Error>(())
//! ```

pub mod datasketch;
mod functions;
mod theta;

pub use functions::{mash, sourmash, theta};
pub use theta::Theta;
