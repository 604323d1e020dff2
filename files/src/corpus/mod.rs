//! Deduplicating whole corpora in bounded memory: see [`Job`].
//!
//! ```text
//! inputs ──read──▶ store ──cluster──▶ verdicts ──output──▶ files
//!                    ▲
//!                    ▼
//!               saved index
//! ```
//!
//! With [`containment`](Job::containment), `contain` takes the place of `cluster`, and only the places
//! of the records are stored.

mod budget;
mod cluster;
mod contain;
mod job;
mod keep;
mod output;
mod read;
mod ready;
mod repeat;
mod resources;
mod run;
mod settings;
mod store;

pub use budget::Budget;
pub use cluster::pairs::Pair;
pub use job::Job;
pub use keep::Keep;
pub use output::outcome::{Outcome, ReferenceFile, Summary, Verdict};

pub use store::records::Place;
// These are internal, and may change.
#[doc(hidden)]
pub use {cluster::pairs::FoundPairs, run::Prepared};
