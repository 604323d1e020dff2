//! Bytes on disk to UTF-8 with line feeds, and the way back to the bytes that they came from.

pub mod buffer;
pub mod encoding;
pub mod newline;
pub mod original;
pub mod pipe;
pub mod raw;
pub mod unpack;
