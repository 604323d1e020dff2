"""What the tests of DuckDB, Polars and Spark expect: Python's own results."""

import duckdb
import minwise.duckdb
from minwise import Banding, BottomK, Signature, compat

UNSIGNED = {"allow_unsigned_extensions": True}


def connect(**config):
    connection = duckdb.connect(
        config={**UNSIGNED, "autoinstall_known_extensions": False, **config}
    )
    minwise.duckdb.load(connection)
    return connection


def fed(sketch, values):
    sketch.extend(values)
    return sketch


def sketch_of(values, k=1024):
    return fed(BottomK(k), values).to_bytes()


def theta_of(values, k=4096):
    return compat.to_theta(fed(compat.theta(k), values))


def signature_of(row, items):
    return Signature.from_sets([row], items=items)[0]


def bands_of(signature, threshold):
    keys = Banding.for_threshold(signature.k, threshold).keys(signature)
    return [key - (key >> 63 << 64) for key in keys]


def struct(estimate):
    return {
        "value": estimate.value,
        "low": estimate.low,
        "high": estimate.high,
        "exact": estimate.is_exact,
    }


def pair(is_theta=False):
    """The stored sketches of two sets that overlap, and each function's result."""
    make, store = (
        (compat.theta, compat.to_theta) if is_theta else (BottomK, lambda it: it.to_bytes())
    )
    a, b = fed(make(), range(30_000)), fed(make(), range(10_000, 50_000))
    return (
        store(a),
        store(b),
        {
            "jaccard": struct(a.jaccard(b)),
            "containment": struct(a.contained_in(b)),
            "union": store(fed(make(), range(50_000))),
            "intersect": store(a.intersect(b)),
            "subtract": store(a.subtract(b)),
        },
    )


def mistakes():
    """Bytes that do not go with `sketch_of([1])`, each with some words of its error."""
    good = sketch_of(range(100))
    flipped = good[:100] + bytes([good[100] ^ 1]) + good[101:]
    return [
        (b"", "not a minwise or Theta sketch"),
        (b"some text", "not a minwise or Theta sketch"),
        (good[:-3], "truncated"),
        (flipped, "checksum"),
        (theta_of(range(100))[:-3], "truncated"),
        (theta_of([1]), "differ"),
        (fed(BottomK(hash=minwise.PolyHash(5)), [1]).to_bytes(), "seed"),
        (fed(BottomK(items="ints"), [1]).to_bytes(), "kind of item"),
    ]
