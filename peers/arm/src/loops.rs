#[path = "../../../src/field.rs"]
mod field;
#[path = "../../../src/kernel/polynomial/filter.rs"]
mod filter;
#[path = "../../../src/kernel/polynomial/horner.rs"]
mod horner;
#[path = "../../../src/kernel/isa"]
mod kernel {
    #[path = "."]
    pub mod isa {
        pub mod lanes;
        pub mod neon;
        pub mod prefetch;
        pub mod scalar;
        pub mod vector;
        pub(crate) use lanes::*;
    }
}

use std::hint::black_box;

use filter::{Filter, ROOM, Survivors};
use horner::Polynomial;
use kernel::isa::neon::Neon;
use kernel::isa::scalar::Scalar;
use kernel::isa::{Job, Pair, thrice, twice};

/// A multiple of every block's width. `model.py` divides by the same.
const KEYS: usize = 240;

macro_rules! loops {
    ($($name:ident: $block:expr,)*) => {
        $(
            #[unsafe(no_mangle)]
            #[inline(never)]
            fn $name(job: Filter<'_, Polynomial<[u64; 8]>>) -> usize {
                job.run(Neon, $block).read
            }
        )*

        fn main() {
            let keys = Vec::from_iter((0..KEYS as u64).map(|key| key << 40));
            $(
                let function = Polynomial { spread: 3, coefficients: [field::P / 7; 8] };
                let out = Survivors { hashes: &mut [0; ROOM], indices: None };
                assert_eq!($name(black_box(Filter { function, keys: &keys, limit: 1, out })), KEYS);
            )*
        }
    };
}

loops! {
    lanes_0_6: twice(thrice(Scalar)),
    lanes_16_0: twice(twice(Neon)),
    lanes_8_4: twice(Pair(Neon, twice(Scalar))),
    lanes_8_8: twice(Pair(Neon, twice(twice(Scalar)))),
    lanes_16_4: twice(twice(Pair(Neon, Scalar))),
}
