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
    let digit = |unit: u32| b'0' + (millionths / unit % 10) as u8;
    let [whole, a, b, c, d, e, f] = [1_000_000, 100_000, 10_000, 1000, 100, 10, 1].map(digit);
    out.extend([whole, b'.', a, b, c, d, e, f]);
}
