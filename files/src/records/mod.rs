//! From an open input to chunks of records, in the text formats and the columnar ones.

pub mod all_skipped;
pub mod bad_records;
pub mod chunk;
pub mod columnar;
pub mod lists;
pub mod path;
pub mod presence;
pub mod record;
pub mod text;
pub mod views;
