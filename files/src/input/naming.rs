//! Inputs that are named by a pattern or in a list.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use glob::Pattern;

use crate::error::{Error, ErrorKind, Result};
use crate::input::side_files::{self, is_hidden, is_marker};
use crate::input::source::is_stdin;
use crate::message::message;
use crate::options::Reading;

/// `paths` and then those in the file `list`, a path a line, with each glob replaced by its matches.
///
/// A path is a glob if it has `*`, `?` or `[`, and there is no file of that very name. Its matches
/// are in order of name, as a shell would give them, but without what a folder would leave out. `**`
/// stands for any number of folders, and a glob that has it matches only files. A list of `-` is read
/// from standard input.
///
/// ```
/// use minwise_files::{Reading, expand_inputs};
///
/// let folder = tempfile::tempdir()?;
/// for name in ["b.csv", "a.csv", "c.txt"] {
///     std::fs::write(folder.path().join(name), "")?;
/// }
/// let found = expand_inputs(&[folder.path().join("*.csv")], None, &Reading::default())?;
/// assert_eq!(found, ["a.csv", "b.csv"].map(|name| folder.path().join(name)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If a glob matches nothing, or the list cannot be read or is empty.
pub fn expand_inputs(
    paths: &[PathBuf],
    list: Option<&Path>,
    reading: &Reading,
) -> Result<Vec<PathBuf>> {
    let listed = list.map(listed).transpose()?.unwrap_or_default();
    if list.is_some_and(is_stdin) && paths.iter().chain(&listed).any(|it| is_stdin(it)) {
        return Err(Error::usage(message!(
            "standard input (-) cannot be both an input and the list of <inputs-from>"
        )));
    }
    let mut all = Vec::new();
    for path in paths.iter().chain(&listed) {
        match path.to_str().filter(|it| it.contains(['*', '?', '['])) {
            Some(glob) if path.symlink_metadata().is_err() => all.extend(matches(glob, reading)?),
            _ => all.push(path.clone()),
        }
    }
    Ok(all)
}

fn listed(list: &Path) -> Result<Vec<PathBuf>> {
    let name = if is_stdin(list) { "standard input".into() } else { list.display().to_string() };
    let mut bytes = Vec::new();
    match is_stdin(list) {
        true => io::stdin().read_to_end(&mut bytes),
        false => std::fs::File::open(list).and_then(|mut it| it.read_to_end(&mut bytes)),
    }
    .map_err(|error| Error::io(&name, error))?;
    // Windows starts a list with a byte-order mark, and PowerShell writes it in UTF-16.
    if let Some((encoding, _)) = encoding_rs::Encoding::for_bom(&bytes) {
        bytes = encoding.decode(&bytes).0.into_owned().into_bytes();
    }
    // `find -print0` ends each path with a zero byte, and then a path may hold anything else.
    let ends: &[u8] = if bytes.contains(&0) { b"\0" } else { b"\r\n" };
    let lines = bytes.split(|it| ends.contains(it)).filter(|it| !it.trim_ascii().is_empty());
    // Spaces around a path are part of it only if there is such a file.
    let exact = |line| Some(path_of(line)).filter(|it| it.symlink_metadata().is_ok());
    let paths: Vec<_> =
        lines.map(|it| exact(it).unwrap_or_else(|| path_of(it.trim_ascii()))).collect();
    if paths.is_empty() {
        return Err(Error::new(ErrorKind::Unreadable, "it lists no input").at(name));
    }
    Ok(paths)
}

fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

fn matches(glob: &str, reading: &Reading) -> Result<Vec<PathBuf>> {
    let missing = |cause: String| Error::io(glob, io::Error::new(io::ErrorKind::NotFound, cause));
    let (is_deep, everything) = (glob.contains("**"), if glob.ends_with("**") { "/*" } else { "" });
    let found = glob::glob(&format!("{glob}{everything}"))
        .map_err(|error| missing(format!("no such file, and it is no glob: {}", error.msg)))?;
    // A hidden file or a marker matches only a part of the glob that starts as it does.
    let parts = Path::new(glob).iter().filter_map(|it| it.to_str());
    let explicit: Vec<_> = parts
        .filter(|it| it.starts_with(['.', '_']))
        .filter_map(|it| Pattern::new(it).ok())
        .collect();
    let is_wanted = |path: &Path| {
        path.iter().map(Path::new).all(|part| {
            !is_hidden(part) && !is_marker(part) || explicit.iter().any(|it| it.matches_path(part))
        })
    };
    let mut paths = Vec::new();
    for path in found {
        reading.check_cancelled()?;
        match path {
            Ok(path) if is_wanted(&path) && !(is_deep && path.is_dir()) => paths.push(path),
            Err(error) if is_wanted(error.path()) => {
                return Err(Error::io(error.path().to_owned().display(), error.into()));
            }
            _ => {}
        }
    }
    // Two stars in two places can reach one file in two ways.
    paths.sort();
    paths.dedup();
    let sides =
        side_files::among(&Vec::from_iter(paths.iter().map(PathBuf::as_path)), reading.has_rows());
    let paths: Vec<_> = paths.into_iter().zip(sides).filter(|it| !it.1).map(|it| it.0).collect();
    if paths.is_empty() { Err(missing("no file matches it".into())) } else { Ok(paths) }
}
