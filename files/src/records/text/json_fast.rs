//! The fast path for a field of JSON: one pass that checks the object and unescapes the value.
//!
//! It takes only what it is sure of. Anything else, and every error, is left to serde.

use wide::u8x16;

/// Deeper values are left to serde, which does not recurse.
const DEEPEST: u8 = 32;

pub enum JsonText<'a> {
    Plain(&'a [u8]),
    /// It had escapes, and is in `out`.
    Unescaped,
}

/// The text of the member `name`, if `object` is well formed and has just one, which is neither an
/// array nor an object.
#[inline]
pub fn field<'a>(object: &'a [u8], name: &[u8], out: &mut Vec<u8>) -> Option<JsonText<'a>> {
    let (mut rest, mut found) = (token(object, b'{')?, None);
    out.clear();
    loop {
        let key = token(rest, b'"')?;
        let (key, after) = key.split_at(special(key)?);
        let value = spaced(token(after.strip_prefix(b"\"")?, b':')?);
        rest = match value {
            _ if key != name => skip(value, DEEPEST)?,
            _ if found.is_some() => return None,
            [b'"', text @ ..] => {
                let rest = string(text, Some(out))?;
                found = Some(&text[..text.len() - rest.len() - 1]);
                rest
            }
            _ => {
                let rest = skip(value, 0)?;
                found =
                    Some(if value[0] == b'n' { &[] } else { &value[..value.len() - rest.len()] });
                rest
            }
        };
        match spaced(rest) {
            [b',', after @ ..] => rest = after,
            [b'}', after @ ..] if spaced(after).is_empty() => {
                return if out.is_empty() {
                    found.map(JsonText::Plain)
                } else {
                    Some(JsonText::Unescaped)
                };
            }
            _ => return None,
        }
    }
}

/// True only if `text` is one well-formed object.
pub fn is_object(text: &[u8]) -> bool {
    let text = spaced(text);
    text.starts_with(b"{") && skip(text, DEEPEST).is_some_and(|rest| spaced(rest).is_empty())
}

/// Replaces `out` with the text of a well-formed string that has escapes. `text` starts after its
/// opening mark.
pub fn unescape(text: &[u8], out: &mut Vec<u8>) {
    out.clear();
    string(text, Some(out));
}

#[inline(always)]
fn spaced(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'\r' | b'\n', rest @ ..] = text {
        text = rest;
    }
    text
}

/// What follows `byte`, which must come next.
#[inline(always)]
fn token(text: &[u8], byte: u8) -> Option<&[u8]> {
    spaced(text).split_first().filter(|it| *it.0 == byte).map(|it| it.1)
}

/// What follows the value at the front.
fn skip(value: &[u8], depth: u8) -> Option<&[u8]> {
    let (close, mut rest) = match value {
        [b'"', text @ ..] => return string(text, None),
        [b'n', b'u', b'l', b'l', rest @ ..]
        | [b't', b'r', b'u', b'e', rest @ ..]
        | [b'f', b'a', b'l', b's', b'e', rest @ ..] => return Some(rest),
        [b'[', rest @ ..] if depth > 0 => (b']', rest),
        [b'{', rest @ ..] if depth > 0 => (b'}', rest),
        _ => return number(value),
    };
    if let Some(rest) = token(rest, close) {
        return Some(rest);
    }
    loop {
        if close == b'}' {
            rest = token(string(token(rest, b'"')?, None)?, b':')?;
        }
        rest = skip(spaced(rest), depth - 1)?;
        match token(rest, b',') {
            Some(more) => rest = more,
            None => return token(rest, close),
        }
    }
}

#[inline]
fn number(text: &[u8]) -> Option<&[u8]> {
    fn digits(text: &[u8]) -> Option<&[u8]> {
        let count = text.iter().take_while(|it| it.is_ascii_digit()).count();
        (count > 0).then(|| &text[count..])
    }
    let text = text.strip_prefix(b"-").unwrap_or(text);
    let mut rest = text.strip_prefix(b"0").or_else(|| digits(text))?;
    if let [b'.', fraction @ ..] = rest {
        rest = digits(fraction)?;
    }
    match rest {
        [b'e' | b'E', b'+' | b'-', exponent @ ..] | [b'e' | b'E', exponent @ ..] => {
            digits(exponent)
        }
        _ => Some(rest),
    }
}

/// The place of the first quotation mark, backslash or control character.
#[inline(always)]
fn special(text: &[u8]) -> Option<usize> {
    let (blocks, rest) = text.as_chunks::<16>();
    for (index, &block) in blocks.iter().enumerate() {
        let block = u8x16::from_array(block);
        let controls = block.min(u8x16::splat(0x1F)).simd_eq(block);
        let hits =
            block.simd_eq(u8x16::splat(b'"')) | block.simd_eq(u8x16::splat(b'\\')) | controls;
        if hits.to_bitmask() != 0 {
            return Some(16 * index + hits.to_bitmask().trailing_zeros() as usize);
        }
    }
    rest.iter().position(|it| matches!(it, b'"' | b'\\' | ..0x20)).map(|at| 16 * blocks.len() + at)
}

/// What follows the string whose opening mark is just before `text`. If it has escapes, its text
/// goes to `out`, which starts empty.
///
/// Half of a surrogate pair, which truncation leaves, is spelled as if it were a character.
#[inline(always)]
fn string<'a>(mut text: &'a [u8], mut out: Option<&mut Vec<u8>>) -> Option<&'a [u8]> {
    loop {
        let (plain, rest) = text.split_at(special(text)?);
        if let Some(out) = out.as_mut().filter(|it| rest[0] != b'"' || !it.is_empty()) {
            out.extend_from_slice(plain);
        }
        let mut code = match *rest {
            [b'"', ..] => return Some(&rest[1..]),
            [b'\\', b'n', ..] => 0x0A,
            [b'\\', b'u', ..] => unit(rest)?,
            [b'\\', itself @ (b'"' | b'\\' | b'/'), ..] => itself.into(),
            [b'\\', b't', ..] => 0x09,
            [b'\\', b'r', ..] => 0x0D,
            [b'\\', b'b', ..] => 0x08,
            [b'\\', b'f', ..] => 0x0C,
            _ => return None,
        };
        text = &rest[if rest[1] == b'u' { 6 } else { 2 }..];
        let Some(out) = &mut out else { continue };
        if let 0xD800..0xDC00 = code
            && let Some(low @ 0xDC00..0xE000) = unit(text)
        {
            (code, text) = (0x10000 + ((code - 0xD800) << 10 | (low - 0xDC00)), &text[6..]);
        }
        let part = |lead: u8, shift: u32| lead | (code >> shift & 0x3F) as u8;
        match code {
            ..0x80 => out.push(code as u8),
            0x80..0x800 => out.extend([part(0xC0, 6), part(0x80, 0)]),
            0x800..0x10000 => out.extend([part(0xE0, 12), part(0x80, 6), part(0x80, 0)]),
            _ => out.extend([part(0xF0, 18), part(0x80, 12), part(0x80, 6), part(0x80, 0)]),
        }
    }
}

/// The value of the `\uXXXX` at the front.
#[inline]
fn unit(text: &[u8]) -> Option<u32> {
    let digits = text.strip_prefix(b"\\u")?.get(..4)?;
    digits.iter().try_fold(0, |unit, &it| Some(unit << 4 | char::from(it).to_digit(16)?))
}
