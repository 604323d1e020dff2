"""A table that comes out of `dedup` is the input without some rows, to any reader."""

import json
import os
import struct
import subprocess
import sys
from pathlib import Path

import duckdb
import minwise
import numpy as np
import pandas as pd
import polars as pl
import polars_reader
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import tables
from pyarrow import feather

SEEDS = range(int(os.environ.get("MINWISE_TABLE_SEEDS", "8")))
ANNOTATIONS = ["minwise_cluster", "minwise_cluster_size", "minwise_keep"]
OLD_POLARS = Path(sys.prefix) / "polars-1.31"


def dedup(source, output=None, **options):
    options = {"column": "text", "items": "lines", "output": output, **options}
    minwise.dedup(source, **options)
    return output


def is_default(index):
    return isinstance(index, pd.RangeIndex) and (index.name, index.start, index.step) == (
        None,
        0,
        1,
    )


def outputs(draw, source):
    """The output without and with annotations: its path, its rows and the columns that it gains."""
    read = (
        pq.read_schema if source.suffix == ".parquet" else lambda it: feather.read_table(it).schema
    )
    schema = read(source)
    index = (schema.pandas_metadata or {}).get("index_columns", [None])[0]
    gained = []
    if isinstance(index, dict) and (index["name"], index["start"], index["step"]) != (None, 0, 1):
        gained = ["id" if index["name"] == "id" else "__index_level_0__"]
    yield str(dedup(source, source.with_stem("kept"))), draw.kept, gained
    annotated = dedup(source, source.with_stem("annotated"), annotate=True)
    yield str(annotated), list(range(draw.rows)), ANNOTATIONS


def cases_of(folder, writers, suffix):
    cases = {}
    for name, write in writers.items():
        for seed in SEEDS:
            (folder / f"{name}{seed}").mkdir()
            draw, source = (
                tables.Draw(f"{name}{seed}", seed % 2),
                folder / f"{name}{seed}/in{suffix}",
            )
            write(draw, source)
            some = [(str(source), *it) for it in outputs(draw, source)]
            cases.setdefault(name, []).extend(some)
            cases.setdefault("for polars", []).extend([] if draw.is_exotic else some)
    return cases


@pytest.fixture(scope="module")
def parquet(tmp_path_factory):
    return cases_of(tmp_path_factory.mktemp("parquet"), tables.WRITERS, ".parquet")


@pytest.fixture(scope="module")
def ipc(tmp_path_factory):
    def options(draw):
        return {"compression": draw.one("uncompressed", "lz4", "zstd")}

    writers = {
        "pandas": lambda draw, path: feather.write_feather(
            tables.pandas_frame(draw), path, chunksize=draw.group, **options(draw)
        ),
        "pyarrow": lambda draw, path: feather.write_feather(
            tables.arrow_table(draw), path, chunksize=draw.group, **options(draw)
        ),
        "polars": lambda draw, path: tables.polars_frame(draw).write_ipc(path, **options(draw)),
    }
    return cases_of(tmp_path_factory.mktemp("ipc"), writers, ".arrow")


def categories(array):
    """The dictionaries within an array, at any depth."""
    if pa.types.is_dictionary(array.type):
        return array.dictionary.to_pylist()
    if pa.types.is_struct(array.type):
        return [categories(array.field(at)) for at in range(array.type.num_fields)]
    is_list = pa.types.is_list(array.type) or pa.types.is_large_list(array.type)
    return categories(array.values) if is_list else None


def check_with_pyarrow(read, source, output, kept, added):
    before, after = read(source), read(output)
    assert after.column_names == before.column_names + added
    for field in before.schema:
        assert after.field(field.name).equals(field, check_metadata=True), field
        old, new = before[field.name], after[field.name]
        values = old.to_pylist()
        assert repr(new.to_pylist()) == repr([values[row] for row in kept]), field
        assert categories(new.combine_chunks()) == categories(old.combine_chunks()), field
    old, new = (dict(it.schema.metadata or {}) for it in (before, after))
    if added and added != ANNOTATIONS:
        del old[b"pandas"], new[b"pandas"]
    assert old == new


def check_with_pandas(read, source, output, kept, added):
    before, after = read(source), read(output)
    if added == ANNOTATIONS:
        after = after.drop(columns=added)
    expected = (
        before.iloc[kept].reset_index(drop=True) if is_default(before.index) else before.iloc[kept]
    )
    pd.testing.assert_frame_equal(after, expected, check_exact=True, check_freq=False)
    assert after.attrs == before.attrs


@pytest.mark.parametrize("writer", tables.WRITERS)
def test_pyarrow_reads_the_same_parquet(parquet, writer):
    for case in parquet[writer]:
        check_with_pyarrow(lambda it: pq.read_table(it, page_checksum_verification=True), *case)


@pytest.mark.parametrize("writer", tables.WRITERS)
def test_pandas_reads_the_same_parquet(parquet, writer):
    for case in parquet[writer]:
        check_with_pandas(pd.read_parquet, *case)


@pytest.mark.parametrize("writer", tables.WRITERS)
def test_duckdb_reads_the_same_parquet(parquet, writer):
    def query(text, path):
        return connection.execute(text, [path]).fetchall()

    with duckdb.connect() as connection:
        for source, output, kept, added in parquet[writer]:
            old, new = (query("DESCRIBE FROM read_parquet(?)", it) for it in (source, output))
            assert new[: len(old)] == old and [it[0] for it in new[len(old) :]] == added
            spelled = "SELECT COLUMNS(*)::TEXT FROM read_parquet(?)"
            rows = query(spelled, source)
            assert [row[: len(old)] for row in query(spelled, output)] == [rows[it] for it in kept]


def test_polars_reads_the_same(parquet, ipc):
    for case in parquet["for polars"] + ipc["for polars"]:
        polars_reader.check(*case)


def test_an_older_polars_reads_the_same(parquet, ipc):
    if not OLD_POLARS.exists():
        pytest.skip(f"python/test.sh has not installed {OLD_POLARS}")
    cases = parquet["for polars"] + ipc["for polars"]
    environment = {**os.environ, "PYTHONPATH": str(OLD_POLARS)}
    command = [sys.executable, polars_reader.__file__]
    done = subprocess.run(
        command, input=json.dumps(cases), env=environment, capture_output=True, text=True
    )
    assert done.stdout == "1.31.0\n", done.stderr


@pytest.mark.parametrize("writer", ["pandas", "pyarrow", "polars"])
def test_pyarrow_and_pandas_read_the_same_arrow(ipc, writer):
    for case in ipc[writer]:
        check_with_pyarrow(feather.read_table, *case)
        if writer == "pandas":
            check_with_pandas(pd.read_feather, *case)


def test_statistics_are_those_of_the_rows(parquet):
    checked = 0
    for source, output, _, _ in parquet["pyarrow"]:
        file, had = pq.ParquetFile(output), pq.read_metadata(source).row_group(0)
        for at in range(had.num_columns):
            name = had.column(at).path_in_schema
            if not name.startswith(("f16", "f32", "f64", "finite32", "finite64", "u", "ordered")):
                continue
            for group in range(file.num_row_groups):
                column = file.read_row_group(group, [name])[0]
                about = file.metadata.row_group(group).column(at).statistics
                values = [it for it in column.to_pylist() if it is not None and it == it]
                assert about.null_count == column.null_count
                assert about.has_min_max == bool(values), name
                if values and name not in ("f16", "uuid"):
                    assert (about.min, about.max) == (min(values), max(values)), name
                    checked += 1
    assert checked > 100


@pytest.mark.parametrize("suffix", [".parquet", ".arrow"])
def test_ranges_survive_joins_and_folders(tmp_path, suffix):
    write = pd.DataFrame.to_parquet if suffix == ".parquet" else feather.write_feather
    read = pd.read_parquet if suffix == ".parquet" else pd.read_feather
    frame = pd.DataFrame({"text": list("abcdefgah")})
    (tmp_path / "in").mkdir()
    shards = [tmp_path / f"in/{start}{suffix}" for start in (0, 3, 6)]
    for shard in shards:
        write(frame.iloc[int(shard.stem) :][:3], shard)
    out = tmp_path / f"out{suffix}"
    pd.testing.assert_frame_equal(read(dedup(shards, out)), frame.drop(7))
    assert list(read(dedup(shards, out, annotate=True)).index) == list(range(9))

    dedup(tmp_path / "in", output_dir=tmp_path / "clean")
    clean = sorted((tmp_path / "clean").iterdir())
    pd.testing.assert_frame_equal(pd.concat(map(read, clean)), frame.drop(7))
    scan = pl.scan_parquet if suffix == ".parquet" else pl.scan_ipc
    assert scan(clean).collect().shape == (8, 2)
    # With nothing to drop, the range stays as it is.
    assert scan(dedup(shards[1], out)).collect().columns == ["text"]
    assert list(read(out).index) == [3, 4, 5]


def test_a_stale_range_does_not_come_back(tmp_path):
    table = pa.Table.from_pandas(pd.DataFrame({"text": ["a", "b"]}, pd.RangeIndex(7, 9)))
    pq.write_table(table.take([1, 1, 0]), tmp_path / "in.parquet")
    assert list(pd.read_parquet(dedup(tmp_path / "in.parquet", tmp_path / "out")).index) == [0, 1]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ([0, 1], ["0", "1", "minwise_cluster"]),
        (
            pd.MultiIndex.from_tuples([("a", "x"), ("a", "y")]),
            [("a", "x"), ("a", "y"), ("minwise_cluster", "")],
        ),
    ],
)
def test_pandas_reads_annotations_beside_any_labels(tmp_path, labels, expected):
    pd.DataFrame([["a", 1], ["a", 2]], columns=labels).to_parquet(tmp_path / "in.parquet")
    name = pq.read_schema(tmp_path / "in.parquet").names[0]
    frame = pd.read_parquet(
        dedup(tmp_path / "in.parquet", tmp_path / "out", column=name, annotate=True)
    )
    assert list(frame.columns[:3]) == expected and frame.iloc[:, 4].tolist() == [True, False]


def test_categories_outlive_their_row_group(tmp_path):
    def table(text, levels):
        level = pa.DictionaryArray.from_arrays([0] * len(text), levels, ordered=True)
        return pa.table({"text": list(text), "level": level})

    parts = [table("ab", ["x", "w"]), table("ab", ["v"]), table("c", ["u", "v"]), table("a", ["t"])]
    with pq.ParquetWriter(tmp_path / "in.parquet", parts[0].schema) as file:
        for part in parts:
            file.write_table(part)
    with pa.ipc.new_stream(tmp_path / "in.arrows", parts[0].schema) as stream:
        for part in parts:
            stream.write_table(part)
    for name, read in (
        ("in.parquet", pq.read_table),
        ("in.arrows", lambda it: pa.ipc.open_stream(it).read_all()),
    ):
        level = read(dedup(tmp_path / name, tmp_path / "out")).to_pandas()["level"]
        assert list(level) == list("xxu") and list(level.cat.categories) == list("xwvut")


def test_many_categories_keep_their_order(tmp_path):
    levels = [f"{number:040}" for number in range(40_000, 0, -1)]
    codes = np.random.default_rng(1).integers(0, len(levels), 30_000)
    level = pd.Categorical.from_codes(codes, levels, ordered=True)
    frame = pd.DataFrame(
        {"text": np.arange(len(codes)) // 3 * 2 + np.arange(len(codes)) % 3 // 2, "level": level}
    )
    frame.to_parquet(tmp_path / "in.parquet")
    found = pd.read_parquet(dedup(tmp_path / "in.parquet", tmp_path / "out"))
    pd.testing.assert_frame_equal(found, frame.drop_duplicates("text", ignore_index=True))


def test_files_whose_types_differ_only_to_arrow_are_not_joined(tmp_path):
    for first, second in (
        (pa.duration("s"), pa.duration("ms")),
        (pa.timestamp("us", "Asia/Tokyo"), pa.timestamp("us", "UTC")),
    ):
        for name, of in ("a", first), ("b", second):
            pq.write_table(pa.table({"text": [name], "t": pa.array([1], of)}), tmp_path / name)
        with pytest.raises(ValueError, match="time zones, units of duration"):
            dedup([tmp_path / "a", tmp_path / "b"], tmp_path / "out")


@pytest.mark.parametrize("text", ["abc", "aab"])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_checksums_are_checked_and_written(tmp_path, text, version):
    source, out = tmp_path / "in.parquet", tmp_path / "out.parquet"
    table = pa.table({"text": [f"text {it}" for it in text], "other": ["precious"] * 3})
    options = {"compression": "none", "write_statistics": False, "data_page_version": version}
    pq.write_table(table, source, write_page_checksum=True, **options)
    whole = source.read_bytes()
    for annotate in False, True:
        written = dedup(source, out, annotate=annotate).read_bytes()
        out.write_bytes(written.replace(b"precious", b"previous", 1))
        with pytest.raises(OSError, match="CRC"):
            pq.read_table(out, page_checksum_verification=True)
    for old, new in (b"precious", b"previous"), (b"text b", b"text x"):
        source.write_bytes(whole.replace(old, new, 1))
        with pytest.raises(ValueError, match=r"damaged.*checksum"):
            dedup(source, tmp_path / "never")
    with pytest.raises(ValueError, match=r"damaged.*checksum"):
        minwise.sketch_file(source, column="text")
    assert not (tmp_path / "never").exists()


def test_the_text_of_dropped_rows_is_gone(tmp_path):
    notes = pa.array([f"the secret of row {row}" for row in range(6)], pa.string_view())
    numbers = pa.array([f"the secret of row {row}" for row in range(6)])
    ends = list(range(7))
    columns = {
        "text": list("abcada"),
        "struct": pa.StructArray.from_arrays([notes], ["note"]),
        "list": pa.ListArray.from_arrays(ends, notes),
        "fixed": pa.FixedSizeListArray.from_arrays(notes, 1),
        "map": pa.MapArray.from_arrays(ends, ends[:6], notes),
        "list view": pa.ListViewArray.from_arrays(ends[:6], [2, 2, 1, 3, 1, 1], numbers),
        "runs": pa.RunEndEncodedArray.from_arrays(ends[1:], notes),
        "union": pa.UnionArray.from_dense(
            pa.array([0] * 6, "int8"), pa.array(ends[:6], "int32"), [notes]
        ),
    }
    table = pa.table(columns)
    feather.write_feather(table, tmp_path / "in.arrow", compression="uncompressed", chunksize=3)
    out = dedup(tmp_path / "in.arrow", tmp_path / "out.arrow")
    assert feather.read_table(out).to_pylist() == [table.to_pylist()[row] for row in (0, 1, 2, 4)]
    assert [row for row in range(6) if b"row %d" % row in out.read_bytes()] == [0, 1, 2, 4]


def test_a_wide_table_needs_few_open_files(tmp_path):
    resource = pytest.importorskip("resource")
    random = np.random.default_rng(1)
    columns = {f"c{at}": [random.bytes(100_000) for _ in range(3)] for at in range(260)}
    table = pa.table({"text": list("aab"), **columns})
    pq.write_table(table, tmp_path / "in.parquet", compression="none")
    command = [sys.executable, "-m", "minwise", "dedup", "in.parquet", "--column", "text", "-o"]

    def run(output, **environment):
        return subprocess.run(
            [*command, output],
            cwd=tmp_path,
            env={**os.environ, **environment},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256)),
            capture_output=True,
            text=True,
        )

    assert run("out").returncode == 0
    assert pq.read_table(tmp_path / "out") == table.take([0, 2])
    assert (
        f"temporary file in {tmp_path / 'absent'}"
        in run(os.devnull, TMPDIR=str(tmp_path / "absent")).stderr
    )


def test_a_column_of_a_type_that_arrow_lacks_is_carried_along(tmp_path):
    frame = pl.DataFrame(
        {
            "huge": pl.Series([2**100, -1, 5], dtype=pl.Int128),
            "text": list("aab"),
            "level": pl.Series(["top", "low", "top"], dtype=pl.Enum(tables.LEVELS)),
        }
    )
    frame.write_parquet(source := tmp_path / "in.parquet")
    assert pl.read_parquet(dedup(source, tmp_path / "out")).equals(frame[[0, 2]])
    annotated = pl.read_parquet(dedup(source, tmp_path / "out", annotate=True))
    assert annotated.drop(ANNOTATIONS).schema == frame.schema
    frame.write_ipc(tmp_path / "in.arrow")
    for path in source, tmp_path / "in.arrow":
        with pytest.raises(ValueError, match='column "huge" is of a type that minwise cannot read'):
            minwise.sketch_file(path, column="huge")


def test_a_logical_type_from_the_future_is_carried_along(tmp_path):
    table = pa.table({"new": pa.array([1, 2, 3], pa.date32()), "text": list("aab")})
    pq.write_table(table, source := tmp_path / "in.parquet", store_schema=False)
    # After the name come the converted type DATE and the logical type DATE, which is variant 6.
    date, future = b"new\x25\x0c\x4c\x6c\0\0", b"new\x6c\x0c\xc0\x1f\0\0"
    assert source.read_bytes().count(date) == 1
    source.write_bytes(source.read_bytes().replace(date, future))
    out = dedup(source, tmp_path / "out")
    assert future in out.read_bytes()
    assert pq.read_table(out) == pq.read_table(source).take([0, 2])
    with pytest.raises(ValueError, match='column "new" is of a type'):
        minwise.sketch_file(source, column="new")


def test_old_arrow_streams_are_read_and_big_endian_ones_refused(tmp_path):
    table, source = pa.table({"text": [1, 1, 2]}), tmp_path / "in"
    options = pa.ipc.IpcWriteOptions(
        use_legacy_format=True, metadata_version=pa.ipc.MetadataVersion.V4
    )
    with pa.ipc.new_stream(source, table.schema, options=options) as stream:
        stream.write_table(table)
    assert pa.ipc.open_stream(dedup(source, tmp_path / "out")).read_all() == table.take([0, 2])

    # No writer here makes big-endian data. The first slot of a schema's table is its endianness,
    # which is left out if it is little. It gets a table of slots of its own, after the message.
    message = bytearray(table.schema.serialize().to_pybytes()[8:])

    def follow(at):
        return at + struct.unpack_from("<I", message, at)[0]

    def slots(table):
        return table - struct.unpack_from("<i", message, table)[0]

    root = follow(0)
    schema = follow(root + struct.unpack_from("<H", message, slots(root) + 8)[0])
    (fields,) = struct.unpack_from("<H", message, slots(schema) + 6)
    struct.pack_into("<i", message, schema, schema - len(message))
    big = len(message) + 8 - schema
    message += struct.pack("<8H", 8, big + 2, big, fields, 1, 0, 0, 0)
    batch = table.to_batches()[0].serialize().to_pybytes()
    source.write_bytes(struct.pack("<iI", -1, len(message)) + message + batch)
    assert pa.ipc.open_stream(source).read_all()["text"].to_pylist() == [1 << 56, 1 << 56, 2 << 56]
    with pytest.raises(ValueError, match="big-endian"):
        minwise.sketch_file(source, column="text")
