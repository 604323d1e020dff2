"""Counts from Parquet and CSV files, by the command, beside DuckDB and Polars.

Each engine is timed inside a running Python, and minwise as a whole process.
"""

import argparse
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

# Polars reads its setting when it is imported.
os.environ["POLARS_MAX_THREADS"] = "1"

import duckdb
import numpy
import polars

DUCKDB = duckdb.connect(config={"threads": 1})
DUCKDB.execute("SET enable_progress_bar = false")
ROWS = 20_000_000
CSV_ROWS = 5_000_000
CSV_COLUMNS = ["user", "shop", "day", "word", "country", "address", "price"]
WRITERS = ["pyarrow", "duckdb", "polars"]
CODECS = ["snappy", "zstd"]
# The column to count, and the one to group by.
COUNTS = [
    ("user", None),
    ("word", None),
    ("address", None),
    ("country", None),
    ("user", "shop"),
    ("user", "day"),
    ("address", "country"),
    ("user", "product"),
]


def visits(rows: int) -> polars.DataFrame:
    """Made-up rows. The words follow Zipf's law, as those of a text do."""
    rng = numpy.random.default_rng(0)
    letters = rng.integers(ord("a"), ord("z") + 1, (200_000, 12), dtype="u1").view("S12")[:, 0]
    lengths = polars.Series(rng.integers(2, 13, len(letters)))
    words = polars.select(
        polars.lit(polars.Series(letters).cast(str)).str.head(lengths)
    ).to_series()
    ranks = numpy.exp(rng.random(rows) * numpy.log(len(words))).astype("i8") - 1
    user = polars.Series(rng.integers(0, 5_000_000, rows))
    return polars.DataFrame(
        {
            "user": user,
            "shop": rng.integers(0, 1000, rows),
            "day": polars.Series(19_000 + numpy.arange(rows) * 334 // rows).cast(polars.Date),
            "word": words.gather(ranks),
            "country": words[1000:1200].gather(rng.integers(0, 200, rows)),
            "address": words.gather(user % 5000) + "." + user.cast(str) + "@example.com",
            "price": user / 100,
            "product": rng.integers(0, 100_000, rows),
        }
    )


def make(folder: Path, files: list[str]) -> None:
    missing = [name for name in files if not (folder / name).exists()]
    frame = visits(ROWS) if missing else polars.DataFrame()
    for name in missing:
        path, (writer, _, codec) = folder / name, name.removesuffix(".parquet").partition("-")
        if name.endswith(".csv"):
            frame[:CSV_ROWS, CSV_COLUMNS].write_csv(path)
        elif writer == "duckdb":
            duckdb.from_arrow(frame).write_parquet(str(path), compression=codec)
        else:
            frame.write_parquet(path, compression=codec, use_pyarrow=writer == "pyarrow")  # type: ignore[arg-type]


def by_minwise(command: list[str], path: Path, column: str, by: str | None) -> float:
    """The count, or the number of groups."""
    flags = ["--column", column, *(["--by", by] if by else [])]
    output = subprocess.check_output([*command, path, *flags])
    return output.count(b"\n") if by else float(output.split()[1])


def by_duckdb(path: Path, column: str, by: str | None) -> float:
    groups, kind = f'GROUP BY "{by}"' if by else "", path.suffix[1:]
    query = f'SELECT approx_count_distinct("{column}") AS n FROM read_{kind}(?) {groups}'
    counts = DUCKDB.execute(query, [str(path)]).fetchnumpy()["n"]
    return len(counts) if by else float(counts[0])


def by_polars(path: Path, column: str, by: str | None) -> float:
    scan = polars.scan_csv(path) if path.suffix == ".csv" else polars.scan_parquet(path)
    count = polars.col(column).approx_n_unique()
    query = scan.group_by(by).agg(count) if by else scan.select(count)
    counts = query.collect(engine="streaming")
    return len(counts) if by else float(counts.item())


def race(calls: Mapping[str, Callable[[], float]], rounds: int, agree: bool) -> dict[str, float]:
    """The best seconds of each call. They take turns."""
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        answers = []
        for name, call in calls.items():
            start = time.perf_counter()
            answers.append(call())
            best[name] = min(best[name], time.perf_counter() - start)
        if agree and max(answers) > 1.4 * min(answers):
            raise SystemExit(f"the answers disagree: {answers}")
    return best


def report(marker: str, rows: list[list[str]]) -> None:
    head, *body = (f"| {' | '.join(row)} |" for row in rows)
    print(f"<!-- {marker} -->", head, "| --- " * len(rows[0]) + "|", *body, sep="\n", flush=True)


def counts(command: str, folder: Path, files: list[str], rounds: int) -> None:
    """Prints the seconds for the first file and for CSV, and the lead for every Parquet file."""
    one = [command, "count", "--threads", "1"]
    narrow = ["env", "MINWISE_BACKEND=avx2", *one] if platform.machine() == "x86_64" else one
    contenders: dict[str, Callable[[Path, str, str | None], float]] = {
        "minwise": partial(by_minwise, one),
        "with AVX2": partial(by_minwise, narrow),
        "two threads": partial(by_minwise, [command, "count", "--threads", "2"]),
        "DuckDB": by_duckdb,
        "Polars": by_polars,
    }
    seconds, leads = [["Seconds", *contenders]], {"Lead": ["Lead"]}
    for name in files:
        is_csv = name.endswith(".csv")
        is_shown = is_csv or name == files[0]
        leads["Lead"] += [] if is_csv else [name.removesuffix(".parquet").replace("-", ", ")]
        for column, by in [COUNTS[0], COUNTS[4]] if is_csv else COUNTS:
            work = f"`{column}` by `{by}`" if by else f"`{column}`"
            calls = {
                who: partial(call, folder / name, column, by)
                for who, call in contenders.items()
                if is_shown or who not in ("minwise", "two threads")
            }
            taken = race(calls, rounds, agree=True)
            print(name, work, taken, file=sys.stderr)
            if is_shown:
                seconds.append(["CSV, " * is_csv + work, *(f"{it:.3f}" for it in taken.values())])
            if not is_csv:
                lead = min(taken["DuckDB"], taken["Polars"]) / taken["with AVX2"]
                leads.setdefault(work, [work]).append(f"{lead:.2f}\u00d7")
    report("file-seconds", seconds)
    report("file-leads", list(leads.values()))


def types(command: str, folder: Path, rounds: int) -> None:
    """Prints the time of each type beside that of integers, with the same pattern of repeats."""
    path = folder / "types.parquet"
    if not path.exists():
        numbers = polars.Series(numpy.random.default_rng(0).integers(0, 1_000_000, ROWS))
        columns = {
            "integers": numbers,
            "dates": numbers.cast(polars.Date),
            "floats": numbers / 100,
            "decimals": (numbers / 100).cast(polars.Decimal(18, 2)),
        }
        polars.DataFrame(columns).write_parquet(path, compression="snappy", use_pyarrow=True)
    names = list(polars.read_parquet_schema(path))
    one = [command, "count", "--threads", "1"]
    taken = race({it: partial(by_minwise, one, path, it, None) for it in names}, 3 * rounds, True)
    cells = [f"{it:.3f} ({it / taken['integers']:.2f}\u00d7)" for it in taken.values()]
    report("file-types", [["Column", *names], ["Seconds", *cells]])


def small_groups(command: str, folder: Path, rounds: int) -> None:
    """Prints how the time grows with the number of groups, of three scattered rows each."""
    calls = {}
    for groups in (300_000, 3_000_000):
        path, rng = folder / f"{groups}.csv", numpy.random.default_rng(0)
        if not path.exists():
            rows = {"group": rng.permutation(3 * groups) // 3, "user": numpy.arange(3 * groups)}
            polars.DataFrame(rows).write_csv(path)
        one = [command, "count", "--threads", "1"]
        calls[f"{groups:,}"] = partial(by_minwise, one, path, "user", "group")
    few, many = race(calls, rounds, agree=False).values()
    cells = [f"{few:.3f}", f"{many:.3f} ({many / few:.1f}\u00d7)"]
    report("file-groups", [["Groups", *calls], ["Seconds", *cells]])


def main() -> None:
    everything = [f"{writer}-{codec}.parquet" for writer in WRITERS for codec in CODECS]
    parts = ["counts", "types", "groups"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the files are, or are made: 5 GB")
    parser.add_argument("--command", default="minwise")
    parser.add_argument("--files", nargs="+", default=[*everything, "visits.csv"])
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    if "counts" in given.only:
        make(given.folder, given.files)
        counts(given.command, given.folder, given.files, given.rounds)
    if "types" in given.only:
        types(given.command, given.folder, given.rounds)
    if "groups" in given.only:
        small_groups(given.command, given.folder, given.rounds)


if __name__ == "__main__":
    main()
