"""The bands that datasketch would choose, and those that the index searches."""

import functools

from minwise._minwise import Banding, Error


@functools.lru_cache(maxsize=16)
def least_error(slots: int, threshold: float, weights: tuple[float, ...]) -> tuple[int, int]:
    """The bands and rows with the least weighted area of false positives and false negatives.

    A pair of similarity s is missed with chance m(s) = (1 - s^r)^b. By parts, the integral of m
    from 0 to t is I(b) = (t m(t) + b r I(b - 1)) / (1 + b r), with I(0) = t.
    """
    errors = []
    for rows in range(1, slots + 1):
        below, whole = threshold, 1.0
        for bands in range(1, slots // rows + 1):
            used = bands * rows
            below = (threshold * (1 - threshold**rows) ** bands + used * below) / (1 + used)
            whole = used * whole / (1 + used)
            error = weights[0] * (threshold - below) + weights[1] * (whole - below)
            errors.append((error, bands, rows))
    return min(errors)[1:]


@functools.lru_cache(maxsize=16)
def searched(slots: int, threshold: float, theirs: Banding) -> Banding:
    """Bands that make 99% of the pairs at the threshold candidates, or more if `theirs` do.

    datasketch misses many such pairs, so as to return few that are below the threshold. Here each
    candidate is checked, and a false one costs only time.
    """
    try:
        ours = Banding.for_threshold(slots, threshold)
    except Error:
        ours = Banding(slots, 1)
    return max(ours, theirs, key=lambda banding: banding.recall(threshold))
