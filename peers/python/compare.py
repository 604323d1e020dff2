"""Times the Python package beside the tools that users would pick instead, and prints the tables.

Every contender has one thread. The garbage collector is off, for all alike, but for `scripts`.
"""

import argparse
import gc
import gzip
import os
from pathlib import Path

# Polars reads its setting when it is imported, and rensa at its first batch.
os.environ["POLARS_MAX_THREADS"] = os.environ["RAYON_NUM_THREADS"] = "1"

import columns
import minwise
import signatures

import scripts

# Each table's function, and the words that it reads.
TABLES = {
    "strings": (columns.strings, columns.ROWS + 2),
    "groups": (columns.groups, columns.ROWS),
    "scripts": (scripts.scripts, 1_000_000),
    "tokens": (signatures.token_lists, 1_000_000),
    "error": (signatures.accuracy, 1_000_000),
    "text": (signatures.raw_text, 1_000_000),
}


def main() -> None:
    native = Path(__file__).parents[1] / "target/release/minwise-native"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*TABLES, "arrays"], action="append")
    parser.add_argument("--text", default="/usr/share/dictd/gcide.dict.dz", help="gzipped text")
    parser.add_argument("--words", type=int, help="the most words that a table reads")
    parser.add_argument("--rounds", type=int, default=12)
    parser.add_argument("--native", type=Path, default=native, help="the built minwise-native")
    options = parser.parse_args()
    tables = options.only or [*TABLES, "arrays"]
    if not Path(options.text).exists():
        parser.error(f"there is no {options.text}: install Debian's dict-gcide, or give --text")
    if "arrays" in tables and not options.native.exists():
        parser.error(
            "first run: cargo build --release --manifest-path peers/Cargo.toml -p minwise-native"
        )
    gc.disable()

    print(f"minwise {minwise.__version__} on {minwise.PolyHash().backend}")
    for table in tables:
        if table == "arrays":
            columns.arrays(options.native, options.rounds)
            continue
        run, count = TABLES[table]
        count = min(count, options.words or count)
        with gzip.open(options.text, "rt", encoding="utf-8", errors="replace") as text:
            run(text.read(10 * count).split()[:count], options.rounds)


if __name__ == "__main__":
    main()
