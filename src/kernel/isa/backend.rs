//! Choosing an instruction set at run time.

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use super::lanes::Job;
#[cfg(neon_kernel)]
use super::neon::Neon;
#[cfg(x86_kernels)]
use super::{avx2::Avx2, avx512::Avx512};
use crate::error::{Error, ErrorKind, Result};

/// An instruction set that the kernels can run on. Every back end gives the same hashes.
///
/// The fastest one is the default. Force another for one function with
/// [`PolyHash::with_backend`](crate::PolyHash::with_backend), or for the process with the
/// environment variable `MINWISE_BACKEND`.
///
/// ```
/// use minwise::{Backend, PolyHash};
///
/// for backend in Backend::available() {
///     let hash = PolyHash::new(0).with_backend(backend)?;
///     assert_eq!(hash.hash_slice(&[1]), [123638319200040370]);
/// }
/// # Ok::<(), minwise::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// `scalar`: one widening multiply a step.
    Scalar,
    /// `portable`: the vector unit that the build target guarantees.
    Portable,
    /// `avx2`: AVX2, with scalar lanes beside it.
    Avx2,
    /// `avx512f`: AVX-512 that leaves IFMA unused even where the CPU has it.
    Avx512F,
    /// `avx512`: AVX-512, with IFMA where the CPU has it.
    Avx512,
    /// `neon`: NEON, with scalar lanes beside it.
    Neon,
}

const NAMES: [(Backend, &str); 6] = [
    (Backend::Scalar, "scalar"),
    (Backend::Portable, "portable"),
    (Backend::Avx2, "avx2"),
    (Backend::Avx512F, "avx512f"),
    (Backend::Avx512, "avx512"),
    (Backend::Neon, "neon"),
];

impl Backend {
    /// The back ends that this CPU can run.
    pub fn available() -> Vec<Self> {
        NAMES.iter().map(|entry| entry.0).filter(|&it| Engine::detect(it).is_some()).collect()
    }

    /// The back end of functions that were not given one: the one that `MINWISE_BACKEND` names,
    /// or else the fastest. The variable is read once.
    ///
    /// # Errors
    ///
    /// If the variable names no back end that this CPU can run. Making a sketch then fails with
    /// the same error; calls that cannot fail use the fastest back end.
    pub fn selected() -> Result<Self> {
        selection().clone().map(|engine| engine.backend)
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        NAMES.iter().find(|entry| entry.1 == name).map(|entry| entry.0).ok_or_else(|| {
            let known = NAMES.map(|entry| entry.1).join(", ");
            Error::new(
                ErrorKind::Backend,
                format!("unknown back end {name:?}: choose from {known}"),
            )
        })
    }
}

fn selection() -> &'static Result<Engine> {
    static SELECTION: OnceLock<Result<Engine>> = OnceLock::new();
    SELECTION.get_or_init(|| match std::env::var_os("MINWISE_BACKEND") {
        Some(name) if !name.is_empty() => {
            let engine = name.to_string_lossy().parse().and_then(Engine::new);
            engine.map_err(|error| Error::new(error.kind(), format!("MINWISE_BACKEND: {error}")))
        }
        _ => Ok(Engine::fastest()),
    })
}

/// A back end that this CPU was found to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Engine {
    backend: Backend,
    path: Path,
}

#[derive(Clone, Copy, Debug)]
enum Path {
    Scalar,
    Portable,
    #[cfg(x86_kernels)]
    Avx2(Avx2),
    #[cfg(x86_kernels)]
    Avx512(Avx512<false>),
    #[cfg(x86_kernels)]
    Ifma(Avx512<true>),
    #[cfg(neon_kernel)]
    Neon,
}

impl Engine {
    pub(crate) fn new(backend: Backend) -> Result<Self> {
        Self::detect(backend).ok_or_else(|| {
            let names: Vec<_> = Backend::available().iter().map(Backend::to_string).collect();
            let message = format!("this CPU cannot run {backend}; it runs {}", names.join(", "));
            Error::new(ErrorKind::Backend, message)
        })
    }

    pub(crate) fn selected() -> Self {
        selection().as_ref().map_or_else(|_| Self::fastest(), |engine| *engine)
    }

    pub(crate) fn backend(self) -> Backend {
        self.backend
    }

    /// Two lanes of SSE2 lose to a 64-bit multiplier, so the portable path is the default only
    /// where there is no such multiplier.
    fn fastest() -> Self {
        let plain = if cfg!(all(target_pointer_width = "64", not(target_family = "wasm"))) {
            Self { backend: Backend::Scalar, path: Path::Scalar }
        } else {
            Self { backend: Backend::Portable, path: Path::Portable }
        };
        let vectors = [Backend::Avx512, Backend::Avx2, Backend::Neon];
        vectors.into_iter().find_map(Self::detect).unwrap_or(plain)
    }

    fn detect(backend: Backend) -> Option<Self> {
        let path = match backend {
            Backend::Scalar => Path::Scalar,
            Backend::Portable => Path::Portable,
            #[cfg(x86_kernels)]
            Backend::Avx2 => Path::Avx2(Avx2::detect()?),
            #[cfg(x86_kernels)]
            Backend::Avx512F => Path::Avx512(Avx512::detect()?),
            #[cfg(x86_kernels)]
            Backend::Avx512 => {
                Avx512::detect().map(Path::Ifma).or_else(|| Avx512::detect().map(Path::Avx512))?
            }
            #[cfg(neon_kernel)]
            Backend::Neon => Path::Neon,
            _ => return None,
        };
        Some(Self { backend, path })
    }

    /// The token, if this back end includes AVX2.
    #[cfg(x86_kernels)]
    pub(crate) fn avx2(self) -> Option<Avx2> {
        if let Path::Avx2(token) = self.path {
            Some(token)
        } else {
            self.avx512().map(Avx512::avx2)
        }
    }

    /// The token, if this back end includes AVX-512.
    #[cfg(x86_kernels)]
    pub(crate) fn avx512(self) -> Option<Avx512<false>> {
        if let Path::Avx512(token) = self.path {
            Some(token)
        } else {
            self.ifma().map(Avx512::without_ifma)
        }
    }

    /// The token, if this back end includes IFMA.
    #[cfg(x86_kernels)]
    pub(crate) fn ifma(self) -> Option<Avx512<true>> {
        if let Path::Ifma(token) = self.path { Some(token) } else { None }
    }

    /// The token, if this back end is NEON.
    #[cfg(neon_kernel)]
    pub(crate) fn neon(self) -> Option<Neon> {
        matches!(self.path, Path::Neon).then_some(Neon)
    }

    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        match self.path {
            Path::Scalar => super::scalar::run(job),
            Path::Portable => super::portable::run(job),
            #[cfg(x86_kernels)]
            Path::Avx2(lanes) => lanes.run(job),
            #[cfg(x86_kernels)]
            Path::Avx512(lanes) => lanes.run(job),
            #[cfg(x86_kernels)]
            Path::Ifma(lanes) => lanes.run(job),
            #[cfg(neon_kernel)]
            Path::Neon => super::neon::run(job),
        }
    }
}
