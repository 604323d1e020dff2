//! Why a column gives no keys.

/// A column, or a value, that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Its type is not one that the call takes. The text names it, and the cure.
    #[error("{0}")]
    Type(String),
    /// A value is not one that the call takes. The text shows it.
    #[error("{0}")]
    Value(String),
    /// It points outside its own buffers.
    #[error("the Arrow data is malformed: a length, an offset or an index is out of range")]
    Malformed,
    /// The crate has no key for it.
    #[error(transparent)]
    Sketch(#[from] minwise::Error),
}

impl Error {
    /// The error for text that does not spell the `wanted` kind of value.
    #[cold]
    pub(crate) fn misspelled(text: &[u8], wanted: &str) -> Self {
        const SHOWN: usize = 40;
        let start = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
        let dots = if text.len() > SHOWN { "..." } else { "" };
        Self::Value(format!("\"{start}{dots}\" is not {wanted}"))
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
