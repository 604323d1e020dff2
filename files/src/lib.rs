//! Files to records, keys and sketches, and records back to files.
//!
//! ```text
//! path ─walk─▶ Source ─unpack, decode, detect─▶ Input ─cut─▶ Chunk ─parse─▶ Record ─▶ keys
//!                 └──▶ Replay ─read again─▶ RecordWriter ─compress─▶ Output
//! ```
//!
//! | To | Call |
//! | --- | --- |
//! | read a file or a folder into a sketch | [`sketch_path`] |
//! | make a set of each record, or of each group of records | [`collect_records`], [`Collector`] |
//! | get the keys of a whole input | [`Source::open`], then [`Input::for_each_keys`] or [`Input::fold`] |
//! | get them by record, on any thread | [`Input::records`], then [`Chunk::for_each_record`] |
//! | write some of the records out again | [`Source::open_twice`], then a [`RecordWriter`] |
//! | write any file, whole or not at all | [`Output`] |
//! | deduplicate a corpus in bounded memory | [`corpus::Job`] |
//! | read or write the files of Theta, Mash and sourmash | [`foreign`] |
//!
//! A [`Reading`] holds the options. Nothing is printed: warnings and progress go to its
//! [`Observer`]. Messages name the flags of the `minwise` command, and each option has the name of
//! its flag. `docs/inputs.md` defines the formats.

pub mod arrow;
pub mod corpus;
pub mod foreign;

mod chunk;
mod collect;
mod columnar;
mod cutter;
mod detect;
mod error;
mod feed;
mod format;
mod input;
mod observer;
mod open;
mod origin;
mod path;
mod reading;
mod record;
mod replay;
mod source;
mod stream;
mod text;
mod write;

pub use chunk::{Chunk, Chunks};
pub use collect::{Collector, collect_records};
pub use error::{Error, ErrorKind, Result};
pub use feed::Tally;
pub use format::Format;
pub use input::Input;
pub use observer::Observer;
pub use open::Opened;
pub use path::sketch_path;
pub use reading::Reading;
pub use record::Record;
pub use replay::Replay;
pub use source::Source;
pub use stream::encoding::Encoding;
pub use stream::newline::Newline;
pub use write::annotation::{Value, ValueKind};
pub use write::output::Output;
pub use write::process::guard_process;
pub use write::records::RecordWriter;
