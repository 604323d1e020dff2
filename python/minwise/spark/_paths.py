"""Paths such as `messages[role=user].content`, as the command reads them."""

import itertools
import re

from pyspark.sql import Column, DataFrame, functions, types

_FILTER = r"\[\s*([^\]=!]+?)\s*(!?)=\s*([^\]]*?)\s*\]"
_STEP = re.compile(rf"([^.\[`]+)((?:{_FILTER})*)(?:\.|$)")

Filter = tuple[str, str, str]


def values_of(frame: DataFrame, column: str | Column) -> tuple[Column, bool]:
    """The column at a path, with one array for each row if it leads through any, and whether its
    values are members of the objects in an array."""
    if not isinstance(column, str):
        return column, False
    steps = list(_STEP.finditer(column))
    if column in frame.columns and len(steps) > 1:
        return frame["`" + column.replace("`", "``") + "`"], False
    if "".join(step[0] for step in steps) != column or not steps:
        return functions.col(column), False
    names = [(step[1], re.findall(_FILTER, step[2])) for step in steps]
    if names[0][0].lower() not in map(str.lower, frame.columns) or names[-1][1]:
        # It may start with the name of a table. Otherwise Spark says what is wrong.
        return functions.col(column), False

    values, is_of_objects = functions.col(names[0][0]), False
    for (_, filters), (member, _) in itertools.pairwise(names):
        values, is_array = _flattened(frame, values)
        is_of_objects |= is_array
        if filters and not is_array:
            raise TypeError(f"{column!r} picks from what is not an array")
        for test in filters:
            values = _picked(values, test)
        values = values.getField(member)
    return _flattened(frame, values)[0], is_of_objects


def default_items(frame: DataFrame, values: Column, is_of_objects: bool) -> str:
    """Shingles for text, also that of a chat; any other array is a set of tokens."""
    of = frame.select(values).schema[0].dataType
    if not isinstance(of, types.ArrayType):
        return "words:5"
    is_text = isinstance(of.elementType, types.StringType | types.BinaryType)
    return "words:5" if is_of_objects and is_text else "keys"


def _flattened(frame: DataFrame, values: Column) -> tuple[Column, bool]:
    """The same with no array within an array, and whether it is an array."""
    of = frame.select(values).schema[0].dataType
    while isinstance(of, types.ArrayType) and isinstance(of.elementType, types.ArrayType):
        # One null among the arrays would make the whole of them null.
        present = functions.filter(values, lambda inner: inner.isNotNull())
        values, of = functions.flatten(present), of.elementType
    return values, isinstance(of, types.ArrayType)


def _picked(objects: Column, test: Filter) -> Column:
    member, negation, value = test
    if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
        value = value[1:-1]

    def picks(each: Column) -> Column:
        text = functions.coalesce(each.getField(member).cast("string"), functions.lit(""))
        return text != value if negation else text == value

    return functions.filter(objects, picks)
