//! The greedy cover of a sample's hashes by references.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Candidate;

/// Takes the candidate that has the most hashes left, the first of equals, while that is at least
/// `least`. Each keeps only the hashes that it took. Their positions are below `positions`.
///
/// Counts only fall, so a candidate is counted again only when its old count is the greatest.
pub(super) fn gather(candidates: Vec<Candidate>, positions: usize, least: usize) -> Vec<Candidate> {
    let counts = candidates.iter().enumerate().map(|(at, it)| (it.shared.len(), Reverse(at)));
    let mut queue = BinaryHeap::from_iter(counts);
    let mut waiting = Vec::from_iter(candidates.into_iter().map(Some));
    let (mut is_taken, mut matches) = (vec![false; positions], Vec::new());
    while let Some((old_count, Reverse(at))) = queue.pop() {
        let Some(Candidate { shared, .. }) = &mut waiting[at] else { continue };
        shared.retain(|&position| !is_taken[position as usize]);
        if shared.len() == old_count {
            shared.iter().for_each(|&position| is_taken[position as usize] = true);
            matches.extend(waiting[at].take());
        } else if shared.len() >= least {
            queue.push((shared.len(), Reverse(at)));
        }
    }
    matches
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::Reference;
    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn it_takes_what_counting_everything_again_would(
            mut sets in vec(btree_set(0..40u32, 3..15), 0..20),
            least in 1..=3usize,
        ) {
            let candidate = |(at, set): (usize, &BTreeSet<u32>)| Candidate {
                reference: Reference { name: at.to_string(), ..Reference::default() },
                overlap: 0,
                shared: set.iter().copied().collect(),
            };
            for found in gather(sets.iter().enumerate().map(candidate).collect(), 40, least) {
                let best = (0..sets.len()).min_by_key(|&at| Reverse(sets[at].len())).unwrap();
                let taken = sets[best].clone();
                prop_assert!(taken.len() >= least && taken.iter().eq(&found.shared));
                prop_assert_eq!(found.reference.name, best.to_string());
                sets.iter_mut().for_each(|set| set.retain(|it| !taken.contains(it)));
            }
            prop_assert!(sets.iter().all(|set| set.len() < least));
        }
    }
}
