//! FASTA. `>` starts a header and `;` or `#` a comment, anywhere: `cat` may have joined two files of
//! which the first has no last newline.

use std::sync::Arc;

use super::lines;
use super::piece::{Parsed, Piece, Role, Scratch};

/// A part of FASTA.
pub enum Part<'a> {
    /// Without its `>`, and where that is.
    Header(&'a [u8], usize),
    /// Letters, with their line endings.
    Letters(&'a [u8]),
}

/// The parts of text that does not start or end within a header or a comment.
pub fn parts(data: &[u8]) -> impl Iterator<Item = Part<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &data[at..]);
            if !matches!(rest.first()?, b'>' | b';' | b'#') {
                let length = memchr::memchr3(b'>', b';', b'#', rest).unwrap_or(rest.len());
                at += length;
                // A byte-order mark here belongs to the next file's first line.
                return Some(Part::Letters(
                    rest[..length].strip_suffix(lines::BOM).unwrap_or(&rest[..length]),
                ));
            }
            let line = lines::first(rest, true)?;
            at += line.len();
            if line[0] == b'>' {
                return Some(Part::Header(lines::without_ending(&line[1..]), start));
            }
        }
    })
}

/// The place of the first byte that no sequence has: one of FASTQ's marks, or of binary data.
pub fn first_stray(letters: &[u8]) -> Option<usize> {
    let is_stray = |byte: u8| (byte == b'@') | (byte == b'+') | !(b'\t'..0x7F).contains(&byte);
    // Without an early exit the test is vectorised.
    let has_stray = letters.iter().fold(false, |any, &byte| any | is_stray(byte));
    has_stray.then(|| letters.iter().position(|&byte| is_stray(byte)))?
}

/// The length of the whole records at the front of `data`, which has more after it.
pub fn whole_records(data: &[u8]) -> usize {
    memchr::memrchr_iter(b'>', data).find(|&at| at > 0 && data[at - 1] == b'\n').unwrap_or(0)
}

/// The length of as much of one long record as can be read on its own.
pub fn part_of_record(data: &[u8]) -> usize {
    let ended = lines::ended(data);
    match memchr::memchr3(b'>', b';', b'#', &data[ended..]) {
        Some(_) => ended,
        None => ended.max(lines::before_last_character(data)),
    }
}

/// The record that a chunk starts within.
#[derive(Clone, Default)]
pub struct Begun {
    pub header: Option<Arc<[u8]>>,
    pub line: u64,
    /// Its last letters so far, too few to make a k-mer.
    pub lead: Vec<u8>,
}

impl Begun {
    /// The record that goes on after `data`, which starts on `line` within `begun`, if any.
    pub fn after(mut begun: Option<Self>, data: &[u8], line: u64, overlap: usize) -> Option<Self> {
        let (mut counted, mut number) = (0, line);
        for part in parts(data) {
            match part {
                Part::Header(header, at) => {
                    number += lines::count(&data[counted..at]);
                    counted = at;
                    begun =
                        Some(Self { header: Some(header.into()), line: number, lead: Vec::new() });
                }
                Part::Letters(letters) if lines::is_blank(letters) => {}
                Part::Letters(letters) => {
                    let lead =
                        &mut begun.get_or_insert_with(|| Self { line, ..Self::default() }).lead;
                    // The shingler skips these.
                    let solid =
                        letters.iter().rev().filter(|it| !matches!(it, b' ' | b'\t'..=b'\r'));
                    let held = lead.len();
                    lead.extend(solid.take(overlap));
                    lead[held..].reverse();
                    lead.drain(..lead.len().saturating_sub(overlap));
                }
            }
        }
        begun
    }
}

/// The first record, or what stands before the first header. Its text is the letters on one line,
/// after those of `begun`. Without `scratch` it has no text.
pub fn parse<'a>(
    data: &'a [u8],
    begun: Option<&'a Begun>,
    scratch: Option<&'a mut Scratch>,
) -> Parsed<'a> {
    let (mut length, mut header, mut filled) = (data.len(), None, false);
    let mut text = scratch.map(|it| &mut it.text);
    let begun = begun.filter(|_| data[0] != b'>');
    if let Some(text) = &mut text {
        text.clear();
        text.extend_from_slice(begun.map_or(&[], |it| &it.lead));
    }
    for part in parts(data) {
        match part {
            Part::Header(name, 0) => header = Some(name),
            Part::Header(_, at) => {
                length = at;
                break;
            }
            Part::Letters(mut letters) => {
                filled |= !lines::is_blank(letters);
                while let (Some(text), Some(line)) = (&mut text, lines::first(letters, true)) {
                    text.extend_from_slice(lines::content(line));
                    letters = &letters[line.len()..];
                }
            }
        }
    }
    let piece = match header.is_some() || filled {
        true => Piece::data(
            text.map_or(&[], |it| it),
            header.or(begun.and_then(|it| it.header.as_deref())),
        ),
        false => Piece::of(Role::Filler),
    };
    (length, Ok(piece))
}
