//! What becomes of each record in a second reading: it is kept or dropped, or gets more values.

use std::fmt::Write;

use crate::error::{Error, ErrorKind, Result};

/// The type of a column that is added to each record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueKind {
    /// From 0 to 2^63 − 1. Parquet and Arrow get a signed column, which every reader has.
    Int,
    /// True or false.
    Bool,
    /// UTF-8.
    Text,
    /// A finite float of 64 bits.
    Float,
}

/// A value that is added to a record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// None, in a column of any kind.
    Null,
    /// Of [`ValueKind::Int`].
    Int(u64),
    /// Of [`ValueKind::Bool`].
    Bool(bool),
    /// Of [`ValueKind::Text`].
    Text(String),
    /// Of [`ValueKind::Float`].
    Float(f64),
}

/// No column takes NaN.
impl Eq for Value {}

pub type Columns<'a> = &'a [(&'a str, ValueKind)];

/// The caller's word on each record in turn.
pub struct Judge<'a> {
    /// What is added; nothing if records are only kept or dropped.
    pub columns: Columns<'a>,
    /// Fills in a record's values, and says whether it is written.
    pub ask: &'a mut dyn FnMut(&mut Vec<Value>) -> Result<bool>,
}

impl Judge<'_> {
    #[inline]
    pub fn next(&mut self, values: &mut Vec<Value>) -> Result<bool> {
        values.clear();
        let is_kept = (self.ask)(values)?;
        let fits = |(value, column): (&Value, &(&str, ValueKind))| {
            matches!(
                (value, column.1),
                (Value::Null, _)
                    | (Value::Int(..0x8000_0000_0000_0000), ValueKind::Int)
                    | (Value::Bool(_), ValueKind::Bool)
                    | (Value::Text(_), ValueKind::Text)
                    | (Value::Float(f64::MIN..=f64::MAX), ValueKind::Float)
            )
        };
        if values.len() != self.columns.len() || !values.iter().zip(self.columns).all(fits) {
            return Err(Error::new(
                ErrorKind::Usage,
                format!("the values {values:?} do not fit the columns {:?}", self.columns),
            ));
        }
        Ok(is_kept)
    }
}

/// The cause for refusing a record or a table that has `name` already.
pub fn taken(name: &str) -> Error {
    Error::new(
        ErrorKind::Unreadable,
        format!("it has {name:?} already, which annotating would add again"),
    )
}

/// How values are spelled in a format of text.
#[derive(Clone, Copy)]
pub enum Style {
    /// `,"name":value`, in ASCII.
    Json,
    /// A cell after this delimiter, and whether it may be quoted.
    Cell(char, bool),
    /// A cell after this delimiter, within whose quotes a backslash escapes.
    EscapedCell(char),
    /// ` name=value`, in the header of a sequence.
    Tag,
}

impl Style {
    pub fn spell(self, name: &str, value: &Value, out: &mut String) {
        match self {
            Self::Json => {
                out.push(',');
                json_string(name, out);
                out.push(':');
            }
            Self::Cell(delimiter, _) | Self::EscapedCell(delimiter) => out.push(delimiter),
            Self::Tag if *value == Value::Null => {}
            Self::Tag => out.extend([" ", name, "="]),
        }
        match (value, self) {
            (Value::Int(number), _) => write!(out, "{number}").expect("a string takes any text"),
            (Value::Float(number), _) => {
                write!(out, "{number:?}").expect("a string takes any text")
            }
            (Value::Bool(truth), _) => out.push_str(if *truth { "true" } else { "false" }),
            (Value::Null, Self::Json) => out.push_str("null"),
            (Value::Null, _) => {}
            (Value::Text(text), Self::Json) => json_string(text, out),
            (Value::Text(text), Self::Cell(delimiter, true))
                if text.contains([delimiter, '"', '\r', '\n']) =>
            {
                out.extend(["\"", &text.replace('"', "\"\""), "\""]);
            }
            (Value::Text(text), Self::EscapedCell(delimiter))
                if text.contains([delimiter, '"', '\r', '\n']) =>
            {
                out.extend(["\"", &text.replace('\\', "\\\\").replace('"', "\\\""), "\""]);
            }
            (Value::Text(text), Self::Cell(_, true) | Self::EscapedCell(_)) => out.push_str(text),
            (Value::Text(text), Self::Cell(delimiter, false)) => escaped(text, delimiter, out),
            (Value::Text(text), Self::Tag) => escaped(text, ' ', out),
        }
    }
}

fn json_string(text: &str, out: &mut String) {
    out.push('"');
    for unit in text.encode_utf16() {
        match u8::try_from(unit).map(char::from) {
            Ok(special @ ('"' | '\\')) => out.extend(['\\', special]),
            Ok(plain @ ' '..='~') => out.push(plain),
            _ => write!(out, "\\u{unit:04x}").expect("a string takes any text"),
        }
    }
    out.push('"');
}

/// Where there are no quotes, what would end the value is spelled as in a URL.
fn escaped(text: &str, separator: char, out: &mut String) {
    for character in text.chars() {
        if character == separator || character == '%' || character.is_ascii_control() {
            write!(out, "%{:02X}", u32::from(character)).expect("a string takes any text");
        } else {
            out.push(character);
        }
    }
}
