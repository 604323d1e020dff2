//! All of the package's `unsafe`: memory that is shared with Python, NumPy, Arrow and Polars.

pub mod arrow;
pub mod buffer;
pub mod export;
mod layout;
pub mod pages;
mod polars;
pub mod strings;
