"""minwise's functions as Polars expressions. It needs the extra `minwise[polars]`.

A string argument names a column. Aggregates skip nulls, and the other functions give null for them.

>>> import polars as pl, minwise.polars as mw
>>> pl.DataFrame({"user": [7, 8, 7, None]}).select(mw.count("user")).item()
2
"""

import operator
from pathlib import Path
from typing import TypeAlias

try:
    import polars as pl
    from polars.plugins import register_plugin_function
except ModuleNotFoundError as error:
    raise ImportError("minwise.polars needs Polars: install the extra minwise[polars]") from error

from minwise import _minwise

__all__ = [
    "bands",
    "containment",
    "count",
    "distinct",
    "intersect",
    "jaccard",
    "merge",
    "signature",
    "sketch",
    "subtract",
    "theta",
    "union",
]

# Polars does not tell which version of the plugin interface it has, so its own version stands in.
if not (1, 31) <= tuple(map(int, pl.__version__.split(".")[:2])) < (3,):
    raise ImportError(
        "minwise.polars knows version 0.1 of the plugin interface, as in Polars 1.31 to 2.x, "
        f"and this is Polars {pl.__version__}"
    )

_Values: TypeAlias = str | pl.Expr | pl.Series
_Sketches: TypeAlias = _Values | bytes


def count(values: _Values, k: int = 1024) -> pl.Expr:
    """Aggregate: the number of distinct values, with a relative error near 1/√k."""
    return _aggregate("count", values, _k(k))


def sketch(values: _Values, k: int = 1024) -> pl.Expr:
    """Aggregate: the bytes of the values' `minwise.BottomK`."""
    return _aggregate("sketch", values, _k(k))


def theta(values: _Values, k: int = 4096) -> pl.Expr:
    """Aggregate: the bytes of the values' compact Theta sketch, which DataSketches reads."""
    return _aggregate("theta", values, _k(k))


def merge(sketches: _Values) -> pl.Expr:
    """Aggregate: the sketch of the union, or null if there is no sketch."""
    return _aggregate("merge", sketches)


def distinct(sketches: _Sketches) -> pl.Expr:
    """The number of distinct items: a struct of `value`, `low`, `high` and `exact`."""
    return _scalar("distinct", sketches)


def jaccard(a: _Sketches, b: _Sketches) -> pl.Expr:
    """The Jaccard similarity of two sketches or signatures, as a struct like `distinct`'s."""
    return _scalar("jaccard", a, b)


def containment(a: _Sketches, b: _Sketches) -> pl.Expr:
    """The share of `a` that is in `b`, as a struct like `distinct`'s."""
    return _scalar("containment", a, b)


def union(a: _Sketches, b: _Sketches) -> pl.Expr:
    """The sketch of the items in either set."""
    return _scalar("union", a, b)


def intersect(a: _Sketches, b: _Sketches) -> pl.Expr:
    """The sketch of the items in both sets."""
    return _scalar("intersect", a, b)


def subtract(a: _Sketches, b: _Sketches) -> pl.Expr:
    """The sketch of the items in `a` and not in `b`."""
    return _scalar("subtract", a, b)


def signature(sets: _Values, items: str | None = None) -> pl.Expr:
    """Each row's stored `minwise.Signature`: by default of a text's `words:5`, or of a list."""
    return _scalar("signature", sets, *([] if items is None else [pl.lit(items, pl.String)]))


def bands(signatures: _Sketches, threshold: float) -> pl.Expr:
    """A list of integers. Two sets as similar as `threshold` share one with chance 0.99."""
    return _scalar("bands", signatures, pl.lit(float(threshold), pl.Float64))


def _k(k: int) -> pl.Expr:
    # A frame with no group never calls the plugin, so a bad k is refused here.
    _minwise.BottomK(k)
    return pl.lit(operator.index(k), pl.Int64)


def _aggregate(name: str, *arguments: _Values) -> pl.Expr:
    return _plugin(name, arguments, is_aggregate=True)


def _scalar(name: str, *arguments: _Sketches) -> pl.Expr:
    return _plugin(name, arguments, is_aggregate=False)


def _plugin(name: str, arguments: tuple[_Sketches, ...], *, is_aggregate: bool) -> pl.Expr:
    return register_plugin_function(
        plugin_path=Path(_minwise.__file__),
        function_name=f"minwise_{name}",
        args=arguments,
        is_elementwise=not is_aggregate,
        returns_scalar=is_aggregate,
    )
