//! Fields of a JSON object. The other fields are checked and passed over without recursion.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer as _, IgnoredAny, MapAccess, Visitor};
use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::lines::find_near;
use super::piece::{Piece, Scratch};
use crate::error::excerpt;

/// What to take from each object.
pub struct Fields {
    /// If there are none, the whole of its text.
    pub names: Vec<String>,
    pub label: Option<String>,
}

impl Fields {
    #[inline]
    pub fn take<'a>(
        &self,
        object: &'a [u8],
        scratch: &'a mut Scratch,
    ) -> Result<Piece<'a>, String> {
        let text = match &self.names[..] {
            [] => object,
            [name] => field(object, name, &mut scratch.text)?,
            names => {
                scratch.joined.clear();
                for name in names {
                    scratch.joined.push(field(object, name, &mut scratch.text)?);
                }
                scratch.joined.text()
            }
        };
        let label = self.label.as_ref().map(|name| field(object, name, &mut scratch.label));
        Ok(Piece::data(text, label.transpose()?))
    }
}

/// Whether `text` is one object.
pub fn is_object(text: &[u8]) -> bool {
    find(text, "").or_else(|_| find_among_floats(text, "")).is_ok()
}

/// Whether the object has a member of this very name.
pub fn has_member(object: &[u8], name: &str) -> bool {
    // Nearly always it is nowhere in the text, which is quicker to see.
    memchr::memmem::find(object, name.as_bytes()).is_some()
        && matches!(find(object, name).or_else(|_| find_among_floats(object, name)), Ok(Some(_)))
}

/// A string gives its text, a number or a boolean its spelling, and null or NaN nothing.
fn field<'a>(line: &'a [u8], name: &str, scratch: &'a mut Vec<u8>) -> Result<&'a [u8], String> {
    let named = || excerpt(name.as_bytes());
    let value = find(line, name).or_else(|_| find_among_floats(line, name)).map_err(explain)?;
    match value.ok_or_else(|| format!("there is no field {}", named()))? {
        b"null" | b"NaN" => Ok(&[]),
        [b'"', text @ .., _] => Ok(unescaped(text, scratch)),
        [b'[', ..] => Err(format!("field {} is an array, not text or a number", named())),
        [b'{', ..] => Err(format!("field {} is an object; name a field in it, as in a.b", named())),
        plain => Ok(plain),
    }
}

/// The text of a string that has been checked. serde would check it again, and copy it twice.
///
/// Half of a surrogate pair, which truncation leaves, is spelled as if it were a character.
fn unescaped<'a>(mut text: &'a [u8], out: &'a mut Vec<u8>) -> &'a [u8] {
    let unit = |text: &[u8]| {
        let digits = text.strip_prefix(b"\\u")?.get(..4)?;
        digits.iter().try_fold(0, |unit, &it| Some(unit << 4 | char::from(it).to_digit(16)?))
    };
    out.clear();
    while let Some(at) = find_near(b'\\', b'\\', text) {
        out.extend_from_slice(&text[..at]);
        text = &text[at..];
        let Some(mut code) = unit(text) else {
            out.push(match text[1] {
                b'n' => b'\n',
                b'r' => b'\r',
                b't' => b'\t',
                b'b' => 8,
                b'f' => 12,
                itself => itself,
            });
            text = &text[2..];
            continue;
        };
        text = &text[6..];
        if let (0xD800..0xDC00, Some(low @ 0xDC00..0xE000)) = (code, unit(text)) {
            (code, text) = (0x10000 + ((code - 0xD800) << 10 | (low - 0xDC00)), &text[6..]);
        }
        match char::from_u32(code) {
            Some(character) => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            None => out.extend([0xED, 0x80 | (code >> 6 & 0x3F) as u8, 0x80 | (code & 0x3F) as u8]),
        }
    }
    if out.is_empty() {
        return text;
    }
    out.extend_from_slice(text);
    out
}

/// [`find`] in what Python writes: `NaN` and `Infinity` are parsed as numbers of the same length.
fn find_among_floats<'a>(line: &'a [u8], name: &str) -> serde_json::Result<Option<&'a [u8]>> {
    let mut copy = line.to_vec();
    let (mut at, mut quoted) = (0, false);
    while at < line.len() {
        match line[at..] {
            [b'\\', ..] => at += 1,
            [b'"', ..] => quoted = !quoted,
            _ if quoted || at > 0 && !b":,[- \t\r\n".contains(&line[at - 1]) => {}
            [b'N', b'a', b'N', ..] => copy[at..][..3].copy_from_slice(b"0e0"),
            ref rest if rest.starts_with(b"Infinity") => {
                copy[at..][..8].copy_from_slice(b"0.0000e0")
            }
            _ => {}
        }
        at += 1;
    }
    let start = |value: &[u8]| value.as_ptr().addr() - copy.as_ptr().addr();
    Ok(find(&copy, name)?.map(|value| &line[start(value)..][..value.len()]))
}

/// The member called `name`, or else the one that its dots lead to.
fn find<'a>(object: &'a [u8], name: &str) -> serde_json::Result<Option<&'a [u8]>> {
    match (member(object, name)?, name.split_once('.')) {
        (None, Some((outer, inner))) => match member(object, outer)? {
            Some(nested @ [b'{', ..]) => find(nested, inner),
            _ => Ok(None),
        },
        (found, _) => Ok(found),
    }
}

fn member<'a>(object: &'a [u8], name: &str) -> serde_json::Result<Option<&'a [u8]>> {
    let mut json = Deserializer::from_slice(object);
    if !object.trim_ascii_start().starts_with(b"{") {
        return Err(de::Error::custom(format_args!("it starts with {}", excerpt(object))));
    }
    let found = json.deserialize_map(Member(name))?;
    json.end()?;
    Ok(found.map(|value| value.get().as_bytes()))
}

/// The parser saw one record, so its own line number would mislead.
fn explain(error: serde_json::Error) -> String {
    let cause = error.to_string().replace(" at line 1 column ", " at column ");
    let within = if error.line() > 1 { " of the object" } else { "" };
    format!("not a JSON object: {cause}{within}")
}

struct Member<'a>(&'a str);

impl<'de> Visitor<'de> for Member<'_> {
    type Value = Option<&'de RawValue>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut found = None;
        let is_wanted = |key: &[u8]| key == self.0.as_bytes();
        while let Some(wanted) = map.next_key_seed(WithBytes(is_wanted))? {
            if !wanted {
                map.next_value::<IgnoredAny>()?;
            } else if found.replace(map.next_value()?).is_some() {
                return Err(de::Error::custom(format_args!("field {:?} appears twice", self.0)));
            }
        }
        Ok(found)
    }
}

/// Hands the bytes of a string to a function, without a copy of its own.
struct WithBytes<F>(F);

impl<'de, T, F: FnOnce(&[u8]) -> T> DeserializeSeed<'de> for WithBytes<F> {
    type Value = T;

    fn deserialize<D: de::Deserializer<'de>>(self, from: D) -> Result<T, D::Error> {
        from.deserialize_bytes(self)
    }
}

impl<T, F: FnOnce(&[u8]) -> T> Visitor<'_> for WithBytes<F> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<T, E> {
        Ok(self.0(bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_undone_as_serde_does() {
        let parts = [
            r"\ud83d",
            r"\uDE00",
            r"\u0000",
            r"\u00e9",
            r"\uFFFF",
            r"\\",
            r"\/\b\f\n\r\t",
            r#"\""#,
            "u0041",
            "é, and more than 16 bytes",
            "",
        ];
        for index in 0..parts.len().pow(3) {
            let text =
                [0, 1, 2].map(|at| parts[index / parts.len().pow(at) % parts.len()]).concat();
            let quoted = format!("\"{text}\"");
            let expected =
                WithBytes(<[u8]>::to_vec).deserialize(&mut Deserializer::from_str(&quoted));
            assert_eq!(unescaped(text.as_bytes(), &mut Vec::new()), expected.unwrap(), "{text}");
        }
    }
}
