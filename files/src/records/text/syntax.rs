//! The rule by which a file of text is divided into pieces.

use super::json::JsonFields;
use super::table::Table;
use super::values::Expect;

pub enum Syntax {
    Lines,
    /// One object a line.
    JsonLines(JsonFields),
    /// Values on any number of lines, and what the file starts with.
    Json(JsonFields, Expect),
    Table(Table),
    /// A table of which no column was chosen. Its records are what its lines would be, the header
    /// and blank ones too, except that a quoted line break ends none.
    Rows(Table),
    Fasta,
    Fastq,
}

impl Syntax {
    pub fn table(&self) -> Option<&Table> {
        match self {
            Self::Table(table) | Self::Rows(table) => Some(table),
            _ => None,
        }
    }
}
