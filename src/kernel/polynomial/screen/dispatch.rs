//! The screen that a back end has.

use super::form::Form;
#[cfg(neon_kernel)]
use super::neon;
#[cfg(x86_kernels)]
use super::{ifma, x86};
use crate::field::P;
use crate::kernel::isa::Engine;
#[cfg(neon_kernel)]
use crate::kernel::isa::Neon;
#[cfg(x86_kernels)]
use crate::kernel::isa::{Avx2, Avx512};

#[derive(Clone, Copy)]
pub(super) enum Marker {
    #[cfg(x86_kernels)]
    Avx2(Avx2),
    #[cfg(x86_kernels)]
    Avx512(Avx512<false>),
    #[cfg(x86_kernels)]
    Ifma(Avx512<true>),
    #[cfg(neon_kernel)]
    Neon(Neon),
}

impl Marker {
    /// Above this limit there are so many candidates that hashing them twice costs more than the
    /// screen saves.
    pub(super) const HIGHEST_LIMIT: u64 = P / 40;

    #[cfg(x86_kernels)]
    pub(super) fn of(engine: Engine) -> Option<Self> {
        engine
            .ifma()
            .map(Self::Ifma)
            .or(engine.avx512().map(Self::Avx512))
            .or(engine.avx2().map(Self::Avx2))
    }

    #[cfg(neon_kernel)]
    pub(super) fn of(engine: Engine) -> Option<Self> {
        engine.neon().map(Self::Neon)
    }

    /// Sets a bit of `marks` for each key whose hash is below `limit ≤ HIGHEST_LIMIT`, and for few
    /// others. There is a byte for each row, and at least five rows.
    pub(super) fn mark(self, form: &Form, rows: &[[u64; 8]], limit: u64, marks: &mut [u8]) {
        match self {
            #[cfg(x86_kernels)]
            // SAFETY: the token proves that the CPU has the function's features.
            Self::Avx2(v) => unsafe { x86::mark_avx2(v, form, rows, limit, marks) },
            #[cfg(x86_kernels)]
            // SAFETY: as above.
            Self::Avx512(v) => unsafe { x86::mark_avx512(v, form, rows, limit, marks) },
            #[cfg(x86_kernels)]
            // SAFETY: as above.
            Self::Ifma(v) => unsafe { ifma::mark(v, form, rows, limit, marks) },
            #[cfg(neon_kernel)]
            Self::Neon(v) => neon::mark(v, form, rows, limit, marks),
        }
    }
}
