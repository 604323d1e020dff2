//! From files and folders to a sketch or a collection: see [`Job`].
//!
//! ```text
//! Job ──open──▶ Inputs ──union──▶ one sketch ──┐
//!                 │ └────split──▶ named sets ──┴──▶ Stored ──save──▶ file
//!                 ├─────search──▶ Database
//!                 └─────screen──▶ matches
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
pub use inputs::Inputs;
pub use job::{Grouping, Job};
pub use screen::{Screen, ScreenMatch};
pub use search::{Database, Matches};
pub use sets::{Fill, NamedSet, Sets};
pub use settings::Settings;
pub use stored::Stored;
