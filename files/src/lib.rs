//! Files to records, keys and sketches, and records back to files.
//!
//! ```text
//! path ─walk─▶ Source ─unpack, decode, detect─▶ Input ─cut─▶ Chunk ─parse─▶ Record ─▶ keys
//!                 └──▶ Replay ─read again─▶ RecordWriter ─compress─▶ Output
//! ```
//!
//! | To | Call |
//! | --- | --- |
//! | make a sketch or a collection of files and folders | [`sketching::Job`] |
//! | find stored sets in a large input | [`sketching::Job::screen`] |
//! | add a file or a folder to a sketch that you have | [`sketch_path`] |
//! | make a set of each record, or of each group of records | [`collect_records`], [`Collector`] |
//! | get the keys of a whole input | [`Source::open`], then [`Input::for_each_keys`] or [`Input::fold`] |
//! | get them by record, on any thread | [`Input::records`], then [`Chunk::for_each_record`] |
//! | write some of the records out again | [`Source::open_twice`], then a [`RecordWriter`] |
//! | write any file, whole or not at all | [`Output`] |
//! | deduplicate a corpus in bounded memory | [`corpus::Job`] |
//! | read or write the files of Theta, Mash and sourmash | [`foreign`] |
//!
//! A [`Reading`] holds the options. Nothing is printed: warnings and progress go to its
//! [`Observer`]. Each option has the name of its flag in the `minwise` command, and a [`Message`]
//! lets a front end spell it in its own way. `docs/inputs.md` defines the formats.

pub use minwise_arrow as arrow;
pub mod corpus;
pub mod foreign;
pub mod sketching;

mod error;
mod input;
mod keys;
mod message;
mod observer;
mod options;
mod records;
mod write;

pub use error::{Error, ErrorKind, Result};
pub use input::content::Input;
pub use input::format::Format;
pub use input::naming::expand_inputs;
pub use input::open::Opened;
pub use input::replay::Replay;
pub use input::source::Source;
pub use input::stream::encoding::Encoding;
pub use input::stream::newline::Newline;
pub use keys::feed::Tally;
pub use message::Message;
pub use observer::Observer;
pub use options::Reading;
pub use records::chunk::{Chunk, Chunks};
pub use records::record::Record;
pub use sketching::groups::{Collector, collect_records};
pub use sketching::path::sketch_path;
pub use write::annotation::{Value, ValueKind};
pub use write::output::Output;
pub use write::process::guard_process;
// This is internal, and may change.
#[doc(hidden)]
pub use write::process::limit_malloc_arenas;
pub use write::records::RecordWriter;
