//! The estimator that uses every hash below the lesser threshold.

use minwise::{AnySketch, BottomK, Comparison, Estimate, Estimator, PolyHash, Result, Scaled};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{common, filled, functions, hashes, keys};

fn answers(c: Comparison) -> [Estimate; 7] {
    let sizes = [c.union_size(), c.intersection_size(), c.a_minus_b(), c.b_minus_a()];
    [c.jaccard(), c.a_in_b(), c.b_in_a(), sizes[0], sizes[1], sizes[2], sizes[3]]
}

proptest! {
    #![proptest_config(common::seeded(200))]

    #[test]
    fn answers_are_symmetric_agree_and_count_the_right_hashes(
        sets in vec((vec(0..120u64, 0..200), 1..90usize, any::<bool>()), 2),
    ) {
        for hash in functions() {
            let keys = [0, 1].map(|at| keys(&hash, sets[at].0.iter().copied()));
            let [a, b] = [0, 1].map(|at| -> AnySketch {
                match sets[at] {
                    (_, k, false) => filled(&BottomK::new(k, &hash).unwrap(), &keys[at]).into(),
                    (_, k, true) => {
                        filled(&Scaled::new(1 + k as u64 / 8, &hash).unwrap(), &keys[at]).into()
                    }
                }
            });
            let forth = answers(a.compare_with(&b, Estimator::Full)?);
            let back = answers(b.compare_with(&a, Estimator::Full)?);
            prop_assert_eq!(forth, [0, 2, 1, 3, 4, 6, 5].map(|at| back[at]));
            prop_assert!(forth.iter().all(|it| 0.0 <= it.low() && it.high() < 1e9), "{forth:?}");

            let [jaccard, a_in_b, _, union, both, only_a, only_b] = forth.map(|it| it.value());
            let (count_a, count_b) = (a.distinct()?.value(), b.distinct()?.value());
            prop_assert!(both <= count_a.min(count_b) && only_a <= count_a && only_b <= count_b);
            prop_assert!(count_a.max(count_b) <= union && union <= count_a + count_b);

            let threshold = a.to_scaled()?.threshold().min(b.to_scaled()?.threshold());
            let [x, y] = [0, 1].map(|at| hashes(&hash, &keys[at]));
            let below = |set: &std::collections::BTreeSet<u64>| set.range(..threshold).count() as f64;
            if below(&x) > 0.0 {
                prop_assert_eq!(jaccard, below(&(&x & &y)) / below(&(&x | &y)));
                prop_assert_eq!(a_in_b, below(&(&x & &y)) / below(&x));
            }
        }
    }
}

/// Theta's trimmed sketch holds k hashes below the next. The seeds are fixed; with others, 400
/// trials would miss these margins less than once in 10,000.
#[test]
fn the_intersection_is_as_good_as_thetas() -> Result<()> {
    for (sizes, shared, most) in [([10_000, 10_000], 1_000, 1.02), ([1_000, 20_000], 800, 0.7)] {
        let sets =
            [0..sizes[0], sizes[0] - shared..sizes[0] - shared + sizes[1]].map(Vec::from_iter);
        let mut squares = [0.0; 3];
        for seed in 0..400 {
            let of =
                |k, at: usize| filled(&BottomK::new(k, &PolyHash::new(seed)).unwrap(), &sets[at]);
            let (a, b) = (of(1024, 0), of(1024, 1));
            let estimates = [
                a.compare_with(&b, Estimator::Full)?.intersection_size(),
                of(1025, 0).intersect(&of(1025, 1))?.distinct(),
                a.intersection_size(&b)?,
            ];
            for (sum, estimate) in squares.iter_mut().zip(estimates) {
                *sum += (estimate.value() - shared as f64).powi(2);
            }
        }
        let [full, theta, union] = squares.map(f64::sqrt);
        assert!(full < most * theta, "{sizes:?}: {full} against {theta}");
        assert!(sizes[0] != sizes[1] || full < 0.85 * union, "{full} against {union}");
    }
    Ok(())
}
