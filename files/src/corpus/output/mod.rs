//! The last stage: the verdict on each record, and the files that are written from the verdicts.

pub mod files;
pub mod hugging_face;
pub mod outcome;
pub mod targets;
