//! The loops that this CPU can run. A name gives the loop, and its vector and scalar lanes.

use std::hint::black_box;

use super::super::filter::{Filter, Progress, ROOM, Survivors};
use super::super::horner::Polynomial;
use super::super::narrow::range::FindRun;
use super::super::narrow::shifted::Shifted;
use super::form::Form;
use crate::field::P;
use crate::kernel::isa::*;

type Run = Box<dyn Fn(&[u64])>;

const COEFFICIENTS: [u64; 8] = [P / 7; 8];

/// A job, on a block other than the one that its instruction set would give it.
struct Mix<J, L>(J, L);

impl<J: Job, L: Lanes> Job for Mix<J, L> {
    type Output = J::Output;

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, one: One, _: Block) -> J::Output {
        self.0.run(one, self.1)
    }
}

/// An instruction set's entry point.
trait Enter: Copy + 'static {
    fn enter<J: Job>(self, job: J) -> J::Output;
}

#[cfg(x86_kernels)]
macro_rules! entries {
    ($($token:ty)*) => {$(
        impl Enter for $token {
            fn enter<J: Job>(self, job: J) -> J::Output {
                self.run(job)
            }
        }
    )*};
}

#[cfg(x86_kernels)]
entries!(Avx2 Avx512<false> Avx512<true>);

#[cfg(neon_kernel)]
impl Enter for Neon {
    #[inline(never)]
    fn enter<J: Job>(self, job: J) -> J::Output {
        job.run(self, self)
    }
}

/// The narrow filter, after the search for the range of its keys.
fn narrow(isa: impl Enter, block: impl Lanes + 'static) -> Run {
    let hashes = std::cell::RefCell::new([0; ROOM]);
    Box::new(move |keys| {
        black_box(isa.enter(black_box(FindRun(keys))));
        let function = Shifted { base: 1 << 63, reach: 1 << 31, coefficients: &COEFFICIENTS };
        let out = Survivors { hashes: &mut hashes.borrow_mut(), indices: None };
        let filter = black_box(Filter { function, keys, limit: 1, out });
        assert_eq!(isa.enter(Mix(filter, block)).read, keys.len());
    })
}

fn horner(isa: impl Enter, block: impl Lanes + 'static) -> Run {
    let hashes = std::cell::RefCell::new([0; ROOM]);
    Box::new(move |keys| {
        let function = Polynomial { spread: 3, coefficients: &COEFFICIENTS[..] };
        let out = Survivors { hashes: &mut hashes.borrow_mut(), indices: None };
        let filter = black_box(Filter { function, keys, limit: 1, out });
        assert_eq!(isa.enter(Mix(filter, block)).read, keys.len());
    })
}

fn screen(mark: impl Fn(&Form, &[[u64; 8]], u64, &mut [u8]) + 'static) -> Run {
    let (form, marks) = (Form::new(3, COEFFICIENTS).unwrap(), std::cell::RefCell::new([0; 256]));
    Box::new(move |keys| {
        mark(black_box(&form), keys.as_chunks().0, black_box(1), &mut *marks.borrow_mut())
    })
}

#[cfg(x86_kernels)]
pub fn all() -> Vec<(&'static str, Run)> {
    use super::{ifma, x86};

    let mut all = Vec::new();
    macro_rules! mixes {
        ($v:ident: $($name:literal = $block:expr,)*) => {
            $(all.push(($name, horner($v, $block)));)*
        };
    }
    let two = twice(Scalar);
    if let Some(v) = Avx2::detect() {
        mixes! { v:
            "avx2, Horner 24 + 6" = twice(thrice(Pair(v, Scalar))),
            "avx2, Horner 24 + 0" = twice(thrice(v)),
            "avx2, Horner 16 + 4" = twice(twice(Pair(v, Scalar))),
            "avx2, Horner 16 + 8" = twice(twice(Pair(v, two))),
        }
        // SAFETY: the token proves that the CPU has the function's features.
        all.push((
            "avx2, screen",
            screen(move |a, b, c, d| unsafe { x86::mark_avx2(v, a, b, c, d) }),
        ));
        all.push(("avx2, narrow 24 + 6", narrow(v, twice(thrice(Pair(v, Scalar))))));
        all.push(("avx2, narrow 24 + 0", narrow(v, twice(thrice(v)))));
    }
    if let Some(v) = Avx512::<false>::detect() {
        mixes! { v:
            "avx512f, Horner 48 + 0" = twice(thrice(v)),
            "avx512f, Horner 48 + 12" = twice(thrice(Pair(v, two))),
            "avx512f, Horner 32 + 8" = twice(twice(Pair(v, two))),
            "avx512f, Horner 32 + 0" = twice(twice(v)),
        }
        // SAFETY: as above.
        all.push((
            "avx512f, screen",
            screen(move |a, b, c, d| unsafe { x86::mark_avx512(v, a, b, c, d) }),
        ));
        all.push(("avx512f, narrow 64 + 0", narrow(v, twice(twice(twice(v))))));
    }
    if let Some(v) = Avx512::<true>::detect() {
        mixes! { v:
            "avx512, Horner 48 + 0" = twice(thrice(v)),
            "avx512, Horner 32 + 0" = twice(twice(v)),
            "avx512, Horner 48 + 12" = twice(thrice(Pair(v, two))),
        }
        // SAFETY: as above.
        all.push((
            "avx512, screen",
            screen(move |a, b, c, d| unsafe { ifma::mark(v, a, b, c, d) }),
        ));
        all.push(("avx512, narrow 64 + 0", narrow(v, twice(twice(twice(v))))));
    }
    all
}

#[cfg(neon_kernel)]
pub fn all() -> Vec<(&'static str, Run)> {
    use super::neon::mark_by;

    let (v, two, four) = (Neon, twice(Scalar), twice(twice(Scalar)));
    let mut all = Vec::new();
    macro_rules! mixes {
        ($($name:literal = $block:expr,)*) => {
            $(all.push((concat!("Horner ", $name), horner(v, $block)));)*
        };
    }
    macro_rules! screens {
        ($($name:literal = $block:expr,)*) => {
            $(all.push((concat!("screen ", $name), screen(move |a, b, c, d| mark_by(v, $block, a, b, c, d))));)*
        };
    }
    mixes! {
        "8 + 8" = twice(Pair(v, four)),
        "16 + 4" = twice(twice(Pair(v, Scalar))),
        "16 + 0" = twice(twice(v)),
        "0 + 6" = thrice(two),
    }
    screens! {
        "8 + 8" = twice(Pair(Pair(two, v), two)),
        "12 + 4" = Pair(thrice(Pair(Scalar, v)), Scalar),
        "16 + 8" = twice(twice(Pair(two, v))),
    }
    macro_rules! narrows {
        ($($name:literal = $block:expr,)*) => {
            $(all.push((concat!("narrow ", $name), narrow(v, $block)));)*
        };
    }
    narrows! {
        "16 + 4" = twice(twice(Pair(v, Scalar))),
        "16 + 8" = twice(twice(Pair(v, two))),
        "24 + 8" = twice(Pair(thrice(Pair(v, Scalar)), Scalar)),
    }
    all
}

#[cfg(not(any(x86_kernels, neon_kernel)))]
pub fn all() -> Vec<(&'static str, Run)> {
    Vec::new()
}
