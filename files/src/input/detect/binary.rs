//! Files that are not text.

use crate::input::format::Format;
use crate::input::stream::encoding::Encoding;
use crate::message::{Message, message};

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
        _ => None,
    }
}

/// Why a file that starts with `head` is not text in `encoding`, if it is not.
pub fn refusal(head: &[u8], encoding: Encoding) -> Option<Message> {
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
    binary.then(|| {
        message!(
            "it has many zero bytes, so it is not UTF-8 text; <encoding=bytes> takes it \
                 as it is, and <encoding=utf-16le> reads UTF-16"
        )
    })
}
