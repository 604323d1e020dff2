//! The first stage: reads the inputs on all threads, and stores each record's set and band keys.

pub mod collect;
pub mod forms;
pub mod pipeline;
pub mod whole;
