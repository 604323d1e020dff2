//! Deduplicating whole corpora in bounded memory: see [`Job`].
//!
//! ```text
//! inputs ──read──▶ store ──cluster──▶ verdicts ──output──▶ files
//!                    ▲
//!                    ▼
//!               saved index
//! ```

mod budget;
mod cluster;
mod job;
mod output;
mod read;
mod repeat;
mod resources;
mod run;
mod settings;
mod store;

pub use budget::Budget;
pub use cluster::pairs::{FoundPairs, Pair};
pub use job::Job;
pub use output::outcome::{Outcome, Summary, Verdict};
pub use run::Prepared;
pub use store::records::Place;
