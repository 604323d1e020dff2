//! The screen on blocks of lanes, for the instruction sets without IFMA.

use super::form::Form;
use crate::kernel::isa::{Lanes, Pair, Simd, prefetch};

pub(super) type Words<R> = <<R as Rough>::Lanes as Simd>::Words;
pub(super) type Factor<R> = <<R as Rough>::Lanes as Lanes>::Factor;

/// Lanes that can estimate products of lazy values as fractions of p.
pub(super) trait Rough: Copy {
    /// Whether a block tests for keys below 2^60, which are their own field elements.
    const TESTS_TOP_BITS: bool = false;
    type Lanes: Lanes;
    type Sum: Copy;

    fn lanes(self) -> Self::Lanes;
    /// `m · x + form.chain[AT]`.
    #[inline(always)]
    fn step<const AT: usize>(self, form: &Form, m: Words<Self>, x: &Factor<Self>) -> Words<Self> {
        self.lanes().step(m, x, self.lanes().splat(form.chain[AT]))
    }

    /// Estimates `r1·m1 + r2·m2`.
    fn linear(self, form: &Form, m1: Words<Self>, m2: Words<Self>) -> Self::Sum;
    /// A bit for each lane where `sum + m3·m4 + form.constant(limit)` may be in `[0, limit]`.
    fn marks(
        self,
        form: &Form,
        limit: u64,
        sum: Self::Sum,
        m3: Words<Self>,
        m4: Words<Self>,
    ) -> u64;
}

impl<A: Rough, B: Rough> Rough for Pair<A, B> {
    const TESTS_TOP_BITS: bool = A::TESTS_TOP_BITS;
    type Lanes = Pair<A::Lanes, B::Lanes>;
    type Sum = (A::Sum, B::Sum);

    #[inline(always)]
    fn lanes(self) -> Self::Lanes {
        Pair(self.0.lanes(), self.1.lanes())
    }

    #[inline(always)]
    fn step<const AT: usize>(self, form: &Form, m: Words<Self>, x: &Factor<Self>) -> Words<Self> {
        (self.0.step::<AT>(form, m.0, &x.0), self.1.step::<AT>(form, m.1, &x.1))
    }

    #[inline(always)]
    fn linear(self, form: &Form, m1: Words<Self>, m2: Words<Self>) -> Self::Sum {
        (self.0.linear(form, m1.0, m2.0), self.1.linear(form, m1.1, m2.1))
    }

    #[inline(always)]
    fn marks(
        self,
        form: &Form,
        limit: u64,
        sum: Self::Sum,
        m3: Words<Self>,
        m4: Words<Self>,
    ) -> u64 {
        let low = self.0.marks(form, limit, sum.0, m3.0, m4.0);
        low | self.1.marks(form, limit, sum.1, m3.1, m4.1) << A::Lanes::WIDTH
    }
}

/// Writes a byte of marks for each row. `one` is a row wide, and `block` a whole number of rows.
#[inline(always)]
pub(super) fn mark<One: Rough, Block: Rough>(
    one: One,
    block: Block,
    form: &Form,
    rows: &[[u64; 8]],
    limit: u64,
    marks: &mut [u8],
) {
    const { assert!(One::Lanes::WIDTH == 8 && Block::Lanes::WIDTH % 8 == 0) };
    let height = Block::Lanes::WIDTH / 8;
    // K-mers of up to 30 bases pass the test. It ends at the first failure, so that outliers do not
    // make its branch unpredictable.
    let mut small = Block::TESTS_TOP_BITS && are_elements(&rows[0]);
    let mut blocks = rows.chunks_exact(height);
    let mut outs = marks[..rows.len()].chunks_exact_mut(height);
    for (rows, out) in blocks.by_ref().zip(outs.by_ref()) {
        prefetch::ahead_of(rows.as_flattened());
        let keys = &rows.as_flattened()[..Block::Lanes::WIDTH];
        small = small && are_elements(keys);
        let bits = mark_block(block, form, keys, small, limit);
        out.copy_from_slice(&bits.to_le_bytes()[..height]);
    }
    for (row, out) in blocks.remainder().iter().zip(outs.into_remainder()) {
        *out = mark_block(one, form, row, false, limit) as u8;
    }
}

#[inline(always)]
fn are_elements(keys: &[u64]) -> bool {
    let mut all = 0;
    for key in keys {
        all |= key;
    }
    all >> 60 == 0
}

#[inline(always)]
fn mark_block<R: Rough>(
    rough: R,
    form: &Form,
    keys: &[u64],
    are_elements: bool,
    limit: u64,
) -> u64 {
    let lanes = rough.lanes();
    let keys = lanes.load(keys);
    let x = lanes.factor(if are_elements { keys } else { lanes.element(keys, form.spread) });
    let m1 = rough.step::<1>(form, lanes.splat(form.chain[0]), &x);
    let m2 = rough.step::<2>(form, m1, &x);
    let sum = rough.linear(form, m1, m2);
    let m3 = rough.step::<3>(form, m2, &x);
    let m4 = rough.step::<4>(form, m3, &x);
    rough.marks(form, limit, sum, m3, m4)
}
