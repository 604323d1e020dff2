"""Seeded tables of every column type, as pandas, pyarrow, Polars and DuckDB write them.

Each has a column `text`, and a row is a duplicate exactly if an earlier one has its text.
"""

import datetime as dt
import random
import uuid
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

LEVELS = ["low", "mid", "high", "top", "unused"]
EXOTIC = (
    "uuid",
    "json",
    "decimal32",
    "decimal64",
    "decimal256",
    "f16",
    "finite16",
    "map",
    "categories in",
    "binary_view",
)
FLOATS = [0.0, -0.0, 1.5, -2.25, float("inf"), float("nan")]


class Draw:
    def __init__(self, seed, is_exotic):
        # Whether it has the types that some version of Polars cannot read.
        self.is_exotic = is_exotic
        self.random = random.Random(seed)
        self.rows = self.random.randrange(20, 80)
        self.group = self.random.choice([5, 16, 1000])
        # Runs of new rows, of repeats and of both, so that row groups lose none, all and some.
        self.text = ["first"]
        while len(self.text) < self.rows:
            share = self.random.choice([0, 0.4, 1])
            for _ in range(self.random.randrange(1, 14)):
                new = self.random.random() >= share
                self.text.append(f"t{len(self.text)}" if new else self.random.choice(self.text))
        self.text[self.rows - 1 :] = ["first"]
        self.kept = [row for row, text in enumerate(self.text) if self.text.index(text) == row]

    def of(self, values, nulls=True):
        # The first row is kept, and its null decides which type pandas reads integers as.
        some = self.random.choices([*values, None] if nulls else values, k=self.rows)
        return [None, *some[1:]] if nulls else some

    def one(self, *values):
        return self.random.choice(values)


MOMENTS = [dt.datetime(1969, 12, 31, 23, 59, 59), dt.datetime(2024, 3, 31, 1, 30)]
WORDS = ["", "é", "a string that is too long to lie within its view", "z" * 100]


def arrow_table(draw):
    def column(values, of):
        return pa.array(draw.of(values), of)

    def categories(ordered):
        return pa.DictionaryArray.from_arrays(column([2, 0, 3], pa.int8()), LEVELS, ordered=ordered)

    columns = {"text": pa.array(draw.text), "null": pa.nulls(draw.rows)}
    for bits in 8, 16, 32, 64:
        columns[f"i{bits}"] = column([-(1 << bits - 1), 0, 7], f"int{bits}")
        columns[f"u{bits}"] = column([0, 7, (1 << bits) - 1], f"uint{bits}")
    for bits in 16, 32, 64:
        columns[f"f{bits}"] = column(FLOATS, pa.float64()).cast(f"float{bits}")
        columns[f"finite{bits}"] = column(FLOATS[:4], pa.float64()).cast(f"float{bits}")
    for unit in "s", "ms", "us", "ns":
        columns[f"naive {unit}"] = column(MOMENTS, pa.timestamp(unit))
        columns[f"zoned {unit}"] = column(MOMENTS, pa.timestamp(unit, "Asia/Kathmandu"))
        columns[f"duration {unit}"] = column([-1000, 86_400_000], pa.duration(unit))
        clock = pa.time32(unit) if unit in ("s", "ms") else pa.time64(unit)
        columns[f"time {unit}"] = column([dt.time(0), dt.time(23, 59, 59)], clock)
    for of in pa.string(), pa.large_string(), pa.string_view():
        columns[str(of)] = column(WORDS, of)
    for of in pa.binary(), pa.large_binary(), pa.binary_view(), pa.binary(2):
        columns[str(of)] = column([b"\xff\0", b"ab"], of)
    for of in pa.decimal32(5, 2), pa.decimal64(12, 2), pa.decimal128(38, 2), pa.decimal256(60, 2):
        columns[str(of)] = column([Decimal("-1.50"), Decimal("999.99")], of)
    for of in pa.list_(pa.int32()), pa.large_list(pa.int32()):
        columns[str(of)] = column([[], [1, None], [2, 3, 4]], of)
    turn = pa.struct([("role", pa.string()), ("at", pa.timestamp("s", "Europe/Oslo"))])
    offsets = pa.array([0, *sorted(draw.of(range(draw.rows), nulls=False))], pa.int32())
    columns |= {
        "bool": column([True, False], pa.bool_()),
        "date32": column([dt.date(1, 1, 1), dt.date(9999, 12, 31)], pa.date32()),
        "date64": column([dt.date(2024, 2, 29)], pa.date64()),
        "uuid": column([uuid.UUID(int=7).bytes, b"\xff" * 16], pa.uuid()),
        "json": column(['{"a": 1}', "[]"], pa.json_()),
        "vector": pa.array(draw.of([[1.0, 2.0], [0.5, -1.0]], False), pa.list_(pa.float32(), 2)),
        "turns": column([[], [{"role": "user", "at": MOMENTS[1]}, None]], pa.list_(turn)),
        "map": column([[], [("a", 1), ("b", None)]], pa.map_(pa.string(), pa.int64())),
        "ordered": categories(True),
        "unordered": categories(False),
        "categories in a struct": pa.StructArray.from_arrays([categories(True)], ["level"]),
        "categories in a list": pa.ListArray.from_arrays(offsets, categories(True)),
    }
    if not draw.is_exotic:
        columns = {name: it for name, it in columns.items() if not name.startswith(EXOTIC)}
    table = pa.table(columns, metadata={"origin": "a test"})
    field = pa.field("required", pa.int64(), False, {"PARQUET:field_id": "9", "unit": "m"})
    return table.append_column(field, [range(draw.rows)])


def parquet_options(draw):
    return {
        "row_group_size": draw.group,
        "compression": draw.one("none", "snappy", "zstd", "gzip", "lz4", "brotli"),
        "data_page_version": draw.one("1.0", "2.0"),
        "write_page_checksum": draw.one(False, True),
        "write_page_index": draw.one(False, True),
        "use_dictionary": draw.one(True, True, False),
    }


def by_pyarrow(draw, path):
    options = {"store_decimal_as_integer": draw.one(False, True), **parquet_options(draw)}
    options["use_deprecated_int96_timestamps"] = draw.one(False, False, True)
    pq.write_table(arrow_table(draw), path, **options)


def pandas_frame(draw):
    rows = draw.rows
    moments = pd.to_datetime(draw.of(MOMENTS))
    frame = pd.DataFrame(
        {
            "text": draw.text,
            "ordered": pd.Categorical(
                draw.of(["high", "low", "top"], draw.is_exotic), LEVELS, ordered=True
            ),
            "unordered": pd.Categorical(draw.of(["mid"], draw.is_exotic), LEVELS),
            "numbered": pd.Categorical(draw.of([3, 1], False), [3, 2, 1]),
            "float": np.array(draw.of(FLOATS, False), "float32"),
            "nullable": pd.array(draw.of([1, 2**53 + 1]), "Int64"),
            "boolean": pd.array(draw.of([True, False]), "boolean"),
            "naive": moments.as_unit("ns"),
            "zoned": moments.tz_localize("UTC").tz_convert("America/St_Johns").as_unit("s"),
            "span": pd.to_timedelta(draw.of([1, 90]), "s"),
            "decimal": draw.of([Decimal("1.10"), Decimal("-7.25")]),
            "lists": draw.of([["a"], ["b", "c"]]),
        }
    )
    if draw.is_exotic:
        frame = frame.assign(period=moments.to_period("M"), interval=pd.interval_range(0, rows))
    frame.attrs = {"source": "a test"}
    frame.index = draw.one(
        pd.RangeIndex(rows),
        pd.RangeIndex(100, 100 + rows),
        pd.RangeIndex(rows, name="id"),
        pd.RangeIndex(0, -3 * rows, -3, name="text"),
        pd.Index([f"r{row}" for row in range(rows)], name="key"),
        pd.date_range("2024-03-30", periods=rows, freq="h", tz="Europe/Oslo"),
        pd.CategoricalIndex(draw.of(["top", "low"], False), LEVELS, ordered=True),
        pd.MultiIndex.from_arrays([range(rows), draw.of("ab", False)], names=["n", None]),
    )
    return frame


def by_pandas(draw, path):
    pandas_frame(draw).to_parquet(path, **parquet_options(draw))


def polars_frame(draw):
    kinds = {
        "enum": (["high", "low"], pl.Enum(LEVELS)),
        "categorical": (["b", "a", "c"], pl.Categorical),
        "i8": ([-128, 7], pl.Int8),
        "u64": ([0, 2**64 - 1], pl.UInt64),
        "f32": (FLOATS, pl.Float32),
        "f64": (FLOATS, pl.Float64),
        "bool": ([True, False], pl.Boolean),
        "string": (WORDS, pl.String),
        "binary": ([b"\xff" * 20, b""], pl.Binary),
        "decimal": ([Decimal("1.10"), Decimal("-7.25")], pl.Decimal(20, 2)),
        "date": ([dt.date(2024, 2, 29)], pl.Date),
        "time": ([dt.time(23, 59)], pl.Time),
        "zoned": (MOMENTS, pl.Datetime("ms", "Asia/Kathmandu")),
        "duration": ([dt.timedelta(days=1)], pl.Duration("ns")),
        "struct": ([{"s": WORDS[2], "n": 1}], pl.Struct({"s": pl.String, "n": pl.Int16})),
        "null": ([], pl.Null),
    }
    if draw.is_exotic:
        kinds["enums"] = [[], ["top", "low"]], pl.List(pl.Enum(LEVELS))
    columns = [pl.Series(name, draw.of(values), of) for name, (values, of) in kinds.items()]
    array = pl.Series("array", draw.of([[1, 2], [3, 4]], False), pl.Array(pl.Int32, 2))
    return pl.DataFrame([pl.Series("text", draw.text), *columns, array])


def by_polars(draw, path):
    options = {"compression": draw.one("zstd", "lz4"), "statistics": draw.one(True, False)}
    polars_frame(draw).write_parquet(path, row_group_size=draw.group, **options)


def by_duckdb(draw, path):
    values = [
        "n::TINYINT", "n::USMALLINT", "n::UBIGINT", "n::HUGEINT", "n::FLOAT", "n > 1",
        "['nan', '-0.0', '1.5'][n]::DOUBLE", "n::DECIMAL(4, 1)", "n::DECIMAL(30, 9)",
        "DATE '2024-02-28' + n::INT", "make_time(n, 0, 0)", "(n || ':00:00+00')::TIMETZ",
        "to_timestamp(n)", "make_timestamp(n)", "make_timestamp(n)::TIMESTAMP_S",
        "make_timestamp_ns(n)", "md5(n::TEXT)::UUID", "n::TEXT::BLOB",
        "['low', 'top', 'mid'][n]::ENUM('low', 'mid', 'top', 'unused')", "to_json([n])",
        "range(n)", "[n, n]::BIGINT[2]", "{'a': n, 'b': [n::TEXT]}",
    ]  # fmt: skip
    values += ["to_days(n::INT)", "MAP {'k': n}"] * draw.is_exotic
    listed = ", ".join(f"{value} AS c{at}" for at, value in enumerate(values))
    with duckdb.connect() as connection:
        connection.register("drawn", pa.table({"text": draw.text, "n": draw.of([1, 2, 3])}))
        options = f"PARQUET_VERSION {draw.one('V1', 'V2')}, KV_METADATA {{origin: 'a test'}}"
        connection.execute(f"COPY (SELECT text, {listed} FROM drawn) TO ? ({options})", [str(path)])


WRITERS = {"pandas": by_pandas, "pyarrow": by_pyarrow, "polars": by_polars, "duckdb": by_duckdb}
