"""Columns into sketches, beside Polars' `approx_n_unique` and beside the crate itself."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import minwise
import numpy
import polars
import pyarrow
from timing import Timer, interleaved, print_head, timed

ROWS = 3_000_000
GROUPED_ROWS = 10_000_000


def race(calls: Mapping[str, Callable[[], object]], rounds: int, rows: int) -> dict[str, float]:
    """Nanoseconds a row for each call."""
    timers = {name: [partial(timed, call)] for name, call in calls.items()}
    return {name: taken / rows * 1e9 for name, taken in interleaved(timers, rounds).items()}


def count(values: Any) -> float:
    sketch = minwise.BottomK(1024)
    sketch.extend(values)
    return sketch.distinct().value


def uuids(rows: int) -> polars.Series:
    digits = numpy.frombuffer(numpy.random.default_rng(0).bytes(18 * rows).hex().encode(), "u1")
    texts = digits.reshape(rows, 36).copy()
    texts[:, [8, 13, 18, 23]] = ord("-")
    fixed = pyarrow.Array.from_buffers(pyarrow.binary(36), rows, [None, pyarrow.py_buffer(texts)])
    return polars.Series(fixed.cast(pyarrow.binary())).cast(polars.String)


def string_columns(words: list[str]) -> Iterator[tuple[str, polars.Series]]:
    single = polars.Series(words[: ROWS + 2])
    yield "Words", single[:-2]
    yield "Phrases of three words", single[:-2] + " " + single[1:-1] + " " + single[2:]
    yield "UUIDs", uuids(len(single) - 2)
    common = single.unique(maintain_order=True)[:100]
    yield "100 categories", common.gather(numpy.random.default_rng(0).integers(0, 100, ROWS))


def strings(words: list[str], rounds: int) -> None:
    """Each layout of a column of strings, beside Polars on the plain strings."""
    names = ["Polars series", "Arrow array", "Arrow dictionary", "Polars categorical"]
    print_head("strings", "Strings, ns a row", "Distinct", "`approx_n_unique`", *names)
    for work, made in string_columns(words):
        plain = made.to_arrow().cast(pyarrow.string())
        series = polars.Series(plain)
        categorical = series.cast(polars.Categorical(polars.Categories.random()))
        coded = plain.dictionary_encode()
        layouts = dict(zip(names, [series, plain, coded, categorical], strict=True))
        if len({count(values) for values in layouts.values()}) != 1:
            raise SystemExit(f"the sketches of {work} disagree")
        calls = {name: partial(count, values) for name, values in layouts.items()}
        taken = race({"peer": series.approx_n_unique, **calls}, rounds, len(series))
        cells = [f"{taken[name]:.1f} ({taken['peer'] / taken[name]:.2f}x)" for name in names]
        distinct = len(coded.dictionary)
        print(f"| {work} | {distinct:,} | {taken['peer']:.1f} | {' | '.join(cells)} |", flush=True)


def count_groups(frame: polars.DataFrame) -> object:
    return minwise.Collection.from_groups(frame["group"], frame["value"]).distinct()


def groups(words: list[str], rounds: int) -> None:
    """A count for each group, from the two columns to every answer."""
    print_head("groups", "10 million rows, ns a row", "Groups", "Polars", "minwise", "Lead")
    chance = numpy.random.default_rng(0)
    integers = polars.Series(chance.integers(0, GROUPED_ROWS, GROUPED_ROWS))
    texts = polars.Series(words).gather(numpy.arange(GROUPED_ROWS) % len(words))
    for size in (100, 100_000):
        numbers = polars.Series(chance.integers(0, size, GROUPED_ROWS))
        names = ("user" + polars.int_range(size, eager=True).cast(polars.String)).gather(numbers)
        for work, group, value in [
            ("Integers by integer", numbers, integers),
            ("Words by string", names, texts),
        ]:
            frame = polars.DataFrame({"group": group, "value": value})
            query = frame.lazy().group_by("group").agg(polars.col("value").approx_n_unique())
            calls: dict[str, Callable[[], object]] = {
                engine: partial(query.collect, engine=engine)
                for engine in ("in-memory", "streaming")
            }
            taken = race(
                {**calls, "ours": partial(count_groups, frame)}, rounds // 4 or 1, len(frame)
            )
            ours, peer = taken.pop("ours"), min(taken.values())
            print(
                f"| {work} | {size:,} | {peer:.1f} | {ours:.1f} | {peer / ours:.2f}x |", flush=True
            )


def arrays(native: Path, rounds: int) -> None:
    """Bottom-k of 2^24 keys from NumPy and Arrow, beside the same call in a Rust process."""
    keys = numpy.random.default_rng(0).integers(0, 2**64, 2**24, numpy.uint64)
    answers = set()

    def from_python(values: Any) -> None:
        sketch = minwise.BottomK(1024)
        sketch.extend(values)
        answers.add(sketch.distinct().value)

    with tempfile.NamedTemporaryFile() as file:
        keys.astype("<u8").tofile(file.name)
        pipe = subprocess.PIPE
        with subprocess.Popen([native, file.name], stdin=pipe, stdout=pipe, text=True) as rust:

            def from_rust() -> float:
                assert rust.stdin and rust.stdout
                print(file=rust.stdin, flush=True)
                seconds, distinct = map(float, rust.stdout.readline().split())
                answers.add(distinct)
                return seconds

            timers: dict[str, list[Timer]] = {"Rust": [from_rust]}
            for name, values in (("NumPy", keys), ("Arrow", pyarrow.array(keys))):
                timers[name] = [partial(timed, partial(from_python, values))]
            seconds = interleaved(timers, 4 * rounds)
    if len(answers) != 1:
        raise SystemExit(f"the sketches disagree: {answers}")
    print_head("arrays", "2^24 uint64 into `BottomK`", "ns a key", "Against Rust")
    for name, taken in seconds.items():
        print(f"| {name} | {taken / len(keys) * 1e9:.2f} | {taken / seconds['Rust']:.2f} |")
