//! The counting behind every comparison of two samples.

/// How many hashes of each list lie among some least of their union, and how many in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Overlap {
    pub from_a: usize,
    pub from_b: usize,
    pub shared: usize,
}

/// Shorter walks do not repay being split.
const SPLIT: usize = 48;

impl Overlap {
    /// Over the `take` least of the union of two strictly ascending lists, or all if it has fewer.
    #[inline]
    pub(super) fn of(a: &[u64], b: &[u64], take: usize) -> Self {
        let (mut i, mut j, mut taken) = (0, 0, 0);
        let half = take.min(a.len() + b.len()) / 2;
        if half >= SPLIT {
            (i, j, taken) = walk_twice(a, b, half);
        }
        while taken < take && i < a.len() && j < b.len() {
            (i, j, taken) =
                (i + usize::from(a[i] <= b[j]), j + usize::from(b[j] <= a[i]), taken + 1);
        }
        let (shared, left) = (i + j - taken, take - taken);
        Self { from_a: i + left.min(a.len() - i), from_b: j + left.min(b.len() - j), shared }
    }

    /// The same, with no walk, when `shared` is known and the union has at least `take`.
    #[inline]
    pub(super) fn given(a: &[u64], b: &[u64], take: usize, shared: usize) -> Self {
        let from_a = drawn_from_first(a, b, take + shared);
        Self { from_a, from_b: take + shared - from_a, shared }
    }
}

/// Walks at most `2 · half` hashes of the union: the two positions, and how many it took.
///
/// Each step of a walk waits for the loads of the last, so two walks go as fast as one. The first
/// covers the `half` least of both lists, and the second starts after them.
fn walk_twice(a: &[u64], b: &[u64], half: usize) -> (usize, usize, usize) {
    let mut i = drawn_from_first(a, b, half);
    let mut j = half - i;
    // A shared hash stays on one side.
    i -= usize::from(i > 0 && b.get(j) == Some(&a[i - 1]));
    let (low_a, low_b) = (&a[..i], &b[..j]);
    let (mut x, mut y, mut steps) = (0, 0, 0);
    while x < low_a.len() && y < low_b.len() && i < a.len() && j < b.len() {
        (x, y) = (x + usize::from(low_a[x] <= low_b[y]), y + usize::from(low_b[y] <= low_a[x]));
        (i, j) = (i + usize::from(a[i] <= b[j]), j + usize::from(b[j] <= a[i]));
        steps += 2;
    }
    while x < low_a.len() && y < low_b.len() {
        (x, y) = (x + usize::from(low_a[x] <= low_b[y]), y + usize::from(low_b[y] <= low_a[x]));
        steps += 1;
    }
    (i, j, steps + (low_a.len() - x) + (low_b.len() - y))
}

/// How many of the `count` least of two ascending lists, repeats included, come from `a`. Of two
/// equal hashes, that of `a` comes first.
#[inline]
fn drawn_from_first(a: &[u64], b: &[u64], count: usize) -> usize {
    let (mut low, mut high) = (count.saturating_sub(b.len()), count.min(a.len()));
    while low < high {
        let middle = low.midpoint(high);
        let more = a[middle] <= b[count - middle - 1];
        (low, high) = std::hint::select_unpredictable(more, (middle + 1, high), (low, middle));
    }
    low
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_set;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), ..Default::default() })]

        #[test]
        fn it_counts_the_least_of_the_union(
            a in btree_set(0..400u64, 0..300),
            b in btree_set(0..400u64, 0..300),
            take in prop_oneof![1..400usize, Just(usize::MAX)],
        ) {
            let least = Vec::from_iter(a.union(&b).take(take));
            let [from_a, from_b] = [&a, &b].map(|set| least.iter().filter(|it| set.contains(it)).count());
            let expected = Overlap { from_a, from_b, shared: from_a + from_b - least.len() };
            let (a, b) = (Vec::from_iter(a.clone()), Vec::from_iter(b.clone()));
            prop_assert_eq!(Overlap::of(&a, &b, take), expected);
            prop_assert_eq!(Overlap::given(&a, &b, least.len(), expected.shared), expected);
        }
    }
}
