//! The chosen fields of a JSON object, as a record.

use minwise::Items;
use minwise_arrow::{KeyReader, Kind, Scalar, push_label};

use super::json_fast::{self, JsonText};
use super::json_path::{self, text_of};
use super::piece::{Piece, Scratch};
use super::values;
use crate::error::excerpt;
use crate::message::Message;
use crate::options::Reading;
use crate::records::bad_records::InputContext;
use crate::records::lists::ListType;
use crate::records::presence::Reach;

/// What to take from each object.
pub struct JsonFields {
    /// If there are none, the whole of its text.
    pub names: Vec<String>,
    pub labels: Vec<String>,
    /// The fields that the objects lack and the file's folders give, with their values.
    of_folders: Vec<(String, Vec<u8>)>,
}

/// What a path leads to in one object.
enum FieldValue<'a> {
    Text(&'a [u8]),
    /// The path stops short.
    Absent,
    /// The values, as they are written.
    List(Vec<&'a [u8]>),
}

impl JsonFields {
    /// `first` is the file's first object.
    pub fn new(reading: &Reading, first: &[u8]) -> Self {
        let (names, labels) = (reading.selected().to_vec(), reading.labels().to_vec());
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

    /// If the one field holds lists in the objects of `head`, what is in them.
    pub fn list_type(&self, head: &[u8]) -> Option<ListType> {
        let ([name], mut found) = (&self.names[..], None) else { return None };
        for object in values::objects(head).filter(|it| json_path::check(it).is_ok()) {
            let mut kind = found.map_or(Kind::Nulls, |it: ListType| it.kind);
            let mut widen = |value| {
                kind = match (kind, kind_of(value)) {
                    (known, Kind::Nulls) | (Kind::Nulls, known) => known,
                    (Kind::Integers | Kind::Numbers, Kind::Numbers)
                    | (Kind::Numbers, Kind::Integers) => Kind::Numbers,
                    (known, new) => {
                        if known == new {
                            known
                        } else {
                            Kind::Strings
                        }
                    }
                };
                Ok(())
            };
            match json_path::follow(object, name, &mut widen) {
                Ok(it) if it.is_list => {
                    found = Some(ListType { kind, is_of_objects: it.is_of_objects })
                }
                _ if found.is_none() && kind != Kind::Nulls => return None,
                _ => {}
            }
        }
        found
    }

    /// The path at `place` among the names and then the labels.
    #[inline]
    fn path(&self, place: usize) -> &str {
        self.names.get(place).unwrap_or_else(|| &self.labels[place - self.names.len()])
    }

    /// What that path leads to in `object`.
    #[inline]
    fn value<'a>(
        &self,
        object: &'a [u8],
        place: usize,
        context: &InputContext,
        scratch: &'a mut Vec<u8>,
    ) -> Result<FieldValue<'a>, String> {
        let name = self.path(place);
        if let Some((_, value)) = self.of_folders.iter().find(|it| it.0 == name) {
            scratch.clone_from(value);
            return Ok(FieldValue::Text(scratch));
        }
        let (value, reach) = field(object, name, scratch)?;
        if reach == Reach::Missing && context.reading.skip_bad {
            return Err(format!("there is no field {}", excerpt(name.as_bytes())));
        }
        context.reading.presence.iter().for_each(|it| it.note(place, reach));
        Ok(value)
    }

    /// The same for a path that must lead to one value.
    #[inline]
    fn single<'a>(
        &self,
        object: &'a [u8],
        place: usize,
        context: &InputContext,
        scratch: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], String> {
        match self.value(object, place, context, scratch)? {
            FieldValue::Text(text) => Ok(text),
            FieldValue::Absent => Ok(&[]),
            FieldValue::List(_) => {
                let name = self.path(place);
                Err(format!("field {name:?} is an array, so it can only be read alone"))
            }
        }
    }

    #[inline]
    pub fn take<'a>(
        &self,
        object: &'a [u8],
        context: &InputContext,
        scratch: &'a mut Scratch,
    ) -> Result<Piece<'a>, Message> {
        let first = self.names.len();
        let label = match self.labels.len() {
            0 => None,
            1 => Some(self.single(object, first, context, &mut scratch.label)?),
            count => {
                scratch.combined.clear();
                for at in 0..count {
                    let label = self.single(object, first + at, context, &mut scratch.label)?;
                    push_label(&mut scratch.combined, at == 0, label);
                }
                Some(&scratch.combined[..])
            }
        };
        let text = match self.names.len() {
            0 => object,
            1 => match self.value(object, 0, context, &mut scratch.text)? {
                FieldValue::Text([_, ..]) if context.reader.has_tokens() => {
                    let (name, items) = (&self.names[0], context.reader.items());
                    return Err(format!("field {name:?} is no array, so it has no {items}").into());
                }
                FieldValue::Text(text) => text,
                FieldValue::Absent => &[],
                FieldValue::List(elements) => {
                    let reader = scratch.reader.get_or_insert_with(|| context.reader.clone());
                    list_keys(&elements, reader).map_err(Message::plain)?;
                    return Ok(Piece { list: Some(&reader.keys), ..Piece::data(&[], label) });
                }
            },
            count => {
                scratch.joined.clear();
                for place in 0..count {
                    scratch.joined.push(self.single(object, place, context, &mut scratch.text)?);
                }
                scratch.joined.text()
            }
        };
        Ok(Piece::data(text, label))
    }
}

fn kind_of(value: &[u8]) -> Kind {
    match value {
        b"null" | b"NaN" => Kind::Nulls,
        b"true" | b"false" => Kind::Booleans,
        [b'"', ..] => Kind::Strings,
        _ if value.iter().all(|it| it.is_ascii_digit() || *it == b'-') => Kind::Integers,
        _ => Kind::Numbers,
    }
}

/// Replaces the keys of `reader` with those of a list. Each element is read as a field would be,
/// except that a token keeps its type.
fn list_keys(elements: &[&[u8]], reader: &mut KeyReader) -> Result<(), minwise_arrow::Error> {
    let (has_tokens, mut scratch) = (reader.has_tokens(), Vec::new());
    reader.keys.clear();
    reader.push_list(|reader| {
        elements.iter().try_for_each(|element| {
            let text = text_of(element, &mut scratch);
            match kind_of(element) {
                Kind::Nulls => Ok(()),
                Kind::Integers | Kind::Numbers if has_tokens => {
                    let small = str::from_utf8(text).ok().and_then(|it| it.parse::<i64>().ok());
                    let number = small.map(|it| Ok(Scalar::Int(it.into())));
                    reader.push(number.unwrap_or_else(|| Scalar::parse(text, Items::Numbers))?)
                }
                _ if reader.parses_text() => reader.parse(text).map(|key| reader.keys.extend(key)),
                _ => reader.push(Scalar::Bytes(text)),
            }
        })
    })
}

/// Whether `text` is one object.
pub fn is_object(text: &[u8]) -> bool {
    json_path::check(text).is_ok()
}

/// Whether the object has a member of this very name.
pub fn has_member(object: &[u8], name: &str) -> bool {
    // Nearly always it is nowhere in the text, which is quicker to see.
    memchr::memmem::find(object, name.as_bytes()).is_some()
        && is_object(object)
        && json_path::member(object, name, &mut Vec::new()).is_some()
}

#[inline]
fn field<'a>(
    object: &'a [u8],
    name: &str,
    scratch: &'a mut Vec<u8>,
) -> Result<(FieldValue<'a>, Reach), String> {
    match json_fast::field(object, name.as_bytes(), scratch) {
        Some(JsonText::Plain(text)) => Ok((FieldValue::Text(text), Reach::Found)),
        Some(JsonText::Unescaped) => Ok((FieldValue::Text(scratch), Reach::Found)),
        None => by_path(object, name, scratch),
    }
}

fn by_path<'a>(
    object: &'a [u8],
    path: &str,
    scratch: &'a mut Vec<u8>,
) -> Result<(FieldValue<'a>, Reach), String> {
    json_path::check(object)?;
    let mut values = Vec::new();
    let followed = json_path::follow(object, path, &mut |value| {
        values.push(value);
        Ok(())
    })?;
    let value = match values.first() {
        _ if followed.is_list => FieldValue::List(values),
        Some(only) => FieldValue::Text(text_of(only, scratch)),
        None => FieldValue::Absent,
    };
    Ok((value, followed.reach))
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::RngSeed;
    use serde::de::{Deserializer as _, Visitor};
    use serde_json::Deserializer;
    use serde_json::value::RawValue;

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

    struct Bytes;

    impl Visitor<'_> for Bytes {
        type Value = Vec<u8>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a string")
        }

        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
            Ok(bytes.to_vec())
        }
    }

    fn text((value, _): (FieldValue<'_>, Reach)) -> Option<Vec<u8>> {
        if let FieldValue::Text(text) = value { Some(text.to_vec()) } else { None }
    }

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
            let ours = field(&object, "t", &mut Vec::new()).map(text);
            prop_assert_eq!(&ours, &by_path(&object, "t", &mut Vec::new()).map(text));

            // As raw values and bytes, so that half of a surrogate pair is no error.
            match serde_json::from_slice::<HashMap<String, &RawValue>>(&object) {
                Ok(members) => if let Some(string) = members.get("t").filter(|it| it.get().starts_with('"')) {
                    let theirs = Deserializer::from_str(string.get()).deserialize_bytes(Bytes).unwrap();
                    prop_assert!(ours == Ok(Some(theirs)) || ours.is_err_and(|it| it.contains("twice")));
                },
                Err(_) => prop_assert!(ours.is_err()),
            }
        }
    }
}
