"""`minwise dedup` on ten million records, with and without a budget, and against an index.

Linux only. The corpora take 7 GB, and the run without a budget 6 GB of memory.
"""

import contextlib
import hashlib
import itertools
import re
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from common import arguments, dictionary, documents, made, report

MILLION = 1_000_000
ROUNDS = 3


def write_lines(lines: Iterable[str], path: Path) -> None:
    with path.open("w") as out:
        out.writelines(line + "\n" for line in lines)


def write_corpus(path: Path) -> None:
    write_lines(documents(re.findall(r"[^\W_]+", dictionary()), 10 * MILLION, 100, 1), path)


def excerpt(corpus: Path, name: str, start: int, end: int) -> Path:
    with corpus.open() as lines:
        some = (line[:-1] for line in itertools.islice(lines, start, end))
        return made(corpus.with_name(name), lambda path: write_lines(some, path))


def cost(command: Sequence[str | Path], folder: Path) -> tuple[float, int, int, str]:
    """Seconds, peak bytes of memory and of temporary files, and a digest of what it printed."""
    memory = disk = 0
    with tempfile.TemporaryDirectory(dir=folder) as spill, tempfile.TemporaryFile() as out:
        start = time.perf_counter()
        child = subprocess.Popen([*command, "--temp-dir", spill], stdout=out)
        about = Path(f"/proc/{child.pid}")
        while child.poll() is None:
            # The process or one of its files can go at any moment.
            with contextlib.suppress(OSError):
                peaks = re.findall(r"VmHWM:\s*(\d+)", (about / "status").read_text())
                memory = max([memory, *(1024 * int(peak) for peak in peaks)])
                files = (it for it in (about / "fd").iterdir() if spill in str(it.readlink()))
                disk = max(disk, sum(it.stat().st_size for it in files))
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        assert child.returncode == 0
        out.seek(0)
        return seconds, memory, disk, hashlib.file_digest(out, "sha256").hexdigest()


def main() -> None:
    args = arguments(__doc__).parse_args()
    ten = made(args.data / "10m.txt", write_corpus)
    one, week = excerpt(ten, "1m.txt", 0, MILLION), excerpt(ten, "100k.txt", MILLION, 1_100_000)
    dedup = [args.command, "dedup", "--threads", "2"]
    save = [*dedup, one, "-o", "/dev/null", "--save-index"]
    index = made(args.data / "1m.mwi", lambda path: subprocess.run([*save, path], check=True))
    if args.prepare:
        return
    runs: list[tuple[str, str, list[str | Path]]] = [
        ("1 million", "512M", [one]),
        ("10 million", "512M", [ten]),
        ("10 million", "16G", [ten]),
        ("100,000 against the index of a million", "512M", [week, "--against", index]),
    ]
    costs: list[list[tuple[float, int, int, str]]] = [[] for _ in runs]
    for _round in range(ROUNDS):
        for found, (_, memory, inputs) in zip(costs, runs, strict=True):
            # Every run finds its text in the page cache, as far as that holds it.
            subprocess.run(["cat", inputs[0]], stdout=subprocess.DEVNULL, check=True)
            found.append(cost([*dedup, *inputs, "--memory", memory], args.data))
    assert len({it[3] for it in costs[1] + costs[2]}) == 1, "the budget changed the result"
    rows = [["Records", "`--memory`", "Seconds", "Peak memory, MB", "Temporary files, MB"]]
    for found, (name, memory, _) in zip(costs, runs, strict=True):
        times, peaks, disks, _digests = zip(*found, strict=True)
        sizes = (f"{max(sizes) / 1e6:.0f}" for sizes in (peaks, disks))
        rows.append([name, memory, f"{min(times):.1f} to {max(times):.1f}", *sizes])
    report("budget", rows)


if __name__ == "__main__":
    main()
