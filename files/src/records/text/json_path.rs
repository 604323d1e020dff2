//! Following a path through a JSON object, its objects and its arrays.
//!
//! The object is checked once. After that only brackets and strings are followed, and only the path
//! recurses, so values may nest to any depth.

use serde::de::{self, Deserialize, IgnoredAny};
use serde_json::Deserializer;

use super::json_fast;
use super::piece::Rest;
use super::values::value_length;
use crate::error::excerpt;
use crate::records::path::Step;
use crate::records::presence::Reach;

/// Where a path led in one object.
#[derive(Clone, Copy)]
pub struct Followed {
    pub reach: Reach,
    /// Whether it passed through an array or ended at one, and whether it passed through one.
    pub is_list: bool,
    pub is_of_objects: bool,
}

/// Fails unless `text` is one object. Python's `NaN` and `Infinity` are allowed.
pub fn check(text: &[u8]) -> Result<(), String> {
    if json_fast::is_object(text) {
        return Ok(());
    }
    by_serde(text).or_else(|_| by_serde(&without_floats(text))).map_err(|error| {
        // The parser saw one record, so its own line number would mislead.
        let cause = error.to_string().replace(" at line 1 column ", " at column ");
        let within = if error.line() > 1 { " of the object" } else { "" };
        format!("not a JSON object: {cause}{within}")
    })
}

fn by_serde(text: &[u8]) -> serde_json::Result<()> {
    if !text.trim_ascii_start().starts_with(b"{") {
        return Err(de::Error::custom(format_args!("it starts with {}", excerpt(text))));
    }
    let mut json = Deserializer::from_slice(text);
    IgnoredAny::deserialize(&mut json).and_then(|_| json.end())
}

/// The same with `NaN` and `Infinity` as numbers of the same length.
fn without_floats(text: &[u8]) -> Vec<u8> {
    let mut copy = text.to_vec();
    let (mut at, mut quoted) = (0, false);
    while at < text.len() {
        match text[at..] {
            [b'\\', ..] => at += 1,
            [b'"', ..] => quoted = !quoted,
            _ if quoted || at > 0 && !b":,[- \t\r\n".contains(&text[at - 1]) => {}
            [b'N', b'a', b'N', ..] => copy[at..][..3].copy_from_slice(b"0e0"),
            ref rest if rest.starts_with(b"Infinity") => {
                copy[at..][..8].copy_from_slice(b"0.0000e0")
            }
            _ => {}
        }
        at += 1;
    }
    copy
}

/// A string gives its text, a number or a boolean its spelling, and null or NaN nothing.
pub fn text_of<'a>(value: &'a [u8], scratch: &'a mut Vec<u8>) -> &'a [u8] {
    match value {
        b"null" | b"NaN" => &[],
        [b'"', text @ .., _] if memchr::memchr(b'\\', text).is_none() => text,
        [b'"', text @ ..] => {
            json_fast::unescape(text, scratch);
            scratch
        }
        plain => plain,
    }
}

/// Visits each value that `path` leads to in an object that has been [checked](check), in order.
/// None is an array or an object.
pub fn follow<'a>(
    object: &'a [u8],
    path: &str,
    visit: &mut dyn FnMut(&'a [u8]) -> Result<(), String>,
) -> Result<Followed, String> {
    let followed = Followed { reach: Reach::Nothing, is_list: false, is_of_objects: false };
    let mut walk = Walk { path, followed, visit, scratch: Vec::new() };
    walk.followed.reach = walk.within(object.trim_ascii(), path)?;
    Ok(walk.followed)
}

/// The member of exactly this name, in an object that has been [checked](check).
pub fn member<'a>(object: &'a [u8], name: &str, scratch: &mut Vec<u8>) -> Option<&'a [u8]> {
    members(object.trim_ascii()).find(|it| text_of(it.0, scratch) == name.as_bytes()).map(|it| it.1)
}

struct Walk<'a, 'b> {
    /// The whole of it, for messages.
    path: &'b str,
    followed: Followed,
    visit: &'b mut dyn FnMut(&'a [u8]) -> Result<(), String>,
    scratch: Vec<u8>,
}

impl<'a> Walk<'a, '_> {
    /// Takes the member called `path`, or else the one with the shortest name that starts it.
    fn within(&mut self, object: &'a [u8], path: &str) -> Result<Reach, String> {
        let mut best: Option<(usize, &[u8], Option<Step<'_>>, bool)> = None;
        for (name, value) in members(object) {
            let name = text_of(name, &mut self.scratch);
            let step = path.as_bytes().starts_with(name).then(|| Step::after(path, name.len()));
            let rank = match step {
                Some(_) if name.len() == path.len() => 0,
                Some(Some(_)) => 1 + name.len(),
                _ => continue,
            };
            match &mut best {
                Some((least, .., is_repeated)) if rank >= *least => *is_repeated |= rank == *least,
                _ => best = Some((rank, value, step.flatten(), false)),
            }
        }
        let Some((rank, value, step, is_repeated)) = best else { return Ok(Reach::Missing) };
        if is_repeated {
            let name = if rank == 0 { path } else { &path[..rank - 1] };
            return Err(format!("field {name:?} appears twice"));
        }
        if !value.starts_with(b"[") {
            return self.take(value, step);
        }
        self.followed.is_list = true;
        self.followed.is_of_objects |= step.is_some();
        let mut reach = if step.is_some() { Reach::Nothing } else { Reach::Found };
        for element in elements(value) {
            reach = reach.max(match self.take(element, step)? {
                Reach::Missing => Reach::Unmatched,
                other => other,
            });
        }
        Ok(reach)
    }

    /// Goes on from a value that is no array.
    fn take(&mut self, value: &'a [u8], step: Option<Step<'_>>) -> Result<Reach, String> {
        match (step, value.starts_with(b"{")) {
            (None, false) => (self.visit)(value).map(|()| Reach::Found),
            (None, true) => Err(format!(
                "field {} is an object; name a field in it, as in a.b",
                excerpt(self.path.as_bytes())
            )),
            (Some(_), false) => Ok(Reach::Missing),
            (Some(step), true) => {
                let is_picked = step.filters().all(|filter| {
                    let found = member(value, filter.member, &mut self.scratch).unwrap_or_default();
                    filter.picks(text_of(found, &mut self.scratch))
                });
                if is_picked { self.within(value, step.rest) } else { Ok(Reach::Unmatched) }
            }
        }
    }
}

/// Takes the next value off `rest`, after any white space and any of `between`.
fn next_value<'a>(rest: &mut &'a [u8], between: &[u8]) -> Option<&'a [u8]> {
    let start = rest.iter().position(|it| !it.is_ascii_whitespace() && !between.contains(it))?;
    let length = value_length(Rest::whole(&rest[start..])).filter(|&it| it > 0)?;
    Some(&rest.split_off(..start + length)?[start..])
}

/// The name, with its quotation marks, and the value of each member.
fn members(object: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut rest = object.get(1..).unwrap_or_default();
    std::iter::from_fn(move || next_value(&mut rest, b",").zip(next_value(&mut rest, b":")))
}

/// The elements of an array, with those of the arrays within it in their places.
fn elements(mut array: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || next_value(&mut array, b"[],"))
}
