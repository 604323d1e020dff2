"""Theta sketches of a column, as bytes that Spark's own Theta functions, Druid and Iceberg read."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import pyarrow
from pyspark.sql import Column, DataFrame, functions, types

from minwise import compat
from minwise._minwise import Scaled
from minwise.spark._columns import as_column, holds_arrays
from minwise.spark._sketches import sketch, sketch_by


def theta_sketch(
    frame: DataFrame,
    column: str | Column,
    k: int = 4096,
    *,
    seed: int = 9001,
    version: Literal[3, 4] = 3,
    int32: bool = False,
) -> bytes:
    """The compact Theta sketch of a column of any scalar type.

    It has the same bytes however the rows are partitioned. Nulls and empty strings are skipped.
    Integers are widened to eight bytes, as Spark does; with `int32` they are four, as in Iceberg.
    """
    empty = _empty(k, seed, version)
    return compat.to_theta(sketch(frame, _values(frame, column, int32), empty), version=version)


def theta_sketch_by(
    frame: DataFrame,
    by: str | Column | Sequence[str | Column],
    column: str | Column,
    k: int = 4096,
    *,
    seed: int = 9001,
    version: Literal[3, 4] = 3,
    int32: bool = False,
) -> DataFrame:
    """As `theta_sketch`, for each group: the columns `by`, then `sketch`."""
    groups = sketch_by(frame, by, _values(frame, column, int32), _empty(k, seed, version))

    def convert(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        for batch in batches:
            last = batch.num_columns - 1
            ours = (Scaled.from_bytes(stored.as_py()) for stored in batch[last])
            theirs = [compat.to_theta(one, version=version) for one in ours]
            field = batch.schema.field(last)
            yield batch.set_column(last, field, pyarrow.array(theirs, field.type))

    return groups.mapInArrow(convert, groups.schema)


def _empty(k: int, seed: int, version: Literal[3, 4]) -> Scaled:
    """Made and written once on the driver, so that a wrong setting starts no job."""
    empty = compat.theta(k, seed=seed)
    compat.to_theta(empty, version=version)
    return empty


def _values(frame: DataFrame, column: str | Column, int32: bool) -> Column:
    values = as_column(column)
    if holds_arrays(frame, values, "keys"):
        raise TypeError("Spark's Theta sketches take an array as one item: explode the column")
    if not int32:
        return values
    kind = frame.select(values).schema[0].dataType
    if not isinstance(kind, (types.IntegerType, types.ShortType, types.ByteType)):
        raise TypeError(f"int32 takes int, not {kind.simpleString()}: cast the column")
    # The four bytes, lowest first, are an item like any other binary.
    digits = functions.lpad(functions.hex(values.cast("long").bitwiseAND(0xFFFFFFFF)), 8, "0")
    pairs = (functions.substring(digits, start, 2) for start in (7, 5, 3, 1))
    return functions.unhex(functions.concat(*pairs))
