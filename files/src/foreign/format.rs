//! Telling the formats apart, by content or by name.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::Encoding;
use memchr::memmem::find;
use minwise::{AnySketch, Family, Sketch};

use super::databases;

/// A format of another tool's sketches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SketchFormat {
    /// A compact Theta sketch in version 3, which every DataSketches reads.
    Theta3,
    /// Version 4, which is compressed. As in DataSketches, a sketch of no hash, or of exactly one
    /// item, is written in version 3.
    Theta4,
    /// Mash's `.msh`.
    Msh,
    /// sourmash's `.sig`, which is JSON.
    Sig,
    /// The same, gzipped.
    SigGz,
    /// sourmash's `.zip` collection.
    SigZip,
}

const ENDINGS: [(&str, SketchFormat); 5] = [
    (".theta", SketchFormat::Theta3),
    (".msh", SketchFormat::Msh),
    (".sig", SketchFormat::Sig),
    (".sig.gz", SketchFormat::SigGz),
    (".zip", SketchFormat::SigZip),
];

impl SketchFormat {
    /// The format in which to store `sketch` at `path`, or `None` for minwise's own.
    ///
    /// A sketch of one of minwise's functions is always stored in its own form, and so is any at a
    /// path that ends in `.mws`. For the rest, the ending `.theta`, `.msh`, `.sig`, `.sig.gz` or
    /// `.zip` decides, and without one, the tool whose function it has.
    pub fn for_path(path: &Path, sketch: &AnySketch) -> Option<Self> {
        let usual = match sketch.hash_function().family() {
            Family::Theta => Self::Theta3,
            Family::Mash | Family::Mash32 => Self::Msh,
            Family::Sourmash => Self::Sig,
            _ => return None,
        };
        let name = path.to_string_lossy().to_ascii_lowercase();
        let named = ENDINGS.iter().find(|it| name.ends_with(it.0)).map_or(usual, |it| it.1);
        (!name.ends_with(".mws")).then_some(named)
    }

    /// The format that unpacked bytes must be in, if they are in any.
    pub(super) fn of_start(bytes: &[u8]) -> Option<Self> {
        match bytes {
            _ if is_mash(bytes) => Some(Self::Msh),
            [b'P', b'K', ..] => Some(Self::SigZip),
            [_, 1..=4, 1..=32, ..] if !starts_as_json(bytes) => Some(Self::Theta3),
            _ => starts_as_json(bytes).then_some(Self::Sig),
        }
    }
}

/// Whether an input is for [`read`](super::read), from its name and its unpacked start. Whatever is
/// named as a Theta or Mash sketch is, so that a damaged one is never read as text.
pub(crate) fn recognise(name: &str, head: &[u8]) -> bool {
    let start = &*without_mark(&head[..head.len().min(1024)]);
    let has = |text: &str| find(start, text.as_bytes()).is_some();
    let is_named = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
    match start {
        _ if databases::kind_of(head).is_some() => true,
        _ if is_mash(head) || is_named(&[".msh", ".theta"]) => true,
        // The words of the preamble, the version, the compact family, and the flag of a compact.
        [1..=3, 1..=4, 3, _, _, flags, ..] => flags & 0x08 != 0 && *flags < 0x40,
        [b'P', b'K', ..] => {
            let is_zip = matches!(start[2..], [3, 4, ..] | [5, 6, ..]);
            is_zip && ["signatures/", ".sig", ".sbt.", "SOURMASH-MANIFEST"].into_iter().any(has)
        }
        _ if !start.trim_ascii_start().starts_with(b"[") => false,
        _ if is_named(&[".sig", ".sig.gz"]) => true,
        _ => {
            let bare = start.iter().copied().filter(|byte| !byte.is_ascii_whitespace());
            let bare: Vec<u8> = bare.collect();
            bare.starts_with(b"[{\"") && find(&bare, br#""class":"sourmash_signature""#).is_some()
        }
    }
}

/// Text that starts with a byte-order mark, as Windows saves it, in plain UTF-8. Else `bytes`.
pub(super) fn without_mark(bytes: &[u8]) -> Cow<'_, [u8]> {
    let Some((encoding, mark)) = Encoding::for_bom(bytes) else { return bytes.into() };
    match encoding.decode_without_bom_handling(&bytes[mark..]).0 {
        Cow::Borrowed(text) => text.as_bytes().into(),
        Cow::Owned(text) => text.into_bytes().into(),
    }
}

fn starts_as_json(bytes: &[u8]) -> bool {
    matches!(bytes.trim_ascii_start(), [b'[' | b'{', ..])
}

/// A table of Cap'n Proto segments, then a pointer to a root that has the size of Mash's.
fn is_mash(bytes: &[u8]) -> bool {
    let &[low, high @ 0..=1, 0, 0, ..] = bytes else { return false };
    let segments = usize::from(u16::from_le_bytes([low, high])) + 1;
    let root = bytes.get((4 + 4 * segments).next_multiple_of(8)..);
    matches!(root, Some([0, 0, 0, 0, 2..=4, 0, 2..=4, 0, ..]))
}
