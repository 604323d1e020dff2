//! The kinds of thing that can be stored.

use std::fmt;

/// What some stored bytes hold. It prints as a short lower-case name.
///
/// ```
/// use minwise::{BottomK, PolyHash, SketchKind};
///
/// let bytes = BottomK::new(16, &PolyHash::new(0))?.to_bytes();
/// assert_eq!(SketchKind::of(&bytes)?, Some(SketchKind::BottomK));
/// assert_eq!(SketchKind::of(b"plain text")?, None);
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SketchKind {
    /// `bottom-k`.
    BottomK = 1,
    /// `rarity`.
    Rarity = 2,
    /// `window`.
    Window = 3,
    /// `median`.
    Median = 4,
    /// `minhash`.
    MinHash = 5,
    /// `entropy`.
    Entropy = 6,
    /// `signature`.
    Signature = 7,
    /// `index`.
    LshIndex = 8,
    /// `scaled`.
    Scaled = 9,
    /// `min-count`.
    MinCount = 10,
    /// `collection`.
    Collection = 11,
}

const NAMES: [(SketchKind, &str); 11] = [
    (SketchKind::BottomK, "bottom-k"),
    (SketchKind::Rarity, "rarity"),
    (SketchKind::Window, "window"),
    (SketchKind::Median, "median"),
    (SketchKind::MinHash, "minhash"),
    (SketchKind::Entropy, "entropy"),
    (SketchKind::Signature, "signature"),
    (SketchKind::LshIndex, "index"),
    (SketchKind::Scaled, "scaled"),
    (SketchKind::MinCount, "min-count"),
    (SketchKind::Collection, "collection"),
];

impl SketchKind {
    pub(super) fn from_code(code: u16) -> Option<Self> {
        NAMES.iter().map(|entry| entry.0).find(|&kind| kind as u16 == code)
    }
}

impl fmt::Display for SketchKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize - 1].1)
    }
}
