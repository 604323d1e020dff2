//! What `compare` and `search` print: pairs as text, JSON or a table, a matrix, and a heat map.

pub mod answers;
pub mod listing;
pub mod matrix;
pub mod plot;
