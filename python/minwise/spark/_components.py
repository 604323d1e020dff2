"""Connected components, in a number of rounds that is logarithmic however long a chain is."""

from collections.abc import Iterable, Iterator

import numpy
import pyarrow
from pyspark.sql import DataFrame, functions

from minwise.spark._checkpoints import Checkpoints

# One task finishes a graph of up to this many edges, in about 200 MB.
LOCAL_EDGES = 2_000_000


def components(edges: DataFrame, checkpoints: Checkpoints) -> DataFrame:
    """The columns `node` and `first`, the least node of its component, from the longs `a` and `b`.

    In a round, each node takes the name of whichever of it and its neighbours has the least hash.
    That keeps components whole and apart, and leaves out a share of the nodes that still have an
    edge. With the nodes' own order in place of a hash, a chain would lose one node a round.
    """
    renamings: list[DataFrame] = []
    edges = checkpoints.add(_simple(edges))
    while edges.count() > LOCAL_EDGES:
        ends = functions.array("a", "b")
        near = edges.select(functions.explode(ends).alias("node"), "a", "b")
        near = near.select("node", functions.explode(ends).alias("name"))
        luck = functions.xxhash64("name", functions.lit(len(renamings)))
        names = checkpoints.add(
            near.groupBy("node").agg(functions.min_by("name", luck).alias("name"))
        )
        renamed = edges.join(names.toDF("a", "new_a"), "a").join(names.toDF("b", "new_b"), "b")
        fewer = checkpoints.add(_simple(renamed.select("new_a", "new_b").toDF("a", "b")))
        checkpoints.remove(edges)
        edges = fewer
        renamings.append(names)

    roots = edges.repartition(1).mapInArrow(_finish, "node long, first long")
    if not renamings:
        return checkpoints.add(roots)
    # A name that has no edge left stands for a whole component, and later rounds never reuse it.
    for names in reversed(renamings):
        later = names.join(roots.toDF("name", "first"), "name", "left")
        roots = checkpoints.add(
            later.select("node", functions.coalesce("first", "name").alias("first"))
        )
    least = roots.groupBy("first").agg(functions.min("node").alias("least"))
    return checkpoints.add(roots.join(least, "first").select("node", "least").toDF("node", "first"))


def _simple(edges: DataFrame) -> DataFrame:
    """Without loops or repeats."""
    ends = functions.least("a", "b").alias("a"), functions.greatest("a", "b").alias("b")
    return edges.where("a != b").select(*ends).distinct()


def _finish(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
    """The components of a graph that one task holds."""
    ends = [numpy.stack([batch["a"].to_numpy(), batch["b"].to_numpy()]) for batch in batches]
    if not ends:
        return
    nodes, edges = numpy.unique(numpy.concatenate(ends, axis=1), return_inverse=True)
    edges, roots = edges.reshape(2, -1), numpy.arange(len(nodes))
    while edges.size:
        numpy.minimum.at(roots, edges.max(axis=0), edges.min(axis=0))
        while not numpy.array_equal(above := roots[roots], roots):
            roots = above
        edges = roots[edges]
        edges = edges[:, edges[0] != edges[1]]
    yield pyarrow.record_batch({"node": nodes, "first": nodes[roots]})
