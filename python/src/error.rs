//! The crate's errors as Python exceptions.

use minwise::ErrorKind;
use minwise_files::{Message, arrow};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    minwise,
    Error,
    PyValueError,
    "A refused call. The message names the cause, and `kind` classifies it."
);

/// Why a call failed. `?` makes one of any source, with or without the GIL.
pub enum Failure {
    Library(minwise::Error),
    File(minwise_files::Error),
    Python(PyErr),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl From<minwise::Error> for Failure {
    fn from(error: minwise::Error) -> Self {
        Self::Library(error)
    }
}

impl From<arrow::Error> for Failure {
    fn from(error: arrow::Error) -> Self {
        match error {
            arrow::Error::Type(cause) => type_error(cause),
            arrow::Error::Sketch(error) => error.into(),
            other => value_error(other.to_string()),
        }
    }
}

impl From<minwise_files::Error> for Failure {
    fn from(error: minwise_files::Error) -> Self {
        Self::File(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let error = match failure {
            Failure::Library(error) => error,
            Failure::File(error) => return of_file(error),
            Failure::Python(error) => return error,
        };
        let kind = match error.kind() {
            ErrorKind::Mismatch => "mismatch",
            ErrorKind::Corrupt => "corrupt",
            ErrorKind::NewerFormat => "newer-format",
            ErrorKind::Backend => "backend",
            _ => "invalid-argument",
        };
        raised(kind, error.to_string())
    }
}

fn of_file(error: minwise_files::Error) -> PyErr {
    use minwise_files::ErrorKind as Kind;

    let text = with_keywords(&error.message());
    let kind = match (error.kind(), error.io_error().and_then(std::io::Error::raw_os_error)) {
        // Given a number, Python chooses the subclass, such as `FileNotFoundError`.
        (Kind::Io, Some(number)) if cfg!(unix) => {
            return PyOSError::new_err((number, text));
        }
        (Kind::Io, _) => {
            return std::io::Error::new(std::io::Error::from(error).kind(), text).into();
        }
        (Kind::Unreadable | Kind::BadRecord | Kind::Changed, _) => "unreadable",
        (Kind::Damaged, _) => "corrupt",
        (Kind::Sketch, _) => "mismatch",
        _ => "invalid-argument",
    };
    raised(kind, text)
}

/// The text of a message about files, with each setting spelled as a keyword argument.
pub fn with_keywords(message: &Message) -> String {
    const SWITCHES: [&str; 10] = [
        "against-only",
        "annotate",
        "containment",
        "no-chains",
        "escaped-quotes",
        "files",
        "no-header",
        "no-quotes",
        "quotes",
        "skip-bad",
    ];
    message.spelled(|name, value| {
        let keyword = name.replace('-', "_");
        match value {
            Some(number) if number.parse::<f64>().is_ok() => format!("`{keyword}={number}`"),
            Some(text) => format!("`{keyword}={text:?}`"),
            // What the command prints as JSON, a call returns.
            None if name == "json" => "the result".into(),
            None if SWITCHES.contains(&name) => format!("`{keyword}=True`"),
            None => format!("`{keyword}`"),
        }
    })
}

fn raised(kind: &str, message: String) -> PyErr {
    let raised = Error::new_err(message);
    Python::attach(|py| raised.value(py).setattr("kind", kind)).err().unwrap_or(raised)
}

pub fn type_error(message: impl Into<String>) -> Failure {
    pyo3::exceptions::PyTypeError::new_err(message.into()).into()
}

pub fn value_error(message: impl Into<String>) -> Failure {
    PyValueError::new_err(message.into()).into()
}
