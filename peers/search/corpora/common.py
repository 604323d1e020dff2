"""What the measurements of `minwise dedup` share: their corpora, the command, and the docs."""

import argparse
import gzip
import random
import re
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
DICTIONARY = Path("/usr/share/dictd/gcide.dict.dz")


def arguments(purpose: str | None) -> argparse.ArgumentParser:
    """The flags of every measurement."""
    parser = argparse.ArgumentParser(description=purpose)
    parser.add_argument("data", type=Path, help="a folder for the corpora, which are made once")
    parser.add_argument("--command", type=Path, default=ROOT / "target/release/minwise")
    parser.add_argument("--prepare", action="store_true", help="only make the corpora")
    return parser


def dictionary() -> str:
    """The text of Debian's `dict-gcide`, with its indentation taken out."""
    if not DICTIONARY.exists():
        raise SystemExit(f"{DICTIONARY} is missing: install dict-gcide")
    text = gzip.decompress(DICTIONARY.read_bytes()).decode(errors="replace")
    return re.sub(r"\s*\n\s*\n\s*", "\0", text).replace("\n", " ").replace("\0", "\n")


def documents(words: Sequence[str], count: int, length: int, edits: int) -> Iterator[str]:
    """Texts of `length` words, in passages of 25 from anywhere in `words`. Every fifth is an
    earlier one with up to `edits` words changed."""
    for index in range(count):
        original = random.Random(index).randrange(index) // 5 * 5 if index % 5 == 4 else index
        draw, text = random.Random(original), list[str]()
        for _ in range(length // 25):
            start = draw.randrange(len(words) - 25)
            text += words[start : start + 25]
        if original != index:
            draw = random.Random(~index)
            for _ in range(draw.randint(1, edits)):
                text[draw.randrange(len(text))] = draw.choice(words)
        yield " ".join(text)


def made(path: Path, make: Callable[[Path], object]) -> Path:
    """`path`, which `make` fills if it is not there yet."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name("draft-" + path.name)
        make(draft)
        draft.rename(path)
    return path


def timed(command: Sequence[str | Path]) -> tuple[float, str]:
    """The seconds that a program takes, and its standard error."""
    start = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return time.perf_counter() - start, done.stderr.decode()


def report(marker: str, rows: Sequence[Sequence[str]]) -> None:
    """Prints a table whose first row is its head, under its name, for `measure.py` to keep."""
    head, *body = ("| " + " | ".join(row) + " |\n" for row in rows)
    table = head + "| --- |" + " ---: |" * (len(rows[0]) - 1) + "\n" + "".join(body)
    print(f"<!-- {marker} -->\n{table}")
