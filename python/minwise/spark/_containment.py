"""The rows that hold a row of a small reference, which is sent to every executor."""

import warnings
from collections.abc import Callable, Iterable, Iterator

import pyarrow
from pyspark.errors import PySparkAttributeError
from pyspark.sql import DataFrame, functions

from minwise._minwise import HashFunction, _References
from minwise.spark._checkpoints import Checkpoints

Shared = tuple[_References, list[int]]


def contained(
    rows: DataFrame,
    nodes: DataFrame,
    settings: tuple[HashFunction | None, str, int],
    threshold: float,
    checkpoints: Checkpoints,
) -> DataFrame:
    """The columns `node`, `cluster`, `cluster_size`, `keep`, `containment` and `reference`.

    `settings` are the hash function, the kind of item and the fewest items of a reference.
    """
    theirs = rows.where("not ours").join(nodes, ["ours", "id"]).orderBy("node").collect()
    index = _References([row.value for row in theirs], *settings)
    short = f"fewer than {max(settings[2], 1)} items"
    if theirs and index.left_out == len(theirs):
        raise ValueError(f"every row of the reference has {short}: lower `min_items`")
    if index.left_out:
        warnings.warn(f"reference rows left out, with {short}: {index.left_out}", stacklevel=3)
    shared, release = _broadcast(rows, (index, [row.node for row in theirs]))

    def match(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        references, numbers = shared()
        for batch in batches:
            found = references.best(batch["value"], threshold)
            named = pyarrow.array([best and numbers[best[0]] for best in found], "int64")
            shares = pyarrow.array([best and best[1] for best in found], "float64")
            kept = batch.select(["id"]).append_column("reference", named)
            yield kept.append_column("containment", shares)

    ours = rows.where("ours").select("id", "value")
    schema = ours.select("id").schema
    schema = type(schema)(list(schema)).add("reference", "long").add("containment", "double")
    try:
        matches = checkpoints.add(ours.mapInArrow(match, schema))
    finally:
        release()
    sizes = matches.groupBy("reference").count()
    return (
        matches.join(nodes.where("ours"), "id")
        .join(sizes, "reference", "left")
        .withColumns(
            {
                "cluster": functions.coalesce("reference", "node"),
                "cluster_size": functions.coalesce("count", functions.lit(0)) + 1,
                "keep": functions.isnull("reference"),
            }
        )
        .drop("id", "ours", "count")
    )


def _broadcast(frame: DataFrame, value: Shared) -> tuple[Callable[[], Shared], Callable[[], None]]:
    """A function that gives `value` on an executor, and one that frees it there."""
    try:
        variable = frame.sparkSession.sparkContext.broadcast(value)
    except PySparkAttributeError:
        # Spark Connect has no broadcast variables, so it goes with the function that uses it.
        return lambda: value, lambda: None
    return lambda: variable.value, variable.destroy
