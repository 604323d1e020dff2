"""Near-duplicate pairs by a band join whose work is linear, however many documents are alike."""

from collections.abc import Iterable, Iterator

import numpy
import pyarrow
from pyspark.sql import Column, DataFrame, Window, functions, types

from minwise._minwise import Banding, Signature
from minwise.spark._columns import as_column, has_kmers, has_shingles, holds_arrays
from minwise.spark._paths import default_items, values_of

Batches = Iterable[pyarrow.RecordBatch]

# In a bucket, a signature is compared with at most this many on either side of it.
NEIGHBOURS = 64


def signatures(
    frame: DataFrame, id: str | Column, column: str | Column, like: Signature | None = None
) -> DataFrame:
    """The columns `id` and `signature`, the stored form of each row's `minwise.Signature`.

    `like` gives the settings. By default there are 128 slots, a string is cut into shingles of five
    words, as is text in an array of structs, and any other array is a set of tokens. `column` may
    be a path, as in `dedup`. A null is an empty document. Ids must be unique.
    """
    values, is_of_objects = values_of(frame, column)
    rows = frame.select(as_column(id).alias("id"), values.alias("value"))
    if like is None:
        like = Signature(items=default_items(frame, values, is_of_objects))
    if not isinstance(like, Signature):
        raise TypeError(f"`like` must be a minwise.Signature, not {like!r}")
    k, function, items = like.k, like.hash_function, like.items
    if not (holds_arrays(rows, rows["value"], items) or has_shingles(items) or items == "folded"):
        raise TypeError(f"items={items!r} takes arrays of tokens, not single values")

    def sign(batches: Batches) -> Iterator[pyarrow.RecordBatch]:
        for batch in batches:
            if batch["id"].null_count:
                raise ValueError("a document's id is null")
            signed = Signature.from_sets(batch["value"], k, function, items=items)
            stored = pyarrow.array([row.to_bytes() for row in signed], pyarrow.binary())
            yield batch.drop_columns("value").append_column("signature", stored)

    return rows.mapInArrow(sign, _schema(rows, "id").add("signature", types.BinaryType()))


def near_duplicates(signed: DataFrame, threshold: float = 0.8, recall: float = 0.99) -> DataFrame:
    """The pairs `a`, `b`, `jaccard` whose estimated similarity reaches `threshold`, with a < b.

    `signed` is what `signatures` returned. It is read several times, so persist it or write it out.
    Of documents with the same signature, the one with the least id stands for all: each of the
    others is paired with it alone. `recall` is the chance that a pair at the threshold is checked.
    """
    if not {"id", "signature"} <= set(signed.columns):
        raise ValueError("expected the columns `id` and `signature`, as `signatures` returns")
    first = signed.select("signature").first()
    # With no rows, only the threshold and the recall are left to check.
    like = Signature.from_bytes(first.signature) if first else Signature(16384)
    banding = Banding.for_threshold(like.k, threshold, recall)
    if has_kmers(like.items):
        # A sequence that has no k-mer is not known to be like any other.
        empty = Signature(like.k, like.hash_function, items=like.items)
        signed = signed.where(functions.col("signature") != functions.lit(empty.to_bytes()))

    digest = functions.unhex(functions.sha2("signature", 256))
    digested = signed.select("id", "signature", digest.alias("digest"))
    distinct = digested.groupBy("digest").agg(
        functions.min("id").alias("id"), functions.first("signature").alias("signature")
    )
    copies = (
        distinct.select("digest", functions.col("id").alias("a"))
        .join(digested.select("digest", functions.col("id").alias("b")), "digest")
        .where("a != b")
        .select("a", "b", functions.lit(1.0).alias("jaccard"))
    )
    distinct = distinct.drop("digest")
    return _verified(_candidates(distinct, like, banding), distinct, threshold).union(copies)


def _schema(frame: DataFrame, *names: str) -> types.StructType:
    return types.StructType([frame.schema[name] for name in names])


def _candidates(distinct: DataFrame, like: Signature, banding: Banding) -> DataFrame:
    """The pairs `a`, `b` that are near each other in some bucket."""

    def band(batches: Batches) -> Iterator[pyarrow.RecordBatch]:
        for batch in batches:
            keys = numpy.empty((len(batch), banding.bands), numpy.uint64)
            for row, stored in enumerate(batch["signature"].to_pylist()):
                signature = Signature.from_bytes(stored)
                # This refuses other settings, which would otherwise just never share a bucket.
                signature.jaccard(like)
                keys[row] = banding.keys(signature)
            longs = keys.view(numpy.int64)
            ids = batch.select(["id"]).take(numpy.arange(len(batch)).repeat(banding.bands))
            buckets = ids.append_column("bucket", pyarrow.array(longs.ravel()))
            yield buckets.append_column("next", pyarrow.array(numpy.roll(longs, -1, 1).ravel()))

    schema = _schema(distinct, "id").add("bucket", types.LongType()).add("next", types.LongType())
    # Those that share the next band too become neighbours.
    before = Window.partitionBy("bucket").orderBy("next", "id").rowsBetween(-NEIGHBOURS, -1)
    return (
        distinct.mapInArrow(band, schema)
        .select("id", functions.collect_list("id").over(before).alias("others"))
        .select("id", functions.explode("others").alias("other"))
        .select(
            functions.least("id", "other").alias("a"), functions.greatest("id", "other").alias("b")
        )
        .distinct()
    )


def _verified(candidates: DataFrame, distinct: DataFrame, threshold: float) -> DataFrame:
    def compare(batches: Batches) -> Iterator[pyarrow.RecordBatch]:
        for batch in batches:
            a, b = (map(Signature.from_bytes, batch[side].to_pylist()) for side in ("of_a", "of_b"))
            shares = [ours.jaccard(theirs).value for ours, theirs in zip(a, b, strict=True)]
            similarity = pyarrow.array(shares, pyarrow.float64())
            scored = batch.select(["a", "b"]).append_column("jaccard", similarity)
            yield scored.filter(similarity.to_numpy() >= threshold)

    both = candidates.join(distinct.toDF("a", "of_a"), "a").join(distinct.toDF("b", "of_b"), "b")
    return both.mapInArrow(compare, _schema(both, "a", "b").add("jaccard", types.DoubleType()))
