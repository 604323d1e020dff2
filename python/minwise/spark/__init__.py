"""Sketches and near-duplicates of Spark DataFrames.

It needs the extra `minwise[spark]` on the driver and on every executor.
"""

import importlib.util

if not all(importlib.util.find_spec(name) for name in ("pyspark", "pyarrow")):
    raise ImportError("minwise.spark needs PySpark and pyarrow: install the extra minwise[spark]")

from minwise.spark._clusters import dedup
from minwise.spark._functions import (
    bands,
    containment,
    distinct,
    intersect,
    jaccard,
    subtract,
    union,
)
from minwise.spark._pairs import near_duplicates, signatures
from minwise.spark._sketches import sketch, sketch_by
from minwise.spark._theta import theta_sketch, theta_sketch_by

__all__ = [
    "bands",
    "containment",
    "dedup",
    "distinct",
    "intersect",
    "jaccard",
    "near_duplicates",
    "signatures",
    "sketch",
    "sketch_by",
    "subtract",
    "theta_sketch",
    "theta_sketch_by",
    "union",
]
