//! Files that are not text.

use super::structured::Structured;
use crate::input::format::Format;
use crate::input::stream::encoding::Encoding;
use crate::message::{Message, message};
use crate::records::columnar::ipc;
use crate::records::text::piece::Rest;

const REFUSED: [(&[u8], &str); 12] = [
    (b"\x04\x22\x4D\x18", "LZ4 data: pipe it through lz4cat"),
    (b"\x1F\x9D", "data from compress: pipe it through zcat"),
    (b"\xFF\x06\0\0sNaPpY", "Snappy data: unpack it"),
    (b"7z\xBC\xAF\x27\x1C", "a 7z archive: unpack it, and give the folder"),
    (b"PK\x03\x04", "a zip archive or an Office file: unpack it, or export it as text"),
    (b"PARE\x15", "an encrypted Parquet file: decrypt it"),
    (b"FEA1\0", "a Feather 1 file: save it again as Feather 2"),
    (b"BAM\x01", "a BAM file: pipe it through samtools fastq"),
    (b"%PDF-", "a PDF file: extract its text first"),
    (b"\xFF\xFE\0\0", "UTF-32 text: convert it to UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32 text: convert it to UTF-8"),
    (b"\x1F\x8B", "compressed too many times over: unpack it"),
];

/// Formats whose first bytes could start a text too. They have control characters soon after.
const WITH_CONTROLS: [(&[u8], &str); 16] = [
    (b"SQLite format 3\0", "an SQLite database: export the table as CSV or Parquet"),
    (b"Obj\x01", "an Avro file: convert it to Parquet or JSON Lines"),
    (b"ORC", "an ORC file: convert it to Parquet"),
    (b"SEQ\x06", "a Hadoop SequenceFile: convert it to Parquet"),
    (b"PGDMP\x01", "a PostgreSQL dump: export the table as CSV"),
    (b"\x89HDF\r\n\x1A\n", "an HDF5 file: export the table as Parquet"),
    (b"\x93NUMPY", "a NumPy array: load it in Python, and give the array"),
    (b"\x80\x04\x95", "a Python pickle: save the table as Parquet"),
    (b"\x80\x05\x95", "a Python pickle: save the table as Parquet"),
    (b"X\n\0\0\0", "R data: save the table as Parquet or CSV"),
    (b"\xD0\xCF\x11\xE0", "an old Office file: export it as text"),
    (b"CRAM", "a CRAM file: pipe it through samtools fastq"),
    (b"BCF\x02", "a BCF file: take out its fields with bcftools query"),
    (b"\x43\x27\x41\x1A", "a 2bit file: convert it to FASTA with twoBitToFa"),
    (b"NCBI.sra", "an SRA archive: convert it to FASTQ with fasterq-dump"),
    (b"\x8BPOD\r\n\x1A\n", "a POD5 file of raw signal: call its bases first"),
];

/// Parquet or Arrow IPC, by its first bytes.
pub fn columnar(head: &[u8]) -> Option<Format> {
    match head {
        // A page or the footer follows, where text would have a printable character.
        [b'P', b'A', b'R', b'1', next, ..]
            if !next.is_ascii_graphic() && !next.is_ascii_whitespace() =>
        {
            Some(Format::Parquet)
        }
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0, ..]
        | [0xFF, 0xFF, 0xFF, 0xFF, _, _, _, 0, ..] => Some(Format::Arrow),
        _ => ipc::is_unmarked_stream(head).then_some(Format::Arrow),
    }
}

/// Why a file that starts with `head` is not text in `encoding`, if it is not. `format` is the one
/// that the user gave.
pub fn refusal(head: &[u8], encoding: Encoding, format: Option<Format>) -> Option<Message> {
    if encoding == Encoding::BYTES {
        return None;
    }
    if head.starts_with(b"\x89MWI\r\n\x1A\n") {
        return Some(message!(
            "it is a saved index of dedup: give it to <against>, as an ordinary uncompressed file"
        ));
    }
    if let Some((_, what)) = REFUSED.iter().find(|it| head.starts_with(it.0)) {
        return Some(message!("it is {}", what));
    }
    if let Some(format) = columnar(head) {
        return Some(message!("it is {}, which is not text: leave out <format>", format.title()));
    }
    if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) && head[..257].contains(&0) {
        return Some("it is a tar archive: unpack it, and give the folder".into());
    }
    // Exports leave the odd zero byte in text; binary files have many, and no lines to match.
    let head = &head[..head.len().min(4096)];
    let zeros = memchr::memchr_iter(0, head).count();
    let binary = !encoding.is_wide() && zeros >= 4 && 8 * zeros >= head.len();
    let has_controls = head.iter().take(64).any(|&it| it < b'\t');
    let is_duckdb = matches!(head.get(8..16), Some([b'D', b'U', b'C', b'K', _, 0, 0, 0]));
    let known =
        WITH_CONTROLS.iter().find(|it| has_controls && head.starts_with(it.0)).map(|it| it.1);
    let known = known.or(is_duckdb.then_some("a DuckDB database: export the table as Parquet"));
    if let Some(what) = known.filter(|_| binary || format != Some(Format::Lines)) {
        return Some(message!("it is {}", what));
    }
    // An archive of the web may start with an image.
    if let Some(structured) = binary.then(|| Structured::of(Rest::whole(head))).flatten() {
        return Some(structured.refusal() + message!(", with <encoding=bytes>"));
    }
    binary.then(|| {
        message!(
            "it has many zero bytes, so it is not UTF-8 text; <encoding=bytes> takes it \
                 as it is, and <encoding=utf-16le> reads UTF-16"
        )
    })
}
