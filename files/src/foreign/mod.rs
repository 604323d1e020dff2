//! The files of Apache DataSketches' Theta sketches, Mash and sourmash.
//!
//! They open as ordinary sketches of the functions in [`minwise::compat`].
//!
//! ```
//! use minwise::compat::Theta;
//! use minwise_files::foreign::{self, Choice, Entry, SketchFormat};
//!
//! let mut sketch = Theta::new(4096)?;
//! sketch.extend(["tea", "coffee"]);
//! let bytes = foreign::write(SketchFormat::Theta3, &[Entry::new("", sketch.clone())])?;
//!
//! let loaded = foreign::read(&bytes, &Choice::default())?.remove(0);
//! assert_eq!(Theta::try_from(loaded.sketch.to_scaled()?)?, sketch);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A file may come from anyone. Reading allocates at most [`MEMORY_FACTOR`] times its unpacked
//! size and a megabyte, and nothing unpacks to more than [`UNPACK_FACTOR`] times its size and a
//! megabyte, or four times that if it is the text of signatures.

mod capnp;
mod databases;
mod entry;
mod format;
mod mash;
mod sourmash;
mod theta;
mod unpack;
mod zip;

pub(crate) use databases::{MANIFEST, check_folder, check_not_paths};
pub use entry::{Choice, Entry};
pub use format::SketchFormat;
/// Another name for [`SketchFormat`].
#[doc(no_inline)]
pub use format::SketchFormat as Format;
pub(crate) use format::recognise;
pub(crate) use sourmash::listed;
pub(crate) use unpack::Allowance;
pub use unpack::UNPACK_FACTOR;
pub(crate) use zip::has_manifest;

use std::collections::BTreeSet;

use crate::error::{Error, ErrorKind, Result};

/// The most bytes that reading allocates for each unpacked byte. Only a Theta sketch of one-bit
/// entries comes near; real files take less than five.
pub const MEMORY_FACTOR: usize = 160;

/// The sketches in a file, in its order. It may be gzipped.
///
/// # Errors
///
/// If the bytes are damaged, of no such format, or hold what minwise does not support. Also if
/// `choice` leaves no sketch of a sourmash file, or sketches that cannot be compared.
pub fn read(bytes: &[u8], choice: &Choice) -> Result<Vec<Entry>> {
    read_part(bytes, choice).map(|it| it.0)
}

/// The same, with a description of each thing in the file that was left out.
pub(crate) fn read_part(bytes: &[u8], choice: &Choice) -> Result<(Vec<Entry>, BTreeSet<String>)> {
    let bytes = Allowance::of(bytes).gunzipped(bytes)?;
    let bytes = format::without_mark(&bytes);
    if let Some(kind) = databases::kind_of(&bytes) {
        return Err(databases::refusal(kind));
    }
    let whole = |entries| (entries, BTreeSet::new());
    match SketchFormat::of_start(&bytes) {
        Some(SketchFormat::Theta3 | SketchFormat::Theta4) => {
            Ok(whole(vec![theta::read(&bytes, choice)?]))
        }
        Some(SketchFormat::Msh) => mash::read(&bytes).map(whole),
        Some(SketchFormat::Sig | SketchFormat::SigGz) => {
            sourmash::chosen(sourmash::read(&bytes)?, choice)
        }
        Some(SketchFormat::SigZip) => sourmash::chosen(zip::read(&bytes)?, choice),
        None => {
            let cause = "it is not a Theta, Mash or sourmash sketch, or its start is damaged";
            Err(Error::new(ErrorKind::Damaged, cause))
        }
    }
}

/// The bytes of a file that holds `entries`.
///
/// # Errors
///
/// If a sketch has another tool's function, or is of a kind that the format cannot hold.
pub fn write(format: SketchFormat, entries: &[Entry]) -> Result<Vec<u8>> {
    match format {
        SketchFormat::Theta3 | SketchFormat::Theta4 => {
            theta::write(entries, format == SketchFormat::Theta4)
        }
        SketchFormat::Msh => mash::write(entries),
        SketchFormat::Sig => sourmash::write(entries),
        SketchFormat::SigGz => unpack::gzipped(&sourmash::write(entries)?),
        SketchFormat::SigZip => zip::write(entries),
    }
}
