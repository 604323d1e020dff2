"""Mash's and sourmash's files, judged by the tools themselves."""

import gzip
import json
import os
import random
import subprocess

import minwise
import pytest
import sourmash
from minwise import compat
from sourmash.__main__ import main as sourmash_main

SIZE = 50


def bases(seed, count):
    return "".join(random.Random(seed).choices("ACGT", k=count))


def fasta(*records):
    def wrapped(sequence):
        return "".join(sequence[at : at + 70] + "\n" for at in range(0, len(sequence), 70))

    return "".join(f">{header}\n{wrapped(sequence)}" for header, sequence in records)


LONG = bases(0, 200_000)
# At k = 21, these have no k-mer, one, exactly SIZE, and one more.
GENOMES = {
    "none.fa": fasta(("n", "N" * 60)),
    "one.fa": fasta(("o", bases(1, 21))),
    "full.fa": fasta(("f", bases(2, SIZE + 20))),
    "over.fa": fasta(("v", bases(2, SIZE + 21))),
    "mixed.fa": fasta(
        ("short", "ACGT"),
        ('m1 a "quoted", name', LONG[:9000] + "NNR" + LONG[9000:20_000].lower() + "U" + "AT" * 40),
        ("m2", LONG[:500] * 3),
    ),
    "long.fa": fasta(("l the whole", LONG)),
    "half.fa": fasta(("h", LONG[:100_000] + bases(3, 50_000))),
    "reads.fq": "".join(
        f"@r{n} x\n{LONG[n * 9 : n * 9 + 80]}\n+\n{'I' * 80}\n" for n in range(300)
    ),
}


@pytest.fixture(autouse=True)
def genomes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in GENOMES.items():
        (tmp_path / name).write_text(text)


def attempt(program, line):
    program = os.environ["MINWISE_COMMAND"] if program == "minwise" else program
    return subprocess.run([program, *line.split()], capture_output=True, text=True, check=False)


def run(program, line):
    done = attempt(program, line)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(line):
    done = attempt("minwise", line)
    assert done.returncode in (1, 2), done.stderr
    return done.stderr


def dump(path):
    return run("mash", f"info -d {path}")


def run_sourmash(line):
    with pytest.raises(SystemExit) as done:
        sourmash_main(line.split())
    assert not done.value.code


def signatures(path):
    """As sourmash reads them."""
    return [
        (one.name, one.filename, one.md5sum(), one.minhash, dict(one.minhash.hashes))
        for one in sourmash.load_file_as_signatures(path)
    ]


@pytest.mark.parametrize(("k", "seed"), [(21, 42), (9, 42), (16, 7), (17, 7), (32, 42)])
def test_mash_sees_no_difference(k, seed):
    files = " ".join(name for name in GENOMES if k <= 21 or name != "one.fa")
    run("mash", f"sketch -k {k} -S {seed} -s {SIZE} -o theirs.msh {files}")
    flags = f"--items kmers:{k} --seed {seed} -k {SIZE}"
    run("minwise", f"sketch --as mash {flags} --each file {files} -o ours.msh")
    assert dump("ours.msh") == dump("theirs.msh")
    assert compat.load("ours.msh") == compat.load("theirs.msh")
    compat.save("again.msh", compat.load("theirs.msh"))
    assert dump("again.msh") == dump("theirs.msh")


def test_mash_by_default_by_record_and_of_reads():
    run("mash", "sketch -o theirs.msh mixed.fa")
    run("minwise", "sketch --as mash mixed.fa -o ours.msh")
    assert dump("ours.msh") == dump("theirs.msh")

    run("mash", "sketch -i -o theirs.msh mixed.fa long.fa")
    run("minwise", "sketch --as mash --each record mixed.fa long.fa -o ours.msh")
    assert dump("ours.msh") == dump("theirs.msh")

    run("mash", "sketch -m 3 -o theirs.msh reads.fq")
    run("minwise", "sketch --as mash --min-count 3 reads.fq -o ours.msh")
    assert compat.load("ours.msh")[0].sketch == compat.load("theirs.msh")[0].sketch


def test_searching_a_mash_database_gives_mashs_distances():
    run("mash", "sketch -o database.msh long.fa half.fa mixed.fa full.fa reads.fq")
    rows = (line.split("\t") for line in run("mash", "dist database.msh half.fa").splitlines())
    expected = {row[0]: float(row[2]) for row in rows if not row[4].startswith("0/")}
    lines = run("minwise", "search half.fa database.msh --json").splitlines()
    found = {row["b"]: row["mash_distance"]["value"] for row in map(json.loads, lines)}
    assert len(expected) == 4
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-5)

    run("minwise", "sketch --as mash half.fa -o query.msh")
    assert run("mash", "dist database.msh query.msh") == run("mash", "dist database.msh half.fa")


@pytest.mark.parametrize(
    ("flag", "cause"), [("-a", "alphabet"), ("-n", "strand"), ("-Z", "case"), ("-z ACGTN", "ACGNT")]
)
def test_mashs_other_kinds_are_refused_by_name(flag, cause):
    run("mash", f"sketch {flag} -o other.msh full.fa")
    assert cause in refusal("count other.msh")


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("k=31", ""),
        (f"k=21,num={SIZE}", f"--items kmers:21 -k {SIZE}"),
        ("k=51,scaled=10,abund", "--items kmers:51 --scaled 10 --abundance"),
        ("k=15,num=99,abund,seed=7", "--items kmers:15 -k 99 --abundance --seed 7"),
        ("k=21,scaled=7777", "--items kmers:21 --scaled 7777"),
    ],
)
def test_sourmash_sees_no_difference(theirs, ours):
    files = " ".join(GENOMES)
    run_sourmash(f"sketch dna -p {theirs} {files} -o theirs.sig")
    expected = signatures("theirs.sig")
    assert len(expected) == len(GENOMES)
    for name in ("ours.sig", "ours.sig.gz", "ours.zip"):
        run("minwise", f"sketch --as sourmash {ours} --each file {files} -o {name}")
        assert signatures(name) == expected
    with open("theirs.sig", "rb") as one, gzip.open("ours.sig.gz") as other:
        assert one.read() == other.read()
    for name in ("theirs.sig.gz", "theirs.zip"):
        run_sourmash(f"sig cat theirs.sig -o {name}")
        assert compat.load(name) == compat.load("ours.sig")


def test_sourmash_by_record_and_with_every_hash():
    run_sourmash("sketch dna -p scaled=1,abund --singleton mixed.fa -o theirs.zip")
    run("minwise", "sketch --as sourmash --scaled 1 --abundance --each record mixed.fa -o ours.zip")
    assert signatures("ours.zip") == signatures("theirs.zip")
    manifests = (sourmash.load_file_as_index(name).manifest for name in ("ours.zip", "theirs.zip"))
    assert next(manifests) == next(manifests)


def test_searching_a_sourmash_collection():
    run_sourmash("sketch dna -p k=21,k=31,scaled=100 long.fa mixed.fa -o database.zip")
    assert "kmers:21, kmers:31" in refusal("search half.fa database.zip")
    run_sourmash("sketch dna -p k=31,scaled=100 half.fa -o query.sig")
    (query,) = sourmash.load_file_as_signatures("query.sig")
    matches = list(sourmash.load_file_as_signatures("database.zip", ksize=31))
    for source in ("half.fa", "query.sig"):
        lines = run("minwise", f"search {source} database.zip --items kmers:31 --json").splitlines()
        found = {row["b"]: row["jaccard"]["value"] for row in map(json.loads, lines)}
        assert found == pytest.approx({one.filename: query.jaccard(one) for one in matches})

    run_sourmash("sketch translate full.fa -o protein.sig")
    assert "protein" in refusal("count protein.sig")


def test_python_makes_the_same_sketches():
    run("mash", "sketch -o theirs.msh long.fa")
    sketch = compat.mash()
    sketch.insert(LONG)
    compat.save(
        "ours.msh", [compat.Entry(sketch, "long.fa", comment="l the whole", length=len(LONG))]
    )
    assert dump("ours.msh") == dump("theirs.msh")

    counted = compat.sourmash(scaled=5, abundance=True)
    expected = sourmash.MinHash(0, 31, scaled=5, track_abundance=True)
    for sequence in (LONG[:900], LONG[400:2000].lower()):
        counted.insert(sequence)
        expected.add_sequence(sequence)
    compat.save("ours.zip", [compat.Entry(counted, "two")])
    assert signatures("ours.zip")[0][3:] == (expected, dict(expected.hashes))


def test_only_the_same_function_mixes():
    run("mash", "sketch -o mash.msh long.fa")
    run_sourmash("sketch dna -p k=21,num=1000 long.fa -o sourmash.sig")
    run("minwise", "sketch long.fa -o ours.mws")
    assert (
        json.loads(run("minwise", "compare mash.msh sourmash.sig --json"))["jaccard"]["value"] == 1
    )
    message = refusal("compare mash.msh ours.mws")
    assert "mash" in message.replace("mash.msh", "")
    assert "polynomial" in message
    with pytest.raises(minwise.Error, match="mash and polynomial"):
        compat.mash().jaccard(minwise.BottomK(items="kmers:21"))
