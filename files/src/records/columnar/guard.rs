//! Failures of the Parquet and Arrow crates, some of which are panics, as errors.

use std::cell::Cell;
use std::error::Error as StdError;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, ErrorKind, Result};
use crate::input::format::Format;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will become an error.
pub fn is_guarded() -> bool {
    GUARDED.get()
}

/// Runs a step of decoding. Whatever goes wrong is the data's fault, unless the system refused.
pub fn decoding<T, E: StdError + 'static>(
    format: Format,
    step: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    let before = GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(step));
    GUARDED.set(before);
    let cause = match outcome {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => match of_system(&error) {
            Some(error) => return Err(error),
            None => error.to_string(),
        },
        Err(panic) => match panic.downcast::<String>() {
            Ok(text) => *text,
            Err(other) => {
                other.downcast_ref::<&str>().copied().unwrap_or("it cannot be decoded").to_owned()
            }
        },
    };
    let cause = cause.lines().next().unwrap_or("");
    Err(Error::new(
        ErrorKind::Damaged,
        format!("the {} data is truncated or damaged: {cause}", format.title()),
    ))
}

/// The outcome of a step of encoding.
pub fn encoding<T, E: StdError + 'static>(outcome: Result<T, E>) -> Result<T> {
    let refusal =
        |error| Error::new(ErrorKind::Unreadable, format!("its rows cannot be written: {error}"));
    outcome.map_err(|error| of_system(&error).unwrap_or_else(|| refusal(error)))
}

/// The system's refusal, or our own error, at the root of `error`.
fn of_system(error: &(dyn StdError + 'static)) -> Option<Error> {
    std::iter::successors(Some(error), |&it| it.source()).find_map(|it| {
        let io = it.downcast_ref::<io::Error>()?;
        match io.get_ref().and_then(|it| it.downcast_ref::<Error>()) {
            Some(ours) => Some(ours.duplicate()),
            None if io.kind() == io::ErrorKind::OutOfMemory => Some(Error::of_io(io.kind().into())),
            None => io.raw_os_error().map(|code| Error::of_io(io::Error::from_raw_os_error(code))),
        }
    })
}
