//! The sketch of a sliding window, and the history of arrivals behind it.

mod arrivals;
mod ceiling;
mod clock;
mod history;
mod prefilter;
mod shape;
mod sketch;
mod spent;

pub(super) use clock::{Windowed, window_verbs};
pub(super) use history::History;
pub(super) use shape::Shape;
pub use sketch::Window;
