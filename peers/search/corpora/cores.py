"""`minwise dedup` on one thread and on two, for each format, as one file and as many."""

import gzip
import json
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

import pyarrow
import pyarrow.parquet
import zstandard
from common import arguments, dictionary, documents, made, report, timed

RECORDS, WORDS, SHARDS = 160_000, 475, 16
FORMATS = {"JSON Lines": "jsonl", "gzip": "jsonl.gz", "zstd": "jsonl.zst", "Parquet": "parquet"}


@cache
def corpus() -> list[tuple[int, str]]:
    """Documents of about 3 KB, with their ids."""
    words = [word for word in dictionary().split(" ") if word]
    return list(enumerate(documents(words, RECORDS, WORDS, 10)))


def write(rows: Sequence[tuple[int, str]], path: Path) -> None:
    """Each format as its usual tool writes it by default."""
    if path.suffix == ".parquet":
        ids, texts = zip(*rows, strict=True)
        pyarrow.parquet.write_table(pyarrow.table({"id": ids, "text": texts}), path)
        return
    data = "".join(json.dumps({"id": id, "text": text}) + "\n" for id, text in rows).encode()
    if path.suffix == ".gz":
        data = gzip.compress(data, 6)
    elif path.suffix == ".zst":
        data = zstandard.ZstdCompressor(write_checksum=True).compress(data)
    path.write_bytes(data)


def write_shards(ending: str, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    size = RECORDS // SHARDS
    for shard in range(SHARDS):
        write(corpus()[shard * size :][:size], folder / f"part-{shard:02}.{ending}")


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--baseline", type=Path, help="another build, to time on JSON Lines")
    args = parser.parse_args()
    runs: dict[tuple[str, str], list[str | Path]] = {}
    for name, ending in FORMATS.items():
        one = made(args.data / f"3k.{ending}", lambda path: write(corpus(), path))
        many = made(args.data / f"3k-{ending}", partial(write_shards, ending))
        for shape, path in ("one", one), ("many", many):
            flags = [path, "--column" if name == "Parquet" else "--field", "text", "--threads"]
            for threads in "12":
                runs[name, shape + threads] = [args.command, "dedup", *flags, threads]
    runs["zstd", "alone"] = ["zstd", "-tq", args.data / "3k.jsonl.zst"]
    if args.baseline:
        for threads in "12":
            runs["baseline", threads] = [args.baseline, *runs["JSON Lines", "one" + threads][1:]]
    if args.prepare:
        return

    best, summaries = dict.fromkeys(runs, float("inf")), set()
    for _ in range(args.rounds):
        for key, command in runs.items():
            seconds, summary = timed(command)
            best[key] = min(best[key], seconds)
            summaries.add(summary)
    assert len(summaries - {""}) == 1, summaries

    def cell(name: str, shape: str) -> str:
        one, two = best[name, shape + "1"], best[name, shape + "2"]
        return f"{one:.2f} → {two:.2f} ({one / two:.2f}\N{MULTIPLICATION SIGN})"

    rows = [["Seconds on 1 → 2 threads", "MB", "One file", f"{SHARDS} files"]]
    for name, ending in FORMATS.items():
        size = (args.data / f"3k.{ending}").stat().st_size
        rows.append([name, f"{size / 1e6:.0f}", cell(name, "one"), cell(name, "many")])
    rows.append(["`zstd -t` alone", "", f"{best['zstd', 'alone']:.2f}", ""])
    report("cores", rows)
    if args.baseline:
        print("baseline:", cell("baseline", ""))


if __name__ == "__main__":
    main()
