//! The SIMD kernels, and all of the crate's `unsafe`.
//!
//! [`isa`] has the instruction sets, and knows no job. Every other entry here is one job.
#![allow(unsafe_code)]

#[cfg(feature = "compat")]
pub(crate) mod affine;
pub(crate) mod darts;
mod isa;
pub(crate) mod kmers;
#[cfg(x86_kernels)]
pub(crate) mod lookup;
mod multipoint;
#[cfg(feature = "compat")]
pub(crate) mod murmur;
mod polynomial;
pub(crate) mod sample;
#[cfg(feature = "compat")]
pub(crate) mod sha1;
pub(crate) mod strings;
pub(crate) mod verify;

pub use isa::Backend;
pub(crate) use isa::{Engine, prefetch};
pub(crate) use multipoint::Multipoint;
pub(crate) use polynomial::{BUCKETS, Bucket, Kernel, Memo, ROOM, Survivors, bucket_of};
