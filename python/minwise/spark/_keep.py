"""Choosing the row of each cluster that stays."""

from collections.abc import Iterable, Iterator

import pyarrow
from pyspark.sql import Column, DataFrame, Window, functions, types

from minwise._minwise import _item_counts


def rank(
    frame: DataFrame, id: Column, value: Column, items: str, keep: str
) -> tuple[DataFrame, bool] | None:
    """The columns `id` and `rank`, and whether the greatest rank wins. None is for "first"."""
    how, _, name = keep.partition(":")
    if keep == "first":
        return None
    if keep == "last":
        by = id
    elif keep == "longest":
        if isinstance(frame.select(value).schema[0].dataType, types.ArrayType):
            return _counted(frame.select(id.alias("id"), value.alias("value")), items), True
        by = functions.greatest(functions.length(value), functions.lit(0))
    elif how in ("max", "min") and name:
        by = functions.col(name)
        if isinstance(frame.select(by).schema[0].dataType, types.FloatType | types.DoubleType):
            # To Spark, NaN is the greatest number.
            by = functions.when(~functions.isnan(by), by)
    else:
        raise ValueError(f"cannot keep {keep!r}: choose first, last, longest, max:NAME or min:NAME")
    return frame.select(id.alias("id"), by.alias("rank")), how != "min"


def _counted(rows: DataFrame, items: str) -> DataFrame:
    """Ranks arrays by their items and not their elements, since a turn of a chat has many."""

    def count(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        for batch in batches:
            counts = pyarrow.array(_item_counts(batch["value"], items), pyarrow.int64())
            yield batch.select(["id"]).append_column("rank", counts)

    schema = types.StructType([rows.schema["id"]]).add("rank", types.LongType())
    return rows.mapInArrow(count, schema)


def with_keepers(members: DataFrame, nodes: DataFrame, ranks: DataFrame, most: bool) -> DataFrame:
    """`members`, with each `cluster` named by its best node. The reference always wins."""
    ranked = members.join(
        ranks.join(nodes.where("ours"), "id").select("node", "rank"), "node", "left"
    )
    by = functions.desc_nulls_last("rank") if most else functions.asc_nulls_last("rank")
    order = Window.partitionBy("cluster").orderBy(functions.col("node") >= 0, by, "node")
    return ranked.withColumn("cluster", functions.first("node").over(order)).drop("rank")
