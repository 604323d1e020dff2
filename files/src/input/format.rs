//! The formats and kinds of compression, and what a file's name says of them.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, ErrorKind};

/// How a file is divided into records. It prints and parses as the command's `--format` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `lines`: plain text.
    Lines,
    /// `jsonl`: one JSON object a line.
    Jsonl,
    /// `json`: one array of objects, or objects one after another on any number of lines.
    Json,
    /// `csv`: a table with any delimiter.
    Csv,
    /// `tsv`: a table with tabs.
    Tsv,
    /// `fasta`: bases or proteins.
    Fasta,
    /// `fastq`: reads with their qualities.
    Fastq,
    /// `parquet`.
    Parquet,
    /// `arrow`: Arrow IPC, as a file (Feather 2) or a stream.
    Arrow,
}

/// Each format, its word in `--format`, its name in a message, and its extensions.
const FORMATS: [(Format, &str, &str, &[&str]); 9] = [
    (Format::Lines, "lines", "plain text", &[]),
    (Format::Jsonl, "jsonl", "JSON Lines", &["jsonl", "ndjson", "jsonlines"]),
    (Format::Json, "json", "JSON", &["json"]),
    (Format::Csv, "csv", "CSV", &["csv"]),
    (Format::Tsv, "tsv", "TSV", &["tsv", "tab"]),
    (
        Format::Fasta,
        "fasta",
        "FASTA",
        &["fa", "fasta", "fna", "ffn", "frn", "fas", "fsa", "mfa", "faa", "mpfa", "pep"],
    ),
    (Format::Fastq, "fastq", "FASTQ", &["fq", "fastq"]),
    (Format::Parquet, "parquet", "Parquet", &["parquet", "parq", "pq"]),
    (Format::Arrow, "arrow", "Arrow IPC", &["arrow", "arrows", "feather", "ipc"]),
];

impl Format {
    /// Its name in a message.
    pub(crate) fn title(self) -> &'static str {
        FORMATS[self as usize].2
    }

    pub(crate) fn is_columnar(self) -> bool {
        matches!(self, Self::Parquet | Self::Arrow)
    }

    pub(crate) fn is_sequences(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }

    /// Whether files of the two commonly go by each other's name.
    pub(crate) fn is_akin_to(self, other: Self) -> bool {
        let family = |format| match format {
            Self::Jsonl => Self::Json,
            Self::Tsv => Self::Csv,
            other => other,
        };
        family(self) == family(other)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(FORMATS[*self as usize].1)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        let word = word.to_ascii_lowercase();
        let found = FORMATS.iter().find(|it| it.1 == word || it.3.contains(&word.as_str()));
        let words = FORMATS.map(|it| it.1).join(", ");
        found
            .map(|it| it.0)
            .ok_or_else(|| Error::new(ErrorKind::Usage, format!("choose from {words}")))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    /// gzip in blocks that state their length, with an empty one at the end.
    Bgzf,
    Zstd,
    Xz,
    Bzip2,
}

impl Compression {
    /// What the data that starts with `head` is compressed with.
    pub fn of(head: &[u8]) -> Option<Self> {
        Some(match head {
            [0x1F, 0x8B, 8, 4, _, _, _, _, _, _, _, _, b'B', b'C', ..] => Self::Bgzf,
            [0x1F, 0x8B, ..] => Self::Gzip,
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Self::Zstd,
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            // Text may start with BZh too, so a block or the end of the stream must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17\x72\x45\x38") =>
            {
                Self::Bzip2
            }
            _ => return None,
        })
    }

    fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "gz" | "gzip" => Self::Gzip,
            "bgz" | "bgzf" => Self::Bgzf,
            "zst" | "zstd" => Self::Zstd,
            "xz" => Self::Xz,
            "bz2" | "bzip2" => Self::Bzip2,
            _ => return None,
        })
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Gzip | Self::Bgzf => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        }
    }
}

/// What a file's name says of it.
pub(crate) struct Named {
    /// The outermost.
    pub compression: Option<Compression>,
    pub format: Option<Format>,
    /// In lower case, and before those of compression.
    pub extension: String,
}

impl Named {
    pub fn of(name: &str) -> Self {
        let name = name.rsplit(std::path::is_separator).next().unwrap_or(name).to_ascii_lowercase();
        let extensions = || name.split_once('.').map_or("", |it| it.1).rsplit('.');
        let extension =
            extensions().find(|it| Compression::of_extension(it).is_none()).unwrap_or("");
        Self {
            compression: extensions().next().and_then(Compression::of_extension),
            format: FORMATS.iter().find(|it| it.3.contains(&extension)).map(|it| it.0),
            extension: extension.to_owned(),
        }
    }

    /// Whether such a file has some bytes even if it holds no item.
    pub fn is_never_empty(&self) -> bool {
        self.format.is_some_and(Format::is_columnar)
            || matches!(self.extension.as_str(), "mws" | "mwi" | "sig" | "zip")
    }
}
