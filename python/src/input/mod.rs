//! From whatever Python passes to runs of keys.
//!
//! ```text
//!           ┌─ Arrow, NumPy, pandas, Polars ──▶ columns ──┐
//! source ───┤                                             ├─▶ key reader ──▶ runs of keys ──▶ sink
//!           └─ other iterables ──▶ values, under the GIL ─┘
//! ```
//!
//! Columns are read, and sinks run, without the GIL. A failure first hands over what came before it.

mod aligned;
mod categories;
mod chunks;
mod groups;
mod numpy;
mod objects;
mod rows;
mod source;
mod stream;
mod typed;
mod value;

pub use aligned::{numbers, timed};
pub use groups::{Groups, name};
pub use rows::{Row, rows};
pub use stream::{few, is_short, one, stream};
pub use value::{bytes_of, type_name};
