"""`minwise screen` beside `mash screen`, and `--gather` beside branchwater's, on simulated data.

    python peers/python/screen.py FOLDER [screen | gather]

It needs NumPy, `mash`, and a `sourmash` with the plugin branchwater. The command is
target/release/minwise, or else $MINWISE_COMMAND. The data, 0.9 GB, are made once in FOLDER.
"""

import csv
import hashlib
import json
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

import numpy
from numpy.typing import NDArray

RELEASE = Path(__file__).resolve().parents[2] / "target/release/minwise"
MINWISE = os.environ.get("MINWISE_COMMAND", str(RELEASE))
ROUNDS = int(os.environ.get("ROUNDS", "3"))
LETTERS = numpy.frombuffer(b"ACGT", numpy.uint8)
# sourmash's greatest hash at scale 1,000.
MAX_HASH = 18446744073709552


def run(line: str) -> tuple[str, float]:
    """What a command prints, and the seconds that it takes."""
    program, *arguments = shlex.split(line)
    start = time.perf_counter()
    command = [MINWISE if program == "minwise" else program, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{line}: {done.stderr}")
    return done.stdout, time.perf_counter() - start


def print_head(marker: str) -> None:
    print(f"\n<!-- {marker} -->\n| | Seconds | Speed |\n| --- | ---: | ---: |")


def race(lines: list[str]) -> list[str]:
    """Prints the best time of each command beside that of the first, and returns their outputs."""
    rounds = [[run(line) for line in lines] for _ in range(ROUNDS)]
    best = [min(results[at][1] for results in rounds) for at in range(len(lines))]
    for line, seconds in zip(lines, best, strict=True):
        print(f"| `{line}` | {seconds:.3f} | {best[0] / seconds:.1f}\N{MULTIPLICATION SIGN} |")
    return [output for output, _ in rounds[0]]


def table(text: str, delimiter: str = "\t") -> list[dict[str, str]]:
    return list(csv.DictReader(text.splitlines(), delimiter=delimiter))


def make_reads() -> None:
    """1,000 genomes of 100 kb, 1,000 plasmids of 5 kb, and a million reads from 50 of each."""
    rng = numpy.random.default_rng(1)
    sequences = [rng.integers(0, 4, size, numpy.uint8) for size in [100_000, 5000] * 1000]
    with open("references.fa", "wb") as out:
        for at, it in enumerate(sequences):
            out.write(b">s%d simulated\n%s\n" % (at, LETTERS[it].tobytes()))
    run("mash sketch -i -o db.msh references.fa")
    # Nine reads in ten come from a genome that is no reference.
    source = numpy.concatenate([*sequences[:100], rng.integers(0, 4, 47_000_000, numpy.uint8)])
    with open("reads.fq", "wb") as out:
        for _ in range(100):
            reads = source[rng.integers(0, len(source) - 150, (10_000, 1)) + numpy.arange(150)]
            reads ^= rng.random(reads.shape) < 0.005
            out.writelines(b"@r\n%s\n+\n%s\n" % (it.tobytes(), b"I" * 150) for it in LETTERS[reads])


def screen() -> None:
    if not Path("reads.fq").exists():
        make_reads()
    print_head("mash-screen")
    for threads in (1, 2):
        theirs, ours = race(
            [
                f"mash screen -p {threads} db.msh reads.fq",
                f"minwise screen db.msh reads.fq --threads {threads}",
            ]
        )
        expected = {(it[4], it[1], it[2]) for it in map(str.split, theirs.splitlines())}
        rows = table(ours)
        found = {(it["name"], f"{it['shared']}/{it['hashes']}", it["multiplicity"]) for it in rows}
        if found != expected or len(found) < 100:
            sys.exit("the answers differ")


def signature(name: str, hashes: NDArray[numpy.int64]) -> str:
    mins = numpy.unique(hashes).tolist()
    md5sum = hashlib.md5(("31" + "".join(map(str, mins))).encode()).hexdigest()
    sketch = {"num": 0, "ksize": 31, "seed": 42, "max_hash": MAX_HASH, "mins": mins}
    sketch |= {"md5sum": md5sum, "molecule": "DNA"}
    about = {"class": "sourmash_signature", "hash_function": "0.murmur64", "license": "CC0"}
    return json.dumps(about | {"name": name, "filename": "", "signatures": [sketch]})


def make_signatures() -> None:
    """250 species of 20 strains, with 3,000 hashes each, and a sample of two strains of 30."""
    rng = numpy.random.default_rng(2)
    sample, signatures = [rng.integers(0, MAX_HASH, 300_000)], []
    for species in range(250):
        ancestor = rng.integers(0, MAX_HASH, 3000)
        for strain in range(20):
            is_changed = rng.random(3000) < rng.uniform(0.05, 0.6)
            hashes = numpy.where(is_changed, rng.integers(0, MAX_HASH, 3000), ancestor)
            signatures.append(signature(f"s{species}.{strain}", hashes))
            if species < 30 and strain < 2:
                sample.append(hashes[rng.random(3000) < rng.uniform(0.2, 1)])
    Path("db.sig").write_text(f"[{','.join(signatures)}]")
    run("minwise sketch db.sig -o db.zip")
    Path("db.sig").unlink()
    run("minwise sketch db.zip -o db.mws")
    run("sourmash scripts index db.zip -o db.rocksdb")
    Path("sample.sig").write_text(f"[{signature('sample', numpy.concatenate(sample))}]")


def gather() -> None:
    if not Path("sample.sig").exists():
        make_signatures()
    print_head("gather")
    _, _, *ours = race(
        [
            "sourmash scripts fastgather sample.sig db.zip -t 50000 -o zip.csv",
            "sourmash scripts fastmultigather sample.sig db.rocksdb -t 50000 -o rocksdb.csv",
            "minwise screen db.zip sample.sig --gather --min-shared 50",
            "minwise screen db.mws sample.sig --gather --min-shared 50",
        ]
    )
    # Equal counts may be taken in another order, which can move a few hashes between two strains.
    rows = table(Path("zip.csv").read_text(), ",")
    expected = {it["match_name"] for it in rows}, sum(int(it["unique_intersect_bp"]) for it in rows)
    for rows in map(table, ours):
        if ({it["name"] for it in rows}, sum(1000 * int(it["shared"]) for it in rows)) != expected:
            sys.exit("the answers differ")
    print(f"\n{len(rows)} matches")


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(exist_ok=True)
    os.chdir(sys.argv[1])
    for part in (screen, gather):
        if sys.argv[2:] in ([], [part.__name__]):
            part()
