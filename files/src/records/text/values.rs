//! JSON that is not one object a line: the elements of an array, or values one after another.
//!
//! Only brackets and strings are followed here, to find where each value ends.

use super::json::JsonFields;
use super::lines::{BOM, find_near, is_blank};
use super::piece::{Parsed, Piece, Rest, Role, Scratch};
use crate::error::excerpt;
use crate::message::{Message, message};
use crate::records::bad_records::InputContext;

/// What may come next.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Expect {
    /// The bracket that opens the array.
    #[default]
    Open,
    /// An element, or the end of an empty array.
    First,
    Element,
    CommaOrClose,
    /// White space alone, as the array has ended.
    Nothing,
    /// A value that is in no array.
    Value,
}

impl Expect {
    /// Whether the file may end here.
    pub fn is_complete(self) -> bool {
        matches!(self, Self::Open | Self::Nothing | Self::Value)
    }

    /// The length and role of the first piece, with the white space before it, or `None` if it is
    /// not all here. An error means that what follows cannot be trusted either.
    pub fn step(&mut self, rest: Rest<'_>) -> Option<Result<(usize, Role), Message>> {
        let body = rest.data.strip_prefix(BOM).unwrap_or(rest.data).trim_ascii_start();
        let at = rest.data.len() - body.len();
        let (length, role, next) = match (*self, body.first()) {
            (Self::Nothing, None) if at > 0 => (0, Role::Close, *self),
            (_, None) if at > 0 && rest.last => (0, Role::Filler, *self),
            (_, None) => return None,
            (Self::Open, Some(b'[')) => (1, Role::Open, Self::First),
            (Self::First | Self::CommaOrClose, Some(b']')) => (1, Role::Close, Self::Nothing),
            (Self::CommaOrClose, Some(b',')) => (1, Role::Comma, Self::Element),
            (Self::First | Self::Element | Self::Value, Some(first)) if !b",]}".contains(first) => {
                let Some(length) = value_length(rest.from(at)) else {
                    return rest.last.then(|| Err(CUT_SHORT.into()));
                };
                (length, Role::Data, if *self == Self::Value { *self } else { Self::CommaOrClose })
            }
            // It may be the start of a byte-order mark.
            _ if !rest.last && body.len() < BOM.len() => return None,
            _ => {
                return Some(Err(message!(
                    "the JSON does not allow {} here; <format=jsonl> or <format=lines> reads it line by line",
                    excerpt(body)
                )));
            }
        };
        *self = next;
        Some(Ok((at + length, role)))
    }

    /// The first piece of a chunk, which [`step`](Self::step) has been through before.
    pub fn parse<'a>(
        &mut self,
        data: &'a [u8],
        fields: Option<(&JsonFields, &InputContext)>,
        scratch: &'a mut Scratch,
    ) -> Option<Parsed<'a>> {
        let (length, role) = self.step(Rest::whole(data))?.ok()?;
        let value = data[..length].strip_prefix(BOM).unwrap_or(&data[..length]).trim_ascii_start();
        Some(match fields {
            Some((fields, context)) if role == Role::Data => {
                (length, fields.take(value, context, scratch))
            }
            _ => (length, Ok(Piece::of(role))),
        })
    }
}

pub const CUT_SHORT: &str = "the JSON is cut short: a bracket or a string is never closed";

/// The length of the value at the front, if all of it is here.
pub fn value_length(rest: Rest<'_>) -> Option<usize> {
    let data = rest.data;
    if !b"{[\"".contains(&data[0]) {
        let end = data.iter().position(|byte| b",]}".contains(byte) || byte.is_ascii_whitespace());
        return end.or(rest.last.then_some(data.len()));
    }
    let (mut at, mut depth) = (0, 0usize);
    loop {
        match data.get(at)? {
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            b'"' => loop {
                at += 1 + find_near(b'"', b'\\', data.get(at + 1..)?)?;
                if data[at] == b'"' {
                    break;
                }
                at += 1;
            },
            _ => {}
        }
        at += 1;
        if depth == 0 {
            return Some(at);
        }
    }
}

/// The first object of a file, or nothing if `head` does not hold all of it.
pub fn first_object(head: &[u8]) -> &[u8] {
    objects(head).next().unwrap_or_default()
}

/// The objects that `head` holds whole.
pub fn objects(mut head: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        head = &head[memchr::memchr(b'{', head)?..];
        head.split_off(..value_length(Rest::whole(head))?)
    })
}

/// Whether `head` starts with a value that ends with its line, and has more below.
pub fn is_line_by_line(head: &[u8]) -> bool {
    let Some((first, below)) = memchr::memchr(b'\n', head).map(|at| head.split_at(at)) else {
        return false;
    };
    let first = first.trim_ascii();
    !first.is_empty() && value_length(Rest::whole(first)) == Some(first.len()) && !is_blank(below)
}
