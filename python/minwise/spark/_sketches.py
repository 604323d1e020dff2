"""Sketching a column: one partial sketch for each partition and group, merged on the executors."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias, TypeVar, overload

import numpy
import pyarrow
from pyspark.sql import Column, DataFrame, functions, types

from minwise._minwise import BottomK, Median, MinCount, MinHash, Rarity, Scaled, Signature
from minwise.spark._columns import as_column, has_tokens, holds_arrays
from minwise.spark._paths import values_of

Mergeable: TypeAlias = BottomK | Scaled | MinCount | Rarity | Median | MinHash | Signature
Kind = TypeVar("Kind", BottomK, Scaled, MinCount, Rarity, Median, MinHash, Signature)

# A task hands on its partial sketches once it has this many.
OPEN_GROUPS = 4096
# The partial sketches of a whole column are merged in this many groups, and then those are merged.
FAN_IN = 256


@overload
def sketch(frame: DataFrame, column: str | Column) -> BottomK: ...
@overload
def sketch(frame: DataFrame, column: str | Column, like: Kind) -> Kind: ...
def sketch(frame: DataFrame, column: str | Column, like: Mergeable | None = None) -> Mergeable:
    """The sketch of a column, with the kind and settings of `like`; by default `BottomK()`.

    It has the bytes of one made on a single machine, however the rows are partitioned. Nulls are
    skipped, and each element of an array counts as a value.
    """
    empty = _emptied(like)
    merged = _sketch_groups(frame, [functions.spark_partition_id() % FAN_IN], column, empty)
    rows = _merge(merged.select(functions.lit(0).alias("key0"), "sketch"), empty).collect()
    return empty.from_bytes(rows[0].sketch) if rows else empty


def sketch_by(
    frame: DataFrame,
    by: str | Column | Sequence[str | Column],
    column: str | Column,
    like: Mergeable | None = None,
) -> DataFrame:
    """As `sketch`, for each group: the columns `by`, then `sketch`, for `minwise.from_bytes`."""
    keys = [as_column(key) for key in ([by] if isinstance(by, (str, Column)) else by)]
    fields = frame.select(*keys).schema.fields
    if not fields:
        raise ValueError("`by` is empty: `sketch` takes a whole column")
    for field in fields:
        if not isinstance(field.dataType, types.AtomicType):
            raise TypeError(f"cannot group by {field.simpleString()}: group by its parts")
        if field.name.lower() == "sketch":
            raise ValueError("the result has its own column `sketch`: give the key another name")
    merged = _sketch_groups(frame, keys, column, _emptied(like))
    return merged.toDF(*(field.name for field in fields), "sketch")


def _emptied(like: Mergeable | None) -> Mergeable:
    if like is None:
        return BottomK()
    if not isinstance(like, Mergeable) or (isinstance(like, Median) and like.span is not None):
        raise TypeError(
            "`like` must be a BottomK, Scaled, MinCount, Rarity, MinHash, Signature or Median "
            f"without a window, as rows have no order; not {like!r}"
        )
    empty = like.copy()
    empty.clear()
    return empty


def _sketch_groups(
    frame: DataFrame, keys: list[Column], column: str | Column, empty: Mergeable
) -> DataFrame:
    """The columns key0, key1, … and `sketch`, with one row for each group."""
    values = values_of(frame, column)[0]
    if holds_arrays(frame, values, empty.items) and not has_tokens(empty.items):
        values = functions.explode_outer(values)
    named = [key.alias(f"key{at}") for at, key in enumerate(keys)]
    rows = frame.select(*named, values.alias("value"))
    schema = rows.drop("value").withColumn("sketch", functions.lit(None).cast("binary")).schema
    return _merge(rows.mapInArrow(lambda batches: _partials(iter(batches), empty), schema), empty)


def _partials(
    batches: Iterator[pyarrow.RecordBatch], empty: Mergeable
) -> Iterator[pyarrow.RecordBatch]:
    """Sketches a partition, whose last column has the values and whose others have the keys."""
    known: pyarrow.Table = None
    sketches: list[Mergeable] = []
    for batch in batches:
        # The keys of the open sketches go first, so that Arrow matches the new rows with them.
        keys = pyarrow.Table.from_batches([batch.drop_columns("value")])
        opened = len(sketches)
        if opened:
            keys = pyarrow.concat_tables([known, keys])
        numbered = keys.append_column("row", pyarrow.array(numpy.arange(len(keys))))
        groups = numbered.group_by(keys.column_names, use_threads=False)
        members = groups.aggregate([("row", "list")])["row_list"].combine_chunks()
        rows, ends = members.values.to_numpy(), members.offsets.to_numpy()
        values = batch["value"].take(rows.clip(opened) - opened) if len(batch) else batch["value"]
        firsts = list(range(opened))
        for start, end in itertools.pairwise(ends.tolist()):
            number = int(rows[start])
            if number < opened:
                start += 1
            else:
                firsts.append(number)
                number = len(sketches)
                sketches.append(empty.copy())
            if start < end:
                sketches[number].extend(values[start:end])
        if sketches:
            known = keys.take(firsts)
        if len(sketches) >= OPEN_GROUPS:
            yield from _with_sketches(known, sketches).to_batches()
            sketches = []
    if sketches:
        yield from _with_sketches(known, sketches).to_batches()


def _with_sketches(keys: pyarrow.Table, sketches: list[Mergeable]) -> pyarrow.Table:
    stored = [sketch.to_bytes() for sketch in sketches]
    return keys.append_column("sketch", pyarrow.array(stored, pyarrow.binary()))


def _as_returned(field: pyarrow.Field) -> pyarrow.Field:
    """Spark wants a column back as it sent it, large or not, but with its timestamps in UTC."""
    zoned = pyarrow.types.is_timestamp(field.type) and field.type.tz is not None
    return field.with_type(pyarrow.timestamp(field.type.unit, "UTC")) if zoned else field


def _merge(partials: DataFrame, empty: Mergeable) -> DataFrame:
    def merge_group(group: pyarrow.Table) -> pyarrow.Table:
        merged = empty.copy()
        for stored in group["sketch"]:
            merged.merge(empty.from_bytes(stored.as_py()))  # type: ignore[arg-type]
        row = _with_sketches(group.drop_columns("sketch")[:1], [merged])
        return row.cast(pyarrow.schema(map(_as_returned, group.schema)))

    return partials.groupBy(*partials.columns[:-1]).applyInArrow(merge_group, partials.schema)
