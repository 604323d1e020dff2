//! The subproduct tree: products of `z − x` going up, windows of `f / product` coming down.
//!
//! No inverse transform is scaled. A product is then a known multiple of the monic one, and the
//! descent multiplies by just that multiple, which the division at the root had taken out.

use super::leaf::{Expand, Finish, LEAF};
use super::ntt::Transform;
use super::pointwise::{AddRealPart, Divide, Multiply};
use super::roots::{Number, Twiddles};
use super::rows::{Complex, Row};
use crate::field;
use crate::kernel::isa::Engine;

/// The steps of one evaluation. Each takes a power of two of points, at least [`LEAF`].
#[derive(Clone, Copy)]
pub(super) struct Tree<'a> {
    pub engine: Engine,
    pub twiddles: &'a Twiddles,
    /// The polynomial at the roots of `z^(N/2) − i`, divided by their number.
    pub spectrum: &'a [Number],
}

impl Tree<'_> {
    /// The rows of scratch that `points` rows need.
    pub(super) fn scratch_len(points: usize) -> usize {
        // Five for the root, two for each level above the leaves, and one for the leaves.
        points * (6 + 2 * (points / LEAF).ilog2() as usize)
    }

    /// Replaces at most `N / 2` rows of points by the polynomial's values.
    pub(super) fn evaluate(self, points: &mut [Row], scratch: &mut [Row]) {
        let len = points.len();
        let (product, scratch) = scratch[..Self::scratch_len(len)].split_at_mut(len);
        let (window, scratch) = scratch.split_at_mut(len);
        let (scratch, nodes) = scratch.split_at_mut(3 * len);
        let leading = self.ascend(points, product, nodes);
        self.divide(product, leading, window, scratch);
        self.descend(points, window, nodes);
    }

    /// Writes a multiple of `Π (z − x)` but its leading coefficient, which it returns. `nodes`
    /// keeps both children's transforms, followed by what each child keeps.
    fn ascend(self, points: &[Row], product: &mut [Row], nodes: &mut [Row]) -> u64 {
        let (len, half) = (points.len(), points.len() / 2);
        if len == LEAF {
            self.engine.run(Expand { points, product });
            nodes.copy_from_slice(product);
            return 1;
        }
        let (children, below) = nodes.split_at_mut(2 * len);
        let below = below.chunks_mut(below.len() / 2);
        let mut leading = half as u64;
        for ((points, child), nodes) in points.chunks(half).zip(children.chunks_mut(len)).zip(below)
        {
            let top = self.ascend(points, &mut child[..half], nodes);
            child[half] = Row::all(top);
            child[half + 1..].fill(Row::all(0));
            self.transform::<false>(child, 1);
            leading = field::mul_add(leading, top, 0);
        }
        product.copy_from_slice(&children[..len]);
        self.engine.run(Multiply { rows: product, by: &children[len..] });
        self.transform::<true>(product, 1);
        // Modulo z^len + 1, the leading coefficient was subtracted from the constant one.
        add(&mut product[0], leading);
        leading
    }

    /// Writes the last coefficients of `−f / product` modulo `z^N + 1`.
    ///
    /// `z^(N/2) − i` splits into factors `z^len − γ`. Up to the scale in `spectrum`, those
    /// coefficients are the sum of `Re(γ · (f / product mod (z^len − γ)))`.
    fn divide(self, product: &[Row], leading: u64, window: &mut [Row], scratch: &mut [Row]) {
        let len = product.len();
        let (rows, norms) = scratch.split_at_mut(2 * len);
        window.fill(Row::all(0));
        for (numerators, node) in self.spectrum.chunks(len).zip(self.spectrum.len() / len..) {
            let gamma = self.twiddles.constant(node);
            let wrapped = gamma.times(Complex { re: leading, im: 0 });
            rows[..len].copy_from_slice(product);
            rows[len..].fill(Row::all(0));
            add(&mut rows[0], wrapped.re);
            add(&mut rows[len], wrapped.im);
            self.transform::<false>(rows, node);
            self.engine.run(Divide { numerators, rows, norms });
            self.transform::<true>(rows, node);
            self.engine.run(AddRealPart { weight: gamma, rows, sums: window });
        }
    }

    /// A child's window is the upper half of its parent's window times its sibling's product.
    /// What wraps around lands in the lower half.
    fn descend(self, points: &mut [Row], window: &mut [Row], nodes: &mut [Row]) {
        let (len, half) = (points.len(), points.len() / 2);
        if len == LEAF {
            let squarings = self.spectrum.len().ilog2() + 1;
            return self.engine.run(Finish { points, product: nodes, window, squarings });
        }
        self.transform::<false>(window, 1);
        let (children, below) = nodes.split_at_mut(2 * len);
        let (siblings, below) = (children.rchunks_mut(len), below.chunks_mut(below.len() / 2));
        for ((points, sibling), nodes) in points.chunks_mut(half).zip(siblings).zip(below) {
            self.engine.run(Multiply { rows: sibling, by: window });
            self.transform::<true>(sibling, 1);
            self.descend(points, &mut sibling[half..], nodes);
        }
    }

    fn transform<const INVERSE: bool>(self, rows: &mut [Row], node: usize) {
        self.engine.run(Transform::<INVERSE> { rows, node, twiddles: self.twiddles });
    }
}

fn add(row: &mut Row, word: u64) {
    row.0 = row.0.map(|lane| field::reduce(lane + word));
}
