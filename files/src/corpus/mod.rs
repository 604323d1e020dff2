//! Deduplicating whole corpora in bounded memory: see [`Job`].
//!
//! ```text
//! inputs ──collect──▶ store ──buckets, linker──▶ outcome ──outputs──▶ files
//!    saved index ◀──▶ ┘  └──pairs──▶
//! ```

mod buckets;
mod budget;
mod collect;
mod crew;
mod crowd;
mod index;
mod job;
mod linker;
mod log;
mod outcome;
mod outputs;
mod pairs;
mod passed;
mod pipeline;
mod run;
mod settings;
mod store;
mod targets;
mod whole;

pub use budget::Budget;
pub use job::Job;
pub use outcome::{Outcome, Summary, Verdict};
pub use pairs::Pair;
pub use store::Place;
