//! Where a binomial tail takes a given value, from about one evaluation of the tail.
//!
//! The ends of an interval are defined by a bisection, which asks some twenty times whether a point
//! is inside. A bracket from here answers nearly all of those questions at no cost, and with the
//! same result. It starts from Cornish and Fisher's quantile, and inverts the tail's Taylor series.

use std::ops::Range;

use super::binomial::tail_and_mass;

/// Holds every possible root.
const ANYWHERE: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;
/// With more successes, or a smaller tail, rounding could pass the slack.
const MOST_HITS: f64 = 1e5;
const LEAST_TAIL: f64 = 1e-6;
/// For rounding, and for the terms that a sum leaves out: a part of a standard deviation.
const SLACK: f64 = 3e-9;
const TRIES: usize = 6;

/// Holds the p at which `hits` ≥ 1 or more successes in `draws` trials have chance `tail`.
pub(super) fn chance(hits: f64, draws: f64, tail: f64) -> Range<f64> {
    if hits > MOST_HITS || tail < LEAST_TAIL {
        return ANYWHERE;
    }
    // That p is a quantile of the beta distribution with parameters `hits` and `misses + 1`.
    let (misses, mean) = (draws - hits, hits / (draws + 1.0));
    let deviation = (mean * (1.0 - mean) / (draws + 2.0)).sqrt();
    let skew = 2.0 * (1.0 - 2.0 * mean) / (draws + 3.0);
    let z = normal_quantile(tail);
    let mut p = (mean - z * deviation + (z * z - 1.0) / 6.0 * skew).max(0.02 * mean);
    for _ in 0..TRIES {
        if !(0.0 < p && p < 1.0) {
            break;
        }
        let (found, mass) = tail_and_mass(hits, draws, p, true);
        let (up, down) = (1.0 / p, 1.0 / (1.0 - p));
        let (step, doubt) = Density {
            value: mass * hits * up,
            slope: (hits - 1.0) * up - misses * down,
            bend: -(hits - 1.0) * up * up - misses * down * down,
            nearness: up + down,
        }
        .step(tail - found);
        p += step;
        if doubt < 10.0 * SLACK * deviation {
            return around(p, doubt + SLACK * deviation);
        }
    }
    ANYWHERE
}

/// Holds the number of trials, each of chance `rate`, at which `hits` ≥ 1 or more successes have
/// chance `tail`; or, unless `at_least`, at which fewer successes have that chance.
pub(super) fn trials(hits: f64, rate: f64, tail: f64, at_least: bool) -> Range<f64> {
    if hits > MOST_HITS || tail < LEAST_TAIL {
        return ANYWHERE;
    }
    // That number is a quantile of the wait for the last hit, which is negative binomial.
    let (mean, deviation) = (hits / rate, (hits * (1.0 - rate)).sqrt() / rate);
    let z = if at_least { -normal_quantile(tail) } else { normal_quantile(tail) };
    let guess = mean + z * deviation + (z * z - 1.0) / 6.0 * (2.0 - rate) / rate - 0.5;
    let mut n = guess.max(0.02 * mean);
    for _ in 0..TRIES {
        n = (n + 0.5) as u64 as f64;
        if !(hits < n && rate < 1.0) {
            break;
        }
        let (found, mass) = tail_and_mass(hits - f64::from(!at_least), n, rate, at_least);
        let rest = n - hits + 1.0;
        // From n to n + 1 trials, the chance of `hits` or more rises by this.
        let rise = if at_least { mass * hits * (1.0 - rate) / rest } else { mass * rate };
        let slope = ((hits - 1.0 - n * rate) / rest).ln_1p();
        let bend = -(hits - 1.0) / (n * rest);
        let density =
            Density { value: rise * (1.0 - 0.5 * slope), slope, bend, nearness: 1.0 / rest };
        let (step, doubt) = density.step(if at_least { tail - found } else { found - tail });
        n += step;
        // The rises were taken for a smooth curve.
        let doubt = doubt + step.abs() * density.pace().powi(2);
        if doubt < (10.0 * SLACK * deviation).max(0.05) || step.abs() < 0.5 {
            return around(n, doubt + SLACK * deviation);
        }
    }
    ANYWHERE
}

fn around(middle: f64, radius: f64) -> Range<f64> {
    if (middle + radius).is_finite() { middle - radius..middle + radius } else { ANYWHERE }
}

/// The derivative of a tail at one point.
struct Density {
    value: f64,
    /// The first two derivatives of its logarithm.
    slope: f64,
    bend: f64,
    /// One over the distance to the end of its domain.
    nearness: f64,
}

impl Density {
    /// One over a distance within which it changes little.
    fn pace(&self) -> f64 {
        self.slope.abs() + (-self.bend).sqrt() + self.nearness
    }

    /// How far to go for the tail to rise by `gap`, and a bound on the error of that.
    fn step(&self, gap: f64) -> (f64, f64) {
        let (t, slope) = (gap / self.value, self.slope);
        let reach = t.abs() * self.pace();
        if reach > 0.5 {
            return (t / reach.max(1.0), f64::INFINITY);
        }
        let step = t * (1.0 - t * (slope / 2.0 - t * (2.0 * slope * slope - self.bend) / 6.0));
        // The next term is t⁴ · (6·slope³ − 7·slope·bend + bend′) / 24: under half of this.
        (step, t.abs() * reach.powi(3))
    }
}

/// Nearly the z that a standard normal value passes with chance `tail` ≤ 1/2, as in Abramowitz and
/// Stegun's 26.2.23. The usual tail has its own, so that one evaluation is enough.
fn normal_quantile(tail: f64) -> f64 {
    if (tail - 0.025).abs() < 1e-9 {
        return 1.959_963_985;
    }
    let t = (-2.0 * tail.ln()).sqrt();
    let above = 2.515_517 + t * (0.802_853 + t * 0.010_328);
    t - above / (1.0 + t * (1.432_788 + t * (0.189_269 + t * 0.001_308)))
}
