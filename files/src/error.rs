//! What can go wrong with a file.

use std::fmt::{self, Display};
use std::io;

use crate::message::{Message, message};

/// The result of anything that reads or writes.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, which prints as one line: the file, the line if there is one, and the cause.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    place: Option<Message>,
    /// "line" or "row", and its number.
    position: Option<(&'static str, u64)>,
    cause: Message,
    skippable: bool,
    io: Option<io::Error>,
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The options make no sense, whatever the files hold.
    Usage,
    /// The system refused: a file is missing, or the disk or memory is full.
    Io,
    /// A whole file is not what it should be, or lacks what was asked of it.
    Unreadable,
    /// One record is malformed.
    BadRecord,
    /// Compressed or binary data is cut short or corrupt.
    Damaged,
    /// An input is past a stated limit.
    Limit,
    /// An input changed between two readings.
    Changed,
    /// A sketch refused its settings, or another sketch.
    Sketch,
    /// The [`Observer`](crate::Observer) asked to stop.
    Cancelled,
}

impl Error {
    /// A failure that names no file.
    pub fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self::worded(kind, Message::plain(cause))
    }

    /// A failure that is the fault of the settings, whatever the files hold.
    pub(crate) fn usage(cause: impl Into<Message>) -> Self {
        Self::worded(ErrorKind::Usage, cause)
    }

    /// A failure of inputs or sketches that do not go together, or with the settings.
    pub(crate) fn mismatch(cause: impl Into<Message>) -> Self {
        Self::worded(ErrorKind::Sketch, cause)
    }

    /// A failure whose cause may name settings.
    pub(crate) fn worded(kind: ErrorKind, cause: impl Into<Message>) -> Self {
        let cause = cause.into();
        Self(Box::new(Details {
            kind,
            place: None,
            position: None,
            cause,
            skippable: false,
            io: None,
        }))
    }

    /// A failure of the system at `place`, such as a file's name or "cannot write x".
    pub fn io(place: impl Display, error: io::Error) -> Self {
        Self::of_io(error).at(place)
    }

    pub(crate) fn of_io(error: io::Error) -> Self {
        // One of our own may have come up through a reader or a writer.
        error.downcast::<Self>().unwrap_or_else(|error| {
            let mut wrapped = Self::new(ErrorKind::Io, &error);
            wrapped.0.io = Some(error);
            wrapped
        })
    }

    /// A copy of one that another crate's error holds.
    pub(crate) fn duplicate(&self) -> Self {
        let Details { place, cause, io, .. } = &*self.0;
        let io = io
            .as_ref()
            .map(|it| it.raw_os_error().map_or(it.kind().into(), io::Error::from_raw_os_error));
        Self(Box::new(Details { place: place.clone(), cause: cause.clone(), io, ..*self.0 }))
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn at(mut self, place: impl Display) -> Self {
        self.0.place.get_or_insert_with(|| Message::plain(place));
        self
    }

    /// Puts what was being done in front of the whole message.
    pub(crate) fn context(mut self, doing: impl Into<Message>) -> Self {
        (self.0.cause, self.0.position) = (self.located_cause(), None);
        self.0.place = Some(doing.into());
        self
    }

    /// Adds advice to the cause. It takes the place of the advice to skip.
    pub(crate) fn advised(mut self, advice: Message) -> Self {
        self.0.cause = self.0.cause.clone() + advice;
        self.skippable(false)
    }

    pub(crate) fn on(mut self, unit: &'static str, number: u64) -> Self {
        self.0.position = Some((unit, number));
        self
    }

    pub(crate) fn skippable(mut self, skippable: bool) -> Self {
        self.0.skippable = skippable;
        self
    }

    /// What sort of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The system's own error, if it is one of those.
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_ref()
    }

    /// The message without the file's name, or the advice to skip it.
    pub fn cause(&self) -> String {
        self.positioned_cause().to_string()
    }

    /// The whole message, for a front end that spells the names of settings in its own way.
    pub fn message(&self) -> Message {
        let advice = self.0.skippable.then(|| message!(" (<skip-bad> skips it)"));
        self.located_cause() + advice.unwrap_or_default()
    }

    /// The cause, after the number of its line or row if it has one.
    pub(crate) fn positioned_cause(&self) -> Message {
        let position = self.0.position.map(|(unit, number)| message!("{} {}: ", unit, number));
        position.unwrap_or_default() + self.0.cause.clone()
    }

    fn located_cause(&self) -> Message {
        let separator = if self.0.position.is_some() { ", " } else { ": " };
        self.0.place.clone().map(|it| it + separator).unwrap_or_default() + self.positioned_cause()
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<minwise::Error> for Error {
    fn from(error: minwise::Error) -> Self {
        Self::new(ErrorKind::Sketch, error)
    }
}

impl From<minwise_arrow::Error> for Error {
    fn from(error: minwise_arrow::Error) -> Self {
        match error {
            minwise_arrow::Error::Sketch(error) => error.into(),
            minwise_arrow::Error::Malformed => Self::new(ErrorKind::Damaged, error),
            _ => Self::new(ErrorKind::Unreadable, error),
        }
    }
}

/// Says what was being done when a result failed.
pub(crate) trait Context<T> {
    fn context<M: Into<Message>>(self, doing: impl FnOnce() -> M) -> Result<T>;
}

impl<T, E: Into<Error>> Context<T> for Result<T, E> {
    fn context<M: Into<Message>>(self, doing: impl FnOnce() -> M) -> Result<T> {
        self.map_err(|error| error.into().context(doing()))
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::new(error.io_error().map_or(io::ErrorKind::Other, Self::kind), error)
    }
}

/// The start of some input, in quotes, to show in a message.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let dots = if bytes.len() > SHOWN { "..." } else { "" };
    format!("\"{}{dots}\"", String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]))
}
