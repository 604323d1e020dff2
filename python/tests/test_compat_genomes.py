"""Mash's and sourmash's files, judged by the tools themselves."""

import gzip
import json
import os
import random
import subprocess
import zipfile
from pathlib import Path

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


@pytest.mark.parametrize(
    ("kinds", "lost"),
    [
        ("dna -p k=21,k=31,k=51", "the sketches of kmers:21, the sketches of kmers:51"),
        ("dna -p k=31,num=50", "the sketches by number"),
        ("translate -p k=7", 'the molecule "protein"'),
    ],
)
@pytest.mark.parametrize("name", ["db.zip", "db.sig.gz"])
def test_a_database_is_not_replaced_by_a_part_of_itself(kinds, lost, name):
    run_sourmash("sketch dna -p k=31,scaled=1000 half.fa mixed.fa -o wanted.sig")
    run_sourmash(f"sketch {kinds} mixed.fa -o other.sig")
    run_sourmash(f"sig cat wanted.sig other.sig -o {name}")
    before, flags = Path(name).read_bytes(), f"--items kmers:31 -o {name}"
    for job in ("sketch --each file", "intersect", "subtract"):
        assert lost in refusal(f"{job} {name} long.fa --scaled 1000 {flags}")
    assert "would overwrite" in refusal(f"merge {name} wanted.sig {flags}")
    assert Path(name).read_bytes() == before


def test_a_database_of_one_kind_grows_in_place():
    run_sourmash("sketch dna -p scaled=10,abund -p scaled=100 half.fa mixed.fa -o db.zip")
    before = signatures("db.zip")
    run("minwise", "sketch db.zip long.fa -o db.zip")
    assert signatures("db.zip")[:-1] == before

    with zipfile.ZipFile("db.zip", "a") as archive:
        archive.writestr("lineages.csv", "ident,species\n")
    assert 'the file "lineages.csv"' in refusal("sketch db.zip full.fa -o db.zip")


def test_sourmashs_other_databases_are_refused_by_name():
    run_sourmash("sketch dna -p scaled=100 --name-from-first long.fa half.fa -o db.zip")
    Path("taxa.csv").write_text("ident,superkingdom\nl,Bacteria\n")
    Path("paths.txt").write_text("db.zip\n")
    for name, line, cause in [
        ("db.csv", "sig collect db.zip -F csv -o db.csv", "a manifest"),
        ("db.sqlmf", "sig collect db.zip -o db.sqlmf", "SQLite"),
        ("db.sqldb", "sig cat db.zip -o db.sqldb", "SQLite"),
        ("db.sbt.json", "index db.sbt.json db.zip", "Bloom tree"),
        ("db.sbt.zip", "index db.sbt.zip db.zip", "Bloom tree"),
        ("db.rocksdb", "index -F rocksdb db.rocksdb db.zip", "RocksDB"),
        ("db.lca.json", "lca index taxa.csv db.lca.json db.zip --scaled 100 -f", "LCA"),
        ("db.lca.json.gz", "lca index taxa.csv db.lca.json.gz db.zip --scaled 100 -f", "LCA"),
        ("paths.txt", "sig cat paths.txt -o again.zip", "a list of paths"),
    ]:
        run_sourmash(line)
        for query in ("half.fa", "half.fa --items kmers:31", "db.zip"):
            assert cause in refusal(f"search {query} {name}")
        with pytest.raises(minwise.Error, match=cause):
            minwise.sketch_file(["half.fa", name])
    assert run("minwise", "count db.csv --format lines").split()[1] == "4"


def test_a_zip_is_read_by_its_manifest():
    run_sourmash("sketch dna -p scaled=100 long.fa half.fa -o db.zip")
    with zipfile.ZipFile("db.zip") as source:
        source.extractall("unpacked")
        *members, manifest = source.namelist()
        listing = source.read(manifest).decode()
        with zipfile.ZipFile("odd.zip", "w") as odd, zipfile.ZipFile("short.zip", "w") as short:
            for number, member in enumerate(members):
                odd.writestr(f'genome "{number}", packed', source.read(member))
                listing = listing.replace(member, f'"genome ""{number}"", packed"')
            odd.writestr(manifest, listing)
            for member in (members[0], manifest):
                short.writestr(member, source.read(member))
    assert signatures("odd.zip") == signatures("db.zip")
    assert compat.load("odd.zip") == compat.load("db.zip")
    assert run("minwise", "count odd.zip") == run("minwise", "count db.zip")
    assert run("minwise", "count unpacked") == run("minwise", "count db.zip --union")
    assert "which its manifest lists" in refusal("count short.zip")


def test_names_that_repeat_are_told_apart():
    def matches(line):
        rows = map(json.loads, run("minwise", f"search {line} --json").splitlines())
        return {row["b"]: row["jaccard"]["value"] for row in rows}

    for name in ("half", "long"):
        Path("contigs.fa").write_text(GENOMES[f"{name}.fa"])
        run("mash", f"sketch -o {name}.msh contigs.fa")
    run("mash", "paste both.msh half.msh long.msh")
    found = matches("long.fa both.msh")
    assert found["contigs.fa"] < found["contigs.fa#2"] == 1
    assert list(minwise.Collection.from_files("both.msh")) == ["contigs.fa", "contigs.fa#2"]
    before = dump("both.msh")
    for job in ("sketch both.msh", "merge both.msh"):
        run("minwise", f"{job} -o both.msh")
        assert dump("both.msh") == before

    run_sourmash("sketch dna -p scaled=100 -p scaled=1000 long.fa -o two.sig")
    for flags in ("", "--scaled 100", "--scaled 500", "--scaled 2000"):
        assert matches(f"long.fa two.sig {flags}") == {"long.fa": 1, "long.fa#2": 1}


def test_near_identical_genomes_pack_well_and_are_read():
    sketch = compat.sourmash(scaled=500)
    sketch.insert(LONG)
    compat.save("all.sig", [compat.Entry(sketch, f"isolate {at}") for at in range(2000)])
    text = Path("all.sig").read_bytes()
    Path("all.sig.gz").write_bytes(gzip.compress(text))
    assert len(text) > 90 * Path("all.sig.gz").stat().st_size
    assert len(compat.load("all.sig.gz")) == 2000
    assert len(run("minwise", "search long.fa all.sig.gz --json").splitlines()) == 2000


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
