//! Fields of a JSON object. The other fields are checked and passed over without recursion.

use std::fmt;

use minwise_arrow::push_label;
use serde::de::{self, DeserializeSeed, Deserializer as _, IgnoredAny, MapAccess, Visitor};
use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::json_fast::{self, JsonText};
use super::piece::{Piece, Scratch};
use crate::error::excerpt;
use crate::message::Message;
use crate::options::Reading;

/// What to take from each object.
pub struct JsonFields {
    /// If there are none, the whole of its text.
    pub names: Vec<String>,
    pub labels: Vec<String>,
    /// The fields that the objects lack and the file's folders give, with their values.
    of_folders: Vec<(String, Vec<u8>)>,
}

impl JsonFields {
    /// `first` is the file's first object.
    pub fn new(reading: &Reading, first: &[u8]) -> Self {
        let (names, labels) = (reading.fields.clone(), reading.labels().to_vec());
        let of_folder = |name: &String| {
            let value = reading.partition.get(name).filter(|_| !has_member(first, name))?;
            Some((name.clone(), value.to_vec()))
        };
        Self {
            of_folders: names.iter().chain(&labels).filter_map(of_folder).collect(),
            names,
            labels,
        }
    }

    #[inline]
    fn value<'a>(
        &self,
        object: &'a [u8],
        name: &str,
        scratch: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], String> {
        let Some((_, value)) = self.of_folders.iter().find(|it| it.0 == name) else {
            return field(object, name, scratch);
        };
        scratch.clone_from(value);
        Ok(scratch)
    }

    #[inline]
    pub fn take<'a>(
        &self,
        object: &'a [u8],
        scratch: &'a mut Scratch,
    ) -> Result<Piece<'a>, Message> {
        let text = match &self.names[..] {
            [] => object,
            [name] => self.value(object, name, &mut scratch.text)?,
            names => {
                scratch.joined.clear();
                for name in names {
                    scratch.joined.push(self.value(object, name, &mut scratch.text)?);
                }
                scratch.joined.text()
            }
        };
        let label = match &self.labels[..] {
            [] => None,
            [name] => Some(self.value(object, name, &mut scratch.label)?),
            names => {
                scratch.combined.clear();
                for (at, name) in names.iter().enumerate() {
                    let label = self.value(object, name, &mut scratch.label)?;
                    push_label(&mut scratch.combined, at == 0, label);
                }
                Some(&scratch.combined[..])
            }
        };
        Ok(Piece::data(text, label))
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
#[inline]
fn field<'a>(line: &'a [u8], name: &str, scratch: &'a mut Vec<u8>) -> Result<&'a [u8], String> {
    match json_fast::field(line, name.as_bytes(), scratch) {
        Some(JsonText::Plain(text)) => Ok(text),
        Some(JsonText::Unescaped) => Ok(scratch),
        None => by_serde(line, name, scratch),
    }
}

fn by_serde<'a>(line: &'a [u8], name: &str, scratch: &'a mut Vec<u8>) -> Result<&'a [u8], String> {
    let named = || excerpt(name.as_bytes());
    let value = find(line, name).or_else(|_| find_among_floats(line, name)).map_err(explain)?;
    match value.ok_or_else(|| format!("there is no field {}", named()))? {
        b"null" | b"NaN" => Ok(&[]),
        [b'"', text @ .., _] if memchr::memchr(b'\\', text).is_none() => Ok(text),
        quoted @ [b'"', ..] => {
            // As bytes, so that half of a surrogate pair, which truncation leaves, is no error.
            scratch.clear();
            let unescape = WithBytes(|text: &[u8]| scratch.extend_from_slice(text));
            unescape.deserialize(&mut Deserializer::from_slice(quoted)).map_err(explain)?;
            Ok(scratch)
        }
        [b'[', ..] => Err(format!("field {} is an array, not text or a number", named())),
        [b'{', ..] => Err(format!("field {} is an object; name a field in it, as in a.b", named())),
        plain => Ok(plain),
    }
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
    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::RngSeed;

    use super::*;

    const PARTS: [&str; 11] = [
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
        "}",
    ];
    const OTHERS: [&str; 8] = [
        "null",
        "true",
        "false",
        "0",
        "-12.50e+3",
        "7E2",
        "[ ]",
        r#"{"t": [1, {"\n": "]"}], "u": {}}"#,
    ];

    fn value() -> impl Strategy<Value = String> {
        let string = prop::collection::vec(select(&PARTS[..]), 0..5)
            .prop_map(|it| format!("\"{}\"", it.concat()));
        prop_oneof![string, select(&OTHERS[..]).prop_map(String::from)]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 4000, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_fast_path_takes_plain_objects_and_agrees_with_serde(
            values in [value(), value(), value()],
            change in prop::option::of((any::<Index>(), select(&b"\"\\,:{}[]t0-.e \t\x0C\0"[..]), 0..2usize)),
        ) {
            let [a, t, b] = &values;
            let mut object = format!(r#" {{"a":{a}, "t" : {t},"b":{b}}} "#).into_bytes();
            if let Some((at, byte, replaced)) = change.filter(|it| object[it.0.index(object.len())].is_ascii()) {
                let at = at.index(object.len());
                object.splice(at..at + replaced, [byte]);
            }
            let is_taken = json_fast::field(&object, b"t", &mut Vec::new()).is_some();
            let is_nested = t.starts_with(['[', '{']);
            prop_assert!(is_taken || change.is_some() || is_nested);
            let (mut ours, mut theirs) = (Vec::new(), Vec::new());
            prop_assert_eq!(field(&object, "t", &mut ours), by_serde(&object, "t", &mut theirs));
        }
    }
}
