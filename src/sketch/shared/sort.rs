//! Sorting and merging by hash. Hashes are nearly uniform, so their leading bits nearly sort them.

/// Below this, and above the next, the standard sort is as fast.
const FEWEST: usize = 8;
const MOST: usize = 1 << 22;

/// The distinct values of `hashes`, ascending.
pub(crate) fn sorted_distinct(hashes: &[u64]) -> Vec<u64> {
    let mut sorted = sorted(hashes);
    sorted.dedup();
    sorted
}

/// `hashes`, ascending. They go to one or two bins for each hash.
pub(crate) fn sorted(hashes: &[u64]) -> Vec<u64> {
    let all = hashes.iter().fold(1, |all, hash| all | hash);
    let shift = all.ilog2().saturating_sub(hashes.len().max(1).ilog2());
    let bin = |hash: u64| (hash >> shift) as usize;
    sorted_in_bins(hashes, bin(all) + 1, bin, |&hash| hash, settle_words).unwrap_or_else(|| {
        let mut sorted = hashes.to_vec();
        sorted.sort_unstable();
        sorted
    })
}

/// `records` in stable order of their hashes. It is fastest if about `count` lie below `limit`.
///
/// What passes a falling limit is uniform below the last limit, and above it about as numerous in
/// each power of two. Bins laid out like floating-point numbers are therefore evenly filled.
pub(crate) fn sorted_by_hash<T: Copy>(
    records: &[T],
    limit: u64,
    count: usize,
    hash: impl Fn(&T) -> u64,
) -> Vec<T> {
    let top = limit.max(1).ilog2();
    let bits = (2 * count.min(records.len()).max(1)).ilog2().min(top);
    let bin = move |hash: u64| {
        let shift = (hash | 1 << top).ilog2() - bits;
        (((shift + bits - top) as usize) << bits) + (hash >> shift) as usize
    };
    let bins = bin(records.iter().map(&hash).max().unwrap_or(0)) + 1;
    sorted_in_bins(records, bins, bin, &hash, |all| settle_records(all, &hash)).unwrap_or_else(
        || {
            let mut sorted = records.to_vec();
            sorted.sort_by_key(hash);
            sorted
        },
    )
}

/// A stable sort in linear time: a counting sort by `bin`, which rises with the hash, and then
/// `settle`. It gives up where that does not pay, or the bins are filled too unevenly.
#[inline(always)]
fn sorted_in_bins<T: Copy>(
    records: &[T],
    bins: usize,
    bin: impl Fn(u64) -> usize,
    hash: impl Fn(&T) -> u64,
    settle: impl Fn(&mut [T]) -> bool,
) -> Option<Vec<T>> {
    if !(FEWEST..MOST).contains(&records.len()) || bins > 8 * records.len() {
        return None;
    }
    let mut places = vec![0u32; bins];
    records.iter().for_each(|record| places[bin(hash(record))] += 1);
    places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    let mut sorted = records.to_vec();
    for &record in records {
        // Counting before the record is stored is a tenth faster than the other way round.
        let place = &mut places[bin(hash(&record))];
        let at = *place;
        *place = at + 1;
        sorted[at as usize] = record;
    }
    drop(places);
    settle(&mut sorted).then_some(sorted)
}

/// An insertion sort that gives up after a linear number of moves.
#[inline]
fn settle_records<T: Copy>(records: &mut [T], hash: impl Fn(&T) -> u64) -> bool {
    let mut moves = 0;
    for at in 1..records.len() {
        let (record, mut place) = (records[at], at);
        while place > 0 && hash(&records[place - 1]) > hash(&record) {
            records[place] = records[place - 1];
            place -= 1;
        }
        records[place] = record;
        moves += at - place;
        if moves > 8 * records.len() {
            return false;
        }
    }
    true
}

/// The same for bare hashes, whose first three moves take no branch. Wider records lose by that.
fn settle_words(words: &mut [u64]) -> bool {
    words[..3].sort_unstable();
    let (mut low, mut middle, mut high) = (words[0], words[1], words[2]);
    let (mut floor, mut budget) = (0, 8 * words.len());
    let mut at = 3;
    while at < words.len() && budget > 0 {
        let next = words[at];
        let least = low.min(next);
        (low, middle, high) =
            (low.max(middle.min(next)), middle.max(high.min(next)), high.max(next));
        let mut place = at - 3;
        if least < floor {
            while place > 0 && words[place - 1] > least {
                words[place] = words[place - 1];
                place -= 1;
            }
            budget = budget.saturating_sub(at - 3 - place);
        } else {
            floor = least;
        }
        words[place] = least;
        at += 1;
    }
    words[at - 3..at].copy_from_slice(&[low, middle, high]);
    at == words.len()
}

/// The `k` least values in the union of two strictly ascending lists, and how many of those are in
/// both.
pub(crate) fn least_of_union(a: &[u64], b: &[u64], k: usize) -> (Vec<u64>, usize) {
    let mut union = vec![0; k.min(a.len() + b.len())];
    let (mut i, mut j, mut length) = (0, 0, 0);
    while let (Some(&x), Some(&y), Some(slot)) = (a.get(i), b.get(j), union.get_mut(length)) {
        *slot = x.min(y);
        i += usize::from(x <= y);
        j += usize::from(y <= x);
        length += 1;
    }
    let rest = if i < a.len() { &a[i..] } else { &b[j..] };
    let rest = &rest[..rest.len().min(union.len() - length)];
    union[length..length + rest.len()].copy_from_slice(rest);
    union.truncate(length + rest.len());
    (union, i + j - length)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        /// A large shift makes duplicates, and one outlier crowds the rest into a single bucket.
        #[test]
        fn sorts_any_distribution(
            words in prop::collection::vec(any::<u64>(), 0..600),
            shift in 0..64u32,
            outlier in prop::option::of(0..1u64 << 61),
        ) {
            let hashes: Vec<_> = words.iter().map(|word| word >> shift).chain(outlier).collect();
            let expected = Vec::from_iter(BTreeSet::from_iter(hashes.iter().copied()));
            prop_assert_eq!(sorted_distinct(&hashes), expected);
        }

        #[test]
        fn it_is_a_stable_sort_whatever_the_hint(
            words in prop::collection::vec((any::<u64>(), 0..4u32), 0..500),
            (shift, limit_shift, count) in (0..60u32, 0..64u32, 0..600usize),
        ) {
            let hashes = words.iter().map(|(word, more)| word >> (shift + more));
            let mut records = Vec::from_iter(hashes.enumerate());
            let sorted = sorted_by_hash(&records, u64::MAX >> limit_shift, count, |it| it.1);
            records.sort_by_key(|it| it.1);
            prop_assert_eq!(sorted, records);
        }
    }
}
