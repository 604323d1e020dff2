//! Files that tools leave beside data, and that are not data themselves.

use std::collections::HashSet;
use std::path::Path;

use crate::input::format::{Format, Named};

/// What Spark, Hadoop and their like leave beside the files of a data set.
const MARKERS: [&str; 7] = [
    "_SUCCESS",
    "_FAILURE",
    "_metadata",
    "_common_metadata",
    "_temporary",
    "_spark_metadata",
    "_delta_log",
];
/// The first word of the name of a file for people to read, and the extensions that it may have.
const NOTES: [&str; 7] =
    ["readme", "license", "licence", "copying", "notice", "citation", "changelog"];
const NOTE_EXTENSIONS: [&str; 8] = ["", "md", "markdown", "txt", "rst", "html", "pdf", "cff"];
const LICENCES: [&str; 8] = ["mit", "apache", "bsd", "gpl", "lgpl", "mpl", "cc0", "cc-by"];
/// Whole names, in lower case.
const NAMES: [&str; 12] = [
    "dataset_info.json",
    "dataset_infos.json",
    "dataset_dict.json",
    "md5sums",
    "md5sum.txt",
    "md5checksums.txt",
    "sha256sums",
    "sha256sums.txt",
    "checksums",
    "checksums.txt",
    "thumbs.db",
    "desktop.ini",
];
const EXTENSIONS: [&str; 7] = ["md5", "sha1", "sha256", "crc", "lock", "gzi", "tbi"];
/// The indexes of samtools, Picard, BWA, Bowtie 2, HISAT2, minimap2, DIAMOND and BLAST.
const SEQUENCE_INDEXES: [&str; 42] = [
    "fai", "fqi", "fxi", "bai", "crai", "csi", "dict", "amb", "ann", "bwt", "pac", "sa", "0123",
    "64", "ebwt", "bt2", "bt2l", "ht2", "ht2l", "mmi", "dmnd", "ndb", "nhr", "nin", "njs", "nog",
    "nos", "not", "nsq", "ntf", "nto", "phr", "pin", "pjs", "pog", "pos", "pot", "psq", "ptf",
    "pto", "nal", "pal",
];

pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

pub fn is_marker(path: &Path) -> bool {
    let name = name_of(path);
    MARKERS.contains(&name)
        || ["_started_", "_committed_"].iter().any(|start| name.starts_with(start))
        || name.ends_with("_$folder$")
}

/// For each of some files that were found together, whether it is a side file of the others.
///
/// They have side files only if they are a data set: `has_rows`, because a field or a column was
/// chosen, or their names say so. Among documents or source code, a README is one more document.
pub fn among(paths: &[&Path], has_rows: bool) -> Vec<bool> {
    let formats: Vec<_> = paths.iter().map(|it| Named::of(name_of(it)).format).collect();
    let folders_with = |test: &dyn Fn(&Path, Option<Format>) -> bool| -> HashSet<_> {
        let found = paths.iter().zip(&formats).filter(|it| test(it.0, *it.1));
        found.filter_map(|it| it.0.parent()).collect()
    };
    let with_arrow = folders_with(&|path, of| of == Some(Format::Arrow) && !is_cache(path));
    let with_info = folders_with(&|path, _| name_of(path) == "dataset_info.json");
    let with_sequences = folders_with(&|_, of| of.is_some_and(Format::is_sequences));
    let has_tables = formats.iter().flatten().any(|it| it.is_columnar());
    let all: HashSet<_> = paths.iter().copied().collect();

    let is_side = |path: &Path| {
        let (name, is_in) =
            (name_of(path), |it: &HashSet<_>| path.parent().is_some_and(|at| it.contains(at)));
        let lower = name.to_ascii_lowercase();
        let extension = lower.rsplit_once('.').map_or("", |it| it.1);
        // BLAST's `.pdb` is told from a structure by the files beside it.
        let is_index = SEQUENCE_INDEXES.contains(&extension)
            || extension == "pdb" && all.contains(&*path.with_extension("pin"));
        is_note(&lower)
            || NAMES.contains(&&*lower)
            || EXTENSIONS.contains(&extension)
            || is_index && is_in(&with_sequences)
            || name == "state.json" && (has_tables || is_in(&with_info))
            || is_cache(path) && is_in(&with_arrow)
            // What a cache is called until it is whole.
            || name.len() == 11 && name.starts_with("tmp") && extension.is_empty() && is_in(&with_info)
    };
    let mut sides: Vec<_> = paths.iter().map(|it| is_side(it)).collect();
    let others = || paths.iter().zip(&formats).zip(&sides).filter(|it| !it.1).map(|it| it.0);
    let data = others().filter(|it| it.1.is_some() || is_sketch(it.0)).count();
    let is_data_set = has_rows || has_tables || 2 * data > others().count();
    if !is_data_set || others().next().is_none() {
        // An index of a file that is here is never a document.
        let is_index = |it: &Path| {
            it.extension().is_some_and(|it| it == "fai" || it == "gzi")
                && all.contains(&*it.with_extension(""))
        };
        sides = paths.iter().map(|it| is_index(it)).collect();
    }
    sides
}

fn name_of(path: &Path) -> &str {
    path.file_name().and_then(|it| it.to_str()).unwrap_or("")
}

/// Such as `readme_first.md` or `license-apache-2.0`, but not `license_plates.txt` or `notice.csv`.
fn is_note(name: &str) -> bool {
    let Some(rest) = NOTES.iter().find_map(|it| name.strip_prefix(it)) else { return false };
    let (variant, extension) = rest.rsplit_once('.').unwrap_or((rest, ""));
    let is_known =
        |it: &str| name.starts_with("readme") || LICENCES.iter().any(|id| it.starts_with(id));
    (variant.is_empty() || variant.strip_prefix(['.', '-', '_']).is_some_and(is_known))
        && (NOTE_EXTENSIONS.contains(&extension) || extension.parse::<u8>().is_ok())
}

/// What Hugging Face's `map`, `filter` and `shuffle` store, under the result's fingerprint.
fn is_cache(path: &Path) -> bool {
    name_of(path).starts_with("cache-") && name_of(path).ends_with(".arrow")
}

fn is_sketch(path: &Path) -> bool {
    matches!(&*Named::of(name_of(path)).extension, "mws" | "msh" | "sig")
}
