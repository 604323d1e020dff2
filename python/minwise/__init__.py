"""SIMD min-wise hashing: similarity, distinct counts and near-duplicate search.

>>> import minwise
>>> a, b = minwise.BottomK(), minwise.BottomK()
>>> a.extend(["a", "b", "c"])
>>> b.extend(["c", "d"])
>>> print(a.jaccard(b))
0.2500 (exact)

`minwise.datasketch` has that package's two main classes, and `minwise.compat` the sketches of
Theta, Mash and sourmash. `minwise.duckdb`, `minwise.polars` and `minwise.spark` run inside those
engines.
"""

from minwise._minwise import (
    Accuracy,
    Banding,
    BottomK,
    Clusters,
    Collection,
    Comparison,
    Deduplicator,
    Entropy,
    Error,
    Estimate,
    HashFunction,
    Hit,
    LshIndex,
    Match,
    Median,
    Member,
    Mergeable,
    MinCount,
    MinHash,
    PolyHash,
    Rarity,
    Scaled,
    ScreenMatch,
    Signature,
    Signatures,
    Sketch,
    TwoLevelHash,
    Verdict,
    Verdicts,
    Window,
    __version__,
    dedup,
    from_bytes,
    screen,
    sketch_file,
)

__all__ = [
    "Accuracy",
    "Banding",
    "BottomK",
    "Clusters",
    "Collection",
    "Comparison",
    "Deduplicator",
    "Entropy",
    "Error",
    "Estimate",
    "HashFunction",
    "Hit",
    "LshIndex",
    "Match",
    "Median",
    "Member",
    "Mergeable",
    "MinCount",
    "MinHash",
    "PolyHash",
    "Rarity",
    "Scaled",
    "ScreenMatch",
    "Signature",
    "Signatures",
    "Sketch",
    "TwoLevelHash",
    "Verdict",
    "Verdicts",
    "Window",
    "__version__",
    "dedup",
    "from_bytes",
    "screen",
    "sketch_file",
]
