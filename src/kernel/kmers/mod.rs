//! The keys of a sequence's k-mers.

#[cfg(x86_kernels)]
mod avx2;

#[cfg(x86_kernels)]
pub(crate) use avx2::KmerKernel;
