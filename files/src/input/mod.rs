//! From a path to an open input: walking folders, decompression, encodings, format detection, and
//! the second reading that copies records out.

pub mod column_names;
pub mod content;
pub mod detect;
pub mod format;
pub mod naming;
pub mod open;
pub mod partition;
pub mod replay;
pub mod side_files;
pub mod source;
pub mod stream;
