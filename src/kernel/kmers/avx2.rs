//! Canonical k-mers of 32 bases at a time, on AVX2.
//!
//! ```text
//! for each 32 bytes:
//!     pack them two bits each, once for each strand
//!     put each strand's word beside its earlier bases: every k-mer is a slice of those 128 bits
//!     shift the slices out four at a time, and keep the lesser strand
//!     move on to the first byte that is not a base, and past it if it ends a line
//! ```

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use crate::kernel::isa::{Avx2, Engine};

/// Rolls k-mers of up to 31 bases, whose top bit is clear for a signed comparison.
#[derive(Clone, Copy)]
pub(crate) struct KmerKernel {
    k: usize,
    _proof: Avx2,
}

impl KmerKernel {
    /// `None` unless the selected back end includes AVX2, and `k` is below 32.
    pub(crate) fn new(k: usize) -> Option<Self> {
        Engine::selected().avx2().filter(|_| k < 32).map(|_proof| Self { k, _proof })
    }

    /// Writes a key for each base and skips line endings, up to any other byte or the last 31.
    /// Returns how many bytes it read, and how many keys it wrote.
    ///
    /// `strands` are the last 32 bases, the newest lowest, and the reverse complement of the last
    /// `k`. `keys` is at least as long as `bases`, and any of it may be overwritten.
    pub(crate) fn roll(
        self,
        strands: &mut [u64; 2],
        bases: &[u8],
        keys: &mut [u64],
    ) -> (usize, usize) {
        // SAFETY: `self` holds the proof that the CPU has AVX2.
        unsafe { roll(self.k, strands, bases, keys) }
    }
}

/// For the k-mer that ends at each base: how far the earlier word moves, and how far the new one.
static SHIFTS: [[[u64; 4]; 2]; 8] = {
    let mut shifts = [[[0; 4]; 2]; 8];
    let mut base = 0;
    while base < 32 {
        shifts[base / 4][0][base % 4] = 2 * base as u64 + 2;
        shifts[base / 4][1][base % 4] = 62 - 2 * base as u64;
        base += 1;
    }
    shifts
};

#[target_feature(enable = "avx2")]
fn roll(k: usize, strands: &mut [u64; 2], bases: &[u8], keys: &mut [u64]) -> (usize, usize) {
    let [mut forward, mut reverse] = *strands;
    let mask = u64::MAX >> (64 - 2 * k);
    let (mut read, mut written) = (0, 0);
    while let Some(text) = bases[read..].first_chunk::<32>() {
        let (run, [ahead, complement]) = pack(pod_read_unaligned(text));
        let behind = u128::from(complement) << (2 * k) | u128::from(reverse);
        let [f0, f1, r0, r1, masks] = [
            _mm256_set1_epi64x(forward as i64),
            _mm256_set1_epi64x(ahead as i64),
            _mm256_set1_epi64x(behind as i64),
            _mm256_set1_epi64x((behind >> 64) as i64),
            _mm256_set1_epi64x(mask as i64),
        ];
        let fours = keys[written..][..32].as_chunks_mut::<4>().0.iter_mut().zip(&SHIFTS);
        for (four, &shifts) in fours.take(run.div_ceil(4)) {
            // A shift by 64 gives zero.
            let [old, new]: [__m256i; 2] = cast(shifts);
            let f = _mm256_or_si256(_mm256_sllv_epi64(f0, old), _mm256_srlv_epi64(f1, new));
            let r = _mm256_or_si256(_mm256_srlv_epi64(r0, old), _mm256_sllv_epi64(r1, new));
            let (f, r) = (_mm256_and_si256(f, masks), _mm256_and_si256(r, masks));
            *four = cast(_mm256_blendv_epi8(f, r, _mm256_cmpgt_epi64(f, r)));
        }
        forward = ((u128::from(forward) << 64 | u128::from(ahead)) >> (64 - 2 * run)) as u64;
        reverse = (behind >> (2 * run)) as u64 & mask;
        (read, written) = (read + run, written + run);
        match text.get(run) {
            None => {}
            Some(b'\n' | b'\r') => read += 1,
            Some(_) => break,
        }
    }
    *strands = [forward, reverse];
    (read, written)
}

/// The number of bases at the start; all 32 codes with the first highest; and their complements
/// with the first lowest.
#[inline]
#[target_feature(enable = "avx2")]
fn pack(text: __m256i) -> (usize, [u64; 2]) {
    // The low four bits tell A, C, G and T apart. A byte from 128 up picks zero, so it is no base.
    const LETTERS: [[u8; 16]; 2] = [*b"-A-CT--G--------"; 2];
    const CODES: [[u8; 16]; 2] = [[0, 0, 0, 1, 3, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0]; 2];
    let upper = _mm256_and_si256(text, _mm256_set1_epi8(!0x20));
    let is_base = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(cast(LETTERS), text), upper);
    let run = _mm256_movemask_epi8(is_base).trailing_ones() as usize;

    // Each four codes become two bytes: in falling order, then in rising order.
    let codes = _mm256_shuffle_epi8(cast(CODES), text);
    let falling = _mm256_maddubs_epi16(codes, _mm256_set1_epi32(0x01_04_10_40));
    let rising = _mm256_maddubs_epi16(_mm256_set1_epi32(0x40_10_04_01), codes);
    let both = _mm256_or_si256(falling, _mm256_slli_epi16::<8>(rising));
    let both = _mm256_madd_epi16(both, _mm256_set1_epi16(1));
    const GATHER: [[u8; 16]; 2] = [[12, 8, 4, 0, 1, 5, 9, 13, 0, 0, 0, 0, 0, 0, 0, 0]; 2];
    let halves: [u32; 8] = cast(_mm256_shuffle_epi8(both, cast(GATHER)));
    let join = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
    (run, [join(halves[0], halves[4]), !join(halves[5], halves[1])])
}
