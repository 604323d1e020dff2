"""`minwise.dedup`: the command's job on paths."""

import json
import signal
import subprocess
import sys
import warnings

import minwise
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


def words(start, end):
    return " ".join(f"w{number}" for number in range(start, end))


@pytest.fixture
def shards(tmp_path):
    """Two shards with a chain and a copy across them, and a reference."""
    (tmp_path / "in/deep").mkdir(parents=True)
    (tmp_path / "in/_SUCCESS").touch()
    for name, starts in ("in/a", [1, 50, 2]), ("in/deep/b", [3, 80, 50]), ("old", [81]):
        table = pa.table({"n": starts, "text": [words(start, start + 10) for start in starts]})
        pq.write_table(table.replace_schema_metadata({"by": "us"}), tmp_path / f"{name}.parquet")
    return tmp_path


def test_it_gives_the_commands_verdicts_and_outputs(shards):
    flags = ["--column", "text", "--items", "words:1", "--against", shards / "old.parquet"]
    command = [sys.executable, "-m", "minwise", "dedup", shards / "in", "--json", *flags]
    printed = subprocess.run([*command, "--output-dir", shards / "theirs"], capture_output=True)
    found = minwise.dedup(
        shards / "in",
        column="text",
        items="words:1",
        against=shards / "old.parquet",
        output_dir=shards / "ours",
        memory="1K",
        temp_dir=shards,
    )
    assert (found.records, found.kept, found.duplicates, len(found)) == (6, 2, 4, 6)
    assert (found.chained, found.matched, found.is_exhaustive) == (1, 1, True)
    for verdict, line in zip(found, map(json.loads, printed.stdout.splitlines()), strict=True):
        for name in ("index", "cluster", "keep", "chained", "file", "line"):
            assert getattr(verdict, name) == line[name]
        assert verdict.jaccard.value == line["jaccard"]["value"]
        assert verdict.reference == (line["reference"] and tuple(line["reference"].values()))
    assert found[-1].cluster_size == 2
    with pytest.raises(IndexError):
        found[6]
    for name, kept in ("a.parquet", [1, 50]), ("deep/b.parquet", []):
        assert (shards / "ours" / name).read_bytes() == (shards / "theirs" / name).read_bytes()
        table = pq.read_table(shards / "ours" / name)
        assert table["n"].to_pylist() == kept and table.schema.metadata[b"by"] == b"us"


def test_a_saved_index_brings_its_settings(shards):
    index, hash = shards / "old.mwi", minwise.TwoLevelHash(3)
    options = {"column": "text", "memory": 1 << 30, "threads": 2}
    minwise.dedup([shards / "old.parquet"], items="words:1", hash=hash, save_index=index, **options)
    output = shards / "marked.parquet"
    minwise.dedup(
        str(shards / "in"),
        against=[index],
        against_only=True,
        annotate=True,
        output=output,
        **options,
    )
    marked = pq.read_table(output)
    assert marked["minwise_keep"].to_pylist() == [True] * 4 + [False, True]
    assert marked["minwise_reference"][4].as_py() == f"{shards / 'old.parquet'}:1"
    with pytest.raises(minwise.Error, match="saved with `threshold="):
        minwise.dedup(shards / "in", against=index, threshold=0.5, **options)


def test_bad_calls_are_refused(shards):
    with pytest.raises(FileNotFoundError):
        minwise.dedup(shards / "missing")
    for options, cause in [
        ({"output_dir": shards}, "overlaps"),
        ({"memory": "lots"}, "512M"),
        ({"memory": -1}, "512M"),
        ({"threads": 0}, "thread"),
        ({"against_only": True}, "against"),
    ]:
        with pytest.raises(ValueError, match=cause):
            minwise.dedup(shards / "in", column="text", **options)
    with pytest.raises(ValueError, match="no input"):
        minwise.dedup([])
    with pytest.raises(TypeError, match="colum"):
        minwise.dedup(shards / "in", colum="text")


def test_ids_must_be_of_one_type_in_all_shards(tmp_path):
    pq.write_table(pa.table({"id": [1, 2]}), tmp_path / "a.parquet")
    pq.write_table(pa.table({"id": ["2", "3"]}), tmp_path / "b.parquet")
    with pytest.raises(minwise.Error, match=r"b\.parquet holds .*unlike the first input"):
        minwise.dedup(tmp_path, column="id")
    assert minwise.dedup(tmp_path, column="id", items="ints").kept == 3


@pytest.mark.filterwarnings("ignore:skipped")
def test_skipping_every_row_is_an_error(shards):
    path = shards / "old.parquet"
    before, options = path.read_bytes(), {"column": "text", "items": "ints", "skip_bad": True}
    with pytest.raises(minwise.Error, match="nothing could be read"):
        minwise.dedup(path, output=path, **options)
    with pytest.raises(minwise.Error, match="nothing could be read"):
        minwise.sketch_file(path, **options)
    assert path.read_bytes() == before


def test_ctrl_c_as_the_job_ends_leaves_the_index_and_it_can_be_run_again(tmp_path):
    new, index, clean = tmp_path / "new", tmp_path / "all.mwi", tmp_path / "clean"
    new.write_bytes(b"one\n")
    minwise.dedup(new, save_index=index)
    new.write_bytes(b"one\ntwo\n\xff\n")
    before = index.read_bytes()
    options = {"against": index, "save_index": index, "output": clean, "skip_bad": True}
    with warnings.catch_warnings():
        # Warnings are given once the outputs are in place.
        warnings.simplefilter("always")
        warnings.showwarning = lambda *_: signal.default_int_handler(signal.SIGINT, None)
        with pytest.raises(KeyboardInterrupt):
            minwise.dedup(new, **options)
    assert clean.exists() and index.read_bytes() == before
    for _ in range(2):
        with pytest.warns(UserWarning):
            assert minwise.dedup(new, **options).kept == 1
        assert clean.read_bytes() == b"two\n"


def test_it_chooses_what_stays(shards):
    options = {"column": "text", "items": "words:1"}
    found = minwise.dedup(shards / "in", keep="max:n", **options)
    assert [verdict.cluster for verdict in found] == [3, 1, 3, 3, 4, 1]
    assert found[0].chained and found[0].cluster_size == 3
    found = minwise.dedup(shards / "in", keep="max:n", no_chains=True, **options)
    assert [verdict.cluster for verdict in found] == [0, 1, 3, 3, 4, 1]
    with pytest.raises(ValueError, match="max:NAME"):
        minwise.dedup(shards / "in", keep="best", **options)


def test_it_finds_references_inside_records(shards):
    test, output = shards / "test.parquet", shards / "marked.parquet"
    pq.write_table(pa.table({"question": ["w1", words(52, 62)]}), test)
    with pytest.warns(UserWarning, match="fewer than 4 items: 1"):
        found = minwise.dedup(
            shards / "in",
            column="text",
            items="words:1",
            against=test,
            against_field="question",
            containment=True,
            annotate=True,
            output=output,
        )
    assert (found.kept, found.matched, found.reference_files) == (4, 2, [(str(test), 2)])
    assert found[0].containment is None and found[1].reference == (1, str(test), 2)
    assert found[1].containment.value == 0.8 and found[1].jaccard.is_unknown
    assert pq.read_table(output)["minwise_containment"].to_pylist() == [
        None,
        0.8,
        None,
        None,
        None,
        0.8,
    ]
