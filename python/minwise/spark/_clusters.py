"""The clusters and verdicts of `minwise dedup`, for the rows of a DataFrame.

Each document gets a *node*, a long in the order of the ids, which is negative in the reference, and
a *form*: its band keys and then its least hashes, as big-endian words.
"""

from collections.abc import Iterable, Iterator

import pyarrow
from pyspark.sql import Column, DataFrame, Window, functions, types

from minwise._minwise import HashFunction, _Rule
from minwise.spark._checkpoints import Checkpoints
from minwise.spark._columns import as_column, holds_arrays
from minwise.spark._components import components
from minwise.spark._containment import contained
from minwise.spark._keep import rank, with_keepers
from minwise.spark._paths import default_items, values_of

Batches = Iterable[pyarrow.RecordBatch]

PREFIX = "minwise_"
ADDED = ("cluster", "cluster_size", "keep", "jaccard", "chained", "reference")
ADDED_BY_CONTAINMENT = ("cluster", "cluster_size", "keep", "containment", "reference")


class _Default(float):
    """A default that can be told from the same number given by the caller."""


_THRESHOLD = _Default(0.8)


def dedup(
    frame: DataFrame,
    id: str | Column,
    column: str | Column,
    *,
    against: DataFrame | None = None,
    against_only: bool = False,
    threshold: float = _THRESHOLD,
    items: str | None = None,
    k: int = 256,
    hash: HashFunction | None = None,
    keep: str = "first",
    no_chains: bool = False,
    containment: bool = False,
    against_field: str | Column | None = None,
    min_items: int = 4,
) -> DataFrame:
    """`frame` with the verdicts that `minwise dedup` gives its rows in the order of their ids.

    It gains `minwise_cluster`, the id of its cluster's kept row, `minwise_cluster_size`,
    `minwise_keep`, `minwise_jaccard` and `minwise_chained`. The rows of `against`, which has the
    same `id` and `column`, come before all of `frame`'s, and `minwise_reference` is the id of the
    one that matched. With `against_only`, only rows that match one of them directly are dropped.

    `keep` is "first", "last", "longest", "max:NAME" or "min:NAME". Spark cannot do `no_chains`.

    With `containment`, a row is dropped if it holds `threshold`, by default 0.7, of the items of a
    row of `against` that has at least `min_items`. `minwise_containment` is that share, in place of
    `minwise_jaccard` and `minwise_chained`. `against_field` is the reference's own `column`.

    Ids are unique and not null. `column` may be a path, such as `messages[role=user].content`. By
    default a string is cut as `words:5`, and so is text in an array of structs; any other array is
    a set of tokens. The work is done before the call returns.
    """
    if against is None and (against_only or containment or against_field is not None):
        name = "against_only" if against_only else "containment" if containment else "against_field"
        raise ValueError(f"`{name}` needs `against`")
    if keep != "first" and (against_only or containment):
        raise ValueError("`keep` has nothing to choose when only matches of `against` are dropped")
    if no_chains and not (against_only or containment):
        raise ValueError(
            "Spark cannot do `no_chains`, which decides on one row after another: "
            "use minwise.dedup, or also keep the rows that are `minwise_chained`"
        )
    added = ADDED_BY_CONTAINMENT if containment else ADDED if against is not None else ADDED[:-1]
    if containment and threshold is _THRESHOLD:
        threshold = 0.7
    if taken := {name.lower() for name in frame.columns} & {PREFIX + name for name in added}:
        raise ValueError(f"the result has its own column `{min(taken)}`: drop or rename it first")
    values, is_of_objects = values_of(frame, column)
    own = column if against_field is None else against_field
    theirs = values if against is None else values_of(against, own)[0]
    rows = _rows(frame, against, as_column(id), values, theirs)
    items = items or default_items(frame, values, is_of_objects)
    ranks = rank(frame, as_column(id), values, items, keep)
    rule = _Rule(k, hash, threshold, items)
    holds_arrays(rows, rows["value"], items)

    with Checkpoints() as checkpoints:
        nodes = _numbered(rows, checkpoints)
        if containment:
            verdicts = contained(rows, nodes, (hash, items, min_items), threshold, checkpoints)
        else:
            members, forms = _clustered(
                rows, nodes, rule, against is not None, against_only, checkpoints
            )
            if ranks is not None:
                members = checkpoints.add(with_keepers(members, nodes, *ranks))
            verdicts = _judged(members, forms, rule)
        for name in {"cluster", "reference"}.intersection(added):
            ids = nodes.select("node", "id").toDF(name, "its_id")
            verdicts = verdicts.join(ids, name, "left").drop(name).withColumnRenamed("its_id", name)
        named = [functions.col(name).alias(PREFIX + name) for name in added]
        key = functions.col("id").alias(PREFIX + "id")
        verdicts = checkpoints.add(verdicts.join(nodes, "node").select(key, *named))
        checkpoints.keep(verdicts)
    same = as_column(id) == verdicts[PREFIX + "id"]
    return frame.join(verdicts, same, "left").drop(verdicts[PREFIX + "id"])


def _clustered(
    rows: DataFrame,
    nodes: DataFrame,
    rule: _Rule,
    has_reference: bool,
    only: bool,
    checkpoints: Checkpoints,
) -> tuple[DataFrame, DataFrame]:
    """The `members` of the clusters, and the `forms` of their nodes."""
    forms = checkpoints.add(_shaped(rows, rule).join(nodes, ["ours", "id"]).select("node", "form"))
    # Of the documents of one form, the first stands for all.
    digests = forms.select("node", functions.unhex(functions.sha2("form", 256)).alias("digest"))
    original = functions.min("node").over(Window.partitionBy("digest"))
    originals = checkpoints.add(digests.select("node", original.alias("original")))
    distinct = forms.join(originals.where("node = original"), "node", "semi")
    links = checkpoints.add(_linked(distinct, rule, has_reference, only))
    return _members(originals, links, has_reference, only, checkpoints), forms


def _rows(
    frame: DataFrame, against: DataFrame | None, id: Column, column: Column, own: Column
) -> DataFrame:
    """The columns `ours`, which is false in the reference, `id` and `value`."""
    rows = frame.select(functions.lit(True).alias("ours"), id.alias("id"), column.alias("value"))
    if against is None:
        return rows
    reference = against.select(
        functions.lit(False).alias("ours"), id.alias("id"), own.alias("value")
    )
    for name in ("id", "value"):
        kinds = [side.schema[name].dataType for side in (rows, reference)]
        ours, theirs = (kind.simpleString() for kind in kinds)
        if ours != theirs and not all(isinstance(kind, types.IntegralType) for kind in kinds):
            raise TypeError(f"the reference's {name} is {theirs}, not {ours}: cast the column")
    return reference.union(rows)


def _numbered(rows: DataFrame, checkpoints: Checkpoints) -> DataFrame:
    """The columns `ours`, `id` and `node`."""
    number = functions.monotonically_increasing_id()
    ordered = rows.select("ours", "id").orderBy("ours", "id").withColumn("node", number)
    offset = functions.when(functions.col("ours"), 0).otherwise(1 << 62)
    nodes = checkpoints.add(ordered.withColumn("node", functions.col("node") - offset))
    if bad := nodes.groupBy("ours", "id").count().where("count > 1 or id is null").first():
        raise ValueError(
            "a document's id is null" if bad.id is None else f"the id {bad.id!r} is not unique"
        )
    return nodes


def _shaped(rows: DataFrame, rule: _Rule) -> DataFrame:
    """The columns `ours`, `id` and `form`."""

    def shape(batches: Batches) -> Iterator[pyarrow.RecordBatch]:
        for batch in batches:
            shaped = pyarrow.array(rule.shape(batch["value"]), pyarrow.binary())
            yield batch.drop_columns("value").append_column("form", shaped)

    schema = types.StructType(rows.schema.fields[:2]).add("form", types.BinaryType())
    return rows.mapInArrow(shape, schema)


def _linked(distinct: DataFrame, rule: _Rule, has_reference: bool, only: bool) -> DataFrame:
    """Pairs `a`, `b` of similar nodes: enough to connect each bucket's clusters, and where `match`
    is true, a node `b` and the first node `a` of the reference that it matches in some bucket."""
    band = functions.explode(functions.sequence(functions.lit(0), functions.lit(rule.bands - 1)))
    key = "cast(conv(hex(substring(form, 4 * band + 1, 4)), 16, 10) as long)"
    bucket = functions.expr(f"shiftleft(cast(band as long), 32) + {key}").alias("bucket")
    keys = distinct.select("node", "form", band.alias("band")).select("node", bucket)
    # Only buckets of two or more, with a node of the input if no others count, are sent forms.
    whole = Window.partitionBy("bucket")
    least, most = functions.min("node").over(whole), functions.max("node").over(whole)
    wanted = (least < 0) & (most >= 0) if only else least < most
    shared = keys.withColumn("wanted", wanted).where("wanted").groupBy("node")
    buckets = shared.agg(functions.collect_list("bucket").alias("buckets")).join(distinct, "node")
    # The order of a crowd: by the keys from its own band on, and then by those before.
    start = "4 * cast(shiftright(bucket, 32) as int)"
    later = f"substring(form, {start} + 1, {4 * rule.bands} - {start})"
    order = functions.expr(f"concat({later}, substring(form, 1, {start}))")
    members = buckets.select(functions.explode("buckets").alias("bucket"), "node", "form")

    def link(batches: Batches) -> Iterator[pyarrow.RecordBatch]:
        schema = pyarrow.schema({"a": "int64", "b": "int64", "match": "bool"})
        for some in _whole_buckets(batches, None if has_reference else rule.window):
            yield pyarrow.record_batch(list(rule.link(some, only)), schema)

    ordered = members.repartition("bucket").sortWithinPartitions("bucket", order, "node")
    return ordered.mapInArrow(link, "a long, b long, match boolean")


def _whole_buckets(batches: Batches, overlap: int | None) -> Iterator[list[tuple[int, int, bytes]]]:
    """Lists of rows that each end with a bucket. Given `overlap`, a long bucket may be cut too,
    and that many of its rows come again."""
    rows: list[tuple[int, int, bytes]] = []
    for batch in batches:
        old = len(rows)
        rows.extend(zip(*(column.to_pylist() for column in batch.columns), strict=True))
        ends = (
            at for at in range(len(rows) - 1, max(old, 1) - 1, -1) if rows[at - 1][0] != rows[at][0]
        )
        if end := next(ends, 0):
            yield rows[:end]
            del rows[:end]
        if overlap is not None and len(rows) > 2 * overlap:
            yield rows[:]
            del rows[:-overlap]
    yield rows


def _members(
    originals: DataFrame,
    links: DataFrame,
    has_reference: bool,
    only: bool,
    checkpoints: Checkpoints,
) -> DataFrame:
    """The columns `node`, `cluster` and `reference`, for the reference's nodes too."""
    node, original, match = (functions.col(name) for name in ("node", "original", "match"))
    members = originals.withColumn("match", functions.lit(None).cast("long"))
    if has_reference:
        least = links.where("match").groupBy("b").agg(functions.min("a")).toDF("original", "found")
        found = functions.when(original < 0, original).otherwise(functions.col("found"))
        members = originals.join(least, "original", "left")
        members = members.withColumn("match", functions.when(node >= 0, found))
    if only:
        cluster = functions.coalesce(match, node)
        return checkpoints.add(
            members.select(node, cluster.alias("cluster"), match.alias("reference"))
        )

    firsts = components(links.where("not match").select("a", "b"), checkpoints)
    members = members.join(firsts.toDF("original", "first"), "original", "left")
    cluster, reference = functions.coalesce("first", original), match
    if has_reference:
        members = members.join(firsts.toDF("match", "its_first"), "match", "left")
        together = functions.coalesce("its_first", match) == cluster
        reference = functions.when(together, match).when(cluster < 0, cluster)
    return checkpoints.add(
        members.select(node, cluster.alias("cluster"), reference.alias("reference"))
    )


def _judged(members: DataFrame, forms: DataFrame, rule: _Rule) -> DataFrame:
    """The members of the input, with all the columns of `ADDED`."""

    def compare(batches: Batches) -> Iterator[pyarrow.RecordBatch]:
        for batch in batches:
            shares = rule.jaccard(batch["first_form"].to_pylist(), batch["form"].to_pylist())
            yield batch.select(["node"]).append_column("jaccard", pyarrow.array(shares, "float64"))

    ours = members.where("node >= 0")
    both = ours.where("node != cluster").join(forms, "node")
    both = both.join(forms.toDF("cluster", "first_form"), "cluster")
    shares = both.select("node", "form", "first_form").mapInArrow(
        compare, "node long, jaccard double"
    )
    sizes = members.groupBy("cluster").count().toDF("cluster", "cluster_size")
    jaccard = functions.coalesce("jaccard", functions.lit(1.0))
    return (
        ours.join(sizes, "cluster")
        .join(shares, "node", "left")
        .withColumns(
            {
                "keep": functions.expr("node = cluster"),
                "jaccard": jaccard,
                "chained": jaccard < rule.threshold,
            }
        )
    )
