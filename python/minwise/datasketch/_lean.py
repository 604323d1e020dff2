"""datasketch's `LeanMinHash`, and its bytes.

They are the seed in 8 bytes, the number of slots in 4, and the values, as `struct` packs them. For
any scheme but `legacy` the number is negated, and a byte after it names the scheme.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable
from typing import Any, NoReturn, Self

from minwise.datasketch._minhash import MinHash

# Each scheme's byte, and the format of a value. datasketch refuses the last byte as unknown.
_FORMATS = {
    "legacy": (None, "I"),
    "affine32": (1, "I"),
    "affine64": (2, "Q"),
    "minwise": (0x6D, "Q"),
}


class LeanMinHash(MinHash):
    """A `MinHash` that takes no more items, and so can be hashed and stored compactly.

    It is made from a `MinHash` of either package, or from `seed`, `hashvalues` and `scheme`.
    """

    def __init__(
        self,
        minhash: Any = None,
        seed: int | None = None,
        hashvalues: Iterable[int] | None = None,
        scheme: str | None = None,
    ) -> None:
        if minhash is not None:
            # Before 2.0, datasketch had one scheme and no name for it.
            theirs = getattr(minhash, "scheme", "legacy")
            if scheme not in (None, theirs):
                raise ValueError(f"scheme={scheme!r} is not the MinHash's, which is {theirs!r}")
            seed, scheme = minhash.seed, theirs
            if isinstance(minhash, MinHash):
                self.hashfunc, self.scheme, self._seed = None, theirs, seed
                self._signature = minhash._signature.copy()
                return
            hashvalues = minhash.hashvalues
        elif seed is None or hashvalues is None:
            raise ValueError("a LeanMinHash needs a minhash, or both a seed and hashvalues")
        super().__init__(seed=seed, hashvalues=hashvalues, scheme=scheme)

    def update(self, b: Any) -> NoReturn:
        """Always an error."""
        raise TypeError("cannot update a LeanMinHash")

    update_batch = update

    def bytesize(self, byteorder: str = "@") -> int:
        """The bytes that `serialize` writes. `byteorder` is a first character of `struct`."""
        return struct.calcsize(_layout(self.scheme, len(self), byteorder))

    def serialize(self, buf: Any, byteorder: str = "@") -> None:
        """Writes the sketch at the start of a buffer."""
        room, needed = memoryview(buf).nbytes, self.bytesize(byteorder)
        if room < needed:
            raise ValueError(f"the buffer has {room} bytes, and this sketch needs {needed}")
        if self.seed is None or not -(2**63) <= self.seed < 2**63:
            raise ValueError(f"the bytes have a signed 64-bit seed, and cannot hold {self.seed}")
        code = _FORMATS[self.scheme][0]
        head = (len(self),) if code is None else (-len(self), code)
        layout = _layout(self.scheme, len(self), byteorder)
        struct.pack_into(layout, buf, 0, self.seed, *head, *self.digest().tolist())

    @classmethod
    def deserialize(cls, buf: Any, byteorder: str = "@") -> Self:
        """Reads a sketch from the start of a buffer."""
        seed, slots = _unpack(f"{byteorder}qi", buf)
        scheme = "legacy"
        if slots < 0:
            slots, code = -slots, _unpack(f"{byteorder}qiB", buf)[2]
            scheme = next((name for name, known in _FORMATS.items() if known[0] == code), "")
            if not scheme:
                raise ValueError(f"cannot load the LeanMinHash: {code} is no scheme's code")
        fields = _unpack(_layout(scheme, slots, byteorder), buf)
        return cls(seed=seed, hashvalues=fields[len(fields) - slots :], scheme=scheme)

    def __hash__(self) -> int:
        return hash((self.scheme, self.seed, self.digest().tobytes()))


def _layout(scheme: str, slots: int, byteorder: str) -> str:
    code, value = _FORMATS[scheme]
    return f"{byteorder}qi{'' if code is None else 'B'}{slots}{value}"


def _unpack(layout: str, buf: Any) -> tuple[int, ...]:
    room, needed = memoryview(buf).nbytes, struct.calcsize(layout)
    if room < needed:
        raise ValueError(f"cannot load the LeanMinHash: it has {room} bytes, and needs {needed}")
    return struct.unpack_from(layout, buf)
