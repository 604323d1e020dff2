"""`minwise.spark` on a real local session, bound to loopback."""

import datetime

import minwise
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from minwise import BottomK, PolyHash, Rarity, Signature, Window
from minwise.spark import _pairs, _sketches, near_duplicates, signatures, sketch, sketch_by
from pyspark.sql import functions
from test_docs import examples


def fed(like, values):
    made = like.copy()
    made.extend(values)
    return made


def test_any_partitioning_gives_the_single_machine_bytes(spark):
    frame = spark.range(20_000, numPartitions=1).selectExpr("nullif(id % 7000, 5) as n")
    values = [n % 7000 for n in range(20_000) if n % 7000 != 5]
    like = Rarity(256, PolyHash(3), items="ints")
    for parts in (frame, frame.repartition(5), frame.repartitionByRange(3, "n")):
        assert sketch(parts, "n", like).to_bytes() == fed(like, values).to_bytes()
    assert sketch(frame, functions.col("n").cast("string")) == fed(BottomK(), map(str, values))
    assert sketch(frame.limit(0), "n", fed(like, [1])) == like


def test_groups(spark):
    rows = [(n % 3 or None, "ab"[n % 2], [f"Word {n} here", None]) for n in range(8000)]
    frame = spark.createDataFrame(
        [*rows, (9, "z", None)], "value int, `a.b` string, texts array<string>"
    )
    like = BottomK(64, items="words:2")
    expected = {(9, "z"): like.copy()}
    for first, second, texts in rows:
        expected.setdefault((first, second), like.copy()).extend(texts)
    assert sketch(frame, "texts", like) == fed(like, (row[2][0] for row in rows))
    grouped = sketch_by(frame, ["value", "`a.b`"], "texts", like)
    assert grouped.columns == ["value", "a.b", "sketch"]
    assert {row[:2]: minwise.from_bytes(row.sketch) for row in grouped.collect()} == expected


def test_times_are_groups_and_ids_in_any_zone(spark):
    frame = spark.range(6).selectExpr(
        "timestamp_seconds(id % 2) as at", "timestamp_ntz'2020-01-01' as local", "id"
    )
    rows = sketch_by(frame, ["at", "local"], "id", minwise.Scaled(1)).collect()
    found = {row.at.timestamp(): minwise.from_bytes(row.sketch) for row in rows}
    assert found == {n: fed(minwise.Scaled(1), range(n, 6, 2)) for n in (0, 1)}
    assert rows[0].local == datetime.datetime(2020, 1, 1)
    signed = signatures(frame, functions.timestamp_seconds("id"), functions.lit("the same"))
    pairs = near_duplicates(signed).collect()
    assert sorted((it.a.timestamp(), it.b.timestamp()) for it in pairs) == [
        (0, n) for n in range(1, 6)
    ]


def test_sequences_without_a_kmer_are_not_duplicates(spark):
    rows = enumerate(["ACG", "TTA", "ACGTTGCA", "ACGTTGCA"])
    frame = spark.createDataFrame(rows, "id int, read string")
    signed = signatures(frame, "id", "read", Signature(items="kmers:5"))
    assert [row[:2] for row in near_duplicates(signed).collect()] == [(2, 3)]


def test_a_task_bounds_its_open_groups(monkeypatch):
    monkeypatch.setattr(_sketches, "OPEN_GROUPS", 5)
    keys = [1, 2, 1, 3, 2, 1, 4, 5, 6, 1, 7, 7]
    table = pa.table({"key0": keys, "value": range(12)})
    batches = table.to_batches(3)
    partials = list(_sketches._partials(iter([batches[0][:0], *batches]), Rarity()))
    assert [len(batch) for batch in partials] == [6, 2]
    merged = {key: Rarity() for key in keys}
    for row in pa.Table.from_batches(partials).to_pylist():
        merged[row["key0"]].merge(Rarity.from_bytes(row["sketch"]))
    for key, found in merged.items():
        assert found == fed(Rarity(), [at for at in range(12) if keys[at] == key])


def text(first, count=200):
    return " ".join(f"w{n}" for n in range(first, first + count))


def test_pairs_are_those_of_the_index_and_survive_identical_documents(spark):
    texts = [text(1000 * (n // 4) + (0, 3, 15, 90)[n % 4]) for n in range(120)]
    texts += ["a b", "", "a b"]
    signed = Signature.from_sets(texts, items="words:5")
    index = minwise.LshIndex(items="words:5")
    index.insert_all(range(len(texts)), signed)
    found = enumerate(index.query_all(signed))
    expected = {(a, it.id, it.jaccard().value) for a, row in found for it in row if a < it.id}
    assert len(expected) > 60 and (120, 122, 1) in expected

    # All pairs of these would be 5 * 10^9 rows.
    copies = spark.range(1000, 101_000, numPartitions=2).withColumn(
        "text", functions.lit("the same")
    )
    frame = spark.createDataFrame(enumerate(texts), "id long, text string").union(copies)
    pairs = near_duplicates(signatures(frame, "id", "text").persist()).toArrow()
    assert pairs.column_names == ["a", "b", "jaccard"]
    expected |= {(1000, copy, 1) for copy in range(1001, 101_000)}
    assert sorted(zip(*pairs.to_pydict().values(), strict=True)) == sorted(expected)


def test_a_crowd_of_nearly_identical_documents_is_connected_by_few_pairs(spark, monkeypatch):
    monkeypatch.setattr(_pairs, "NEIGHBOURS", 2)
    rows = [(f"doc{n}", [*range(100), *range(-5 * n - 5, -5 * n)]) for n in range(400)]
    frame = spark.createDataFrame(rows, "name string, tokens array<int>")
    pairs = near_duplicates(signatures(frame, "name", "tokens")).collect()
    assert len(pairs) <= 400 * 2 * minwise.Banding.for_threshold(128, 0.8).bands
    reached, before = {"doc0"}, 0
    while len(reached) > before:
        before = len(reached)
        reached.update(name for a, b, _ in pairs if a in reached or b in reached for name in (a, b))
    assert len(reached) == 400


def test_no_documents_make_no_pairs(spark):
    signed = signatures(spark.createDataFrame([], "id int, text string"), "id", "text")
    assert near_duplicates(signed).collect() == []
    with pytest.raises(minwise.Error, match="threshold"):
        near_duplicates(signed, 1.5)


def test_signatures_of_two_seeds_are_refused(spark):
    rows = [(seed, Signature(128, PolyHash(seed)).to_bytes()) for seed in (0, 1)]
    with pytest.raises(Exception, match="differ in seed"):
        near_duplicates(spark.createDataFrame(rows, "id int, signature binary")).collect()


def test_mistakes_are_refused_before_any_job(spark):
    frame = spark.sql("select 1 as n, 1.5 as x, 'a' as s, array('a') as tokens")
    for call, cause in [
        (lambda: sketch(frame, "x", BottomK(items="ints")), "not decimal"),
        (lambda: sketch(frame, "s", BottomK(items="ints")), "takes integers"),
        (lambda: sketch(frame, "n", Window(8, 8)), "no order"),
        (lambda: sketch_by(frame, "tokens", "n"), "cannot group by"),
        (lambda: signatures(frame, "n", "s", Signature()), "arrays of tokens"),
        (lambda: signatures(frame, "n", "s", Signature(items="tokens:2")), "takes arrays"),
        (lambda: signatures(frame, "n", "n"), "strings or binary"),
    ]:
        with pytest.raises(TypeError, match=cause):
            call()


def test_the_examples(spark):
    for code in examples("spark.md"):
        exec(code, {"spark": spark})


@pytest.mark.filterwarnings("ignore:.*quotation marks and backslashes")
@pytest.mark.parametrize("separator", [",", "\t"])
def test_csv_is_read_as_spark_writes_it(spark_session, tmp_path, separator):
    texts = ['say "hi"', 'ends"', '"starts', "a\\b", "a,\t\\", 'x\\"y', '\\\\,\t""', 'two\n"lines"']
    frame = spark_session.createDataFrame(list(enumerate(texts * 2)), ["n", "text"])
    frame.coalesce(1).write.csv(str(tmp_path / "in"), header=True, sep=separator)
    with pytest.raises(ValueError, match="`escaped_quotes=True` reads"):
        minwise.sketch_file(tmp_path / "in", column="text")
    options = {"column": "text", "items": "lines", "escaped_quotes": True}
    expected = minwise.BottomK(items="lines")
    expected.extend(texts)
    assert minwise.sketch_file(tmp_path / "in", **options) == expected
    minwise.dedup(tmp_path / "in", output=tmp_path / "out", **options)
    back = spark_session.read.csv(str(tmp_path / "out"), header=True, sep=separator, multiLine=True)
    assert [row.text for row in back.collect()] == texts


def test_chats_and_tokens_get_the_commands_verdicts(spark_session, tmp_path):
    def chat(*texts):
        roles = ["system", "user", "user"]
        return [
            [{"role": role, "content": text} for role, text in zip(roles, texts, strict=True)],
            None,
        ]

    rules, story = (
        " ".join(f"{word}{n}" for n in range(count)) for word, count in (("r", 600), ("w", 60))
    )
    chats = [
        chat(rules, "hi", story),
        chat(rules, "hi", story + " too"),
        chat(rules, "hi", "no"),
        None,
    ]
    ids = [[1, 2, 3], [3, 2, 1], [1, None, 2, 3], []]
    table = pa.table({"id": range(4), "messages": chats, "ids": ids})
    pq.write_table(table, tmp_path / "in.parquet")
    frame = spark_session.read.parquet(str(tmp_path / "in.parquet"))
    for path, items, expected in (
        ("messages[role!=system].content", None, [0, 0, 2, 3]),
        ("ids", "tokens:2", [0, 1, 0, 3]),
    ):
        found = minwise.spark.dedup(frame, "id", path, items=items).orderBy("id").collect()
        ours = minwise.dedup(tmp_path / "in.parquet", column=path, items=items)
        assert [it.minwise_cluster for it in found] == [it.cluster for it in ours] == expected
        like = minwise.Signature(items=items or "words:5")
        whole = minwise.sketch_file(tmp_path / "in.parquet", like, column=path)
        assert minwise.spark.sketch(frame, path, like) == whole
        signed = minwise.spark.signatures(frame, "id", path, items and like).collect()
        for row in signed:
            like.merge(minwise.from_bytes(row.signature))
        assert like == whole
