//! Names and shares as the cells of a table.

use crate::message::printable;

/// A name that stays one cell of text. Backslashes and control characters are spelled out, and a
/// backslash goes before a first character that would open a quotation or a spreadsheet's formula.
pub fn push_name(out: &mut Vec<u8>, name: &str) {
    let is_number = || name == "-" || name.parse::<f64>().is_ok_and(f64::is_finite);
    if name.starts_with(['"', '=', '@']) || name.starts_with(['+', '-']) && !is_number() {
        out.push(b'\\');
    }
    if name.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\\') {
        return out.extend(name.as_bytes());
    }
    out.extend(printable(&name.replace('\\', "\\\\")).as_bytes());
}

/// A value from 0 to 1, with six decimals. A matrix has so many that `format!` would be most of
/// its cost.
#[inline]
pub fn push_fixed(out: &mut Vec<u8>, share: f64) {
    let millionths = (share * 1e6 + 0.5) as u32;
    let pair = |at: u32| PAIRS[at as usize % 100];
    let ([a, b], [c, d], [e, f]) =
        (pair(millionths / 10_000), pair(millionths / 100), pair(millionths));
    out.extend_from_slice(&[b'0' + (millionths / 1_000_000) as u8, b'.', a, b, c, d, e, f]);
}

/// The digits of 00 to 99.
const PAIRS: [[u8; 2]; 100] = {
    let (mut pairs, mut at) = ([[0; 2]; 100], 0);
    while at < 100 {
        pairs[at] = [b'0' + at as u8 / 10, b'0' + at as u8 % 10];
        at += 1;
    }
    pairs
};
