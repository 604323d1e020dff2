//! Which of many ascending hashes are in one set, eight at a time, with AVX-512.
//!
//! Two sketches of like sets are about as dense, so eight hashes of one nearly always lie among
//! sixteen of the other, and those fit in two registers.
//!
//! ```text
//! for each eight hashes:
//!     a table on the first one's leading bits says where to take sixteen of the set
//!     if the last is beyond those: leave the eight to the caller
//!     else search the sixteen in four steps, in all lanes at once
//! ```
//!
//! No eight wait for the ones before, as they would in a merge.

use std::arch::x86_64::*;

use super::isa::{Avx512, Engine};

const WINDOW: usize = 16;

pub(crate) struct Lookup {
    _proof: Avx512<false>,
    /// The set, ascending, and then a window of `u64::MAX`, which is no hash.
    padded: Vec<u64>,
    /// How many of the set have a lesser `hash >> shift` than the index. The last is all.
    starts: Vec<u32>,
    shift: u32,
}

impl Lookup {
    /// `None` if the back end lacks AVX-512. `hashes` ascend, and number less than 2^32.
    pub(crate) fn new(engine: Engine, hashes: &[u64]) -> Option<Self> {
        let (_proof, &greatest) = (engine.avx512()?, hashes.last()?);
        // Two to four buckets for a hash.
        let shift = (greatest / (2 * hashes.len() as u64)).max(1).ilog2();
        let mut starts = Vec::with_capacity((greatest >> shift) as usize + 2);
        for (at, hash) in hashes.iter().enumerate() {
            starts.resize((hash >> shift) as usize + 1, at as u32);
        }
        starts.push(hashes.len() as u32);
        Some(Self { _proof, padded: [hashes, &[u64::MAX; WINDOW]].concat(), starts, shift })
    }

    /// How many of `hashes`, which ascend and are below `u64::MAX`, the set has. `otherwise` counts
    /// the runs that it cannot.
    #[inline]
    pub(crate) fn found(&self, hashes: &[u64], otherwise: impl Fn(&[u64]) -> usize) -> usize {
        // SAFETY: the token proves that the CPU has these features.
        unsafe { self.count(hashes, otherwise) }
    }

    #[target_feature(enable = "avx512f,avx512dq,bmi2,popcnt")]
    fn count(&self, hashes: &[u64], otherwise: impl Fn(&[u64]) -> usize) -> usize {
        let ((eights, rest), last) = (hashes.as_chunks::<8>(), self.starts.len() - 1);
        let mut found = if rest.is_empty() { 0 } else { otherwise(rest) };
        for eight in eights {
            let start = self.starts[last.min((eight[0] >> self.shift) as usize)] as usize;
            let window = &self.padded[start..][..WINDOW];
            if eight[7] > window[WINDOW - 1] {
                found += otherwise(eight);
                continue;
            }
            let [low, high]: [__m512i; 2] =
                bytemuck::pod_read_unaligned(bytemuck::cast_slice(window));
            let wanted: __m512i = bytemuck::cast(*eight);
            // `at` is the middle of the part of the window that may hold the lane's hash.
            let above = _mm512_cmpgt_epu64_mask(wanted, _mm512_set1_epi64(window[7] as i64));
            let mut at =
                _mm512_mask_blend_epi64(above, _mm512_set1_epi64(3), _mm512_set1_epi64(11));
            for (down, up) in [(2, 2), (1, 1), (0, 1)] {
                let above =
                    _mm512_cmpgt_epu64_mask(wanted, _mm512_permutex2var_epi64(low, at, high));
                let lower = _mm512_sub_epi64(at, _mm512_set1_epi64(down));
                at = _mm512_mask_add_epi64(lower, above, at, _mm512_set1_epi64(up));
            }
            let equal = _mm512_cmpeq_epu64_mask(wanted, _mm512_permutex2var_epi64(low, at, high));
            found += equal.count_ones() as usize;
        }
        found
    }
}
