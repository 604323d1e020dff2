//! FASTQ, on four lines or wrapped. `#` or `;` starts a comment between records.

use super::lines;
use super::piece::{Parsed, Piece, Rest, Role};
use crate::error::excerpt;

/// A header, lines of bases, a `+` line, and as many qualities as bases. `None` if it is not all
/// here. Bases that are wrapped are joined in `joined`.
#[inline]
pub fn parse<'a>(rest: Rest<'a>, joined: &'a mut Vec<u8>) -> Option<Parsed<'a>> {
    let header = rest.line(0)?;
    let mut at = header.len();
    let label = match lines::content(header) {
        [b'@', label @ ..] => label,
        [b'#' | b';', ..] => return Some((at, Ok(Piece::of(Role::Filler)))),
        blank if lines::is_blank(blank) => return Some((at, Ok(Piece::of(Role::Filler)))),
        other => {
            return broken(
                rest,
                at,
                format!("a FASTQ record starts with @, not {}", excerpt(other)),
            );
        }
    };
    let body = at;
    let next_line =
        |at: &mut usize| rest.line(*at).inspect(|line| *at += line.len()).map(<[u8]>::trim_ascii);
    let cut_short =
        || rest.last.then(|| broken(rest, body, "the FASTQ record is cut short".into()))?;

    let mut bases: &[u8] = &[];
    joined.clear();
    loop {
        let start = at;
        match next_line(&mut at) {
            None => return cut_short(),
            Some([b'+', ..]) => break,
            Some([b'@', ..]) => return Some((start, Err("the FASTQ record has no + line".into()))),
            Some(line) if start == body => bases = line,
            Some(line) => {
                joined.extend_from_slice(std::mem::take(&mut bases));
                joined.extend_from_slice(line);
            }
        }
    }
    let bases = if joined.is_empty() { bases } else { joined };

    let (mut count, mut stray) = (0, None);
    while count < bases.len() {
        let Some(qualities) = next_line(&mut at) else { return cut_short() };
        count += qualities.len();
        // Without an early exit the test is vectorised.
        if qualities.iter().fold(0, |most, byte| byte.wrapping_sub(b'!').max(most)) > b'~' - b'!' {
            stray = stray.or(qualities.iter().find(|byte| !byte.is_ascii_graphic()));
        }
    }
    if count != bases.len() {
        return broken(rest, body, format!("the qualities do not match the {} bases", bases.len()));
    }
    if let Some(byte) = stray {
        return Some((
            at,
            Err(format!("byte 0x{byte:02X} is no FASTQ quality, which is from ! to ~").into()),
        ));
    }
    if bases.is_empty() && (at < rest.data.len() || !rest.last) {
        // Its line of no qualities belongs to it.
        at += Some(rest.line(at)?).filter(|line| lines::is_blank(line)).map_or(0, <[u8]>::len);
    }
    Some((at, Ok(Piece::data(bases, Some(label)))))
}

/// Where the text of a record's `+` line ends, if it is more than the `+`.
pub fn end_of_repeated_header(record: &[u8]) -> Option<usize> {
    let plus = memchr::memmem::find(record, b"\n+")? + 1;
    let length = lines::without_ending(lines::first(&record[plus..], true)?).len();
    (length > 1).then_some(plus + length)
}

/// Ends a bad record where the next seems to start: at an `@` two lines above a `+`.
fn broken(rest: Rest<'_>, mut at: usize, cause: String) -> Option<Parsed<'_>> {
    while at < rest.data.len() || !rest.last {
        let line = rest.line(at)?;
        let third =
            rest.line(at + line.len()).and_then(|it| rest.data.get(at + line.len() + it.len()));
        match third {
            Some(b'+') if line.starts_with(b"@") => break,
            None if !rest.last => return None,
            _ => at += line.len(),
        }
    }
    Some((at, Err(cause.into())))
}

/// The length of some whole records at the front of `data`, which has more after it.
pub fn whole_records(data: &[u8]) -> usize {
    after_last_plain_record(data).unwrap_or_else(|| {
        let (mut at, mut joined) = (0, Vec::new());
        while let Some((length, _)) = parse(Rest { data: &data[at..], last: false }, &mut joined) {
            at += length;
        }
        at
    })
}

/// The end of a record of four lines among the last few, found without reading all the others.
///
/// Qualities may start with `@` or `+`. But wrapped ones have lines of one length until the last,
/// which a header follows. So they cannot be `@…`, letters, a `+` line of another length, as many
/// characters as letters, and `@…` again.
fn after_last_plain_record(data: &[u8]) -> Option<usize> {
    let (mut end, mut below) = (lines::ended(data), [(&data[..0], 0); 5]);
    for _ in 0..12 {
        let start = lines::ended(&data[..end.checked_sub(1)?]);
        below.rotate_right(1);
        below[0] = (data[start..end].trim_ascii_end(), start);
        if let [[b'@', ..], bases, plus @ [b'+', ..], qualities, [b'@', ..]] = below.map(|it| it.0)
            && bases.len() == qualities.len()
            && bases.len() != plus.len()
            && !bases.is_empty()
            && bases.iter().all(u8::is_ascii_alphabetic)
        {
            return Some(below[4].1);
        }
        end = start;
    }
    None
}
