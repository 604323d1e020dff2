//! The screen on IFMA: two multiply-adds for an estimated product, in place of six.

use std::arch::x86_64::*;
use std::hint::black_box;

use super::form::Form;
use crate::kernel::isa::{Avx512, Lanes, Simd, Vector, align_stack, prefetch};

type Ifma = Avx512<true>;

/// The steps that a row goes through before it is marked.
const STAGES: usize = 5;

/// Fractions of p have this many units, and wrap.
const ONE: u64 = 1 << 52;

/// A lazy value is below 2^63, so its halves are below 2^32 and 2^31. Each multiplies one of the
/// [`fractions`], so a product is too low by less than `1.01 · 1.5 · 2^32` units. Three of them and
/// the constant, which is too low by less than 2, stay within this.
const SLACK: u64 = 5 << 32;

/// Writes a byte of marks for each of at least [`STAGES`] rows.
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
pub(super) fn mark(v: Ifma, form: &Form, rows: &[[u64; 8]], limit: u64, marks: &mut [u8]) {
    align_stack();
    let mut pipeline = Pipeline::new(v, form, limit);
    let (first, rest) = rows.split_at(STAGES);
    let (marks, last) = marks[..rows.len()].split_at_mut(rest.len());
    for row in first {
        pipeline.turn(row);
    }
    for (row, mark) in rest.iter().zip(marks) {
        *mark = pipeline.turn(row);
    }
    for mark in last {
        *mark = pipeline.turn(&first[0]);
    }
}

/// Each turn moves five rows one step on, so no step waits for another.
struct Pipeline {
    v: Ifma,
    form: Form,
    /// The constant's fraction, with the slack.
    start: __m512i,
    /// The bits that are clear in a fraction below the bound.
    too_high: __m512i,
    /// 2^23, hidden from the compiler, which would turn a product by it into three instructions.
    shift: __m512i,
    x: [[__m512i; 4]; 4],
    m: [__m512i; 4],
    /// The halves of `m3`, for the row that has `m[3]`.
    last_m3: [__m512i; 2],
    sums: [__m512i; 3],
}

impl Pipeline {
    /// Until it is full, its rows and their marks mean nothing.
    #[inline(always)]
    fn new(v: Ifma, form: &Form, limit: u64) -> Self {
        let start = v.splat((form.constant(limit) >> 9) + SLACK);
        // Rounding the bound up to a power of two makes the test one instruction.
        let too_high = v.splat(ONE - ((limit >> 9) + SLACK + 2).next_power_of_two());
        let (shift, x, m, sums) =
            (v.splat(black_box(1 << 23)), [[start; 4]; 4], [start; 4], [start; 3]);
        Self { v, form: *form, start, too_high, shift, x, m, last_m3: [start; 2], sums }
    }

    /// Takes a row, and gives the marks of the one that came [`STAGES`] turns before.
    #[inline(always)]
    fn turn(&mut self, row: &[u64; 8]) -> u8 {
        let Self { v, form, shift, x, m, sums, .. } = *self;
        let [s, t2, t1, t0, a] = form.chain;
        let (r1, r2) =
            (fractions(v, v.splat(form.r1), shift), fractions(v, v.splat(form.r2), shift));
        // In this order the loop is a tenth faster than with the oldest row first.
        prefetch::ahead_of(row);
        let element = v.element(v.load(row), form.spread);
        // The high parts of a factor are its fractions.
        let [x_low, _, y_low, _] = v.factor(element);
        let [x_high, y_high] = fractions(v, element, shift);
        self.x = [[x_low, x_high, y_low, y_high], x[0], x[1], x[2]];
        self.m = [
            v.step(v.splat(s), &x[0], v.splat(t2)),
            v.step(m[0], &x[1], v.splat(t1)),
            v.step(m[1], &x[2], v.splat(t0)),
            v.step(m[2], &x[3], v.splat(a)),
        ];
        self.sums = [
            add_product(v, self.start, halves(v, m[0]), r1),
            add_product(v, sums[0], halves(v, m[1]), r2),
            sums[1],
        ];
        let total = add_product(v, sums[2], self.last_m3, fractions(v, m[3], shift));
        self.last_m3 = halves(v, m[2]);
        // SAFETY: the token proves that the CPU has AVX-512F.
        unsafe { _mm512_testn_epi64_mask(total, self.too_high) }
    }
}

/// `value / p` and `value · 2^32 / p` modulo 1 in the low 52 bits, each too low by less than 1.01
/// units, for `value < 2^63`. They follow from `1 / p = 2^−61 + 2^−122 + …`. `shift` is 2^23.
#[inline(always)]
fn fractions(v: Ifma, value: __m512i, shift: __m512i) -> [__m512i; 2] {
    [v.shr(value, 9), v.add_low(v.shr(value, 38), value, shift)]
}

#[inline(always)]
fn halves(v: Ifma, value: __m512i) -> [__m512i; 2] {
    [v.and(value, u32::MAX.into()), v.high(value)]
}

/// Adds `value · other / p` modulo 1 to the low 52 bits of `sum`, given the halves of `value` and
/// the fractions of `other`.
#[inline(always)]
fn add_product(v: Ifma, sum: __m512i, value: [__m512i; 2], other: [__m512i; 2]) -> __m512i {
    v.add_low(v.add_low(sum, value[1], other[1]), value[0], other[0])
}
