"""minwise's `count` beside DuckDB's and Polars' own approximate counts, on one thread in memory.

It prints the tables of docs/performance.md, and checks every answer against the exact count.
"""

import argparse
import math
import os
import time
from collections.abc import Callable, Sequence
from functools import partial

os.environ["POLARS_MAX_THREADS"] = "1"

import duckdb
import minwise.duckdb
import minwise.polars
import polars

# A run gives the count of each group, unless it counts nothing.
Run = Callable[[], Sequence[int] | None]

TABLE = """
    CREATE TABLE visits AS SELECT
        (hash(range) >> 1)::BIGINT AS wide,
        wide % ($rows // 4) AS id,
        'user' || id || '@example.org' AS address,
        (hash(range, 1) % 10)::INT AS few,
        (hash(range, 2) % 1000)::INT AS shop,
        (hash(range, 3) % 100000)::INT AS product,
        (range * 334 // $rows)::INT AS day
    FROM range($rows)
"""
# The title, the column that is counted, and the column of groups.
CASES = [
    ("ids", "id", None),
    ("random 63-bit integers", "wide", None),
    ("strings", "address", None),
    ("ids in 1,000 groups", "id", "shop"),
    ("strings in 1,000 groups", "address", "shop"),
]
MORE_FOR_DUCKDB = [
    ("ids in 10 groups", "id", "few"),
    ("ids in 334 groups, in runs", "id", "day"),
    ("ids in 100,000 groups", "id", "product"),
    ("10 values in 1,000 groups", "few", "shop"),
]


def best_times(runs: Sequence[Run], exact: int, rounds: int) -> list[float]:
    """Each run's least seconds. They take turns."""
    best = [math.inf] * len(runs)
    for _ in range(rounds):
        for at, run in enumerate(runs):
            start = time.perf_counter()
            counts = run()
            best[at] = min(best[at], time.perf_counter() - start)
            if counts is not None and abs(sum(counts) / exact - 1) > 0.15:
                raise SystemExit(f"contender {at} counted {sum(counts)}, and not about {exact}")
    return best


def in_duckdb(db: duckdb.DuckDBPyConnection, call: str, by: str | None) -> list[int]:
    groups = f"SELECT {call} AS n FROM visits GROUP BY {by or '()'}"
    return [total for (total,) in db.execute(f"SELECT sum(n) FROM ({groups})").fetchall()]


def in_polars(
    table: polars.DataFrame, count: polars.Expr, by: str | None, streams: bool
) -> list[int]:
    query = table.lazy().group_by(by).agg(n=count) if by else table.lazy().select(n=count)
    return query.collect(engine="streaming" if streams else "in-memory")["n"].to_list()


def only_gathered(table: polars.DataFrame, column: str, by: str) -> None:
    """What Polars does before it can call a plugin: it copies each group's values together."""
    table.lazy().group_by(by).agg(column).collect(engine="in-memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", choices=["duckdb", "polars"])
    options = parser.parse_args()
    scale, backend = 1e9 / options.rows, minwise.PolyHash().backend

    db = duckdb.connect(config={"allow_unsigned_extensions": True})
    minwise.duckdb.load(db)
    db.execute("SET enable_progress_bar = false")
    db.execute(TABLE, {"rows": options.rows})

    def exact(column: str, by: str | None) -> int:
        db.execute("RESET threads")
        [count] = in_duckdb(db, f"count(DISTINCT {column})", by)
        db.execute("SET threads = 1")
        return count

    if options.only != "polars":
        print(f"<!-- in-duckdb-{backend} -->")
        title = f"DuckDB with `{backend}`, ns a row"
        print(f"| {title} | `approx_count_distinct` | `minwise_count` | Lead |")
        print("| --- | ---: | ---: | ---: |")
        for title, column, by in CASES + MORE_FOR_DUCKDB:
            calls = [f"approx_count_distinct({column})", f"minwise_count({column})"]
            runs = [partial(in_duckdb, db, call, by) for call in calls]
            theirs, ours = best_times(runs, exact(column, by), options.rounds)
            cells = f"{theirs * scale:.1f} | {ours * scale:.1f} | {theirs / ours:.2f}×"  # noqa: RUF001
            print(f"| {title} | {cells} |", flush=True)

    if options.only != "duckdb":
        table = db.sql("SELECT id, wide, address, shop FROM visits").pl().rechunk()
        print(f"\n<!-- in-polars-{backend} -->")
        title = f"Polars with `{backend}`, ns a row"
        print(f"| {title} | `approx_n_unique` | `count` | `count`, k = 16,384 | No count |")
        print("| --- | ---: | ---: | ---: | ---: |")
        for title, column, by in CASES:
            counts = [polars.col(column).approx_n_unique()]
            counts += [minwise.polars.count(column, k) for k in (1024, 16_384)]
            runs = [partial(in_polars, table, it, by, s) for it in counts for s in (False, True)]
            more = [partial(only_gathered, table, column, by)] if by else []
            times = best_times([*runs, *more], exact(column, by), options.rounds)
            # Each has the faster of Polars' two engines.
            theirs, *both = map(min, times[0:6:2], times[1:6:2])
            cells = " | ".join(f"{it * scale:.1f} ({theirs / it:.2f}×)" for it in both)  # noqa: RUF001
            least = f"{times[-1] * scale:.1f}" if by else ""
            print(f"| {title} | {theirs * scale:.1f} | {cells} | {least} |", flush=True)


if __name__ == "__main__":
    main()
