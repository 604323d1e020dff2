"""Functions of columns of stored sketches, with the results that DuckDB and Polars give."""

from pyspark.sql import Column, functions, types

from minwise._minwise import _engine_function
from minwise.spark._columns import as_column

_INTERVAL = types.StructType(
    [
        *(types.StructField(name, types.DoubleType()) for name in ("value", "low", "high")),
        types.StructField("exact", types.BooleanType()),
    ]
)


def distinct(sketches: str | Column) -> Column:
    """The number of distinct items: a struct of `value`, `low`, `high` and `exact`."""
    return _call("distinct", _INTERVAL, sketches)


def jaccard(a: str | Column, b: str | Column) -> Column:
    """The Jaccard similarity of two sketches or signatures, as a struct like `distinct`'s."""
    return _call("jaccard", _INTERVAL, a, b)


def containment(a: str | Column, b: str | Column) -> Column:
    """The share of `a` that is in `b`, as a struct like `distinct`'s."""
    return _call("containment", _INTERVAL, a, b)


def union(a: str | Column, b: str | Column) -> Column:
    """The sketch of the items in either set."""
    return _call("union", types.BinaryType(), a, b)


def intersect(a: str | Column, b: str | Column) -> Column:
    """The sketch of the items in both sets."""
    return _call("intersect", types.BinaryType(), a, b)


def subtract(a: str | Column, b: str | Column) -> Column:
    """The sketch of the items in `a` and not in `b`."""
    return _call("subtract", types.BinaryType(), a, b)


def bands(signatures: str | Column, threshold: float) -> Column:
    """An array of longs, of which two sets as similar as `threshold` share one with chance 0.99."""
    longs = types.ArrayType(types.LongType())
    return _call("bands", longs, signatures, threshold=float(threshold))


def _call(
    name: str, returns: types.DataType, *columns: str | Column, threshold: float | None = None
) -> Column:
    def of_row(*sketches: bytes | None) -> object:
        present = [sketch for sketch in sketches if sketch is not None]
        if not all(isinstance(sketch, (bytes, bytearray)) for sketch in present):
            raise TypeError(f"minwise_{name}: expected a binary column of stored sketches")
        if len(present) < len(sketches):
            return None
        return _engine_function(name, present, threshold)

    # Spark names the result's column after the function.
    of_row.__name__ = f"minwise_{name}"
    return functions.udf(of_row, returns)(*map(as_column, columns))
