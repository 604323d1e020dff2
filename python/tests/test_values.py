"""A value is one item in every type, format and front end. DuckDB's exact counts are the judge."""

import json
import os
import random
import struct
import subprocess
import uuid
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Context, Decimal
from pathlib import Path

import datasketches
import duckdb
import minwise
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.dataset
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from minwise import BottomK, Collection, compat

pytestmark = pytest.mark.filterwarnings("ignore:the values are hashed as")

VECTORS = Path(__file__).parents[2] / "arrow/src/values/vectors.txt"
WIDE = Context(prec=100)


def number_key(text):
    """The manual's definition: a key, or the bytes whose XXH3 is the key."""
    number = Decimal(text)
    if number.is_finite() and number == int(number) and -(2**63) <= number < 2**64:
        return int(number) % 2**64
    if Decimal(repr(float(number))) == number:
        return (struct.unpack("<Q", struct.pack("<d", number))[0] - 0x43909E3779B97F4B) % 2**64
    exponent = number.normalize(WIDE).as_tuple().exponent
    digits = int(number.scaleb(-exponent, WIDE))
    return digits.to_bytes(32, "little", signed=True) + struct.pack("<q", exponent)


def time_key(text):
    if "P" in text:
        sort, nanos = 0x3C6EF372FE94F82B, int(Decimal(text.replace("PT", "")[:-1]) * 10**9)
    else:
        sort = 0xBB67AE8584CAA73B if text[2] == ":" else 0x6A09E667F3BCC908
        whole, _, fraction = ("1970-01-01T" * (text[2] == ":") + text.rstrip("Z")).partition(".")
        nanos = int(np.datetime64(whole, "s").astype("int64")) * 10**9 + int(fraction.ljust(9, "0"))
    return (nanos + ((nanos + 2**63) >> 64) * 0xA54FF53A5F1D36F1 + sort) % 2**64


KEYS = {"numbers": number_key, "times": time_key, "uuids": lambda text: uuid.UUID(text).bytes}


def test_the_frozen_keys_follow_the_manual():
    hash_of = BottomK().hash_function.hash
    for line in VECTORS.read_text().splitlines():
        items, key, spelling = line.split("|")[:3]
        assert hash_of(KEYS[items](spelling)) == hash_of(int(key, 16)), line


def run(*arguments, status=0):
    ran = subprocess.run(
        [os.environ["MINWISE_COMMAND"], *map(str, arguments)], capture_output=True, text=True
    )
    assert ran.returncode == status, ran.stderr
    return ran


def counts(*arguments):
    rows = map(json.loads, run("count", "--json", *arguments).stdout.splitlines())
    return {row.get("name"): row["distinct"]["value"] for row in rows}


def sketch(values, items="keys"):
    made = BottomK(items=items)
    made.extend(values)
    return made


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def column(kind, pool):
    rng = random.Random(1)
    return pa.array([rng.choice([*pool, None]) for _ in range(3000)], kind)


STEPS = range(-60, 60)
EPOCH = datetime(1970, 1, 1)
FAR = [datetime(1, 1, 1), datetime(9999, 12, 31, 23, 59, 59)]
COLUMNS = {
    "float16": column(pa.float32(), [n / 4 for n in STEPS]).cast(pa.float16()),
    "float32": column(pa.float32(), [n / 8 for n in STEPS] + [-0.0]),
    "float64": column(pa.float64(), [n / 7 * 10.0 ** (n % 30) for n in STEPS] + [1e-300, 1e300]),
    "decimal32": column(pa.decimal32(7, 2), [Decimal(n) / 20 for n in STEPS]),
    "decimal64": column(pa.decimal64(18, 3), [10**14 + Decimal(n) / 1000 for n in STEPS]),
    "decimal128": column(pa.decimal128(38, 9), [Decimal(f"{10**37 + n}e-9") for n in STEPS]),
    "date32": column(pa.date32(), [date(2000, 3, 1) + timedelta(97 * n) for n in STEPS]),
    "date64": column(pa.date64(), [date(1970, 1, 1) + timedelta(n) for n in STEPS]),
    "seconds": column(pa.timestamp("s"), [EPOCH + timedelta(hours=n) for n in STEPS] + FAR),
    "zoned": column(pa.timestamp("us", "Asia/Kathmandu"), [10**15 + 250 * n for n in STEPS]),
    "nanos": column(pa.timestamp("ns"), [17 * 10**17 + n for n in STEPS]),
    "time32": column(pa.time32("ms"), [500 * abs(n) for n in STEPS]),
    "time64": column(pa.time64("us"), [7 * abs(n) for n in STEPS]),
    "duration": column(pa.duration("ms"), [250 * n for n in STEPS]),
    "boolean": column(pa.bool_(), [True, False]),
    "uuid": column(pa.uuid(), [uuid.UUID(int=3 ** abs(n)).bytes for n in STEPS]),
}
ITEMS = {"float": "numbers", "decim": "numbers", "boole": "lines", "uuid": "uuids"}


def items_of(name):
    return ITEMS.get(name[:5], "times")


def judged(query, values):
    """DuckDB reads no half floats, and drops the tails of nanoseconds in some of its casts."""
    values = values.cast(pa.float32()) if values.type == pa.float16() else values
    table = pa.table({"value": values, "row": np.arange(len(values)) % 500})
    return duckdb.from_arrow(table).query("rows", query).fetchall()


@pytest.mark.parametrize("name", COLUMNS)
def test_every_type_is_counted_alike_in_every_layout(name):
    values, items = COLUMNS[name], items_of(name)
    [(exact,)] = judged("SELECT count(DISTINCT value) FROM rows", values)
    expected = sketch(values, items)
    assert expected.distinct().value == exact
    assert sketch(values).with_items(items) == expected

    rows = pa.array(np.repeat(np.arange(len(values), dtype="int32"), 2))
    ends = pa.array(np.arange(2, 2 * len(values) + 1, 2, dtype="int32"))
    layouts = [
        values,
        pa.DictionaryArray.from_arrays(rows, values),
        pa.RunEndEncodedArray.from_arrays(ends, values),
        pa.ListArray.from_arrays(pa.array([0, 10, 10, len(values)], pa.int32()), values),
    ]
    for at, layout in enumerate(layouts):
        if at < 3:
            assert sketch(layout, items) == expected
        pyarrow.feather.write_feather(pa.table({"value": layout}), f"{at}.arrow")
    pq.write_table(pa.table({"value": values}), "coded.parquet", row_group_size=1100)
    pq.write_table(pa.table({"value": values}), "plain.parquet", use_dictionary=False)
    pq.write_table(pa.table({"value": layouts[3]}), "lists.parquet")
    for path in sorted(Path().iterdir()):
        chosen = items if name == "uuid" else None
        assert minwise.sketch_file(path, items=chosen) == expected, path

    assert sketch(values.to_pylist(), items) == expected
    if name != "uuid":
        assert sketch(values.to_numpy(zero_copy_only=False), items) == expected
        assert sketch(values.to_pandas(), items) == expected
        assert sketch(pl.Series(values), items) == expected


@pytest.mark.parametrize("name", COLUMNS)
def test_every_type_names_groups_and_is_read_back_from_its_spelling(name):
    values = COLUMNS[name]
    table = pa.table({"value": values, "row": np.arange(len(values)) % 500})
    pq.write_table(table, "rows.parquet")
    exact = judged("SELECT count(DISTINCT row) FROM rows GROUP BY value", values)
    groups = counts("rows.parquet", "--column", "row", "--by", "value")
    assert sorted(groups.values()) == sorted(count for (count,) in exact)
    in_memory = Collection.from_groups(values, table["row"]).distinct()
    assert {label: count.value for label, count in in_memory.items()} == groups
    assert sketch(groups, items_of(name)) == sketch(values, items_of(name))
    assert sketch(groups, "lines") == sketch(values, "lines")
    spelled = minwise.sketch_file("rows.parquet", column="value", items="lines")
    assert spelled == sketch(groups, "lines")


@pytest.mark.parametrize("name", sorted(set(COLUMNS) - {"float16", "duration", "nanos"}))
def test_duckdbs_own_files_have_the_same_items(name):
    items, table = items_of(name), duckdb.from_arrow(pa.table({"value": COLUMNS[name]}))
    for ending, options in [("csv", "csv"), ("jsonl", "json"), ("parquet", "parquet")]:
        table.query("rows", f"COPY rows TO 'out.{ending}' (FORMAT {options})")
        chosen = {"field" if ending == "jsonl" else "column": "value"}
        made = minwise.sketch_file(f"out.{ending}", items=items, **chosen)
        # DuckDB's JSON has a decimal as a double, and pads a large double's digits with zeros.
        if ending != "jsonl" or name not in ("decimal64", "decimal128", "float64"):
            assert made == sketch(COLUMNS[name], items), ending


def test_equal_values_are_one_item_and_unequal_ones_are_not():
    noon = datetime(2024, 2, 29, 12, tzinfo=UTC)
    sets = [
        [3, 3.0, np.float16(3), Decimal("3.000"), np.float32(3)],
        [0.1, Decimal("0.10")],
        [0, -0.0, Decimal("-0E-9")],
        [date(1970, 1, 1), EPOCH, np.datetime64("1970"), np.datetime64(0, "ns")],
        [noon, noon.astimezone(timezone(timedelta(hours=5))), pd.Timestamp("2024-02-29 12:00")],
        [pd.Timestamp("2024-02-29 12:00:00.000000001")],
        [timedelta(seconds=1), np.timedelta64(1000, "ms"), pd.Timedelta(10**9)],
        [np.timedelta64(1, "ms")],
        [time(0, 0, 1)],
        [datetime(1970, 1, 1, 0, 0, 1)],
        [True, np.True_, "true"],
        [1],
        [uuid.UUID(int=5), uuid.UUID(int=5).bytes],
    ]
    assert [sketch(equal).distinct().value for equal in sets] == [1] * len(sets)
    assert sketch(equal[0] for equal in sets).distinct().value == len(sets)
    missing = [float("nan"), Decimal("NaN"), pd.NaT, np.datetime64("NaT"), pd.NA, None]
    assert sketch(missing).is_empty()
    assert sketch(np.array([np.nan] * 9 + [2.5], ">f4")[::-1]) == sketch([2.5])


def test_parquets_old_timestamps_and_intervals_keep_all_they_hold():
    times = pa.array([*FAR, EPOCH, None], pa.timestamp("us"))
    table = pa.table({"one": times, "many": [[it] for it in times.to_pylist()]})
    pq.write_table(table, "old.parquet", use_deprecated_int96_timestamps=True)
    for name in ("one", "many"):
        assert minwise.sketch_file("old.parquet", column=name) == sketch(times, "times")
    spans = "INTERVAL 1 MONTH, INTERVAL 2 MONTH, INTERVAL 1 DAY, INTERVAL 24 HOUR"
    duckdb.sql(f"COPY (SELECT unnest([{spans}])) TO 'spans.parquet'")
    assert minwise.sketch_file("spans.parquet") == sketch(["P1M", "P2M", "P1D"], "times")


def test_theta_hashes_doubles_as_datasketches_does_and_the_rest_as_iceberg():
    doubles = [n / 4 for n in range(-200, 200)] + [-0.0, float("nan"), float("inf")]
    theirs = datasketches.update_theta_sketch(12)
    for double in doubles:
        theirs.update(double)
    pq.write_table(pa.table({"x": doubles}), "x.parquet")
    Path("x.txt").write_text("\n".join(map(repr, doubles)))
    for arguments in (["x.parquet"], ["x.txt", "--items", "numbers"]):
        assert "as doubles" in run("sketch", *arguments, "--as", "theta", "-o", "x.theta").stderr
        assert Path("x.theta").read_bytes() == theirs.compact().serialize()

    hash_of = compat.theta().hash_function.hash
    for value, form in [
        (date(1970, 1, 3), struct.pack("<i", 2)),
        (datetime(1969, 12, 31, 23, 59, 59), struct.pack("<q", -(10**6))),
        (time(0, 0, 2), struct.pack("<q", 2 * 10**6)),
        (Decimal("1.28"), b"\x00\x80"),
        (Decimal("-1.280"), b"\xfb\x00"),
        (uuid.UUID(int=7), uuid.UUID(int=7).bytes),
    ]:
        assert hash_of(value) == hash_of(form)


@pytest.mark.parametrize(
    ("values", "texts", "items"),
    [
        (pa.array([1, 2]), ["1", "2.0"], "ints"),
        (pa.array([1.5, 1000.0]), ["1.50", "1e3"], "numbers"),
        (pa.array([date(2024, 1, 2)]), ["2024-01-02 01:00:00+01:00"], "times"),
        (pa.array([uuid.UUID(int=10).bytes], pa.uuid()), [str(uuid.UUID(int=10)).upper()], "uuids"),
        (pa.array([uuid.UUID(int=10).bytes], pa.binary(16)), [uuid.UUID(int=10).hex], "uuids"),
        (pa.array([True, False]), ["True", "False"], "folded"),
    ],
)
def test_nothing_in_common_is_never_said_in_silence(values, texts, items):
    pq.write_table(pa.table({"x": values}), "x.parquet")
    Path("x.csv").write_text("\n".join(["x", *texts]))
    pq.write_table(pa.table({"x": texts}), "texts.parquet")
    for pair in (["x.parquet", "x.csv"], ["x.csv", "x.parquet"], ["texts.parquet", "x.parquet"]):
        command = [os.environ["MINWISE_COMMAND"], "compare", *pair, "--column", "x"]
        assert f"--items {items}" in subprocess.run(command, capture_output=True, text=True).stderr
        ran = run("compare", *pair, "--column", "x", "--items", items, "--json")
        assert json.loads(ran.stdout)["jaccard"]["value"] == 1


def test_integers_meet_floats_as_numbers_and_null_shards_meet_anything():
    for name, values in [("ints", [1, 2]), ("floats", [2.0, 2.5]), ("nulls", [None])]:
        pq.write_table(pa.table({"x": values}), f"{name}.parquet")
    pq.write_table(pa.table({"x": pa.array([None], pa.string())}), "strings.parquet")
    assert "--items numbers" in run("count", "ints.parquet", "floats.parquet", status=1).stderr
    run("sketch", "ints.parquet", "-o", "ints.mws")
    assert counts("ints.mws", "floats.parquet", "--items", "numbers") == {None: 3}
    for nulls in ("nulls.parquet", "strings.parquet"):
        for pair in ([nulls, "floats.parquet"], ["floats.parquet", nulls]):
            assert minwise.sketch_file(pair) == sketch([2, 2.5], "numbers")


@pytest.mark.parametrize("kind", ["parquet", "csv", "ipc", "json"])
def test_partition_folders_are_columns(kind):
    rng = random.Random(2)
    rows = [
        {
            "lang": rng.choice(["en", "a/b=c%2F d", None]),
            "year": rng.choice([2023, 2024]),
            "shop": rng.choice(["x", "y/z"]),
            "user": rng.randrange(300),
        }
        for _ in range(900)
    ]
    table = duckdb.from_arrow(pa.Table.from_pylist(rows))
    if kind == "json":
        table.query("rows", "COPY rows TO 'data' (FORMAT json, PARTITION_BY (lang, year))")
    else:
        options = {"partitioning": ["lang", "year"], "partitioning_flavor": "hive"}
        pyarrow.dataset.write_dataset(pa.Table.from_pylist(rows), "data", format=kind, **options)
    flag = "--field" if kind == "json" else "--column"
    for names in (["lang"], ["year", "lang"], ["shop", "lang", "year"]):
        labels = ", ".join(f"coalesce({name}::TEXT, '')" for name in names)
        query = f"SELECT {labels}, count(DISTINCT user) FROM rows GROUP BY ALL"
        exact = {tuple(labels): count for *labels, count in table.query("rows", query).fetchall()}
        ran = run("count", "data", flag, "user", "--json", *(f"--by={name}" for name in names))
        found = list(map(json.loads, ran.stdout.splitlines()))
        assert {tuple(it.get("by", [it["name"]])): it["distinct"]["value"] for it in found} == exact
        groups = Collection.from_files("data", by=names, **{flag[2:]: "user"})
        assert groups.names() == [it["name"] for it in found]
    assert counts("data", flag, "lang", "--by", "year") == {"2023": 2, "2024": 2}


def test_a_files_own_column_comes_before_its_folders():
    Path("lang=all").mkdir()
    table = pa.table({"lang": ["en", "fr"], "user": [1, 2]})
    pq.write_table(table, "lang=all/rows.parquet")
    pyarrow.csv.write_csv(table, "lang=all/rows.csv")
    for name in ("rows.parquet", "rows.csv"):
        assert counts(f"lang=all/{name}", "--column", "user", "--by", "lang") == {"en": 1, "fr": 1}


def test_dedup_says_what_it_cannot_keep_or_match():
    ids = [uuid.UUID(int=n) for n in range(3)]
    for lang in ("en", "fr"):
        Path(f"data/lang={lang}").mkdir(parents=True)
        table = pa.table({"id": pa.array([it.bytes for it in ids], pa.uuid())})
        pq.write_table(table, f"data/lang={lang}/0.parquet")
    rows = ["dedup", "--column", "id"]
    assert 'the column "lang"' in run(*rows, "data", "-o", "one.parquet").stderr
    assert "lang" not in run(*rows, "data/lang=en", "-o", "one.parquet").stderr
    assert "lang" not in run(*rows, "data", "--output-dir", "clean").stderr
    Path("ids.csv").write_text("\n".join(["id", *map(str, ids)]))
    both = ["dedup", "one.parquet", "ids.csv", "--column", "id"]
    assert "--items uuids" in run(*both, status=1).stderr
    assert "duplicates: 3" in run(*both, "--items", "uuids").stderr
