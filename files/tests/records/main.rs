//! Records in and out: that chunks do not show, and that what is written is what was read.

mod columnar;
mod common;
mod copies;
mod packing;
mod pages;
mod second;
mod structured;
