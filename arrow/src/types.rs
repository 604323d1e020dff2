//! Which of Arrow's types are items, told from the schema alone.

use arrow_schema::{DataType, Field};
use minwise::Items;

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
    /// True and false.
    Booleans,
    /// Floats and decimals.
    Numbers,
    /// Dates, timestamps, times of day and durations.
    Times,
    /// UUIDs.
    Uuids,
}

impl Kind {
    /// The kind of item that values of this type are, as they stand. Nulls go with any.
    pub fn items(self) -> Option<Items> {
        match self {
            Self::Nulls => None,
            Self::Integers => Some(Items::Ints),
            Self::Strings | Self::Booleans => Some(Items::Lines),
            Self::Numbers => Some(Items::Numbers),
            Self::Times => Some(Items::Times),
            Self::Uuids => Some(Items::Uuids),
        }
    }
}

pub(crate) const UUID: &str = "arrow.uuid";
pub(crate) const BOOL8: &str = "arrow.bool8";
/// Arrow has no type that holds all of these two Parquet types, so they come as their 12 bytes.
pub(crate) const INT96: &str = "parquet.int96";
pub(crate) const PARQUET_INTERVAL: &str = "parquet.interval";

/// What a column of this field holds.
///
/// # Errors
///
/// [`Error::Type`], unless it is of a scalar type, which may be in a dictionary, in run-end encoding
/// or in a list.
pub fn holds(field: &Field) -> Result<Holds> {
    stored(field.data_type(), field.extension_type_name())
}

fn stored(data_type: &DataType, extension: Option<&str>) -> Result<Holds> {
    use DataType as T;

    let kind = match (data_type, extension) {
        (T::Dictionary(_, values), _) => return stored(values, extension),
        (T::RunEndEncoded(_, values), None) => return holds(values),
        // The name on a list of such values stands for its elements.
        (
            T::List(item) | T::LargeList(item) | T::FixedSizeList(item, _),
            Some(UUID | INT96 | PARQUET_INTERVAL),
        ) => {
            return list_of(stored(item.data_type(), extension)?);
        }
        (T::FixedSizeBinary(16), Some(UUID)) => Kind::Uuids,
        (T::Int8, Some(BOOL8)) => Kind::Booleans,
        (T::FixedSizeBinary(12), Some(INT96 | PARQUET_INTERVAL)) => Kind::Times,
        (_, Some(name)) if name != "arrow.json" => {
            return Err(Error::Type(format!(
                "cannot read the extension type {name:?}, whose values are not what it stores: \
                 cast it to a plain type"
            )));
        }
        (T::Null, _) => Kind::Nulls,
        (T::Boolean, _) => Kind::Booleans,
        (integer, _) if integer.is_integer() => Kind::Integers,
        (number, _) if number.is_numeric() => Kind::Numbers,
        (time, _) if time.is_temporal() => Kind::Times,
        (T::Utf8 | T::LargeUtf8 | T::Utf8View, _) => Kind::Strings,
        (T::Binary | T::LargeBinary | T::BinaryView | T::FixedSizeBinary(_), _) => Kind::Strings,
        (
            T::List(item)
            | T::LargeList(item)
            | T::ListView(item)
            | T::LargeListView(item)
            | T::FixedSizeList(item, _),
            _,
        ) => return list_of(holds(item)?),
        (other, _) => return Err(unsupported(other)),
    };
    Ok(Holds { kind, lists: false })
}

fn list_of(items: Holds) -> Result<Holds> {
    let deep = "the Arrow type is nested too deeply: the most is a list of items";
    if items.lists { Err(Error::Type(deep.into())) } else { Ok(Holds { lists: true, ..items }) }
}

fn unsupported(data_type: &DataType) -> Error {
    Error::Type(match data_type {
        DataType::Struct(_) => "cannot read a table or a struct: select one column".into(),
        DataType::Map(..) => "cannot read a map: take its keys or its values as a list".into(),
        DataType::Union(..) => "cannot read a union: cast it to one of its types".into(),
        other => format!("cannot read Arrow's {other}: cast it to another type"),
    })
}
