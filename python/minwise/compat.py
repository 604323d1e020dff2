"""The sketches of Apache DataSketches' Theta, Mash and sourmash, with those tools' own hashes.

Each is an ordinary `BottomK` or `Scaled`. Nothing is proved of these hash functions: choose them
only to go on with sketches that the tool has made or must read.

>>> from minwise import compat
>>> sketch = compat.theta()
>>> sketch.extend(["tea", "coffee"])
>>> compat.from_theta(compat.to_theta(sketch)) == sketch
True
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from minwise import _minwise
from minwise._minwise import BottomK, Entry, MinCount, Scaled

__all__ = [
    "Entry",
    "extend_int32",
    "from_theta",
    "load",
    "mash",
    "save",
    "sourmash",
    "theta",
    "to_theta",
]


def theta(k: int = 4096, *, seed: int = 9001, items: str = "keys") -> Scaled:
    """An empty Theta sketch of at most `k` hashes, where DataSketches has `2**lg_k`.

    An int is hashed as eight bytes, and an empty string is no item.
    """
    return _minwise._theta_sketch(k, seed).with_items(items)


def extend_int32(sketch: Scaled, values: "_minwise._Values") -> None:
    """Adds ints to a Theta sketch as four bytes each, as Iceberg does an `int` or a `date`."""
    _minwise._extend_int32(sketch, values)


def to_theta(sketch: Scaled, *, version: Literal[3, 4] = 3) -> bytes:
    """The bytes of DataSketches' trimmed, ordered, compact sketch. Version 4 is compressed."""
    if version not in (3, 4):
        raise ValueError(f"version must be 3 or 4, not {version!r}")
    return _minwise._theta_bytes(sketch, version == 4)


def from_theta(
    data: bytes | bytearray | memoryview, *, k: int | None = None, seed: int = 9001
) -> Scaled:
    """Loads a compact Theta sketch, which can go on taking items.

    The bytes do not say their `k`. By default it is 4,096, or the least power of two that holds
    them.
    """
    for entry in _minwise._read_foreign(data, seed=seed, k=k):
        sketch = entry.sketch
        if isinstance(sketch, Scaled) and sketch.hash_function.family == "theta":
            return sketch
    raise ValueError("the bytes are Mash's or sourmash's, not a Theta sketch: use `load`")


def mash(k: int = 1000, *, items: str = "kmers:21", seed: int = 42) -> BottomK:
    """An empty sketch as `mash sketch -s k` makes. Each value that it takes is a sequence."""
    return BottomK(k, _minwise._mash_function(seed, items), items=items)


def sourmash(
    *,
    scaled: int | None = None,
    num: int | None = None,
    items: str = "kmers:31",
    seed: int = 42,
    abundance: bool = False,
) -> Scaled | BottomK | MinCount:
    """An empty sketch as `sourmash sketch dna` makes, by default with `scaled=1000`."""
    if scaled is not None and num is not None:
        raise ValueError("give `scaled` or `num`, not both")
    if not items.startswith("kmers:"):
        raise ValueError(f"sourmash takes kmers:N here, not {items}")
    function = _minwise._sourmash_function(seed)
    if num is not None:
        if abundance:
            return MinCount(num, 1, function, items=items)
        return BottomK(num, function, items=items)
    scale = 1000 if scaled is None else scaled
    if abundance:
        return MinCount.scaled(scale, 1, function, items=items)
    return Scaled(scale, function, items=items)


def load(
    path: str | os.PathLike[str], *, items: str | None = None, scaled: bool | None = None
) -> list[Entry]:
    """The sketches of a `.msh`, `.sig`, `.sig.gz`, `.zip` or Theta file, in its order.

    Where a sourmash file has several kinds, `items` picks a length, such as "kmers:31", and
    `scaled` picks the scaled sketches or those by number.
    """
    return _minwise._read_foreign(Path(path).read_bytes(), items=items, scaled=scaled)


def save(path: str | os.PathLike[str], entries: Iterable[Entry]) -> None:
    """Writes a `.msh`, `.sig`, `.sig.gz` or `.zip`, as the path ends: all of it, or nothing."""
    _minwise._save_foreign(path, list(entries))
