//! The binomial distribution, from which nearly every interval comes.
//!
//! Counts are whole numbers held in `f64`, since the trials may number 2^61.

use std::f64::consts::TAU;

/// The chance of at most `x` successes in `n` trials that each succeed with chance `p`.
pub(super) fn at_most(x: f64, n: f64, p: f64) -> f64 {
    if x < 0.0 {
        0.0
    } else if x >= n || p <= 0.0 {
        1.0
    } else if p >= 1.0 {
        0.0
    } else if x < n * p {
        mass(x, n, p) * falling_sum(x, n - x, (1.0 - p) / p)
    } else {
        1.0 - at_least(x + 1.0, n, p)
    }
}

/// The chance of at least `x` successes.
pub(super) fn at_least(x: f64, n: f64, p: f64) -> f64 {
    if x <= 0.0 {
        1.0
    } else if x > n || p <= 0.0 {
        0.0
    } else if p >= 1.0 {
        1.0
    } else if x > n * p {
        mass(x, n, p) * falling_sum(n - x, x, p / (1.0 - p))
    } else {
        1.0 - (mass(x - 1.0, n, p) * falling_sum(x - 1.0, n - x + 1.0, (1.0 - p) / p))
    }
}

/// The chance of `x` or more successes if `upper`, and else of `x` or fewer, with the chance of
/// exactly `x`. It is quicker than the two above, and good to ten digits. `p` is in (0, 1).
pub(super) fn tail_and_mass(x: f64, n: f64, p: f64, upper: bool) -> (f64, f64) {
    let (mut ahead, mut behind, odds) =
        if upper { (n - x, x, p / (1.0 - p)) } else { (x, n - x, (1.0 - p) / p) };
    let (mut sum, mut term) = (1.0, 1.0);
    // Four terms at a time share vector divisions. One ratio is 0, and ends the sum, at the last.
    while term > 1e-11 * sum {
        let [a, b, c, d] =
            [0.0, 1.0, 2.0, 3.0].map(|at| (ahead - at) * odds / (behind + (at + 1.0)));
        sum += term * (a * (1.0 + b) + (a * b) * (c * (1.0 + d)));
        term *= (a * b) * (c * d);
        (ahead, behind) = (ahead - 4.0, behind + 4.0);
    }
    let mass = mass(x, n, p);
    (mass * sum, mass)
}

/// A tail as a multiple of its first term. Each step moves one trial from the `ahead` kind to
/// the `behind` kind, at the given odds; the terms fall because the walk leads away from the mean.
fn falling_sum(mut ahead: f64, mut behind: f64, odds: f64) -> f64 {
    let (mut sum, mut term) = (1.0, 1.0);
    while ahead > 0.0 && term > 1e-13 * sum {
        behind += 1.0;
        term *= ahead * odds / behind;
        ahead -= 1.0;
        sum += term;
    }
    sum
}

/// The chance of exactly `x` successes. Stirling's formula is arranged so that nothing of the
/// size of `n` is ever subtracted, which a difference of log-factorials would do.
fn mass(x: f64, n: f64, p: f64) -> f64 {
    let rest = n - x;
    if x == 0.0 {
        return (n * (-p).ln_1p()).exp();
    }
    if rest == 0.0 {
        return p.powf(n);
    }
    let excess = x - n * p;
    let divergence = x * (x / (n * p)).ln() + rest * (-excess / (n * (1.0 - p))).ln_1p();
    let correction = stirling_error(n) - stirling_error(x) - stirling_error(rest);
    (correction - divergence).exp() * (n / (TAU * x * rest)).sqrt()
}

/// ln n! less Stirling's approximation of it, for n ≥ 1.
fn stirling_error(n: f64) -> f64 {
    if n < 16.0 {
        let factorial: f64 = (1..=n as u32).map(f64::from).product();
        return factorial.ln() - (n * n.ln() - n + 0.5 * (TAU * n).ln());
    }
    let square = n * n;
    (1.0 / 12.0 - (1.0 / 360.0 - (1.0 / 1260.0 - 1.0 / (1680.0 * square)) / square) / square) / n
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(got: f64, want: f64) {
        assert!((got - want).abs() <= 1e-9 * want, "{got} is not {want}");
    }

    #[test]
    fn tails_match_pascals_triangle() {
        for p in [1e-3, 0.125, 0.5, 0.9] {
            let mut row = vec![1.0];
            for n in 1..=80 {
                row.push(0.0);
                for x in (0..=n).rev() {
                    row[x] = row[x] * (1.0 - p) + if x > 0 { row[x - 1] * p } else { 0.0 };
                }
                for x in 0..=n {
                    assert_close(at_most(x as f64, n as f64, p), row[..=x].iter().sum());
                    assert_close(at_least(x as f64, n as f64, p), row[x..].iter().sum());
                }
            }
        }
    }

    #[test]
    fn very_many_trials_give_the_poisson_tail() {
        let three_at_most = (-2.0f64).exp() * (1.0 + 2.0 + 2.0 + 4.0 / 3.0);
        assert_close(at_most(3.0, 2e18, 1e-18), three_at_most);
        assert_close(at_most(1.0, 2e18, 1e-18), (-2.0f64).exp() * 3.0);
    }
}
