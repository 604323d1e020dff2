"""`minwise.spark.dedup` with executors in processes of their own, bound to loopback."""

import json
import random
import sys

import minwise
import pyarrow as pa
import pytest
from minwise.spark import _clusters, _components, dedup
from pyspark.sql import SparkSession

FIELDS = ("cluster", "cluster_size", "keep", "jaccard", "chained")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    java = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": java,
        "spark.executor.extraJavaOptions": java,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.codegen.wholeStage": "false",
        "spark.locality.wait": "0",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "3000",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "localhost")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        builder = SparkSession.builder.master("local-cluster[2,1,1024]")
        session = builder.config(map=settings).getOrCreate()
        assert session.sparkContext.master.startswith("local-cluster")
        yield session
        session.stop()


def words(start, end):
    return " ".join(f"w{number}" for number in range(start, end))


def crowd(own):
    return words(0, 14) + " " + words(own, own + 2)


def jsonl(path, texts):
    path.write_text("".join(json.dumps({"text": text}) + "\n" for text in texts))
    return path


def frame_of(cluster, ids, texts):
    rows = list(zip(ids, texts, strict=True))
    random.Random(1).shuffle(rows)
    table = pa.table(list(zip(*rows, strict=True)), names=["id", "text"])
    return cluster.createDataFrame(table).repartition(3)


def assert_agrees(marked, verdicts, ids):
    rows = marked.orderBy("id").toArrow().to_pylist()
    for row, verdict in zip(rows, verdicts, strict=True):
        expected = (ids[verdict.cluster], verdict.cluster_size, verdict.keep, verdict.jaccard.value)
        assert tuple(row["minwise_" + name] for name in FIELDS) == (*expected, verdict.chained)
        assert row.get("minwise_reference") == (verdict.reference and ids[verdict.reference[0]])


def test_a_chain_of_ten_thousand_has_the_commands_verdicts(cluster, tmp_path, monkeypatch):
    # So that the chain takes some distributed rounds, and then the last step on one task.
    monkeypatch.setattr(_components, "LOCAL_EDGES", 5000)
    texts = [words(start, start + 20) for start in range(1000, 21_000, 2)]
    texts += [crowd(50_000 + 2 * (at % 350)) + " more" * (at >= 350) for at in range(400)]
    texts += [None, "", "???", " ??? ", "!!!", words(1000, 1020)]
    ids = [3 * at - 70 for at in range(len(texts))]
    settings = {"items": "words:1", "hash": minwise.PolyHash(1)}
    verdicts = minwise.dedup(jsonl(tmp_path / "in", texts), field="text", **settings)
    assert verdicts[0].cluster_size == 10_001 and not verdicts.is_exhaustive
    marked = dedup(frame_of(cluster, ids, texts), "id", "text", **settings)
    assert marked.columns == ["id", "text", *("minwise_" + name for name in FIELDS)]
    assert_agrees(marked, verdicts, ids)


@pytest.mark.parametrize("only", [False, True])
def test_a_reference_gives_the_commands_verdicts(cluster, tmp_path, only):
    old = [words(start, start + 10) for start in (101, 102, 200, 200)]
    old += [crowd(1000 + 2 * at) for at in range(300)]
    new = [words(start, start + 10) for start in (104, 103, 200, 300, 300, 103, 102)]
    new += [crowd(1000 + 100 * at) + " more" for at in range(9)]
    # The ids of the two overlap.
    ids = [f"{at:03}" for side in (old, new) for at in range(len(side))]
    settings = {"items": "words:1", "against_only": only}
    reference = jsonl(tmp_path / "old", old)
    verdicts = minwise.dedup(
        jsonl(tmp_path / "new", new), field="text", against=reference, **settings
    )
    assert 5 < verdicts.matched < len(new)
    frame, against = (
        frame_of(cluster, ids[len(old) :], new),
        frame_of(cluster, ids[: len(old)], old),
    )
    assert_agrees(dedup(frame, "id", "text", against=against, **settings), verdicts, ids)


@pytest.mark.parametrize("keep", ["last", "longest", "max:score"])
def test_it_keeps_the_row_that_the_command_keeps(cluster, tmp_path, keep):
    starts, scores = [9, 10, 11, 10, 50, 50], [3, 7, None, 7, 1, 2]
    rows = [
        {"id": at + 1, "text": words(start, start + 10), "score": score}
        for at, (start, score) in enumerate(zip(starts, scores, strict=True))
    ]
    (tmp_path / "new").write_text("".join(json.dumps(row) + "\n" for row in rows))
    old, settings = [words(50, 60)], {"items": "words:1", "keep": keep}
    reference = jsonl(tmp_path / "old", old)
    verdicts = minwise.dedup(tmp_path / "new", field="text", against=reference, **settings)
    assert not verdicts[0].keep
    frame, against = (
        cluster.createDataFrame(pa.Table.from_pylist(rows)),
        frame_of(cluster, [0], old),
    )
    assert_agrees(dedup(frame, "id", "text", against=against, **settings), verdicts, range(7))


def test_the_longest_chat_has_the_most_items_and_not_the_most_turns(cluster, tmp_path):
    chats = [[words(0, 50), "ok", None, "ok"], [words(0, 55)], [words(0, 53), "ok"], []]
    rows = [{"id": at, "turns": [{"text": text} for text in chat]} for at, chat in enumerate(chats)]
    (tmp_path / "in").write_text("".join(json.dumps(row) + "\n" for row in rows))
    verdicts = minwise.dedup(tmp_path / "in", field="turns.text", keep="longest")
    assert [verdict.cluster for verdict in verdicts] == [1, 1, 1, 3]
    frame = cluster.createDataFrame(pa.Table.from_pylist(rows))
    assert_agrees(dedup(frame, "id", "turns.text", keep="longest"), verdicts, range(4))


def test_containment_gives_the_commands_verdicts(cluster, tmp_path):
    old = ["short", words(0, 24), words(100, 124), words(100, 124)]
    new = [words(0, 500), words(106, 300), words(107, 300), None, words(90, 130)]
    with pytest.warns(UserWarning, match="fewer than 4 items: 1"):
        verdicts = minwise.dedup(
            jsonl(tmp_path / "new", new),
            field="text",
            against=jsonl(tmp_path / "old", old),
            containment=True,
        )
    assert verdicts.matched == 3
    frame = frame_of(cluster, range(4, 9), new)
    against = frame_of(cluster, range(4), old).withColumnRenamed("text", "question")
    with pytest.warns(UserWarning, match="fewer than 4 items: 1"):
        marked = dedup(
            frame, "id", "text", against=against, against_field="question", containment=True
        )
    for row, verdict in zip(marked.orderBy("id").collect(), verdicts, strict=True):
        share, reference = verdict.containment, verdict.reference
        expected = verdict.cluster, verdict.cluster_size, verdict.keep, share and share.value
        assert row[2:] == (*expected, reference and reference[0])


def test_mistakes_are_refused(cluster):
    frame = cluster.sql("select 7 as id, 'a' as text, 0.5 as share from range(2)")
    with pytest.raises(ValueError, match="7 is not unique"):
        dedup(frame, "id", "text")
    with pytest.raises(TypeError, match="cast the column"):
        dedup(frame, "id", "share")
    with pytest.raises(TypeError, match="reference's id"):
        dedup(frame, "id", "text", against=frame.withColumn("id", frame.text))
    with pytest.raises(ValueError, match="own column"):
        dedup(frame.withColumnRenamed("share", "minwise_keep"), "id", "text")
    with pytest.raises(ValueError, match="needs `against`"):
        dedup(frame, "id", "text", against_only=True)
    with pytest.raises(ValueError, match="Spark cannot do `no_chains`"):
        dedup(frame, "id", "text", no_chains=True)
    with pytest.raises(ValueError, match="max:NAME"):
        dedup(frame, "id", "text", keep="best")


def test_a_bucket_is_cut_only_with_its_overlap():
    rows = [(bucket, node, b"") for node, bucket in enumerate([1] * 2 + [2] * 9 + [3] * 2)]
    table = pa.table(list(zip(*rows, strict=True)), names=["bucket", "node", "form"])
    whole = list(_clusters._whole_buckets(table.to_batches(2), None))
    assert whole == [rows[:2], rows[2:11], rows[11:]]
    cut = list(_clusters._whole_buckets(table.to_batches(2), 2))
    assert max(map(len, cut)) < 9
    assert all(any(rows[at] in some and rows[at + 2] in some for some in cut) for at in range(2, 9))


def test_only_the_results_checkpoint_is_left(cluster, tmp_path):
    """This comes last, as a session keeps its checkpoint folder."""
    frame, context = frame_of(cluster, [1, 2, 3], ["a", "b", "a"]), cluster.sparkContext
    before = set(context._jsc.getPersistentRDDs())
    local = dedup(frame, "id", "text")
    assert len(set(context._jsc.getPersistentRDDs()) - before) == 1
    context.setCheckpointDir(str(tmp_path))
    with pytest.raises(ValueError, match="not unique"):
        dedup(frame.union(frame), "id", "text")
    assert not list(tmp_path.glob("*/rdd-*"))
    stored = dedup(frame, "id", "text")
    assert len(list(tmp_path.glob("*/rdd-*"))) == 1
    for marked in local, stored:
        assert [row.minwise_keep for row in marked.orderBy("id").collect()] == [True, True, False]
