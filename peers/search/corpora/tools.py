"""`minwise dedup` beside datatrove and a pipeline on rensa, each judged against brute force.

Each runs on one thread, from a file of JSON Lines to the pairs that it joins. The text is
lower-case words and spaces, so all three see the same five-word shingles. Imports are not timed.
"""

import json
import os
import re
import struct
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

import orjson
from common import arguments, dictionary, documents, made, report
from datatrove.pipeline.dedup import minhash
from datatrove.pipeline.readers import JsonlReader
from datatrove.utils.word_tokenizers import WordTokenizer
from rensa import RMinHash, RMinHashLSH

RECORDS, WORDS, THRESHOLD = 10_000, 500, 0.8

Pair = tuple[int, int]


def write_corpus(path: Path) -> None:
    texts = documents(re.findall("[a-z]+", dictionary().lower()), RECORDS, WORDS, 30)
    lines = (json.dumps({"id": str(id), "text": text}) + "\n" for id, text in enumerate(texts))
    path.write_text("".join(lines))


def shingles(line: bytes) -> list[str]:
    words = orjson.loads(line)["text"].split()
    return list(map(" ".join, zip(words, words[1:], words[2:], words[3:], words[4:], strict=False)))


def write_truth(corpus: Path, path: Path) -> None:
    """The exact similarity of every pair from 0.3 up, by counting over an inverted index."""
    holders, sizes, pairs = defaultdict[str, list[int]](list), [], []
    for b, line in enumerate(corpus.read_bytes().splitlines()):
        ours, shared = set(shingles(line)), Counter[int]()
        sizes.append(len(ours))
        for shingle in ours:
            shared.update(holders[shingle])
            holders[shingle].append(b)
        pairs += [
            (a, b, j) for a, n in shared.items() if (j := n / (sizes[a] + sizes[b] - n)) > 0.3
        ]
    path.write_text(json.dumps(pairs))


def with_minwise(command: Path, corpus: Path) -> list[Pair]:
    flags = ["--field", "text", "--threads", "1", "--pairs"]
    done = subprocess.run([command, "dedup", corpus, *flags], capture_output=True, check=True)
    rows = (line.split(b"\t") for line in done.stdout.splitlines()[1:])
    return [(int(row[0]), int(row[1])) for row in rows]


def with_rensa(corpus: Path) -> list[Pair]:
    """Its batch calls, with 128 slots in 16 bands, and each candidate checked on its signatures."""
    with corpus.open("rb") as lines:
        signatures = RMinHash.from_token_sets(map(shingles, lines), 128, 42)
    index = RMinHashLSH(THRESHOLD, 128, 16)
    index.insert_many(signatures)
    candidates = (
        (a, b) for b, some in enumerate(index.query_all(signatures)) for a in some if a < b
    )
    return [(a, b) for a, b in candidates if signatures[a].jaccard(signatures[b]) >= THRESHOLD]


class Spaces(WordTokenizer):  # type: ignore[misc]
    """Much faster than datatrove's default, which is spaCy's."""

    def word_tokenize(self, text: str) -> list[str]:
        return text.split()

    def sent_tokenize(self, text: str) -> list[str]:
        return [text]

    def span_tokenize(self, text: str) -> list[tuple[int, int]]:
        return [(0, len(text))]


def with_datatrove(corpus: Path) -> list[Pair]:
    """Its first two stages, with its default 14 bands of 8. It checks no candidate."""
    config = minhash.MinhashConfig()
    with tempfile.TemporaryDirectory() as work:
        reader = JsonlReader(str(corpus.parent), glob_pattern=corpus.name)
        minhash.MinhashDedupSignature(f"{work}/signed", config, Spaces()).run(reader.run())
        buckets = minhash.MinhashDedupBuckets(
            f"{work}/signed", f"{work}/pairs", config=config, lines_to_buffer=-1
        )
        for band in range(config.num_buckets):
            buckets.run(rank=band, world_size=config.num_buckets)
        stored = b"".join(path.read_bytes() for path in Path(work, "pairs").glob("*.dups"))
    return [(a, b) for _, a, _, b in struct.iter_unpack("<4I", stored)]


def firsts(pairs: Iterable[Pair]) -> list[int]:
    """For each record, the first of those that the pairs connect it with."""
    parents = list(range(RECORDS))

    def root(record: int) -> int:
        while parents[record] != record:
            record = parents[record]
        return record

    for pair in pairs:
        low, high = sorted(map(root, pair))
        parents[high] = low
    return [root(record) for record in range(RECORDS)]


def main() -> None:
    args = arguments(__doc__).parse_args()
    corpus = made(args.data / "tools.jsonl", write_corpus)
    truth = json.loads(
        made(args.data / "truth.json", lambda to: write_truth(corpus, to)).read_text()
    )
    if args.prepare:
        return
    os.environ["RAYON_NUM_THREADS"] = "1"
    contenders: dict[str, Callable[[], list[Pair]]] = {
        "minwise": lambda: with_minwise(args.command, corpus),
        "rensa 0.5.0": lambda: with_rensa(corpus),
        "datatrove 0.10.1": lambda: with_datatrove(corpus),
    }
    best, found = dict.fromkeys(contenders, float("inf")), {}
    for _ in range(2):
        for name, run in contenders.items():
            start = time.perf_counter()
            found[name] = run()
            best[name] = min(best[name], time.perf_counter() - start)

    exact = {(a, b): similarity for a, b, similarity in truth}
    levels = [[pair for pair in exact if exact[pair] >= least] for least in (0.9, THRESHOLD)]
    head = [f"Of {len(levels[0])} pairs from 0.9", f"Of {len(levels[1])} from 0.8"]
    rows = [["Tool", "Seconds", *head, "Pairs joined below 0.7"]]
    for name, pairs in found.items():
        first = firsts(pairs)
        joined = [sum(first[a] == first[b] for a, b in level) for level in levels]
        wrong = sum(exact.get(pair, 0) < 0.7 for pair in {(min(it), max(it)) for it in pairs})
        rows.append([name, f"{best[name]:.2f}", *map(str, joined), str(wrong)])
    report("tools", rows)


if __name__ == "__main__":
    main()
