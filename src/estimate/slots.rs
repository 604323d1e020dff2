//! Estimates from slots that are filled in rounds, where an item wins at most one slot a round.
//!
//! Such slots vary less than independent ones. Two of them have the same winner, of n items, with
//! chance (1 − s) / n, where s is the chance that they fill in the same round. So a share of k
//! slots has 1 − s · (k − 1) / (n − 1) times the binomial variance. The accuracy study finds that
//! the same factor fits the count.

use super::value::Estimate;

/// That factor, to first order in 1/k, for `load` = n/k above 0. It lies between 1/2 and 1.
#[inline]
fn variance_factor(load: f64, rounds: usize) -> f64 {
    1.0 + (0.5 * load).tanh() / load * (-2.0 * load * rounds as f64).exp_m1()
}

/// The similarity of two sets that agree in `hits` of `k` slots. Their union has roughly `load`
/// items for each slot.
#[inline]
pub(crate) fn share_of_slots(hits: usize, k: usize, rounds: usize, load: f64) -> Estimate {
    Estimate::share(hits, k, variance_factor(load, rounds))
}

/// The size n of a set, from the sum of `k` slots that are each exponential with rate n.
pub(crate) fn distinct_from_slots(k: usize, rounds: usize, exposure: f64) -> Estimate {
    let independent = (k as f64 / variance_factor(1.0 / exposure, rounds)).round();
    Estimate::intensity(independent as usize, exposure * independent / k as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_is_close_to_the_exact_one() {
        let (k, rounds) = (128.0_f64, 8);
        for n in [2, 5, 20, 100, 500, 100_000] {
            // The chances that one round misses a given slot, and misses two.
            let (one, two) = ((1.0 - 1.0 / k).powi(n), (1.0 - 2.0 / k).powi(n));
            let together = (1.0 - 2.0 * one + two) * (1.0 - two.powi(rounds)) / (1.0 - two);
            let exact = 1.0 - together * (k - 1.0) / f64::from(n - 1);
            let ours = variance_factor(f64::from(n) / k, rounds as usize);
            assert!((ours - exact).abs() < 0.01, "{n} items: {ours} is not {exact}");
        }
    }
}
