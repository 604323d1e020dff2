//! One polynomial of high degree at many points, in O(log² degree) operations a point.
//!
//! Let `f` have at most `N` coefficients, `N` a power of two, and work modulo `z^N + 1`. There
//! `(z − x) · Σ x^j z^(N−1−j) = −(1 + x^N)`, so
//!
//! ```text
//! f(x) = −(1 + x^N) · (the last coefficient of f / (z − x))
//! ```
//!
//! No root of `z^N + 1` lies in GF(p). So any product `M` of factors `z − x` is invertible,
//! repeated factors included, and dividing by it is a pointwise division between two transforms.
//! Call the last `deg M` coefficients of `f / M` the *window* of `M`. The window of `M · M'` times
//! `M'` gives the window of `M`:
//!
//! ```text
//! ascend:   multiply the factors z − x in pairs, up to the product M of the whole batch
//! divide:   find the window of M
//! descend:  split windows down the same tree, until each belongs to one point
//! ```
//!
//! A batch is dealt into eight such trees, one in each lane of a [`Row`].

mod leaf;
mod ntt;
mod pointwise;
mod roots;
mod rows;
mod tree;

use leaf::LEAF;
use roots::{Number, Twiddles};
use rows::{Complex, ROW, Row};
use tree::Tree;

use crate::field;
use crate::kernel::isa::Engine;

/// The most points in one tree. Each thread that evaluates then holds 116 MiB.
const LARGEST_TREE: usize = 1 << 16;

/// A polynomial, transformed for evaluation at many points. Takes 26 bytes for each of `N`.
pub(crate) struct Multipoint {
    twiddles: Twiddles,
    spectrum: Vec<Number>,
}

/// The `N` of a polynomial.
fn ring_len(coefficients: usize) -> usize {
    coefficients.next_power_of_two().max(4 * LEAF)
}

/// The points in each tree of a batch of `keys`.
fn tree_len(keys: usize) -> usize {
    keys.div_ceil(ROW).next_power_of_two().max(LEAF)
}

impl Multipoint {
    /// From canonical coefficients, lowest degree first.
    pub(crate) fn new(coefficients: &[u64]) -> Self {
        let half = ring_len(coefficients.len()) / 2;
        // Since 2^61 ≡ 1, this is the inverse of `half`.
        let scale = 1 << (61 - half.ilog2());
        let scaled = |at| coefficients.get(at).map_or(0, |&c| field::mul_add(c, scale, 0));
        let mut spectrum: Vec<_> =
            (0..half).map(|at| Complex { re: scaled(at), im: scaled(at + half) }).collect();
        let roots = roots::roots(half);
        roots::transform(&mut spectrum, &roots);
        Self { twiddles: Twiddles::new(&roots), spectrum }
    }

    /// The keys in a full batch. A larger tree would save less in division than it adds in depth.
    pub(crate) fn batch_len(coefficients: usize) -> usize {
        ROW * (ring_len(coefficients) / 4).min(LARGEST_TREE)
    }

    /// Whether a batch of `keys` takes less time this way than by Horner's rule.
    pub(crate) fn pays(coefficients: usize, keys: usize) -> bool {
        let tree = tree_len(keys) as u64;
        let levels = u64::from(tree.ilog2());
        // In Horner steps. The weights are fitted to the `crossover` benchmark.
        let division = ring_len(coefficients) as u64 * (2 * levels + 40);
        let both_ways = tree * 7 * levels * levels;
        ROW as u64 * (division + both_ways) < keys as u64 * coefficients as u64
    }

    /// Gives `take` the index and hash of each key, in order. `spread` is [`field::spread`].
    pub(crate) fn evaluate(
        &self,
        engine: Engine,
        spread: u64,
        keys: &[u64],
        take: &mut dyn FnMut(usize, u64),
    ) {
        let tree = Tree { engine, twiddles: &self.twiddles, spectrum: &self.spectrum };
        let batch = Self::batch_len(2 * self.spectrum.len());
        let largest = tree_len(keys.len().min(batch));
        let mut rows = vec![Row::all(0); largest + Tree::scratch_len(largest)];
        let (points, scratch) = rows.split_at_mut(largest);
        for (keys, first) in keys.chunks(batch).zip((0..).step_by(batch)) {
            // Whatever pads a short batch is canonical, and its values are dropped.
            let points = &mut points[..tree_len(keys.len())];
            for (row, keys) in points.iter_mut().zip(keys.chunks(ROW)) {
                for (point, &key) in row.0.iter_mut().zip(keys) {
                    *point = field::element(key, spread);
                }
            }
            tree.evaluate(points, scratch);
            for at in 0..keys.len() {
                take(first + at, points[at / ROW].0[at % ROW]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::field::P;

    /// Below the crossover too, where the public functions would use Horner's rule.
    #[test]
    fn every_shape_of_tree_agrees_with_horner() {
        let word = |at: usize| (at as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        for len in [2, 127, 128, 129, 512, 1025] {
            let coefficients: Vec<_> = (0..len).map(|at| word(at + 9999) % P).collect();
            let multipoint = Multipoint::new(&coefficients);
            let keys: Vec<_> =
                (0..Multipoint::batch_len(len) + 1).map(|at| word(at) >> 4).collect();
            let horner = |&x| coefficients.iter().rev().fold(0, |h, &c| field::mul_add(h, x, c));
            let expected: Vec<_> = keys.iter().map(horner).enumerate().collect();
            for backend in Backend::available() {
                let engine = Engine::new(backend).unwrap();
                for count in [0, 1, 9, 256, 257, 1024, 2048, keys.len()] {
                    let (count, mut got) = (count.min(keys.len()), Vec::new());
                    let take = &mut |at, hash| got.push((at, hash));
                    multipoint.evaluate(engine, field::spread(0), &keys[..count], take);
                    assert_eq!(got, expected[..count], "{backend}, {len} coefficients");
                }
            }
        }
    }

    #[test]
    fn it_takes_over_for_long_polynomials_and_long_batches() {
        let for_full_batch = |len| Multipoint::pays(len, Multipoint::batch_len(len));
        assert!(!(2..=512).any(for_full_batch));
        assert!((800..5000).chain([1 << 16, 1 << 24]).all(for_full_batch));
        assert!(!Multipoint::pays(1 << 21, 100) && Multipoint::pays(1 << 21, 1000));
    }
}
