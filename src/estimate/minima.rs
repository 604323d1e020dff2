//! The distinct count from the minima of independent functions.

use super::sample::rate;
use super::value::Estimate;
use crate::field::P;

/// One over the mean minimum, less one. No minima is an empty set.
///
/// For n items, −ln(1 − minimum) is exponential with rate n. The k of them are then the waits
/// between arrivals of a Poisson process, which gives an exact interval for n.
pub(crate) fn distinct_from_minima(minima: &[u64]) -> Estimate {
    if minima.is_empty() {
        return Estimate::exact(0.0);
    }
    let fractions = minima.iter().map(|&minimum| rate(minimum, P).min(1.0 - f64::EPSILON));
    let count = (minima.len() as f64 / fractions.clone().sum::<f64>() - 1.0).max(1.0);
    let wait: f64 = fractions.map(|fraction| -(-fraction).ln_1p()).sum();
    Estimate::intensity(minima.len(), wait).valued(count)
}
