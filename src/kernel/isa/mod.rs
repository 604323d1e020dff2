//! The instruction sets, and the choice among them. Nothing here knows a job.
//!
//! [`Simd`] is the raw instructions on 64-bit lanes, and [`Lanes`] adds the arithmetic
//! of the field.
//!
//! There are two ways to write a job. A [`Job`] is written once, over [`Lanes`] or as plain loops,
//! and [`Engine::run`] compiles it for every instruction set. A job that needs other instructions
//! asks the [`Engine`] for a token, and calls a `#[target_feature]` function of its own that
//! enables no more than the token proves:
//!
//! | From | Token | Proves |
//! | --- | --- | --- |
//! | `avx2()` | `Avx2` | `avx2,fma,bmi1,bmi2,lzcnt,popcnt` |
//! | `avx512()` | `Avx512<false>` | those, and `avx512f,avx512bw,avx512cd,avx512dq,avx512vl` |
//! | `ifma()` | `Avx512<true>` | those, and `avx512ifma,avx512vbmi,avx512vbmi2` |
//! | `neon()` | `Neon` | `neon` |

mod backend;
mod lanes;
mod portable;
pub(crate) mod prefetch;
mod scalar;
mod simd;
mod vector;

cfg_if::cfg_if! {
    if #[cfg(x86_kernels)] {
        mod avx2;
        mod avx512;
        mod stack;
        pub(crate) use avx2::Avx2;
        pub(crate) use avx512::Avx512;
        pub(crate) use stack::align_stack;
        pub(crate) use simd::Pair;
        pub(crate) use vector::Vector;
    } else if #[cfg(neon_kernel)] {
        mod neon;
        pub(crate) use simd::Pair;
        pub(crate) use neon::Neon;
        pub(crate) use vector::Vector;
    }
}

pub use backend::Backend;
pub(crate) use backend::Engine;
pub(crate) use lanes::{Job, Lanes, Offsets};
#[cfg(any(neon_kernel, feature = "compat"))]
pub(crate) use scalar::Scalar;
pub(crate) use scalar::run as run_scalar;
#[cfg(feature = "compat")]
pub(crate) use simd::tail;
pub(crate) use simd::{MAX_WIDTH, Simd, thrice, twice};
