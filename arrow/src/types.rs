//! Which of Arrow's types are items, told from the schema alone.

use arrow_schema::{DataType, Field};

use crate::error::{Error, Result};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holds {
    /// The type of its values.
    pub kind: Kind,
    /// Whether each row is a list of them.
    pub lists: bool,
}

/// The type of a column's values, whatever their layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Arrow's null type.
    Nulls,
    /// Integers of up to 64 bits.
    Integers,
    /// Text or bytes.
    Strings,
}

/// The extension types that mean what they store: a UUID's 16 bytes, and JSON's text.
const AS_STORED: [&str; 2] = ["arrow.uuid", "arrow.json"];

/// What a column of this field holds.
///
/// # Errors
///
/// [`Error::Type`], unless it is integers, strings, nulls, or dictionaries or lists of those.
pub fn holds(field: &Field) -> Result<Holds> {
    match field.extension_type_name() {
        Some(name) if !AS_STORED.contains(&name) => Err(Error::Type(format!(
            "cannot read the extension type {name:?}, whose values are not what it stores: \
             cast it to integers, strings or binary"
        ))),
        _ => stored(field.data_type()),
    }
}

fn stored(data_type: &DataType) -> Result<Holds> {
    use DataType as T;

    let kind = match data_type {
        T::Null => Kind::Nulls,
        integer if integer.is_integer() => Kind::Integers,
        T::Utf8 | T::LargeUtf8 | T::Utf8View => Kind::Strings,
        T::Binary | T::LargeBinary | T::BinaryView | T::FixedSizeBinary(_) => Kind::Strings,
        T::Dictionary(_, values) => return stored(values),
        T::List(item)
        | T::LargeList(item)
        | T::ListView(item)
        | T::LargeListView(item)
        | T::FixedSizeList(item, _) => {
            let deep = "the Arrow type is nested too deeply: the most is a list of items";
            return match holds(item)? {
                Holds { kind, lists: false } => Ok(Holds { kind, lists: true }),
                _ => Err(Error::Type(deep.into())),
            };
        }
        other => return Err(unsupported(other)),
    };
    Ok(Holds { kind, lists: false })
}

fn unsupported(data_type: &DataType) -> Error {
    let (name, advice) = match data_type {
        DataType::Struct(_) => {
            return Error::Type("cannot read a table or a struct: select one column".into());
        }
        DataType::Boolean => ("booleans", "cast them to integers"),
        float if float.is_floating() => ("floats", "cast them to integers or strings"),
        decimal if decimal.is_numeric() => ("decimals", "cast them to integers or strings"),
        time if time.is_temporal() => ("dates or times", "cast them to integers"),
        _ => ("this type", "cast it to integers, strings or binary"),
    };
    Error::Type(format!("cannot read {name} (Arrow's {data_type}): {advice}"))
}
