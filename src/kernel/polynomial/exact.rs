//! Every key's exact hash, by the most specific form of its function.

use super::bucket::{BUCKETS, Bucket};
use super::filter::{Filter, Map, Progress, Survivors};
use super::horner::Polynomial;
use super::transpose::{Scratch, Shuffles};
use super::two_level::TwoLevel;
use crate::field;
use crate::kernel::isa::{Backend, Engine, run_scalar};

/// A `Kernel` without its screen.
#[derive(Clone, Copy)]
pub(super) struct Exact<'a> {
    pub engine: Engine,
    pub r: u64,
    pub coefficients: &'a [u64],
    pub buckets: Option<&'a [Bucket; BUCKETS]>,
}

/// Runs `$job` with `$function` bound to the most specific form of the function.
macro_rules! run {
    ($exact:expr, |$function:ident| $job:expr) => {{
        let Exact { engine, r, coefficients, buckets } = $exact;
        let spread = field::spread(r);
        let eight = <[u64; 8]>::try_from(coefficients);
        if let (Some(buckets), Ok(coefficients)) = (buckets, eight) {
            let (shuffles, scratch) = (Shuffles::of(engine), &mut Scratch::new());
            let $function = TwoLevel { spread, coefficients, buckets, shuffles, scratch };
            engine.run($job)
        } else if let (Backend::Scalar, Ok(coefficients)) = (engine.backend(), eight) {
            // Only this path gains from an unrolled loop.
            let $function = Polynomial { spread, coefficients };
            run_scalar($job)
        } else if let Ok(coefficients) = <[u64; 2]>::try_from(coefficients) {
            let $function = Polynomial { spread, coefficients };
            engine.run($job)
        } else {
            let $function = Polynomial { spread, coefficients };
            engine.run($job)
        }
    }};
}

impl Exact<'_> {
    pub(super) fn map(self, keys: &[u64], hashes: &mut [u64]) {
        run!(self, |function| Map { function, keys, hashes })
    }

    pub(super) fn filter(self, keys: &[u64], limit: u64, out: Survivors<'_>) -> Progress {
        run!(self, |function| Filter { function, keys, limit, out })
    }
}
