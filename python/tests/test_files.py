"""Files read from Python give the bytes that the command stores."""

import gzip
import json
import os
import subprocess
import sys

import minwise
import pyarrow as pa
import pyarrow.parquet
import pytest
from minwise import BottomK, Collection, MinCount, PolyHash, Rarity, Scaled, Window, sketch_file
from test_stored import command

BASES = "ACGTTGCAAGGCTTAACCGGATATCGCGTA"
ROWS = [{"site": f"s{n % 3}", "user": f"Ü{n % 50}"} for n in range(200)]


@pytest.fixture
def folder(tmp_path):
    table = "site,user\n" + "".join(f"{it['site']},{it['user']}\n" for it in ROWS)
    (tmp_path / "texts").mkdir()
    for name, content in {
        "x.fa": f">a one\n{BASES}\n>b\n{BASES[::-1]}\n".encode(),
        "p.faa": b">p\nMKVLAAGIVGLLLAQWERTYIPASDF\n",
        "visits.csv": table.encode(),
        "latin.csv": table.replace(",", ";").encode("latin-1"),
        "visits.jsonl.gz": gzip.compress("\n".join(map(json.dumps, ROWS)).encode()),
        "texts/a.txt": b"one two\nthree\n",
        "texts/b.txt": b"three\n\nfour\n",
    }.items():
        (tmp_path / name).write_bytes(content)
    pyarrow.parquet.write_table(pa.Table.from_pylist(ROWS), tmp_path / "visits.parquet")
    return tmp_path


def stored(folder, name, flags):
    command("sketch", folder / name, *flags.split(), "-o", folder / "out.mws")
    return (folder / "out.mws").read_bytes()


@pytest.mark.parametrize(
    ("name", "like", "options", "flags"),
    [
        ("x.fa", None, {}, ""),
        ("p.faa", Scaled(2, PolyHash(7)), {}, "--scaled 2 --seed 7"),
        ("texts", BottomK(8, items="words:2"), {"threads": 2}, "-k 8 --items words:2"),
        ("visits.csv", None, {"column": ["site", 2]}, "--column site --column 2"),
        (
            "latin.csv",
            None,
            {"column": "user", "encoding": "latin1"},
            "--column user --encoding latin1",
        ),
        ("visits.jsonl.gz", None, {"field": "user"}, "--field user"),
        ("visits.parquet", None, {"column": "user"}, "--column user"),
    ],
)
def test_one_sketch(folder, name, like, options, flags):
    sketch = sketch_file(folder / name, like, **options)
    assert sketch.to_bytes() == stored(folder, name, flags) and not sketch.is_empty()


@pytest.mark.parametrize(
    ("name", "options", "flags", "count"),
    [
        ("texts", {}, "--each file", 2),
        ("x.fa", {"each": "record"}, "--each record", 2),
        ("visits.csv", {"column": "user", "by": "site"}, "--column user --by site", 3),
    ],
)
def test_a_collection(folder, name, options, flags, count):
    collection = Collection.from_files(folder / name, **options)
    assert (collection.to_bytes(), len(collection)) == (stored(folder, name, flags), count)


def test_a_column_is_the_same_from_a_file_and_from_memory(folder):
    table, like = pa.Table.from_pylist(ROWS), Rarity(items="lines")
    groups = Collection.from_groups(table["site"], table["user"], like)
    path = folder / "visits.parquet"
    assert Collection.from_files(path, like, column="user", by="site") == groups
    assert sketch_file(os.fsencode(path), like, column="user") == groups.union()


def test_several_paths_in_order_and_stored_sketches(folder):
    a, b = folder / "texts/a.txt", str(folder / "texts/b.txt")
    recent = sketch_file([a, b], Window(8, 2))
    assert recent.hashes() == sorted(map(PolyHash().hash, ["three", "four"]))
    assert sketch_file([a, b], MinCount(8, 2)).hashes() == [PolyHash().hash("three")]
    like = BottomK(2, PolyHash(5))
    (folder / "a.mws").write_bytes(sketch_file(a, like).to_bytes())
    assert sketch_file([folder / "a.mws", b]) == sketch_file([a, b], like)
    assert like.is_empty() and sketch_file([]).is_empty()


def test_half_of_a_surrogate_pair_is_the_item_that_json_gives(tmp_path):
    texts = ["a\ud83d", "\ude00\ud83d", "\ud83d" + "\ude00"]
    (tmp_path / "t.jsonl").write_text("".join(json.dumps({"t": it}) + "\n" for it in texts))
    for items in ("lines", "chars:2"):
        sketch = BottomK(items=items)
        sketch.extend(texts)
        assert sketch_file(tmp_path / "t.jsonl", sketch, field="t") == sketch


def test_bad_records_are_errors_or_warnings(tmp_path):
    path = tmp_path / "bad.jsonl"
    path.write_text('{"t": "a"}\n{"t": \n{"t": "b"}\n')
    with pytest.raises(minwise.Error, match=r"bad\.jsonl, line 2") as raised:
        sketch_file(path, field="t")
    assert raised.value.kind == "unreadable"
    with pytest.warns(UserWarning) as heard:
        assert sketch_file(path, field="t", skip_bad=True).distinct().value == 2
    assert str(heard[-1].message) == "skipped 1 bad record"


def test_mistakes_name_their_cause(folder):
    fasta = folder / "x.fa"
    for call, error, cause in [
        (lambda: sketch_file(folder / "absent"), FileNotFoundError, "absent"),
        (lambda: sketch_file(fasta, colum="a"), TypeError, "colum"),
        (lambda: sketch_file(fasta, format="xml"), minwise.Error, "fasta"),
        (lambda: sketch_file(fasta, threads=0), ValueError, "threads"),
        (lambda: sketch_file([fasta, folder / "p.faa"]), minwise.Error, "aa:9"),
        (lambda: Collection.from_files([fasta, fasta], each="record"), minwise.Error, '"a"'),
        (lambda: Collection.from_files(fasta, each="line"), ValueError, "each"),
    ]:
        with pytest.raises(error, match=cause):
            call()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a timer signal, fork and `yes`")
def test_reading_can_be_interrupted_and_works_in_a_forked_child(folder):
    code = """
import minwise, os, signal, sys
before = minwise.sketch_file(sys.argv[1])
if os.fork() == 0:
    os._exit(7 if minwise.sketch_file(sys.argv[1]) == before else 1)
print(os.waitstatus_to_exitcode(os.wait()[1]))
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.2)
minwise.sketch_file("-")
"""
    with subprocess.Popen(["yes"], stdout=subprocess.PIPE) as endless:
        run = [sys.executable, "-c", code, folder / "texts"]
        done = subprocess.run(run, stdin=endless.stdout, capture_output=True, timeout=120)
    assert done.stdout == b"7\n" and b"KeyboardInterrupt" in done.stderr
