//! The one place where a format is decided, from the options, the content and the name.
//!
//! The options come first, then content that leaves no doubt, then the name. Whenever something
//! points to a format that the file is not read as, a remark says so and names the flag.

pub mod binary;
pub mod decide;
pub mod letters;
pub mod structured;
