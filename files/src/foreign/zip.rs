//! sourmash's `.zip`: a gzipped `.sig` for each sketch, and a manifest that lists them.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::entry::{Entry, damaged, unfit, unsupported};
use super::sourmash::{Signatures, Written, read_into};
use super::unpack::{Allowance, gzipped};
use crate::error::{Error, Result, excerpt};

const FILE: &str = "zip archive";
const MANIFEST: &str = "SOURMASH-MANIFEST.csv";
const MANIFEST_HEAD: &str = "# SOURMASH-MANIFEST-VERSION: 1.0\ninternal_location,md5,md5short,\
    ksize,moltype,num,scaled,n_hashes,with_abundance,name,filename\r\n";

fn broken(cause: impl Display) -> Error {
    damaged(FILE, cause)
}

/// Reads each member that is named as a signature. The manifest says nothing that they do not.
pub(super) fn read(bytes: &[u8]) -> Result<Signatures> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    let (mut found, mut allowance, mut is_sourmash) =
        (Signatures::default(), Allowance::of(bytes), false);
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(broken)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let base = name.rsplit('/').next().unwrap_or_default();
        if base.ends_with(".sbt.json") {
            return Err(unsupported(FILE, "a sequence Bloom tree"));
        }
        is_sourmash |= base == MANIFEST;
        // A name that repeats gets a number after its ending.
        if base.contains(".sig") && !base.starts_with("._") {
            is_sourmash = true;
            let packed = allowance.read(member)?;
            read_into(&allowance.gunzipped(&packed)?, &mut found).map_err(|error| {
                Error::new(error.kind(), format_args!("{}: {error}", excerpt(name.as_bytes())))
            })?;
        }
    }
    if is_sourmash { Ok(found) } else { Err(unsupported(FILE, "files other than signatures")) }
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
