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
mod resources;
mod run;
mod settings;
mod store;

pub use budget::Budget;
pub use cluster::pairs::Pair;
pub use job::Job;
pub use output::outcome::{Outcome, Summary, Verdict};
pub use store::records::Place;
