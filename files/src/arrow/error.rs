//! Why a column gives no keys.

/// A column, or a value, that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Its type is not one that the call takes. The text names it, and the cure.
    #[error("{0}")]
    Type(String),
    /// It points outside its own buffers.
    #[error("the Arrow data is malformed: a length, an offset or an index is out of range")]
    Malformed,
    /// The crate has no key for it.
    #[error(transparent)]
    Sketch(#[from] minwise::Error),
}

pub(super) type Result<T> = std::result::Result<T, Error>;
