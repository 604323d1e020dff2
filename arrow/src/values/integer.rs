//! Decimal integers, eight digits at a time.

/// The key of a decimal integer from -2^63 to 2^64 - 1.
///
/// It may end in `.0`, as pandas writes a column with gaps. `1.000` may mean a thousand.
#[inline]
pub fn integer(text: &[u8]) -> Option<u64> {
    // From 9 to 16 digits and nothing else take no loop.
    if let (9..=16, Some(&first), Some(&last)) = (text.len(), text.first_chunk(), text.last_chunk())
    {
        // The digits that the last eight repeat are shifted out, and zeros come in before the rest.
        let (zeros, shift) = (u64::from_ne_bytes([b'0'; 8]), 8 * (16 - text.len()));
        let first = (u64::from_le_bytes(first) ^ zeros) << shift ^ zeros;
        if let (Some(high), Some(low)) = (eight_digits(first.to_le_bytes()), eight_digits(last)) {
            return Some(100_000_000 * high + low);
        }
    }
    let text = text.trim_ascii();
    let (negative, digits) = match text.strip_suffix(b".0").unwrap_or(text) {
        [b'-', digits @ ..] => (true, digits),
        [b'+', digits @ ..] | digits => (false, digits),
    };
    let (head, eights) = digits.as_rchunks::<8>();
    let mut value = 0;
    for digit in head.iter().map(|byte| byte.wrapping_sub(b'0')) {
        value = 10 * value + u64::from((digit < 10).then_some(digit)?);
    }
    for &eight in eights {
        value = value.checked_mul(100_000_000)?.checked_add(eight_digits(eight)?)?;
    }
    match negative {
        _ if digits.is_empty() => None,
        true => (value <= 1 << 63).then_some(value.wrapping_neg()),
        false => Some(value),
    }
}

#[inline]
fn eight_digits(text: [u8; 8]) -> Option<u64> {
    let each = |byte: u8| u64::from_ne_bytes([byte; 8]);
    let digits = u64::from_le_bytes(text) ^ each(b'0');
    // A byte above 9 has its top bit set, before or after 118 is added.
    if (digits | digits.wrapping_add(each(118))) & each(0x80) != 0 {
        return None;
    }
    // Neighbours join into numbers of two, four and eight digits. The first is the lowest byte.
    let twos = (10 * digits + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (100 * twos + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((10_000 * fours + (fours >> 32)) & 0xFFFF_FFFF)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_parser() {
        let standard = |text: &[u8]| {
            let text = str::from_utf8(text.trim_ascii()).ok()?;
            let value: i128 = text.strip_suffix(".0").unwrap_or(text).parse().ok()?;
            (i64::MIN.into()..=u64::MAX.into()).contains(&value).then_some(value as u64)
        };
        for number in ["18446744073709551615", "-9223372036854775808", "000099999999999999999999"] {
            for length in 0..=number.len() {
                for (at, byte) in (0..length).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
                    let mut text = number.as_bytes()[..length].to_vec();
                    text[at] = byte;
                    assert_eq!(integer(&text), standard(&text), "{}", text.escape_ascii());
                }
            }
        }
    }
}
