"""Checks of a column's type, made on the driver so that a mistake starts no job."""

from pyspark.sql import Column, DataFrame, functions, types

_TEXT = (types.StringType, types.BinaryType)
_TIMES = (
    types.DateType,
    types.TimestampType,
    types.TimestampNTZType,
    types.DayTimeIntervalType,
    # Times of day came with Spark 4.1.
    getattr(types, "TimeType", types.DateType),
)
_SPELLED = (*_TEXT, *_TIMES, types.FractionalType, types.BooleanType)


def as_column(column: str | Column) -> Column:
    """The column that a name stands for."""
    return functions.col(column) if isinstance(column, str) else column


def has_shingles(items: str) -> bool:
    """Whether each value is a document to be cut up."""
    return ":" in items and not has_tokens(items)


def has_tokens(items: str) -> bool:
    """Whether each value is an array whose order counts."""
    return items.startswith("tokens:")


def has_kmers(items: str) -> bool:
    """Whether a document can have content and yet no item."""
    return items.startswith(("kmers:", "aa:"))


def holds_arrays(frame: DataFrame, column: Column, items: str) -> bool:
    """Whether a column holds arrays of values, and not single ones. Other types are refused."""
    whole = frame.select(column).schema[0].dataType
    inner = whole.elementType if isinstance(whole, types.ArrayType) else whole
    if has_tokens(items) and inner is whole:
        raise TypeError(f"items={items!r} takes arrays, not {whole.simpleString()}")
    wanted, allowed = {
        "tokens": ("arrays of integers or strings", (types.IntegralType, *_TEXT)),
        "keys": ("numbers, strings, binary, booleans or times", (types.IntegralType, *_SPELLED)),
        "ints": ("integers", (types.IntegralType,)),
        "numbers": ("numbers, or strings of them", (types.NumericType, *_TEXT)),
        "times": ("dates and times, or strings of them", (*_TIMES, *_TEXT)),
        "lines": ("strings, binary, or a type with a spelling other than integers", _SPELLED),
    }.get(items.partition(":")[0], ("strings or binary", _TEXT))
    if not isinstance(inner, (*allowed, types.NullType)):
        raise TypeError(
            f"items={items!r} takes {wanted}, not {whole.simpleString()}: cast the column"
        )
    return inner is not whole
