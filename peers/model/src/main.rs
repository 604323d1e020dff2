//! The 8-wise filter's loop in each arrangement of vector and scalar lanes.
//!
//! It compiles the library's own kernel files, whose items are private to it. With no argument it
//! runs each loop once between two calls of [`boundary`], for `model.py` to trace, and prints its
//! name. With `--time` it times them on this CPU.
#![allow(dead_code, unused_imports, unexpected_cfgs)]

#[path = "../../../src/field.rs"]
mod field;

#[path = "../../../src/kernel"]
mod kernel {
    pub mod isa {
        #[cfg(x86_kernels)]
        pub mod avx2;
        #[cfg(x86_kernels)]
        pub mod avx512;
        pub mod lanes;
        #[cfg(neon_kernel)]
        pub mod neon;
        pub mod prefetch;
        pub mod scalar;
        pub mod simd;
        #[cfg(x86_kernels)]
        pub mod stack;
        pub mod vector;
        #[cfg(neon_kernel)]
        pub(crate) use neon::Neon;
        #[cfg(x86_kernels)]
        pub(crate) use {avx2::Avx2, avx512::Avx512, stack::align_stack};
        pub(crate) use {lanes::*, scalar::Scalar, simd::*, vector::Vector};
    }

    pub mod polynomial {
        mod filter;
        mod horner;

        mod narrow {
            pub mod range;
            pub mod shifted;
        }

        pub mod screen {
            mod block;
            mod form;
            #[cfg(x86_kernels)]
            mod ifma;
            #[cfg(neon_kernel)]
            mod neon;
            #[cfg(x86_kernels)]
            mod x86;

            #[path = "../../../../peers/model/src/loops.rs"]
            pub mod loops;
        }
    }
}

use std::hint::black_box;

use kernel::polynomial::screen::loops;

/// A multiple of every block's width. `model.py` divides by the same.
const KEYS: usize = 960;

#[inline(never)]
fn boundary() {
    black_box(KEYS);
}

/// Keys in a range that the narrow loops can take. Their top bit makes the others treat them as they
/// do random keys.
fn narrow_keys(count: usize) -> Vec<u64> {
    peers::random_keys(1, count).into_iter().map(|key| 1 << 63 | key >> 33).collect()
}

fn main() {
    let loops = loops::all();
    if std::env::args().any(|argument| argument == "--time") {
        let keys = &narrow_keys(2 * KEYS);
        let mut runs =
            Vec::from_iter(loops.iter().map(|(_, run)| move || (0..20).for_each(|_| run(keys))));
        let seconds = peers::race(300, &mut Vec::from_iter(runs.iter_mut().map(|run| run as _)));
        for ((name, _), seconds) in loops.iter().zip(seconds) {
            println!("{name}\t{:.2}", seconds * 1e9 / (20 * keys.len()) as f64);
        }
    } else {
        let keys = narrow_keys(KEYS);
        for (name, run) in &loops {
            println!("{name}");
            boundary();
            run(&keys);
            boundary();
        }
    }
}
