//! Whether two files of text can be joined as one.

use std::mem::{Discriminant, discriminant};

use crate::error::{Error, ErrorKind, Result};
use crate::input::content::Text;
use crate::input::format::Format;
use crate::input::stream::encoding::Encoding;
use crate::message::message;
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
