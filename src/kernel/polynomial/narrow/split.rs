//! Splitting a slice into the runs that are narrow and the stretches between them.

use super::range::{FindRun, GROUP, Run};
use super::shifted::{Shifted, shift};
use crate::field;
use crate::kernel::isa::Backend;
use crate::kernel::polynomial::Kernel;

/// The longest run, as a multiple of the shortest. For 8 coefficients it is 1,920 keys, which are
/// whole blocks of every instruction set and stay in the first-level cache.
const LONGEST_RUN: usize = 8;
/// Where no run starts, so many keys are taken as wide: at first, and at most.
const FIRST_SKIP: usize = 8 * GROUP;
const LONGEST_SKIP: usize = 256 * GROUP;

/// No instruction set has offsets this large.
const WIDEST_SPAN: u64 = 1 << 42;

/// Some keys, and the function's form for them if they are narrow.
pub(in crate::kernel::polynomial) struct Part<'a> {
    pub keys: &'a [u64],
    pub narrow: Option<Shifted<'a>>,
}

pub(in crate::kernel::polynomial) struct Splitter<'a> {
    function: &'a Kernel<'a>,
    keys: &'a [u64],
    /// Where the current part ends, and whether it is narrow.
    end: usize,
    is_narrow: bool,
    /// The length of the next wide part. It grows while the search for runs fails.
    skip: usize,
    /// The fields of [`Shifted`] for the last narrow part. There are no coefficients before it.
    base: u64,
    reach: u64,
    coefficients: Vec<u64>,
}

impl<'a> Splitter<'a> {
    /// `None` if no run of these keys could repay the search.
    #[inline]
    pub(in crate::kernel::polynomial) fn new(
        function: &'a Kernel<'a>,
        keys: &'a [u64],
    ) -> Option<Self> {
        // A 64-bit multiplier takes as long over an offset as over an element.
        let is_scalar = function.engine.backend() == Backend::Scalar;
        if keys.len() < shortest_run(function) || function.buckets.is_some() || is_scalar {
            return None;
        }
        let (is_narrow, skip, coefficients) = (false, FIRST_SKIP, Vec::new());
        Some(Self { function, keys, end: 0, is_narrow, skip, base: 0, reach: 0, coefficients })
    }

    /// The keys from index `first` to the end of their part. `first` must not fall between calls.
    #[inline]
    pub(in crate::kernel::polynomial) fn part_from(&mut self, first: usize) -> Part<'_> {
        if first >= self.end {
            self.end = first + self.start_part(&self.keys[first..]);
        }
        let narrow =
            Shifted { base: self.base, reach: self.reach, coefficients: &self.coefficients };
        Part { keys: &self.keys[first..self.end], narrow: self.is_narrow.then_some(narrow) }
    }

    /// Returns the length of the part at the start of `keys`.
    fn start_part(&mut self, keys: &[u64]) -> usize {
        let shortest = shortest_run(self.function);
        self.is_narrow = false;
        if keys.len() < shortest {
            return keys.len();
        }
        let Some(run) = self.find_run(keys, shortest) else {
            let skip = self.skip;
            self.skip = LONGEST_SKIP.min(4 * skip);
            return keys.len().min(skip);
        };
        self.move_base(&run);
        (self.is_narrow, self.skip, self.reach) = (true, FIRST_SKIP, run.high - self.base);
        run.len
    }

    /// The run at the start of at least `shortest` keys, if it is long enough.
    fn find_run(&self, keys: &[u64], shortest: usize) -> Option<Run> {
        // Two keys are enough to turn away hashes and other random words.
        if keys[0].abs_diff(keys[shortest - 1]) >= WIDEST_SPAN {
            return None;
        }
        // No run leaves behind a rest that is too short to be another.
        let longest = LONGEST_RUN * shortest.next_multiple_of(GROUP);
        let most = if keys.len() < longest + shortest { keys.len() } else { longest };
        // A run that an outlier ends must also repay starting the general kernel again.
        let pays = |run: &Run| run.len == most || run.len >= 2 * shortest;
        Some(self.function.engine.run(FindRun(&keys[..most]))).filter(pays)
    }

    /// Shifts the polynomial to a base that suits the run, unless the last one does.
    fn move_base(&mut self, &Run { low, high, offsets, .. }: &Run) {
        // The filter's estimate is the better for small offsets, so the span is not all used.
        let span = offsets.span.min((2 * (high - low)).max(1 << 31));
        let suits = |base: u64| base <= low && high - base < span && base >> 60 == low >> 60;
        if !self.coefficients.is_empty() && suits(self.base) {
            return;
        }
        // There is as much room below the run as above it, for the runs that follow.
        let room = (span - 1 - (high - low)) / 2;
        self.base = if suits(0) { 0 } else { low - room.min(low % (1 << 60)) };
        let origin = field::element(self.base, field::spread(self.function.r));
        self.function.coefficients.clone_into(&mut self.coefficients);
        shift(&mut self.coefficients, origin, offsets.shift);
    }
}

/// Fewer keys do not repay shifting the polynomial, which takes a product for each pair of terms.
#[inline]
fn shortest_run(function: &Kernel<'_>) -> usize {
    128 + 14 * function.coefficients.len()
}
