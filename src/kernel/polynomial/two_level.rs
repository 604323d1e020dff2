//! Two rounds of Horner's rule: the first picks a bucket, the second is that bucket's polynomial.

use super::bucket::{BUCKETS, Bucket};
use super::horner::{Evaluate, horner};
use super::transpose::{Scratch, Shuffles};
use crate::kernel::isa::Lanes;

pub(super) struct TwoLevel<'a> {
    pub spread: u64,
    /// The polynomial that picks the bucket.
    pub coefficients: [u64; 8],
    pub buckets: &'a [Bucket; BUCKETS],
    pub shuffles: Shuffles,
    pub scratch: &'a mut Scratch,
}

impl Evaluate for TwoLevel<'_> {
    #[inline(always)]
    fn evaluate<L: Lanes>(&mut self, lanes: L, keys: &[u64], bias: u64) -> L::Words {
        let x = lanes.factor(lanes.element(lanes.load(keys), self.spread));
        let values = lanes.reduce(horner(lanes, &x, &self.coefficients, 0));
        lanes.store(values, &mut self.scratch.values);
        self.shuffles.fill_columns(self.buckets, self.scratch, L::WIDTH);
        let columns = &self.scratch.columns;
        let mut h = lanes.load(&columns[7]);
        for column in columns[1..7].iter().rev() {
            h = lanes.step(h, &x, lanes.load(column));
        }
        lanes.step(h, &x, lanes.add(lanes.load(&columns[0]), lanes.splat(bias)))
    }
}
