//! sourmash's databases other than `.sig` and `.zip`, which are recognised in order to be refused.

use std::path::Path;

use memchr::memmem::find;

use crate::error::{Error, ErrorKind, Result};

/// The name of the manifest in a zip archive, and so in a folder that one was unpacked to.
pub(crate) const MANIFEST: &str = "SOURMASH-MANIFEST.csv";
pub(super) const BLOOM_TREE: &str = "a sequence Bloom tree of sourmash";
/// A database says what it is within so many bytes. SQLite's schema fills its first page.
const START: usize = 4096;

/// The database that starts with these unpacked bytes, if it is one.
pub(super) fn kind_of(head: &[u8]) -> Option<&'static str> {
    let start = &head[..head.len().min(START)];
    if start.starts_with(b"# SOURMASH-MANIFEST-VERSION") {
        return Some("a manifest of sourmash");
    }
    if start.starts_with(b"SQLite format 3\0") {
        return find(start, b"sourmash_").map(|_| "an SQLite database of sourmash");
    }
    if !start.trim_ascii_start().starts_with(b"{") {
        return None;
    }
    // A quotation mark within a JSON string is escaped, so text that quotes these does not match.
    let bare = Vec::from_iter(start.iter().copied().filter(|it| !it.is_ascii_whitespace()));
    let has = |text: &str| find(&bare, text.as_bytes()).is_some();
    if has(r#""type":"sourmash_lca""#) {
        Some("an LCA database of sourmash")
    } else {
        has(r#""factory":{"class":"GraphFactory""#).then_some(BLOOM_TREE)
    }
}

pub(super) fn refusal(kind: &str) -> Error {
    let advice = "`sourmash sig cat DATABASE -o all.zip` converts it";
    Error::new(
        ErrorKind::Unreadable,
        format!("it is {kind}, which minwise does not read: {advice}"),
    )
}

/// Refuses a folder that is a RocksDB database.
pub(crate) fn check_folder(path: &Path) -> Result<()> {
    if ["CURRENT", "IDENTITY", "LOCK"].iter().all(|name| path.join(name).is_file()) {
        return Err(refusal("a RocksDB database, such as an index of sourmash").at(path.display()));
    }
    Ok(())
}

/// Refuses text that is about to be read as sequences, if its first line is the path of a file.
pub(crate) fn check_not_paths(head: &[u8]) -> Result<()> {
    let first = head.trim_ascii_start().split(|&it| it == b'\n').next().unwrap_or_default();
    let Ok(first) = str::from_utf8(first.trim_ascii_end()) else { return Ok(()) };
    let is_sketch =
        [".sig", ".sig.gz", ".zip", ".msh", ".mws"].iter().any(|it| first.ends_with(it));
    if is_sketch || first.contains(['.', '/']) && Path::new(first).exists() {
        let cause = "it is a list of paths, not sequences: give the files that it names";
        return Err(Error::new(ErrorKind::Unreadable, cause));
    }
    Ok(())
}
