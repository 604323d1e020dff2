//! From one bucket for each lane to one vector for each coefficient.
//!
//! A bucket is a cache line, so whole buckets are loaded and then shuffled, which takes a
//! fraction of the time of fetching their words one by one.

use super::bucket::{BUCKETS, Bucket, bucket_of};
#[cfg(neon_kernel)]
use crate::kernel::isa::Neon;
#[cfg(x86_kernels)]
use crate::kernel::isa::{Avx2, Avx512};
use crate::kernel::isa::{Engine, MAX_WIDTH};

type Table = [Bucket; BUCKETS];

/// Working space that lasts from block to block. Each array starts a cache line.
#[repr(C, align(64))]
pub(super) struct Scratch {
    /// What picks each lane's bucket.
    pub values: [u64; MAX_WIDTH],
    /// Indexed by degree, then by lane.
    pub columns: [[u64; MAX_WIDTH]; 8],
}

impl Scratch {
    pub(super) fn new() -> Self {
        Self { values: [0; MAX_WIDTH], columns: [[0; MAX_WIDTH]; 8] }
    }
}

/// The widest shuffles that a back end includes, with the proof that the CPU has them.
#[derive(Clone, Copy)]
pub(super) enum Shuffles {
    None,
    #[cfg(x86_kernels)]
    Avx2(Avx2),
    #[cfg(x86_kernels)]
    Avx512(Avx512<false>),
    #[cfg(neon_kernel)]
    Neon(Neon),
}

impl Shuffles {
    #[cfg(x86_kernels)]
    pub(super) fn of(engine: Engine) -> Self {
        engine.avx512().map(Self::Avx512).or(engine.avx2().map(Self::Avx2)).unwrap_or(Self::None)
    }

    #[cfg(neon_kernel)]
    pub(super) fn of(engine: Engine) -> Self {
        engine.neon().map_or(Self::None, Self::Neon)
    }

    #[cfg(not(any(x86_kernels, neon_kernel)))]
    pub(super) fn of(_: Engine) -> Self {
        Self::None
    }

    /// Fills the first `width` lanes of the columns from the buckets that their values pick.
    #[inline(always)]
    pub(super) fn fill_columns(self, table: &Table, scratch: &mut Scratch, width: usize) {
        match self {
            #[cfg(x86_kernels)]
            // SAFETY: the token proves that the CPU has AVX-512F.
            Self::Avx512(_) => unsafe { x86::by_eights(table, scratch, width) },
            #[cfg(x86_kernels)]
            // SAFETY: the token proves that the CPU has AVX2.
            Self::Avx2(_) => unsafe { x86::by_fours(table, scratch, width) },
            #[cfg(neon_kernel)]
            // SAFETY: the token proves that the CPU has NEON.
            Self::Neon(_) => unsafe { by_twos(table, scratch, width) },
            Self::None => {
                for (lane, &value) in scratch.values[..width].iter().enumerate() {
                    let bucket = &table[bucket_of(value)].0;
                    for (column, &word) in scratch.columns.iter_mut().zip(bucket) {
                        column[lane] = word;
                    }
                }
            }
        }
    }
}

#[cfg(neon_kernel)]
#[inline]
#[target_feature(enable = "neon")]
fn by_twos(table: &Table, scratch: &mut Scratch, width: usize) {
    use std::arch::aarch64::{uint64x2_t, vzip1q_u64, vzip2q_u64};

    use bytemuck::cast;

    let Scratch { values, columns } = scratch;
    for (group, values) in values.as_chunks::<2>().0[..width.div_ceil(2)].iter().enumerate() {
        let [a, b] = values.map(|value| cast::<_, [uint64x2_t; 4]>(table[bucket_of(value)].0));
        for (part, [first, second]) in columns.as_chunks_mut().0.iter_mut().enumerate() {
            first.as_chunks_mut::<2>().0[group] = cast(vzip1q_u64(a[part], b[part]));
            second.as_chunks_mut::<2>().0[group] = cast(vzip2q_u64(a[part], b[part]));
        }
    }
}

/// Both functions join parts of two buckets while loading them, which saves a round of shuffles.
#[cfg(x86_kernels)]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{Scratch, Table, bucket_of};

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn by_fours(table: &Table, scratch: &mut Scratch, width: usize) {
        let Scratch { values, columns } = scratch;
        for (group, values) in values.as_chunks::<4>().0[..width.div_ceil(4)].iter().enumerate() {
            let quarters = |lane: usize| cast::<_, [__m128i; 4]>(table[bucket_of(values[lane])].0);
            for (part, [first, second]) in columns.as_chunks_mut().0.iter_mut().enumerate() {
                let join = |low, high| _mm256_set_m128i(quarters(high)[part], quarters(low)[part]);
                let (a, b) = (join(0, 2), join(1, 3));
                first.as_chunks_mut::<4>().0[group] = cast(_mm256_unpacklo_epi64(a, b));
                second.as_chunks_mut::<4>().0[group] = cast(_mm256_unpackhi_epi64(a, b));
            }
        }
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub(super) fn by_eights(table: &Table, scratch: &mut Scratch, width: usize) {
        let Scratch { values, columns } = scratch;
        for (group, values) in values.as_chunks::<8>().0[..width.div_ceil(8)].iter().enumerate() {
            let halves = |lane: usize| cast::<_, [__m256i; 2]>(table[bucket_of(values[lane])].0);
            for (part, columns) in columns.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let join = |low, high| {
                    let low = _mm512_castsi256_si512(halves(low)[part]);
                    _mm512_inserti64x4::<1>(low, halves(high)[part])
                };
                let (a, b, c, d) = (join(0, 2), join(1, 3), join(4, 6), join(5, 7));
                let even = (_mm512_unpacklo_epi64(a, b), _mm512_unpacklo_epi64(c, d));
                let odd = (_mm512_unpackhi_epi64(a, b), _mm512_unpackhi_epi64(c, d));
                let vectors = [
                    _mm512_shuffle_i64x2::<0b10_00_10_00>(even.0, even.1),
                    _mm512_shuffle_i64x2::<0b10_00_10_00>(odd.0, odd.1),
                    _mm512_shuffle_i64x2::<0b11_01_11_01>(even.0, even.1),
                    _mm512_shuffle_i64x2::<0b11_01_11_01>(odd.0, odd.1),
                ];
                for (column, vector) in columns.iter_mut().zip(vectors) {
                    column.as_chunks_mut::<8>().0[group] = cast(vector);
                }
            }
        }
    }
}
