"""Timing contenders in turns."""

import itertools
import random
import time
from collections.abc import Callable, Mapping, Sequence

import minwise
import numpy

Timer = Callable[[], float]


def timed(call: Callable[[], object]) -> float:
    """The seconds that a call takes, without those of freeing its result."""
    start = time.perf_counter()
    _result = call()
    return time.perf_counter() - start


def interleaved(timers: Mapping[str, Sequence[Timer]], rounds: int) -> dict[str, float]:
    """The seconds that each contender takes for all its calls, without the slowest quarter of runs.

    They take turns after every call, so all meet the same changes in the machine's speed. Each is
    at another place in the data, so none reads what another has just brought into the cache.
    """
    count, order = len(next(iter(timers.values()))), random.Random(0)
    taken = {name: numpy.empty((rounds, count)) for name in timers}
    for lap, step in itertools.product(range(rounds), range(count)):
        for place, name in order.sample(list(enumerate(timers)), len(timers)):
            call = (step + place * count // len(timers)) % count
            taken[name][lap, call] = timers[name][call]()
    kept = rounds - rounds // 4
    return {name: numpy.sort(it, 0)[:kept].mean(0).sum() for name, it in taken.items()}


def print_head(marker: str, *cells: str) -> None:
    """Starts a table, under its name and back end, for `measure.py` to keep."""
    print(f"\n<!-- python-{marker}-{minwise.PolyHash().backend} -->")
    print(f"| {' | '.join(cells)} |\n|{' --- |' * len(cells)}")
