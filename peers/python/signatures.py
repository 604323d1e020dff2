"""Signatures of real text, beside rensa, FastSketchLSH and datasketch.

Every contender has one thread and 128 slots. The garbage collector is off, which helps the peers.
"""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import datasketch
import FastSketchLSH
import minwise
import numpy
import rensa
from timing import interleaved, print_head, timed

SLOTS = 128
# The tokens in one call.
BATCH = 50_000
Sets = list[list[str]]


@dataclass(frozen=True)
class Contender:
    """A library's fastest call from lists of tokens and a seed to signatures."""

    sign: Callable[[Sets, int], Any]
    # The result as a matrix. This is not timed.
    rows: Callable[[Any], Any]
    # It is timed on one document in this many.
    sample: int = 1


CONTENDERS = {
    "minwise": Contender(
        lambda sets, seed: minwise.Signature.from_sets(sets, SLOTS, minwise.PolyHash(seed)),
        lambda result: result.slots(),
    ),
    "rensa R-MinHash": Contender(
        lambda sets, seed: rensa.RMinHash.digest_matrix_from_token_sets(sets, SLOTS, seed),
        lambda result: result.to_rows(),
    ),
    "rensa C-MinHash": Contender(
        lambda sets, seed: rensa.CMinHash.from_token_sets(sets, SLOTS, seed),
        lambda result: [row.digest() for row in result],
        sample=10,
    ),
    "FastSketchLSH": Contender(
        lambda sets, seed: FastSketchLSH.FastSimilaritySketch(SLOTS, seed).batch(
            sets, num_threads=1
        ),
        lambda result: result,
    ),
    "datasketch": Contender(
        lambda sets, seed: datasketch.MinHash.bulk(
            ([token.encode() for token in tokens] for tokens in sets), num_perm=SLOTS, seed=seed
        ),
        lambda result: [row.digest() for row in result],
        sample=50,
    ),
}


def batches(documents: list[Any], size: int) -> list[list[Any]]:
    """Documents of `size` tokens, in lists of `BATCH` tokens."""
    return [documents[at : at + BATCH // size] for at in range(0, len(documents), BATCH // size)]


def cut(words: list[str], size: int) -> list[str]:
    """Documents of `size` words."""
    return [" ".join(words[at : at + size]) for at in range(0, len(words) - size + 1, size)]


def shingles(document: str, width: int) -> list[str]:
    """The fastest plain Python that we know for lower-cased runs of words."""
    words = document.lower().split()
    if width == 1:
        return words
    return list(map(" ".join, zip(*(words[at:] for at in range(width)), strict=False)))


def errors(sets: Sets) -> dict[str, float]:
    """The root mean square error of Jaccard, between a document and one with another ending."""
    squares = dict.fromkeys(CONTENDERS, 0.0)
    chance, seeds, pairs = random.Random(1), 40, 100
    for seed in range(seeds):
        sample, truth = [], []
        for _ in range(pairs):
            a, other = chance.sample(sets, 2)
            kept = round(len(a) * chance.uniform(0.4, 0.95))
            b = a[:kept] + other[kept:]
            sample += [a, b]
            truth.append(len(set(a) & set(b)) / len(set(a) | set(b)))
        for name, it in CONTENDERS.items():
            rows = numpy.array(it.rows(it.sign(sample, seed)), numpy.uint64)
            squares[name] += float((((rows[::2] == rows[1::2]).mean(1) - truth) ** 2).sum())
    return {name: math.sqrt(total / (seeds * pairs)) for name, total in squares.items()}


def print_row(work: str, seconds: Mapping[str, float], tokens: int) -> None:
    """Prints nanoseconds a token, and how many times faster than the fastest peer minwise is."""
    lead = min(seconds[name] for name in CONTENDERS if name != "minwise") / seconds["minwise"]
    cells = " | ".join(f"{seconds[name] / tokens * 1e9:.1f}" for name in CONTENDERS)
    print(f"| {work} | {cells} | {lead:.2f}x |", flush=True)


def time_sets(it: Contender, sets: Sets) -> float:
    return timed(partial(it.sign, sets[:: it.sample], 0)) * it.sample


def time_text(it: Contender, documents: list[str], width: int) -> float:
    some = documents[:: it.sample]
    return timed(lambda: it.sign([shingles(text, width) for text in some], 0)) * it.sample


def token_lists(words: list[str], rounds: int) -> None:
    print_head("tokens", "Lists of str, ns a token", *CONTENDERS, "Lead")
    for width, unit in ((1, "words"), (5, "5-word shingles")):
        for size in (50, 500):
            sets = [shingles(text, width) for text in cut(words, size + width - 1)]
            timers = {
                name: [partial(time_sets, it, some) for some in batches(sets, size)]
                for name, it in CONTENDERS.items()
            }
            print_row(f"{size} {unit}", interleaved(timers, rounds), size * len(sets))


def accuracy(words: list[str], _rounds: int) -> None:
    print_head("error", "Error of Jaccard", *CONTENDERS)
    for size in (50, 500):
        found = errors([shingles(text, 1) for text in cut(words, size)])
        print(f"| {size} words | {' | '.join(f'{error:.4f}' for error in found.values())} |")


def raw_text(words: list[str], rounds: int) -> None:
    print_head("text", "Raw text, ns a word", *CONTENDERS, "Lead")
    for width in (1, 5):
        for size in (50, 500):
            documents = cut(words, size)
            parts = batches(documents, size)
            timers = {
                name: [partial(time_text, it, some, width) for some in parts]
                for name, it in CONTENDERS.items()
            }
            ours = partial(minwise.Signature.from_sets, k=SLOTS, items=f"words:{width}")
            timers["minwise"] = [partial(timed, partial(ours, some)) for some in parts]
            print_row(
                f"{size} words, `words:{width}`", interleaved(timers, rounds), size * len(documents)
            )
