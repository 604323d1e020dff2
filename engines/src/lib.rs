//! The functions that minwise adds to DuckDB, Polars and Spark, written once, on Arrow columns. An
//! engine's own code only converts its vectors to [`Column`](minwise_arrow::Column)s, and
//! [`Answers`] to its vectors.
//!
//! | Functions | Are |
//! | --- | --- |
//! | `count`, `sketch`, `theta` | an [`Aggregate`], whose state for each group is a [`Sample`] |
//! | `merge` | a [`Merger`] for each group |
//! | all the others | a [`Function`] of each row |
//!
//! This crate is internal: its names are no part of a release's promises.

mod aggregate;
mod function;
mod sample;
mod stored;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use minwise::compat::{self, Theta};
use minwise::{Estimate, HashFunction, PolyHash};
use minwise_arrow::Error;

pub use aggregate::{Aggregate, Sampler};
pub use function::Function;
pub use sample::Sample;
pub use stored::Merger;

/// Every function fails with the error of reading a column, which can also hold the library's.
pub type Result<T> = std::result::Result<T, Error>;

/// A column of results, in which `None` is null.
#[derive(Debug, PartialEq)]
pub enum Answers {
    /// Distinct counts.
    Counts(Vec<i64>),
    /// Stored sketches.
    Bytes(Vec<Option<Vec<u8>>>),
    /// Estimates, for a struct of `value`, `low`, `high` and `exact`.
    Intervals(Vec<Option<Interval>>),
    /// The keys of bands. They are signed, as Spark has no unsigned integers.
    Bands(Vec<Option<Vec<i64>>>),
}

/// Which kind of [`Answers`] a function gives. An engine asks before it has any rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// [`Answers::Counts`].
    Counts,
    /// [`Answers::Bytes`].
    Bytes,
    /// [`Answers::Intervals`].
    Intervals,
    /// [`Answers::Bands`].
    Bands,
}

/// An estimate with its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The best guess. There is none if the sketches had no sample to go by.
    pub value: Option<f64>,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// Whether the sketches held all that the answer depends on.
    pub exact: bool,
}

impl From<Estimate> for Interval {
    fn from(estimate: Estimate) -> Self {
        let value = (!estimate.is_unknown()).then(|| estimate.value());
        Self { value, low: estimate.low(), high: estimate.high(), exact: estimate.is_exact() }
    }
}

/// The hash function that Python and the command use by default.
fn default_hash() -> &'static HashFunction {
    static HASH: LazyLock<PolyHash> = LazyLock::new(PolyHash::default);
    &HASH
}

/// DataSketches' hash function, with its default seed.
fn theta_hash() -> &'static HashFunction {
    static HASH: LazyLock<HashFunction> = LazyLock::new(|| compat::theta(Theta::DEFAULT_SEED));
    &HASH
}

/// Runs the body of a callback from an engine. An error or a panic becomes a message for C, which
/// starts with the function's `name`.
pub fn guarded<T>(
    name: &str,
    body: impl FnOnce() -> Result<T>,
) -> std::result::Result<T, std::ffi::CString> {
    let cause = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(result)) => return Ok(result),
        Ok(Err(error)) => error.to_string(),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            format!("this is a bug in minwise: {text}")
        }
    };
    let message = format!("minwise_{name}: {cause}").replace('\0', "\\0");
    Err(std::ffi::CString::new(message).unwrap_or_default())
}
