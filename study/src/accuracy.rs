//! The tables and plots of the estimators, for the study's README and docs/guarantees.md.

use minwise::Accuracy;

use crate::keys::Keys;
use crate::plot::{Plot, Series};
use crate::scenarios::{self, Pair, bottom_k, full, minhash, rarity, scaled, signature, window};
use crate::trial::{Outcome, Scenario};
use crate::{README, Result};

const SEEDS: u64 = 2000;
const LEAST_COVERAGE: f64 = 0.93;
const MOST_WIDTH: f64 = 1.3;

/// Every estimator of sets, at everyday sizes.
fn everyday(keys: Keys) -> Result<Vec<Scenario>> {
    let target = Accuracy::new(0.05, 0.05)?;
    Ok(vec![
        bottom_k("BottomK", 1024, Pair::of_union(100_000), keys),
        rarity("Rarity", 1024, 50_000, keys),
        window("Window", 1024, 10_000, keys),
        scenarios::median("Median", target, 20_000, keys),
        minhash("MinHash", 128, Pair::of_union(2000), keys),
        signature("Signature", 128, Pair::of_union(20_000), keys),
    ])
}

/// Sets of unequal size, sets near k, extreme similarities, and small sketches.
fn awkward() -> Vec<Scenario> {
    let keys = Keys::Consecutive;
    let pair = |a, b, shared| Pair { a, b, shared };
    vec![
        bottom_k("10,000 and 200,000", 1024, pair(10_000, 200_000, 5000), keys).first(5),
        bottom_k("1,000 and 20,000", 1024, pair(1000, 20_000, 500), keys).first(5),
        bottom_k("1,000 and 1,100", 1024, pair(1000, 1100, 700), keys),
        bottom_k("nearly equal", 1024, pair(50_000, 50_000, 49_000), keys).first(1),
        bottom_k("k = 64", 64, Pair::of_union(10_000), keys).first(2),
        minhash("MinHash of 4 items", 128, Pair::of_union(5), keys),
    ]
}

/// The estimates that use every hash below a threshold.
fn many_sets(keys: Keys) -> Vec<Scenario> {
    vec![
        full("Full", 1024, Pair::of_union(50_000), keys),
        scaled("Scaled", [50, 50], Pair::of_union(50_000), keys),
        scenarios::expressions("Expression", 1024, 20_000, keys),
        scenarios::min_count("MinCount", 1024, 20_000, keys),
    ]
}

/// The same for sets of unequal size, and for unequal scales.
fn unequal() -> Vec<Scenario> {
    let keys = Keys::Consecutive;
    let pair = |a, b, shared| Pair { a, b, shared };
    vec![
        full("Full, 10,000 and 200,000", 1024, pair(10_000, 200_000, 5000), keys),
        full("Full, 1,000 and 20,000", 1024, pair(1000, 20_000, 500), keys),
        full("Full, 1,000 and 1,100", 1024, pair(1000, 1100, 700), keys),
        full("Full, nearly equal", 1024, pair(50_000, 50_000, 45_000), keys),
        scaled("Scaled, 2,000 and 200,000", [10, 10], pair(2000, 200_000, 1000), keys),
        scaled("Scales 10 and 100", [10, 100], pair(20_000, 20_000, 15_000), keys),
    ]
}

/// The identity of sequences, from plasmids whose every k-mer is known to genomes with a thin sample.
fn identities() -> Vec<Scenario> {
    let of = |(length, changes, scale)| {
        scenarios::identity(&format!("{length} bases, scale {scale}"), length, changes, scale)
    };
    [
        (3000, 30, 1),
        (3000, 150, 1),
        (3000, 450, 1),
        (10_000, 500, 10),
        (50_000, 250, 100),
        (50_000, 5000, 100),
    ]
    .map(of)
    .into()
}

/// Signatures of sets from far smaller than k to larger.
fn signatures() -> Vec<Scenario> {
    let of = |(k, size)| {
        let name = format!("k = {k}, union of {size}");
        signature(&name, k, Pair::of_union(size), Keys::Consecutive)
    };
    [(128, 5), (128, 20), (128, 100), (128, 500), (1024, 5), (1024, 50), (1024, 1000)]
        .map(of)
        .into()
}

/// Samples so small that an estimate takes only a few values.
fn sparse() -> Vec<Scenario> {
    let keys = Keys::Consecutive;
    let pair = |a, b, shared| Pair { a, b, shared };
    vec![
        bottom_k("500 and 200,000", 1024, pair(500, 200_000, 250), keys).first(4),
        bottom_k("disjoint", 1024, pair(20_000, 20_000, 0), keys).first(1),
        scaled("scale 1,000", [1000; 2], pair(2000, 2000, 1000), keys).first(4),
        bottom_k("k = 3", 3, Pair::of_union(1000), keys).first(2),
    ]
}

fn entropies(k: usize) -> Vec<Scenario> {
    let of = |(graph, walk)| scenarios::entropy(&format!("k = {k}"), k, graph, walk);
    scenarios::walks().map(of).into()
}

fn outcomes(scenarios: Vec<Scenario>, seeds: u64) -> Result<Vec<Outcome>> {
    let each: Result<Vec<_>> = scenarios.iter().map(|scenario| scenario.run(seeds)).collect();
    Ok(each?.into_iter().flatten().collect())
}

/// Counts have relative errors; shares and entropies have absolute ones.
fn row(outcome: &Outcome) -> Vec<String> {
    let Outcome { name, truth, bias, error, coverage, width, .. } = outcome;
    let mut row = vec![name.clone()];
    row.extend(if truth.fract() == 0.0 && *truth > 1.0 {
        let [bias, error] = [bias, error].map(|it| 100.0 * it / truth);
        [format!("{truth}"), format!("{bias:+.2}%"), format!("{error:.2}%")]
    } else {
        [format!("{truth:.4}"), format!("{bias:+.4}"), format!("{error:.4}")]
    });
    row.push(format!("{:.1}%", 100.0 * coverage));
    row.push(width.map_or("–".into(), |width| format!("{width:.2}")));
    row
}

/// The targets that the tables miss.
#[derive(Default)]
struct Misses(Vec<String>);

impl Misses {
    fn publish(&mut self, marker: &str, outcomes: &[Outcome], most_width: f64) -> Result {
        let misses = |it: &&Outcome| it.coverage < LEAST_COVERAGE || it.width > Some(most_width);
        self.0.extend(outcomes.iter().filter(misses).map(|it| it.name.clone()));
        let head = ["Estimate", "Truth", "Bias", "RMS error", "Coverage", "Width"];
        let table = peers::table(&head, &Vec::from_iter(outcomes.iter().map(row)));
        // The manual has the summary of every estimator, and the study's README has the rest.
        let page = if marker == "estimators" { "docs/guarantees.md" } else { README };
        Ok(peers::publish(page, marker, &table)?)
    }

    fn finish(self) -> Result {
        match &self.0[..] {
            [] => Ok(()),
            names => Err(format!("these miss a target: {}", names.join("; ")).into()),
        }
    }
}

/// The worse in each row. `before` may be empty.
fn worse(before: Vec<Outcome>, these: Vec<Outcome>) -> Vec<Outcome> {
    let mut before = before.into_iter();
    these.into_iter().map(|it| before.next().into_iter().fold(it, Outcome::worst)).collect()
}

/// The full estimator, scaled sketches, expressions and least counts.
pub fn sets() -> Result {
    let (mut misses, mut worst, mut rows) = (Misses::default(), Vec::new(), Vec::new());
    for keys in Keys::ALL {
        worst = worse(worst, outcomes(many_sets(keys), SEEDS)?);
    }
    misses.publish("sets", &worst, MOST_WIDTH)?;
    misses.publish("unequal", &outcomes(unequal(), SEEDS)?, MOST_WIDTH)?;
    for (a, b, shared) in
        [(10_000, 10_000, 1000), (10_000, 10_000, 9000), (5000, 50_000, 500), (5000, 50_000, 4500)]
    {
        let pair = Pair { a, b, shared };
        let outcomes = scenarios::intersections(1024, pair, Keys::Consecutive).run(SEEDS)?;
        let mut row = vec![format!("{a} and {b}"), shared.to_string()];
        row.extend(outcomes.iter().map(|it| format!("{:.2}%", 100.0 * it.error / it.truth)));
        // The two share their hashes, so chance moves the ratio by far less than this.
        if outcomes[1].error > 1.01 * outcomes[2].error {
            misses.0.push(format!("{} beside Theta", row[0]));
        }
        rows.push(row);
    }
    let head = ["Sets", "Shared", "Union estimator", "Full estimator", "Theta's rule"];
    peers::publish(README, "theta", &peers::table(&head, &rows))?;
    misses.finish()
}

/// The identity of sequences.
pub fn ani() -> Result {
    let mut misses = Misses::default();
    misses.publish("ani", &outcomes(identities(), SEEDS)?, MOST_WIDTH)?;
    misses.finish()
}

/// Every estimator on every kind of key.
pub fn estimators() -> Result {
    let mut misses = Misses::default();
    let (mut worst, mut by_keys) = (Vec::new(), Vec::new());
    for keys in Keys::ALL {
        let these = outcomes(everyday(keys)?, SEEDS)?;
        let named = |it: &Outcome| Outcome { name: it.name.replace("BottomK", keys.name()), ..*it };
        by_keys.extend(these[..2].iter().map(named));
        worst = worse(worst, these);
    }
    misses.publish("estimators", &worst, MOST_WIDTH)?;
    misses.publish("keys", &by_keys, MOST_WIDTH)?;
    misses.finish()
}

/// Awkward sizes, and graphs.
pub fn edges() -> Result {
    let mut misses = Misses::default();
    misses.publish("awkward", &outcomes(awkward(), SEEDS)?, MOST_WIDTH)?;
    misses.publish("sparse", &outcomes(sparse(), SEEDS)?, f64::INFINITY)?;
    misses.publish("signatures", &outcomes(signatures(), SEEDS)?, MOST_WIDTH)?;
    let walks = [64, 1024].into_iter().flat_map(entropies).collect();
    misses.publish("entropy", &outcomes(walks, SEEDS)?, MOST_WIDTH)?;
    misses.finish()
}

/// The plots have nowhere to go without `--write`.
pub fn plots() -> Result {
    if peers::writes() {
        error_plot()?;
        coverage_plot()?;
    }
    Ok(())
}

/// Whether the median of groups keeps within ε.
pub fn promises() -> Result {
    let (mut misses, mut rows) = (Misses::default(), Vec::new());
    for (epsilon, failure) in [(0.1, 0.05), (0.1, 0.001), (0.05, 0.01)] {
        let target = Accuracy::new(epsilon, failure)?;
        let mut row = vec![format!("ε = {epsilon}, τ = {failure}")];
        row.push(format!("{} × {}", target.groups(), target.group_k()));
        for scenario in [scenarios::median, scenarios::median_window] {
            let outcomes = scenario("Median", target, 5000, Keys::Outliers).run(SEEDS)?;
            let largest = outcomes[0].largest_error.max(outcomes[2].largest_error);
            if largest > epsilon || outcomes.iter().any(|it| it.coverage < LEAST_COVERAGE) {
                misses.0.push(row[0].clone());
            }
            row.push(format!("{largest:.4}"));
        }
        rows.push(row);
    }
    let head = ["Target", "Groups × k", "Largest error, stream", "Largest error, window"];
    peers::publish(README, "median", &peers::table(&head, &rows))?;
    misses.finish()
}

/// One series for each question, with a point for each `x`.
fn sweep(
    xs: impl Iterator<Item = u64>,
    scenarios: impl Fn(u64) -> Vec<Scenario>,
    y: impl Fn(u64, &Outcome) -> (f64, f64),
) -> Result<Vec<Series>> {
    let mut series = Vec::<Series>::new();
    for x in xs {
        for (at, outcome) in outcomes(scenarios(x), SEEDS)?.iter().enumerate() {
            if at == series.len() {
                series.push(Series { name: outcome.name.clone(), points: Vec::new() });
            }
            let (y, bar) = y(x, outcome);
            series[at].points.push((x as f64, y, bar));
        }
    }
    Ok(series)
}

fn error_plot() -> Result {
    let scenarios = |k| {
        let (k, keys) = (k as usize, Keys::Consecutive);
        vec![
            bottom_k("BottomK", k, Pair::of_union(200_000), keys).first(2),
            rarity("Rarity", k, 100_000, keys).first(1),
            minhash("MinHash", k, Pair::of_union(200), keys),
            signature("Signature", k, Pair::of_union(200_000), keys),
        ]
    };
    let series = sweep((4..=12).map(|power| 1 << power), scenarios, |k, it| {
        let unit = if it.truth > 1.0 { it.truth } else { (it.truth * (1.0 - it.truth)).sqrt() };
        let scaled = it.error / unit * (k as f64).sqrt();
        (scaled, 1.96 * scaled / (2.0 * SEEDS as f64).sqrt())
    })?;
    let (title, y_label) = ("Error against 1/√k", "RMS error ÷ theory");
    Plot { title, x_label: "k", y_label, y_range: 0.8..1.25, series: &series }.publish("error.svg")
}

fn coverage_plot() -> Result {
    let scenarios = |size| vec![bottom_k("BottomK", 256, Pair::of_union(size), Keys::Outliers)];
    let series =
        sweep((8..=17).map(|power| 1 << power), scenarios, |_, it| (100.0 * it.coverage, 0.0))?;
    let title = "How often the 95% interval holds the truth, at k = 256";
    let (x_label, y_label) = ("size of the union", "coverage, %");
    Plot { title, x_label, y_label, y_range: 92.0..100.5, series: &series }.publish("coverage.svg")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With 300 seeds each bound is over 4.5 standard errors from what a sound estimator gives, so
    /// the two hundred or so rows would raise a false alarm for under 1% of the choices of seeds.
    fn check(scenarios: Vec<Scenario>) {
        for it in outcomes(scenarios, 300).unwrap() {
            assert!(it.coverage >= 0.885 && it.width < Some(1.7), "{:?}", row(&it));
            assert!(it.bias.abs() <= 0.4 * it.error + 1e-9, "{:?}", row(&it));
        }
    }

    #[test]
    fn intervals_hold_on_every_kind_of_key() {
        Keys::ALL.into_iter().for_each(|keys| check(everyday(keys).unwrap()));
    }

    #[test]
    fn intervals_hold_on_awkward_sets_and_on_graphs() {
        check(awkward());
        check(signatures());
        check(entropies(256));
    }

    #[test]
    fn intervals_hold_below_a_threshold() {
        check(many_sets(Keys::Outliers));
        check(unequal());
    }

    #[test]
    fn intervals_hold_the_identity_of_sequences() {
        check(identities());
    }

    #[test]
    fn intervals_hold_with_hardly_a_sample() {
        assert!(outcomes(sparse(), 300).unwrap().iter().all(|it| it.coverage >= 0.885));
    }
}
