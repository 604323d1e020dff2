//! Single values of every scalar type: their keys, their one spelling, and reading them from text.
//!
//! The keys are frozen. `docs/items.md` defines them, and `tests.rs` has their test vectors.

mod integer;
pub(crate) mod number;
#[cfg(test)]
mod tests;
mod theta;
pub(crate) mod time;
mod uuid;

use std::borrow::Cow;
use std::io::Write;

use arrow_buffer::i256;
pub(crate) use integer::integer;
use minwise::{Items, Key, Keyer};

use crate::column::Value;
use crate::error::{Error, Result};
use crate::types::Kind;

/// One value of any type that has keys. Equal values have one key and one spelling, whatever their
/// width, scale, unit or zone.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scalar<'a> {
    /// No value.
    Null,
    /// From −2^63 to 2^64 − 1.
    Int(i128),
    /// Text, as UTF-8, or bytes.
    Bytes(&'a [u8]),
    /// It is the same item as the text `true` or `false`.
    Bool(bool),
    /// A float of any width. NaN is no item, except in a Theta sketch.
    Float(f64),
    /// The digits as an integer, and how many of them follow the point.
    Decimal(i256, i32),
    /// Days since 1970. It is the same item as its midnight in UTC.
    Date(i64),
    /// Nanoseconds since 1970, in UTC.
    Timestamp(i128),
    /// Nanoseconds since midnight.
    TimeOfDay(i128),
    /// Months, which have no fixed length, and nanoseconds.
    Duration(i32, i128),
    /// Its 16 bytes.
    Uuid([u8; 16]),
}

impl<'a> From<Value<'a>> for Scalar<'a> {
    #[inline]
    fn from(value: Value<'a>) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Int(number) => Self::Int(number),
            Value::Bytes(bytes) => Self::Bytes(bytes),
        }
    }
}

impl Scalar<'static> {
    /// The value that `text` spells, as one of `ints`, `numbers`, `times` or `uuids`. White space
    /// around it is dropped, and blank text is null.
    ///
    /// # Errors
    ///
    /// If it spells no such value, or the items are of another kind.
    pub fn parse(text: &[u8], items: Items) -> Result<Self> {
        let trimmed = text.trim_ascii();
        let (parsed, wanted) = match items {
            _ if trimmed.is_empty() => return Ok(Self::Null),
            Items::Ints => (number::parse_integer(trimmed), "an integer of 64 bits"),
            Items::Numbers => (number::parse(trimmed), "a number of up to 76 digits"),
            Items::Times => (time::parse(trimmed), "a date, a time or a duration in ISO 8601"),
            Items::Uuids => (uuid::parse(trimmed).map(Self::Uuid), "a UUID"),
            other => return Err(Error::Type(format!("{other} are not parsed from text"))),
        };
        parsed.ok_or_else(|| Error::misspelled(text, wanted))
    }
}

impl<'a> Scalar<'a> {
    /// The type of the columns that hold such values.
    pub fn kind(self) -> Kind {
        match self {
            Self::Null => Kind::Nulls,
            Self::Int(_) => Kind::Integers,
            Self::Bytes(_) => Kind::Strings,
            Self::Bool(_) => Kind::Booleans,
            Self::Float(_) | Self::Decimal(..) => Kind::Numbers,
            Self::Date(_) | Self::Timestamp(_) | Self::TimeOfDay(_) | Self::Duration(..) => {
                Kind::Times
            }
            Self::Uuid(_) => Kind::Uuids,
        }
    }

    /// Its type, for a message.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Int(_) => "int",
            Self::Bytes(_) => "str or bytes",
            Self::Bool(_) => "bool",
            Self::Float(_) => "float",
            Self::Decimal(..) => "decimal",
            Self::Date(_) => "date",
            Self::Timestamp(_) => "timestamp",
            Self::TimeOfDay(_) => "time",
            Self::Duration(..) => "duration",
            Self::Uuid(_) => "UUID",
        }
    }

    /// Its key as an item of its own kind, if it is an item.
    pub(crate) fn key(self, keyer: Keyer) -> Result<Option<u64>> {
        Ok(Some(match self {
            Self::Null => return Ok(None),
            Self::Int(number) => {
                let mut key = [number as u64];
                keyer.integers(&mut key).map(|()| key[0])?
            }
            Self::Bytes(bytes) => keyer.key(bytes),
            Self::Bool(truth) => keyer.key(if truth { "true" } else { "false" }),
            Self::Uuid(bytes) => keyer.key(bytes),
            _ if !keyer.is_default() => theta::key(self, keyer)?,
            Self::Float(float) if float.is_nan() => return Ok(None),
            Self::Float(float) => number::float_key(float),
            Self::Decimal(unscaled, scale) => number::decimal_key(unscaled, scale),
            Self::Date(days) => time::key(i128::from(days) * time::DAY, time::INSTANT),
            Self::Timestamp(nanos) => time::key(nanos, time::INSTANT),
            Self::TimeOfDay(nanos) => time::key(nanos, time::OF_DAY),
            Self::Duration(0, nanos) => time::key(nanos, time::DURATION),
            Self::Duration(months, nanos) => {
                time::key(nanos, time::DURATION.wrapping_add(months.to_le_bytes().key()))
            }
        }))
    }

    /// Its one spelling: text as it is, a number in its shortest digits, a time in ISO 8601, and a
    /// UUID in lower case. A null and NaN are empty. Whatever is not text is written in `room`.
    #[inline]
    pub fn spelled<'b>(self, room: &'b mut Vec<u8>) -> &'b [u8]
    where
        'a: 'b,
    {
        if let Self::Bytes(bytes) = self {
            return bytes;
        }
        room.clear();
        self.spell(room).expect("a vector takes any bytes");
        room
    }

    fn spell(self, out: &mut Vec<u8>) -> std::io::Result<()> {
        match self {
            Self::Null => Ok(()),
            Self::Int(number) => match i64::try_from(number) {
                Ok(narrow) => write!(out, "{narrow}"),
                Err(_) => write!(out, "{number}"),
            },
            Self::Bytes(bytes) => out.write_all(bytes),
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Float(float) => number::spell_float(float, out),
            Self::Decimal(unscaled, scale) => number::spell_decimal(unscaled, scale, out),
            Self::Date(days) => time::spell_instant(i128::from(days) * time::DAY, out),
            Self::Timestamp(nanos) => time::spell_instant(nanos, out),
            Self::TimeOfDay(nanos) => time::spell_time_of_day(nanos, out),
            Self::Duration(months, nanos) => time::spell_duration(months, nanos, out),
            Self::Uuid(bytes) => uuid::spell(bytes, out),
        }
    }

    /// The name that it gives a group, which is its [spelling](Self::spelled).
    ///
    /// # Errors
    ///
    /// If it is bytes that are not UTF-8.
    #[doc(hidden)] // It is internal, and may change.
    pub fn name(self) -> Result<Cow<'a, str>> {
        let Self::Bytes(text) = self else {
            return Ok(String::from_utf8_lossy(self.spelled(&mut Vec::new())).into_owned().into());
        };
        str::from_utf8(text).map(Cow::from).map_err(|_| {
            Error::Value(format!("a name must be UTF-8, and b\"{}\" is not", text.escape_ascii()))
        })
    }
}
