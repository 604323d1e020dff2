//! From files and folders to a sketch or a collection: see [`Job`].
//!
//! ```text
//!       ┌──sketch──────▶ one sketch
//! Job ──┼──collection──▶ named sketches
//!       ├──run, merge──▶ either, as Stored ──save──▶ file
//!       └──screen──────▶ the references that the inputs hold
//! ```
//!
//! The `minwise` command and the Python package read every file through here.

mod collection_file;
mod combine;
mod entries;
mod function;
pub(crate) mod groups;
mod inputs;
mod job;
pub(crate) mod kinds;
mod min_count;
mod names;
pub(crate) mod path;
mod replace;
mod screen;
mod search;
mod sets;
mod settings;
mod split;
mod stored;
mod union;

pub use function::{Independence, Tool};
pub use job::{Grouping, Job};
pub use screen::{Screen, ScreenMatch};
pub use settings::Settings;
pub use stored::Stored;
// These are the steps that the command and Python take. They are internal, and may change.
#[doc(hidden)]
pub use {
    inputs::Inputs,
    search::{Database, Matches},
    sets::{Fill, NamedSet, Sets},
};
