//! Finding how many keys lie close together.

use crate::kernel::isa::{Job, Lanes, Offsets, Simd, thrice};

/// Keys whose range is found at a time.
pub(super) const GROUP: usize = 240;

/// The first `len` keys have the same top four bits, and lie from `low` to `high`, which differ by
/// less than the span of `offsets`.
pub(in crate::kernel::polynomial) struct Run {
    pub len: usize,
    pub low: u64,
    pub high: u64,
    pub offsets: Offsets,
}

/// Finds the run at the start of at least 32 keys. It is whole groups, or all of the keys.
/// A group is left out too if one of the seven keys after it does not belong.
pub(in crate::kernel::polynomial) struct FindRun<'a>(pub &'a [u64]);

impl Job for FindRun<'_> {
    type Output = Run;

    #[inline(always)]
    fn run<One: Lanes, Block: Lanes>(self, one: One, _: Block) -> Run {
        let (keys, offsets, lanes, width) = (self.0, Block::NARROW, thrice(one), 3 * One::WIDTH);
        let mut run = Run { len: 0, low: keys[0], high: keys[0], offsets };
        // Bounds are taken of the distance above this. Where the span is 2^31, that distance is
        // below 2^32 for every key of a run, so the bounds are exact.
        let origin = keys[0].saturating_sub(offsets.span).max(keys[0] >> 60 << 60);
        // Keys from this distance on have other top bits, as do any that have wrapped.
        let boundary = (1 << 60) - origin % (1 << 60);
        let mut lows = lanes.sub(lanes.load(keys), lanes.splat(origin));
        let mut highs = lows;
        // Loads that straddle cache lines take twice as long, so each group is read a few keys late.
        let late = (keys.as_ptr().addr() / 8).wrapping_neg() % One::WIDTH;
        while run.len < keys.len() {
            let group = &keys[keys.len().min(run.len + late)..];
            for some in group[..group.len().min(GROUP)].chunks_exact(width) {
                let words = lanes.sub(lanes.load(some), lanes.splat(origin));
                (lows, highs) = (lanes.lower_bound(lows, words), lanes.upper_bound(highs, words));
            }
            if group.len() < GROUP {
                let words = lanes.sub(lanes.load(&keys[keys.len() - width..]), lanes.splat(origin));
                (lows, highs) = (lanes.lower_bound(lows, words), lanes.upper_bound(highs, words));
            }
            let (mut low, mut high) = ([0; 8], [0; 8]);
            one.store(one.lower_bound(one.lower_bound(lows.0.0, lows.0.1), lows.1), &mut low);
            one.store(one.upper_bound(one.upper_bound(highs.0.0, highs.0.1), highs.1), &mut high);
            let (mut least, mut most) = (low[0], high[0]);
            for lane in 1..One::WIDTH {
                (least, most) = (least.min(low[lane]), most.max(high[lane]));
            }
            if most - least >= offsets.span || most >= boundary {
                break;
            }
            let len = keys.len().min(run.len + GROUP);
            run = Run { len, low: origin + least, high: origin + most, offsets };
        }
        run
    }
}
