//! sourmash's `.zip`: a gzipped `.sig` for each sketch, and a manifest that lists them.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Seek, SeekFrom, Write};

use rayon::prelude::*;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::databases::{self, BLOOM_TREE, MANIFEST};
use super::entry::{Entry, damaged, unfit, unsupported};
use super::sourmash::{self, Signatures, Written};
use super::unpack::{Allowance, gzipped};
use crate::error::{Error, Result, excerpt};

const FILE: &str = "zip archive";
const MANIFEST_HEAD: &str = "# SOURMASH-MANIFEST-VERSION: 1.0\ninternal_location,md5,md5short,\
    ksize,moltype,num,scaled,n_hashes,with_abundance,name,filename\r\n";

fn broken(cause: impl Display) -> Error {
    damaged(FILE, cause)
}

/// Whether a file that starts with `head` is a zip archive with sourmash's manifest, which only its
/// end tells. The file is left at the position that it had.
pub(crate) fn has_manifest(head: &[u8], file: Option<&File>) -> io::Result<bool> {
    let Some(mut file) = file.filter(|_| head.starts_with(b"PK\x03\x04")) else { return Ok(false) };
    let position = file.stream_position()?;
    let archive = ZipArchive::new(BufReader::new(file));
    let found = archive.is_ok_and(|it| it.index_for_name(MANIFEST).is_some());
    file.seek(SeekFrom::Start(position)).map(|_| found)
}

/// Reads each member that the manifest lists, or that is named as a signature.
pub(super) fn read(bytes: &[u8]) -> Result<Signatures> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    let (mut found, allowance) = (Signatures::default(), Allowance::of(bytes));
    let mut unread = match archive.index_for_name(MANIFEST) {
        Some(index) => locations(&allowance.read(archive.by_index(index).map_err(broken)?)?),
        None => HashSet::new(),
    };
    let (mut is_sourmash, mut wanted) = (false, Vec::new());
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(broken)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let base = name.rsplit('/').next().unwrap_or_default();
        if base.ends_with(".sbt.json") {
            return Err(databases::refusal(BLOOM_TREE));
        }
        is_sourmash |= base == MANIFEST;
        // macOS adds a file of attributes for each member.
        let is_attributes = base.starts_with("._");
        // A name that repeats gets a number after its ending.
        if unread.remove(name.as_bytes()) || base.contains(".sig") && !is_attributes {
            is_sourmash = true;
            wanted.push((index, name));
        } else if !(base.is_empty() || base == MANIFEST || is_attributes) {
            found.files.insert(excerpt(name.as_bytes()));
        }
    }
    if let Some(name) = unread.iter().min() {
        return Err(broken(format_args!("it lacks {}, which its manifest lists", excerpt(name))));
    }
    if !is_sourmash {
        return Err(unsupported(FILE, "files other than signatures"));
    }
    let read_member = |archive: &mut ZipArchive<_>, (index, name): &(usize, String)| {
        let packed = allowance.read(archive.by_index(*index).map_err(broken)?)?;
        sourmash::read(&allowance.gunzipped(&packed)?).map_err(|error| {
            Error::new(error.kind(), format_args!("{}: {error}", excerpt(name.as_bytes())))
        })
    };
    // Outside a pool this starts none, as the caller may not have sized it yet.
    let parts: Result<Vec<_>> = match rayon::current_thread_index() {
        Some(_) => wanted.par_iter().map_with(archive, read_member).collect(),
        None => wanted.iter().map(|it| read_member(&mut archive, it)).collect(),
    };
    for part in parts? {
        found.entries.extend(part.entries);
        found.others.extend(part.others);
    }
    Ok(found)
}

/// The column `internal_location` of a manifest, which is CSV after a line that gives its version.
fn locations(manifest: &[u8]) -> HashSet<Vec<u8>> {
    let mut rows = split_unquoted(manifest, b'\n').skip(1).map(<[u8]>::trim_ascii_end);
    let header = rows.next().unwrap_or_default();
    let column = split_unquoted(header, b',').position(|it| unquoted(it) == b"internal_location");
    let cells = rows.filter_map(|row| split_unquoted(row, b',').nth(column?));
    cells.filter(|it| !it.is_empty()).map(unquoted).collect()
}

/// The parts of `text` between those separators that are not within quotation marks.
fn split_unquoted(text: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut is_quoted = false;
    text.split(move |&byte| {
        is_quoted ^= byte == b'"';
        byte == separator && !is_quoted
    })
}

fn unquoted(cell: &[u8]) -> Vec<u8> {
    let [b'"', inside @ .., b'"'] = cell else { return cell.to_vec() };
    // A quotation mark is doubled, so every other one goes.
    let mut is_first = false;
    let is_kept = |byte: &u8| {
        is_first ^= *byte == b'"';
        *byte != b'"' || is_first
    };
    inside.iter().copied().filter(is_kept).collect()
}

pub(super) fn write(entries: &[Entry]) -> Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8], method| {
        let options = SimpleFileOptions::DEFAULT.compression_method(method);
        let options = options.large_file(bytes.len() > 1 << 31).unix_permissions(0o444);
        archive.start_file(name, options).map_err(unfit)?;
        archive.write_all(bytes).map_err(unfit)
    };
    let (mut manifest, mut repeats) = (MANIFEST_HEAD.to_owned(), HashMap::new());
    for entry in entries {
        let written = Written::of(entry)?;
        let Written { md5sum, length, num, scale, hashes, .. } = &written;
        let place = match repeats.entry(md5sum.clone()).and_modify(|it| *it += 1).or_insert(0usize)
        {
            0 => format!("signatures/{md5sum}.sig.gz"),
            before => format!("signatures/{md5sum}.sig.gz_{}", *before - 1),
        };
        let signature = gzipped(format!("[{}]", written.json()?).as_bytes())?;
        add(&place, &signature, CompressionMethod::Stored)?;
        let [name, filename] = [&entry.name, &entry.filename].map(|it| it.replace('"', "\"\""));
        let counted = if entry.abundances.is_some() { "True" } else { "False" };
        manifest += &format!(
            "{place},{md5sum},{},{length},DNA,{num},{scale},{},{counted},\"{name}\",\"{filename}\"\r\n",
            &md5sum[..8],
            hashes.len(),
        );
    }
    add(MANIFEST, manifest.as_bytes(), CompressionMethod::Deflated)?;
    Ok(archive.finish().map_err(unfit)?.into_inner())
}
