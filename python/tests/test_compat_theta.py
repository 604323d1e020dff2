"""Theta sketches, judged by Apache DataSketches and by Spark."""

import os
import pickle
import subprocess

import datasketches
import minwise
import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from minwise import compat
from minwise.spark import theta_sketch, theta_sketch_by
from pyspark.sql import functions

LG_K = 5
K = 2**LG_K
COUNTS = [0, 1, 2, K - 1, K, K + 1, 5000]


def longs(count):
    return [(n * 0x9E3779B97F4A7C15) % 2**64 - 2**63 for n in range(count)]


def strings(count):
    """Every length of tail, many blocks, and text that is not ASCII."""
    return [f"{n}é"[: 1 + n] + "x" * (n % 50 if n % 97 else 10 * n) for n in range(count)]


def theirs(values, lg_k=LG_K, *, trim=True, ordered=True, seed=9001):
    sketch = datasketches.update_theta_sketch(lg_k, seed=seed)
    for value in values:
        sketch.update(value)
    if trim:
        sketch.trim()
    return sketch.compact(ordered)


def ours(values, k=K, **settings):
    sketch = compat.theta(k, **settings)
    sketch.extend(values)
    return sketch


def same(sketch, compact):
    return (sketch.hashes(), sketch.threshold) == (sorted(compact), compact.theta64)


def command(*arguments, cwd):
    program = os.environ["MINWISE_COMMAND"]
    return subprocess.run(
        [program, *arguments], cwd=cwd, capture_output=True, text=True, check=False
    )


@pytest.mark.parametrize("make", [longs, strings])
@pytest.mark.parametrize("count", COUNTS)
def test_the_bytes_are_those_of_datasketches(make, count):
    sketch, compact = ours(make(count)), theirs(make(count))
    for version in (3, 4):
        written = compat.to_theta(sketch, version=version)
        assert written == compact.serialize(compress=version == 4)
        assert same(sketch, datasketches.compact_theta_sketch.deserialize(written))
        assert compat.from_theta(written, k=K) == sketch
    assert sketch.distinct().value == pytest.approx(compact.get_estimate())


def test_every_kind_of_column_gives_those_bytes():
    numbers, texts = list(range(-300, 3000)), ["", *strings(3000)]
    expected = theirs(numbers).serialize()
    for column in (np.array(numbers), np.array(numbers, np.int16), pa.array([*numbers, None])):
        assert compat.to_theta(ours(column)) == expected
    expected = theirs(texts).serialize()
    for column in (
        pa.array([*texts, None]),
        pa.array(texts, pa.large_binary()),
        pa.array(texts).dictionary_encode(),
        pl.Series(texts),
        pl.Series(texts, dtype=pl.Categorical),
        [text.encode() for text in texts],
        np.array(texts[:90]),
    ):
        wanted = expected if len(column) > 90 else theirs(texts[:90]).serialize()
        assert compat.to_theta(ours(column)) == wanted
    mixed = [1, "1", -1, "", "tea"]
    one_by_one = compat.theta(K)
    for value in mixed:
        one_by_one.insert(value)
    assert one_by_one == ours(mixed) == pickle.loads(pickle.dumps(one_by_one))
    assert compat.to_theta(one_by_one) == theirs(mixed).serialize()


def test_four_byte_ints():
    # DataSketches' binding takes no bytes, so these are the ints whose bytes are ASCII text.
    texts = [f"{n:04}" for n in range(500)]
    sketch = compat.theta(K)
    compat.extend_int32(sketch, np.frombuffer("".join(texts).encode(), "<i4"))
    assert compat.to_theta(sketch) == theirs(texts).serialize()
    negative = compat.theta()
    compat.extend_int32(negative, [-2])
    assert negative == ours([b"\xfe\xff\xff\xff"], 4096)
    with pytest.raises(ValueError, match="2147483648 does not fit"):
        compat.extend_int32(sketch, [2**31])


@pytest.mark.parametrize("ordered", [False, True])
def test_an_untrimmed_sketch_opens_whole_and_goes_on(ordered):
    compact = theirs(range(700), trim=False, ordered=ordered)
    assert compact.num_retained > K
    assert same(compat.from_theta(compact.serialize()), compact)
    assert same(compat.from_theta(compact.serialize(compress=True)), compact)
    sketch = compat.from_theta(compact.serialize(), k=K)
    sketch.extend(range(500, 9000))
    assert compat.to_theta(sketch) == theirs(range(9000)).serialize()


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (range(3000), range(1500, 9000)),
        (range(20), range(10, 40)),
        (range(20), range(19, 25)),
        (range(20), range(5000)),
        (range(3000), range(3000)),
        (range(3000), range(3000, 6000)),
    ],
)
def test_set_operations(a, b):
    a, b = theirs(a), theirs(b)
    union, both = datasketches.theta_union(LG_K), datasketches.theta_intersection()
    for compact in (a, b):
        union.update(compact)
        both.update(compact)
    left, right = (compat.from_theta(compact.serialize(), k=K) for compact in (a, b))
    assert compat.to_theta(left.intersect(right)) == both.get_result().serialize()
    only = datasketches.theta_a_not_b().compute(a, b)
    assert compat.to_theta(left.subtract(right)) == only.serialize()
    left.merge(right)
    assert compat.to_theta(left) == union.get_result().serialize()


def test_seeds_and_functions_never_mix():
    written = theirs(range(99), seed=7).serialize()
    assert compat.from_theta(written, k=K, seed=7) == ours(range(99), seed=7)
    with pytest.raises(minwise.Error, match="seed 9001"):
        compat.from_theta(written)
    with pytest.raises(minwise.Error, match="theta and polynomial"):
        compat.theta().merge(minwise.Scaled(1))
    with pytest.raises(minwise.Error, match=r"theta hashes.*polynomial"):
        compat.to_theta(minwise.Scaled(1))
    with pytest.raises(minwise.Error, match="HLL"):
        compat.from_theta(datasketches.hll_sketch(8).serialize_compact())


def test_the_command(tmp_path):
    def made(*arguments):
        done = command(*arguments, "-o", "out.theta", cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return (tmp_path / "out.theta").read_bytes()

    texts, numbers = ["", *strings(6000)], longs(6000)
    (tmp_path / "a.txt").write_text("\n".join(texts), "utf-8")
    (tmp_path / "b.txt").write_text("\n".join(map(str, numbers)))
    rows = (f"{text},{number}" for text, number in zip(texts[1:], numbers, strict=True))
    (tmp_path / "c.csv").write_text("\n".join(["text,number", *rows]), "utf-8")
    (tmp_path / "empty.txt").write_text("")
    (tmp_path / "int.txt").write_text(str(int.from_bytes(b"abcd", "little")))
    pl.DataFrame({"text": texts[1:], "number": numbers}).write_parquet(tmp_path / "c.parquet")
    of_texts, of_numbers = theirs(texts, 12), theirs(numbers, 12)

    sketch = ("sketch", "--as", "theta")
    assert made(*sketch, "empty.txt") == theirs([]).serialize()
    assert made(*sketch, "a.txt", "--threads", "3") == of_texts.serialize()
    assert made(*sketch, "a.txt", "--theta-version", "4") == of_texts.serialize(compress=True)
    assert made(*sketch, "a.txt", "-k", str(K)) == theirs(texts).serialize()
    assert made(*sketch, "b.txt", "--items", "ints") == of_numbers.serialize()
    assert made(*sketch, "int.txt", "--items", "ints", "--int32") == theirs(["abcd"]).serialize()
    for table in ("c.csv", "c.parquet"):
        assert made(*sketch, table, "--column", "text") == of_texts.serialize()
        flags = ("--column", "number", "--items", "ints")
        assert made(*sketch, table, *flags) == of_numbers.serialize()

    part = theirs(texts[:5000], 12)
    (tmp_path / "part.bin").write_bytes(part.serialize(compress=True))
    (tmp_path / "all.bin").write_bytes(of_texts.serialize())
    assert made("merge", "part.bin", "all.bin") == of_texts.serialize()
    assert made("sketch", "part.bin", "a.txt", "--items", "lines") == of_texts.serialize()
    only = datasketches.theta_a_not_b().compute(of_texts, part)
    assert made("subtract", "a.txt", "part.bin", "--items", "lines") == only.serialize()
    counted = command("count", "all.bin", cwd=tmp_path).stdout
    assert f"{of_texts.get_estimate():.0f}" in counted.replace(",", "")


def test_spark_reads_ours_and_we_read_sparks(spark_session):
    frame = spark_session.range(9000, numPartitions=3).selectExpr(
        "if(id < 50, 'few', 'many') as size",
        "cast(nullif(id - 20, 7) as int) as number",
        "repeat(cast(id as string), id % 9) as text",
    )
    numbers = [n for n in range(-20, 8980) if n != 7]
    assert theta_sketch(frame, "number", K) == theirs(numbers).serialize()
    four = ours(np.array(numbers, "<i4").view("V4").tolist())
    assert theta_sketch(frame, "number", K, version=4, int32=True) == compat.to_theta(
        four, version=4
    )
    with pytest.raises(TypeError, match="explode"):
        theta_sketch(frame, functions.array("number"))

    if not hasattr(functions, "theta_sketch_agg"):
        pytest.skip("this Spark has no Theta functions")
    for column, version in (("number", 3), ("text", 4)):
        sparks = frame.groupBy("size").agg(functions.theta_sketch_agg(column, 8).alias("sparks"))
        both = theta_sketch_by(frame, "size", column, 256, version=version).join(sparks, "size")
        rows = both.select(
            "sketch",
            "sparks",
            functions.theta_sketch_estimate("sketch").alias("estimate"),
            functions.theta_union("sketch", "sparks", 8).alias("union"),
        ).collect()
        assert len(rows) == 2
        for row in rows:
            sketch = compat.from_theta(row.sketch, k=256)
            assert compat.from_theta(row.sparks, k=256) == sketch
            assert compat.from_theta(row.union, k=256) == sketch
            assert row.estimate == round(sketch.distinct().value)
