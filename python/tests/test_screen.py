"""`screen` in the command and in Python, judged by `mash screen` and `sourmash gather`."""

import csv
import gzip
import json
import random
import statistics
from pathlib import Path

import minwise
import pytest
import sourmash
from test_compat_genomes import bases, fasta, refusal, run, run_sourmash


def mutated(sequence, seed, rate):
    rng = random.Random(seed)
    other = {"A": "CGT", "C": "AGT", "G": "ACT", "T": "ACG"}
    return "".join(rng.choice(other[it]) if rng.random() < rate else it for it in sequence)


ONE, TWO = bases(1, 30_000), bases(2, 20_000)
GENOMES = {
    "absent": bases(3, 20_000),
    "cousin": mutated(ONE, 4, 0.04),
    "one": ONE,
    "plasmid": bases(5, 700),
    "sister": mutated(ONE, 6, 0.01),
    # The sample has as much of this as of "one", so the order of the references decides.
    "twin": ONE + bases(8, 2000),
    "two": TWO,
}
FILES = " ".join(f"{name}.fa" for name in GENOMES)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("screen"), random.Random(7)
    for name, sequence in GENOMES.items():
        (folder / f"{name}.fa").write_text(fasta((f"{name} strain\t{len(name)}", sequence)))
    reads = []
    for name, count in [("one", 1500), ("sister", 300), ("two", 150), ("plasmid", 200)]:
        for _ in range(count):
            start = rng.randrange(len(GENOMES[name]) - 99)
            read = mutated(GENOMES[name][start : start + 100], start, 0.005)
            reverse = read[::-1].translate(str.maketrans("ACGT", "TGCA"))
            reads.append(rng.choice([read, reverse, read.lower(), read[:50] + "N" + read[51:]]))
    records = [f"@r{at}\n{read}\n+\n{'I' * 100}\n" for at, read in enumerate(reads)]
    (folder / "r1.fq").write_text("".join(records[::2]))
    (folder / "r2.fq.gz").write_bytes(gzip.compress("".join(records[1::2]).encode()))
    return folder


@pytest.fixture(autouse=True)
def inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


def screen(line):
    return [json.loads(it) for it in run("minwise", f"screen {line} --json").splitlines()]


@pytest.mark.parametrize("flags", ["-k 21", "-k 12 -s 200 -S 7", "-k 32 -i"])
@pytest.mark.parametrize("sample", ["r1.fq r2.fq.gz", "cousin.fa"])
def test_the_hashes_and_multiplicities_are_mashs(flags, sample):
    run("mash", f"sketch {flags} -o db.msh {FILES}")
    lines = run("mash", f"screen db.msh {sample}").splitlines()
    expected = {row[4]: row for row in (line.split("\t", 5) for line in lines)}
    found = screen(f"db.msh {sample}")
    assert len(found) == len(expected) >= 4
    for it in found:
        identity, shared, multiplicity, _, _, comment = expected[it["name"]]
        assert f"{it['shared']}/{it['hashes']}" == shared
        assert (it["multiplicity"], it["comment"]) == (int(multiplicity), comment)
        assert it["ani"]["value"] == pytest.approx(float(identity), abs=1e-6)
    shares = [it["containment"]["value"] for it in found]
    assert shares == sorted(shares, reverse=True)


@pytest.mark.parametrize(("scale", "least"), [(10, 3), (10, 100), (40, 3)])
def test_the_matches_are_those_of_sourmash_gather(scale, least):
    run_sourmash(f"sketch dna -p k=21,k=31,scaled=10 --name-from-first {FILES} -o db.sig")
    run_sourmash(f"sketch dna -p scaled={scale},abund --merge s r1.fq r2.fq.gz -o sample.sig")
    run_sourmash(f"gather sample.sig db.sig -k 31 --threshold-bp {least * scale} -o gather.csv")
    with open("gather.csv") as file:
        expected = list(csv.DictReader(file))
    assert len(expected) >= 3
    Path("db.zip").unlink(missing_ok=True)
    run_sourmash("sig cat db.sig -o db.zip")
    run("minwise", "sketch db.sig --items kmers:31 -o db.mws")
    flags = f"--gather --items kmers:31 --min-shared {least}"
    for database in ("db.sig", "db.zip", "db.mws"):
        for sample in ("sample.sig", f"r1.fq r2.fq.gz --scaled {scale}"):
            found = screen(f"{database} {sample} {flags}")
            assert [it["name"] for it in found] == [row["name"] for row in expected]
            for it, row in zip(found, expected, strict=True):
                assert it["shared"] * scale == int(row["unique_intersect_bp"])
                assert it["overlap"] * scale == int(row["intersect_bp"])
                assert it["containment"]["value"] == pytest.approx(float(row["f_match"]), rel=1e-4)
                ani = float(row["match_containment_ani"] or it["ani"]["value"])
                assert it["ani"]["value"] == pytest.approx(ani, rel=1e-4)
                if it["shared"] % 2:
                    assert it["multiplicity"] == float(row["median_abund"])
                # Of raw reads, the hashes that no reference has are not counted but expected.
                error = 1e-9 if sample == "sample.sig" else 0.1
                assert it["fraction"] == pytest.approx(float(row["f_unique_weighted"]), rel=error)


def test_our_own_sketches_give_the_counts_of_the_reads():
    run("minwise", f"sketch {FILES} --each file --scaled 1 -o all.mws")
    reads = Path("r1.fq").read_text().upper().splitlines()[1::4]

    def kmers(sequence):
        for at in range(len(sequence) - 20):
            kmer = sequence[at : at + 21]
            yield min(kmer, kmer[::-1].translate(str.maketrans("ACGT", "TGCA")))

    counts = {}
    for kmer in (it for read in reads for it in kmers(read)):
        counts[kmer] = counts.get(kmer, 0) + 1
    found = {it.name: it for it in minwise.screen("all.mws", "r1.fq")}
    assert "absent.fa" not in found
    for name in ("cousin", "plasmid", "two"):
        own, it = set(kmers(GENOMES[name])), found[f"{name}.fa"]
        times = [counts[kmer] for kmer in own if kmer in counts]
        assert (it.shared, it.hashes) == (len(times), len(own))
        assert it.multiplicity == statistics.median_high(times)
        assert it.containment.is_exact


def test_python_has_the_commands_answers():
    run("mash", f"sketch -o db.msh {FILES}")
    for flags, keywords in [
        ("", {}),
        ("--gather", {"gather": True, "threads": 1}),
        ("-k 100 --min-shared 60", {"k": 100, "min_shared": 60}),
    ]:
        found = minwise.screen("db.msh", ["r1.fq", Path("r2.fq.gz")], **keywords)
        expected = screen(f"db.msh r1.fq r2.fq.gz {flags}")
        assert len(found) == len(expected) >= 3
        for it, row in zip(found, expected, strict=True):
            for name, value in row.items():
                own = getattr(it, name)
                if isinstance(own, minwise.Estimate):
                    own = {
                        "value": own.value,
                        "low": own.low,
                        "high": own.high,
                        "exact": own.is_exact,
                    }
                assert own == value
    with pytest.raises(minwise.Error, match="the references come first"):
        minwise.screen("r1.fq", "db.msh")
    with pytest.raises(ValueError, match="an input to find them in"):
        minwise.screen("db.msh", [])


def test_the_identity_of_a_search_is_sourmashs_and_holds_the_truth():
    run_sourmash("sketch dna -p scaled=10 --name-from-first cousin.fa -o cousin.sig")
    run_sourmash("sketch dna -p scaled=10 --name-from-first one.fa -o one.sig")
    row = json.loads(run("minwise", "search cousin.sig one.sig --containment --json"))
    (a,), (b,) = (sourmash.load_file_as_signatures(it) for it in ("cousin.sig", "one.sig"))
    assert row["ani"]["value"] == pytest.approx(a.containment_ani(b).ani)
    truth = sum(x == y for x, y in zip(ONE, GENOMES["cousin"], strict=True)) / len(ONE)
    assert row["ani"]["low"] < truth < row["ani"]["high"] < row["ani"]["low"] + 0.01
    assert (row["a_comment"], row["b_comment"]) == (a.name, b.name)

    ours = [minwise.sketch_file(it) for it in ("cousin.sig", "one.sig")]
    assert ours[0].compare(ours[1]).ani(31).low == row["ani"]["low"]
    assert "kmers" in refusal("screen one.sig r1.fq --items kmers:21")
