//! What decoded text is given to.

use super::unicode::Character;

/// Makes keys of a document's characters.
pub(in crate::key) trait Units {
    /// A run of ASCII shorter than this goes a character at a time. It is at most 8.
    const SHORT_RUN: usize;

    /// Takes a character that is already folded.
    fn push(&mut self, character: Character);
    /// Takes ASCII that is not folded yet.
    fn push_ascii(&mut self, ascii: &[u8]);
    /// Appends the keys that are complete.
    fn drain(&mut self, keys: &mut Vec<u64>);
    /// Appends the document's last keys, and starts another.
    fn finish(&mut self, keys: &mut Vec<u64>);
}
