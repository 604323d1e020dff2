//! The counting behind every comparison of two samples.

/// How many of the `take` least of the union of two strictly ascending lists are in both.
pub(crate) fn shared(a: &[u64], b: &[u64], take: usize) -> usize {
    let (mut i, mut j, mut taken) = (0, 0, 0);
    while taken < take && i < a.len() && j < b.len() {
        (i, j) = (i + usize::from(a[i] <= b[j]), j + usize::from(b[j] <= a[i]));
        taken += 1;
    }
    i + j - taken
}

/// How many of the `count` least of two ascending lists, repeats included, come from `a`.
#[inline]
pub(super) fn drawn_from_first(a: &[u64], b: &[u64], count: usize) -> usize {
    let (mut low, mut high) = (count.saturating_sub(b.len()), count.min(a.len()));
    while low < high {
        let middle = low.midpoint(high);
        let more = a[middle] <= b[count - middle - 1];
        (low, high) = std::hint::select_unpredictable(more, (middle + 1, high), (low, middle));
    }
    low
}
