//! x

pub mod groups;
pub mod path;
