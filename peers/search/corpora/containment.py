"""`minwise dedup --containment` beside plain `dedup`, on the same pages."""

import json
import os
import random
import re
import subprocess
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from common import arguments, dictionary, documents, made, report, timed

PAGES, PLANTED, QUESTION = 50_000, 400, 30
PHRASE = " ".join(f"phrase{number}" for number in range(100))


@cache
def halves() -> tuple[list[str], list[str]]:
    """The words of the pages, and those of the questions."""
    words = dictionary().split()
    return words[: len(words) // 2], words[len(words) // 2 :]


def questions(count: int) -> Iterator[str]:
    """Passages with every tenth word changed, so that few of a million are alike."""
    words, draw = halves()[1], random.Random(0)
    for _ in range(count):
        start = draw.randrange(len(words) - QUESTION)
        passage = words[start : start + QUESTION]
        passage[draw.randrange(10) :: 10] = draw.choices(words, k=QUESTION // 10)
        yield " ".join(passage)


def pages() -> Iterator[str]:
    """Some end with one of the first questions."""
    planted = questions(PLANTED)
    for index, page in enumerate(documents(halves()[0], PAGES, 500, 10)):
        yield page if index % (PAGES // PLANTED) else f"{page} {next(planted)}"


def with_phrase(texts: Callable[[], Iterable[str]]) -> Iterator[str]:
    return (f"{PHRASE} {text}" for text in texts())


def write(texts: Callable[[], Iterable[str]], path: Path) -> None:
    with path.open("w") as file:
        file.writelines(json.dumps({"text": text}) + "\n" for text in texts())


def peak_megabytes(command: Sequence[str | Path]) -> float:
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        return os.wait4(run.pid, 0)[2].ru_maxrss / 1000


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()

    def file(name: str, texts: Callable[[], Iterable[str]]) -> Path:
        return made(args.data / f"{name}.jsonl", partial(write, texts))

    few, plain = partial(questions, 15_000), file("pages", pages)
    phrased = file("phrased-pages", partial(with_phrase, pages))
    cases = {
        "15,000": (plain, file("questions", few), PLANTED),
        "1 million": (plain, file("million", partial(questions, 10**6)), PLANTED),
        "15,000 that share 100 words with every page": (
            phrased,
            file("phrased-questions", partial(with_phrase, few)),
            PAGES,
        ),
    }
    if args.prepare:
        return

    rows = [["Questions", "`dedup`, s", "`--containment`, s", "Ratio", "Peak memory, MB"]]
    for name, (corpus, reference, least) in cases.items():
        dedup = [args.command, "dedup", corpus, "--field", "text", "--threads", "1"]
        contain = [*dedup, "--against", reference, "--containment"]
        times = [[timed(command) for command in (dedup, contain)] for _ in range(args.rounds)]
        found = re.search(r"duplicates of them: (\d+)", times[0][1][1])
        assert found and least <= int(found[1]) <= 1.05 * least, times[0][1][1]
        base, ours = (min(seconds for seconds, _ in column) for column in zip(*times, strict=True))
        cells = [f"{base:.2f}", f"{ours:.2f}", f"{ours / base:.2f}"]
        rows.append([name, *cells, f"{peak_megabytes(contain):.0f}"])
    report("containment", rows)


if __name__ == "__main__":
    main()
