//! Keeping spilled vectors within their cache lines.

/// Aligns the calling function's frame to 64 bytes. The compiler does not do so for spills alone,
/// and then half of the 32-byte ones, or all of the 64-byte ones, may straddle two lines.
#[inline(always)]
pub(crate) fn align_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code)] u8);
    std::hint::black_box(&mut Line(0));
}
