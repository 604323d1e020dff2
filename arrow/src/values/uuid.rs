//! The usual spellings of a UUID.

use std::io::{self, Write};

/// 32 hexadecimal digits in either case, with all four hyphens or none. They may stand in braces, or
/// after `urn:uuid:`.
pub fn parse(text: &[u8]) -> Option<[u8; 16]> {
    let text = match (text, text.split_at_checked(9)) {
        ([b'{', inner @ .., b'}'], _) => inner,
        (_, Some((start, rest))) if start.eq_ignore_ascii_case(b"urn:uuid:") => rest,
        _ => text,
    };
    let has_hyphens = text.len() == 36 && [8, 13, 18, 23].iter().all(|&at| text[at] == b'-');
    let mut digits = text.iter().filter(|&&byte| !has_hyphens || byte != b'-');
    let mut number = 0u128;
    for _ in 0..32 {
        number = number << 4 | u128::from(char::from(*digits.next()?).to_digit(16)?);
    }
    digits.next().is_none().then(|| number.to_be_bytes())
}

pub fn spell(bytes: [u8; 16], out: &mut Vec<u8>) -> io::Result<()> {
    let digits = format!("{:032x}", u128::from_be_bytes(bytes));
    let parts = [0..8, 8..12, 12..16, 16..20, 20..32].map(|part| &digits[part]);
    out.write_all(parts.join("-").as_bytes())
}
