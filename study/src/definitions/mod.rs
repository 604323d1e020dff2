//! Measures the min-wise definitions themselves, family by family, for the study's README.

mod event;

use minwise::{BottomK, HashFunction, PolyHash, TwoLevelHash};
use peers::random_keys;
use rayon::prelude::*;

use crate::plot::{Plot, Series};
use crate::{README, Result};
use event::Event;

/// The independence of each polynomial family; the two-level family comes after them.
const INDEPENDENCES: [usize; 5] = [2, 3, 4, 8, 16];
const FAMILIES: usize = INDEPENDENCES.len() + 1;

/// The half-width of a 95% interval, in standard errors.
const BAR: f64 = 1.96;
/// The sizes of the first events' sets: consecutive keys, and an outlier that is to be least.
const OUTLIER_SETS: [u64; 3] = [16, 128, 1024];

/// Far from the consecutive keys, and no simple multiple of any.
const OUTLIER: u64 = 0x0B5A_D4EC_EDA1_CE2A;

fn function(family: usize, seed: u64) -> HashFunction {
    match INDEPENDENCES.get(family) {
        Some(&it) => HashFunction::clone(&PolyHash::with_independence(seed, it).expect("in range")),
        None => HashFunction::clone(&TwoLevelHash::new(seed)),
    }
}

/// The events, each with the first three cells of its row.
fn events() -> Vec<([String; 3], Event)> {
    let mut events = Vec::new();
    let mut add = |keys: Vec<u64>, set: &str, chosen, k, which: &str| {
        let what = match (chosen, k) {
            (1, 1) => "is the minimum".to_owned(),
            _ if chosen == k => format!("are the bottom {k}"),
            _ => format!("are within the bottom {k}"),
        };
        let cells = [format!("{} {set}", keys.len()), which.to_owned(), what];
        events.push((cells, Event { keys, chosen, k }));
    };
    let with_outlier = |count: u64| [OUTLIER].into_iter().chain(0..count - 1).collect();
    for count in OUTLIER_SETS {
        add(with_outlier(count), "with outlier", 1, 1, "the outlier");
    }
    add((64..128).chain(0..64).collect(), "consecutive", 1, 1, "key 64");
    add(random_keys(0, 128), "random", 1, 1, "one key");
    add((0..16).collect(), "consecutive", 3, 3, "0, 1, 2");
    add(with_outlier(16), "with outlier", 3, 3, "the outlier, 0, 1");
    add(random_keys(0, 16), "random", 3, 3, "three keys");
    for (count, k) in [(64, 8), (256, 64)] {
        add((0..count).collect(), "consecutive", 2, k, "0, 1");
        add(with_outlier(count), "with outlier", 2, k, "the outlier, 0");
    }
    add(random_keys(0, 64), "random", 2, 8, "two keys");
    events
}

/// The mean of some independent trials.
#[derive(Clone, Copy, Debug)]
struct Mean {
    value: f64,
    standard_error: f64,
}

/// The mean of each figure that `trial` gives for the seeds below `seeds`, a multiple of 64.
/// Sums are taken in a fixed order, so the result does not depend on the threads.
fn means(seeds: u64, trial: impl Fn(u64) -> Vec<f64> + Sync) -> Vec<Mean> {
    let add = |mut sums: Vec<[f64; 2]>, terms: Vec<[f64; 2]>| {
        sums.resize(terms.len(), [0.0; 2]);
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = [sum[0] + term[0], sum[1] + term[1]];
        }
        sums
    };
    let powers = |seed| trial(seed).into_iter().map(|it| [it, it * it]).collect();
    let part = |nth: u64| (nth..seeds).step_by(64).map(powers).fold(Vec::new(), add);
    let parts: Vec<_> = (0..64).into_par_iter().map(part).collect();
    let count = seeds as f64;
    let mean = |[sum, squares]: [f64; 2]| Mean {
        value: sum / count,
        standard_error: ((squares - sum * sum / count).max(0.0) / (count - 1.0) / count).sqrt(),
    };
    parts.into_iter().fold(Vec::new(), add).into_iter().map(mean).collect()
}

/// For each event, its probability in this family over the ideal.
fn ratios(family: usize, seeds: u64) -> Vec<Mean> {
    let events = events();
    means(seeds, |seed| {
        let hash = function(family, seed);
        events.iter().map(|(_, it)| it.chance(hash.hash_slice(&it.keys)) / it.ideal()).collect()
    })
}

/// For the bottom-256 Jaccard of `shared` and `shared ∪ rest`: the error, its square, and whether
/// the 95% interval holds the truth.
fn jaccard_errors(family: usize, seeds: u64, shared: &[u64], rest: &[u64]) -> Vec<Mean> {
    let truth = shared.len() as f64 / (shared.len() + rest.len()) as f64;
    means(seeds, |seed| {
        let mut a = BottomK::new(256, &function(family, seed)).expect("in range");
        a.insert_slice(shared);
        let mut b = a.clone();
        b.insert_slice(rest);
        let estimate = a.jaccard(&b).expect("one function");
        let error = estimate.value() - truth;
        vec![error, error * error, f64::from((estimate.low()..=estimate.high()).contains(&truth))]
    })
}

/// Publishes a table of some leading columns, and then one for each family.
fn publish(marker: &str, leading: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Result {
    let families = INDEPENDENCES.map(|it| format!("{it}-wise"));
    let head = leading.iter().copied().chain(families.iter().map(String::as_str));
    let table = peers::table(&Vec::from_iter(head.chain(["two-level"])), &Vec::from_iter(rows));
    Ok(peers::publish(README, marker, &table)?)
}

fn bias_plot(columns: &[Vec<Mean>]) -> Result {
    let line = |(at, count)| {
        let point = |(&independence, column): (&usize, &Vec<Mean>)| {
            let Mean { value, standard_error } = column[at];
            (independence as f64, value, BAR * standard_error)
        };
        let points = INDEPENDENCES.iter().zip(columns).map(point).collect();
        Series { name: format!("{count} keys"), points }
    };
    let plot = Plot {
        title: "How often an outlier among consecutive keys is the minimum",
        x_label: "independence",
        y_label: "probability over the ideal",
        y_range: 0.8..2.6,
        series: &Vec::from_iter(OUTLIER_SETS.into_iter().enumerate().map(line)),
    };
    plot.publish("outlier-bias.svg")
}

fn bias_table(columns: &[Vec<Mean>]) -> Result {
    let cell = |Mean { value, standard_error }| {
        let mark = if (value - 1.0_f64).abs() > 4.0 * standard_error { "**" } else { "" };
        format!("{mark}{value:.3}{mark} ± {:.3}", BAR * standard_error)
    };
    let rows = events().into_iter().enumerate().map(|(at, (cells, _))| {
        cells.into_iter().chain(columns.iter().map(|column| cell(column[at]))).collect()
    });
    publish("definitions", &["Set", "Keys", "Event"], rows)
}

/// What each family does to bottom-k's similarity.
pub fn pairwise() -> Result {
    let (block, random) = (Vec::from_iter(0..10_000), random_keys(0, 10_000));
    let sets = [
        ("random", &random[..2000], &random[2000..]),
        ("consecutive", &block[..2000], &block[2000..]),
        ("outliers shared", &random[..2000], &block[2000..]),
    ];
    let rows = sets.into_iter().flat_map(|(name, shared, rest)| {
        let mut rows =
            ["bias", "RMS error", "interval holds"].map(|it| vec![name.into(), it.into()]);
        for family in 0..FAMILIES {
            let means = jaccard_errors(family, 1 << 15, shared, rest);
            rows[0].push(format!("{:+.4} ± {:.4}", means[0].value, BAR * means[0].standard_error));
            rows[1].push(format!("{:.4}", means[1].value.sqrt()));
            rows[2].push(format!("{:.1}%", 100.0 * means[2].value));
        }
        rows
    });
    publish("pairwise", &["Keys", "Figure"], rows)
}

/// The probability of each event in each family, against the ideal.
pub fn definitions() -> Result {
    let columns = Vec::from_iter((0..FAMILIES).map(|family| ratios(family, 1 << 20)));
    bias_table(&columns)?;
    bias_plot(&columns)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEEDS: u64 = 1 << 14;

    #[test]
    fn pairwise_hashing_favours_the_outlier_more_as_the_set_grows() {
        let ratios = ratios(0, SEEDS);
        let mut floor = 1.0;
        for ratio in &ratios[..OUTLIER_SETS.len()] {
            assert!(ratio.value - 4.0 * ratio.standard_error > floor, "{ratios:?}");
            floor = ratio.value;
        }
    }

    /// 39 comparisons at 4.5 standard errors: unbiased families fail once in 3,000 sets of seeds.
    #[test]
    fn no_bias_shows_from_8_wise_up() {
        for family in 3..FAMILIES {
            for (ratio, (cells, _)) in ratios(family, SEEDS).into_iter().zip(events()) {
                let context = format!("family {family}, {cells:?}: {ratio:?}");
                assert!(ratio.standard_error < 0.1, "{context}");
                assert!((ratio.value - 1.0).abs() < 4.5 * ratio.standard_error, "{context}");
            }
        }
    }
}
