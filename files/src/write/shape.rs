//! Whether two files can be joined as one.

use std::mem::{Discriminant, discriminant};

use arrow_schema::{DataType, Field, TimeUnit};

use crate::error::{Error, ErrorKind, Result};
use crate::input::content::Text;
use crate::input::format::Format;
use crate::input::stream::encoding::Encoding;
use crate::message::message;
use crate::records::columnar::embedded::EmbeddedSchema;
use crate::records::columnar::file::Parquet;
use crate::records::columnar::nesting::leaves;
use crate::records::text::syntax::Syntax;
use crate::records::text::values::Expect;

/// What two files must share to be joined.
pub struct Shape {
    name: String,
    format: Format,
    encoding: Encoding,
    has_returns: bool,
    syntax: (Discriminant<Syntax>, bool),
    /// Of a table with chosen columns: its delimiter, width and names.
    header: Option<(Option<u8>, usize, Vec<Vec<u8>>)>,
}

impl Shape {
    pub fn of(name: &str, text: &Text) -> Self {
        let syntax = text.found.syntax();
        let header = match syntax {
            Syntax::Table(it) => Some((it.dialect.delimiter, it.width.1, it.names.clone())),
            _ => None,
        };
        // Without a column, a table is lines to those who join it.
        let kind = if matches!(syntax, Syntax::Rows(_)) { &Syntax::Lines } else { syntax };
        let syntax = (discriminant(kind), matches!(syntax, Syntax::Json(_, Expect::Open)));
        let (format, encoding, has_returns) =
            (text.found.format, text.encoding, text.ending == "\r");
        Self { name: name.to_owned(), format, encoding, has_returns, syntax, header }
    }

    pub fn check_join(&self, other: &Self) -> Result<()> {
        let (a, b) = (&self.name, &other.name);
        let cause = if self.syntax != other.syntax {
            message!(
                "<output> cannot join {}, which is {}, and {}, which is {}",
                a,
                self.title(),
                b,
                other.title()
            )
        } else if self.encoding != other.encoding {
            message!(
                "<output> cannot join {} in {} and {} in {}",
                a,
                self.encoding.name(),
                b,
                other.encoding.name()
            )
        } else if self.has_returns != other.has_returns {
            message!(
                "<output> cannot join {} and {}, as the lines of just one end in carriage returns",
                a,
                b
            )
        } else if self.header != other.header {
            message!("{}: <output> cannot join tables whose headers differ", b)
        } else {
            return Ok(());
        };
        Err(Error::worded(ErrorKind::Unreadable, cause))
    }

    fn title(&self) -> &'static str {
        if self.syntax.1 { "a JSON array" } else { self.format.title() }
    }
}

/// What a column of Parquet means beyond its Parquet type, as the embedded Arrow schema tells. An
/// output has only its first input's.
#[derive(Default, PartialEq)]
pub struct Meaning {
    zone: Option<String>,
    duration: Option<TimeUnit>,
    /// An extension type, or the categories of a Polars `Enum`.
    metadata: Vec<(String, String)>,
}

impl Meaning {
    /// Those of each leaf that has one, with the leaf's place.
    pub fn of_each(input: &Parquet) -> Vec<(usize, Self)> {
        let pairs = input.metadata.metadata().file_metadata().key_value_metadata();
        let embedded = pairs.and_then(|it| EmbeddedSchema::of(it));
        let schema = embedded.and_then(|it| arrow_ipc::convert::try_fb_to_schema(it.schema()).ok());
        let fields = schema.as_ref().unwrap_or(input.metadata.schema()).fields();
        let each = leaves(fields).into_iter().map(|it| Self::of(it)).enumerate();
        each.filter(|it| it.1 != Self::default()).collect()
    }

    fn of(field: &Field) -> Self {
        let mut meaning = Self::default();
        match field.data_type() {
            DataType::Timestamp(_, Some(zone))
                if !["UTC", "Etc/UTC", "+00:00"].contains(&&**zone) =>
            {
                meaning.zone = Some(zone.to_string());
            }
            DataType::Duration(unit) => meaning.duration = Some(*unit),
            _ => {}
        }
        // Parquet's own types tell a UUID and JSON.
        let is_told = matches!(field.extension_type_name(), Some("arrow.uuid" | "arrow.json"));
        let matters = |key: &str| {
            key.starts_with("_PL_ENUM_VALUES") || key.starts_with("ARROW:extension:") && !is_told
        };
        let pairs = field.metadata().iter().filter(|it| matters(it.0));
        meaning.metadata.extend(pairs.map(|(key, value)| (key.clone(), value.clone())));
        meaning.metadata.sort();
        meaning
    }
}
