//! The formats of text. Each can say where the whole records of a buffer end, which is the serial
//! step, and take one record off the front of a chunk, which any thread can do.

pub mod cells;
pub mod cut;
pub mod document;
pub mod fasta;
pub mod fastq;
pub mod header;
pub mod json;
pub mod json_fast;
pub mod json_path;
pub mod layout;
pub mod lines;
pub mod parse;
pub mod piece;
pub mod row;
pub mod syntax;
pub mod table;
pub mod values;
