"""The values of datasketch's own schemes, with the verbs of a `minwise.Signature`."""

from __future__ import annotations

import functools
import hashlib
import operator
import os
import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from minwise._minwise import PolyHash, Signature, _Permutations

if TYPE_CHECKING:
    from numpy.typing import NDArray

# For each scheme, the type of its arrays, and its greatest value, which marks an empty slot.
SCHEMES = {
    "legacy": ("uint64", 2**32 - 1),
    "affine32": ("uint32", 2**32 - 1),
    "affine64": ("uint64", 2**64 - 1),
}
MOST_SLOTS = 1 << 20

# What `seed=None` stands for. There is one for the process, so that its sketches can be compared.
_RANDOM_SEED = int.from_bytes(os.urandom(4))
_MERGING = threading.Lock()


class Maps:
    """What sketches must share to be compared: a scheme, and a map for each slot."""

    def __init__(self, scheme: str, seed: int | None, slots: int, given: Any = None) -> None:
        if not 1 <= slots <= MOST_SLOTS:
            raise ValueError(f"num_perm must be from 1 to {MOST_SLOTS}, not {slots}")
        self.scheme, self.seed, self.slots = scheme, seed, slots
        self.dtype, self.greatest = SCHEMES[scheme]
        # The permutations, where the seed does not tell them.
        self.given: list[list[int]] | None = None
        if given is not None:
            self.given = [[operator.index(number) for number in row] for row in given]
            if [len(row) for row in self.given] != [slots, slots]:
                raise ValueError(f"permutations must be two rows of {slots} numbers")
            if not all(0 <= number < 2**64 for row in self.given for number in row):
                raise ValueError(f"permutations are out of range for scheme {scheme!r}")
        elif seed is None:
            self.given = _draw(scheme, _RANDOM_SEED, slots)

    @functools.cached_property
    def _numbers(self) -> list[list[int]]:
        return self.given or _draw(self.scheme, self.seed, self.slots)

    @functools.cached_property
    def kernel(self) -> _Permutations:
        return _Permutations(self.scheme, *self._numbers)

    @functools.cached_property
    def permutations(self) -> NDArray[Any]:
        import numpy

        rows = numpy.array(self._numbers, self.dtype)
        rows.flags.writeable = False
        return rows

    @functools.cached_property
    def label(self) -> PolyHash:
        """A function that only tells an index one scheme and seed from another."""
        name = f"{self.scheme} {self.seed}".encode()
        return PolyHash(int.from_bytes(hashlib.sha256(name).digest()[:8]), independence=2)

    def differences(self, other: Maps) -> str | None:
        for name, ours, theirs in [
            ("scheme", self.scheme, other.scheme),
            ("seed", self.seed, other.seed),
            ("num_perm", self.slots, other.slots),
        ]:
            if ours != theirs:
                return f"{name}: {ours!r} and {theirs!r}"
        return "permutations" if self.given and other.given and self.given != other.given else None


@functools.lru_cache(maxsize=16)
def _seeded(scheme: str, seed: int | None, slots: int) -> Maps:
    return Maps(scheme, seed, slots)


def _draw(scheme: str, seed: int | None, slots: int) -> list[list[int]]:
    """Each slot's multiplier, and then its addend, from NumPy's frozen generator."""
    import numpy

    draw: Any = numpy.random.RandomState(seed).randint
    dtype, greatest = SCHEMES[scheme]
    if scheme == "legacy":
        numbers = [int(draw(least, 2**61 - 1, dtype=dtype)) for least in (1, 0) * slots]
        return [numbers[0::2], numbers[1::2]]
    halves = draw(0, greatest // 2 + 1, slots, dtype).tolist()
    return [[2 * half + 1 for half in halves], draw(0, greatest + 1, slots, dtype).tolist()]


class Values:
    """The least value in each slot. `values` are the bytes of datasketch's `hashvalues`."""

    __slots__ = ("maps", "values")

    def __init__(self, maps: Maps, values: bytes) -> None:
        self.maps = maps
        self.values = values

    @classmethod
    def make(
        cls,
        scheme: str,
        seed: int | None,
        slots: int,
        numbers: Iterable[int] | None = None,
        permutations: Any = None,
    ) -> Values:
        """An empty sketch of so many slots, or else the one that has those numbers."""
        import numpy

        dtype, greatest = SCHEMES[scheme]
        values = None
        if numbers is not None:
            listed = numbers.tolist() if isinstance(numbers, numpy.ndarray) else list(numbers)
            listed = list(map(operator.index, listed))
            if listed and not 0 <= min(listed) <= max(listed) <= greatest:
                raise ValueError(f"hashvalues are out of range for scheme {scheme!r}")
            values, slots = numpy.array(listed, dtype).tobytes(), len(listed)
        seed, slots = None if seed is None else operator.index(seed), operator.index(slots)
        maps = (
            _seeded(scheme, seed, slots)
            if permutations is None
            else Maps(scheme, seed, slots, permutations)
        )
        if values is None or permutations is not None:
            maps.kernel  # noqa: B018 (a bad seed or permutation is refused now)
        return cls(maps, values or _empty(maps))

    @property
    def k(self) -> int:
        return self.maps.slots

    def array(self) -> NDArray[Any]:
        """The values, read-only."""
        import numpy

        return numpy.frombuffer(self.values, self.maps.dtype)

    def _insert(self, token: Any) -> None:
        self.maps.kernel.lower(self, (token,), False)

    def _extend(self, tokens: Iterable[Any]) -> None:
        self.maps.kernel.lower(self, tokens, False)

    def extend_hashed(self, hashes: Iterable[int]) -> None:
        self.maps.kernel.lower(self, hashes, True)

    def _each(self, sets: Iterable[Iterable[Any]]) -> list[Values]:
        maps = self.maps
        return [Values(maps, values) for values in maps.kernel.each(sets)]

    def _alike(self, other: Values) -> NDArray[Any]:
        if other.maps is not self.maps and (differences := self.maps.differences(other.maps)):
            raise ValueError(f"the sketches differ in their {differences}")
        return other.array()

    def similarity(self, other: Values) -> float:
        return int((self.array() == self._alike(other)).sum()) / self.k

    def count(self) -> float:
        """datasketch's estimate, from the mean of the minima."""
        return float(self.k / (self.array() / float(self.maps.greatest)).sum() - 1)

    def merge(self, other: Values) -> None:
        import numpy

        theirs = self._alike(other)
        with _MERGING:
            self.values = numpy.minimum(self.array(), theirs).tobytes()

    def is_empty(self) -> bool:
        return self.values == _empty(self.maps)

    def clear(self) -> None:
        self.values = _empty(self.maps)

    def copy(self) -> Values:
        return Values(self.maps, self.values)

    def stand_in(self) -> Signature:
        """What a `minwise.LshIndex` takes in its place: slots that agree where these do."""
        return _Permutations.stand_in(self.maps.scheme, self.values, self.maps.label)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Values):
            return False
        return self.values == other.values and not self.maps.differences(other.maps)

    def __reduce__(self) -> tuple[Any, ...]:
        maps, words = self.maps, self.array().astype("<u8").tobytes()
        return _unpickle_values, (maps.scheme, maps.seed, words, maps.given)


def _unpickle_values(scheme: str, seed: int | None, words: bytes, permutations: Any) -> Values:
    import numpy

    return Values.make(scheme, seed, 0, numpy.frombuffer(words, "<u8"), permutations)


@functools.lru_cache(maxsize=16)
def _empty(maps: Maps) -> bytes:
    import numpy

    return numpy.full(maps.slots, maps.greatest, maps.dtype).tobytes()
