"""datasketch's `MinHash`, on a `minwise.Signature` or on the values of one of its schemes."""

from __future__ import annotations

import contextlib
import functools
import itertools
import operator
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Self

from minwise._minwise import Error, PolyHash, Signature
from minwise.datasketch._schemes import SCHEMES, Values

if TYPE_CHECKING:
    from numpy.typing import NDArray

# What `seed=None` stands for. There is one for the process, so that its sketches can be compared.
_RANDOM_SEED = int.from_bytes(os.urandom(8))
# An iterator is read this many items at a time.
_BATCH = 1 << 16
_DIFFERENT = "minwise's hash values differ from datasketch's unless a MinHash is given its scheme"


@functools.lru_cache(maxsize=16)
def _function(seed: int | None) -> PolyHash:
    return PolyHash(_RANDOM_SEED if seed is None else seed)


@functools.lru_cache(maxsize=16, typed=True)
def _empty(num_perm: int, seed: int | None) -> Signature:
    """Its copies share its slots until they change, which makes them quicker than new ones."""
    return Signature(num_perm, _function(seed))


def _item(value: Any) -> Any:
    """The item for a value. As in datasketch, an array or any other buffer is its bytes."""
    with contextlib.suppress(TypeError):
        return operator.index(value)
    with contextlib.suppress(TypeError, ValueError):
        return memoryview(value).tobytes()
    return value


def refuse(argument: str, reason: str) -> ValueError:
    return ValueError(f"minwise.datasketch cannot honour {argument}: {reason}")


def state_of(minhash: Any, beside: str) -> Any:
    """A sketch's `Signature` or `Values`. Beside one of their schemes, datasketch's own will do."""
    if isinstance(minhash, MinHash):
        return minhash._signature
    if beside in SCHEMES and hasattr(minhash, "hashvalues"):
        # Before 2.0, datasketch had one scheme and no name for it.
        scheme = getattr(minhash, "scheme", "legacy")
        return MinHash(seed=minhash.seed, hashvalues=minhash.hashvalues, scheme=scheme)._signature
    name = f"{type(minhash).__module__}.{type(minhash).__qualname__}"
    hint = "LeanMinHash(it) converts one of datasketch's"
    raise TypeError(f"expected a minwise.datasketch.MinHash, not {name}: {_DIFFERENT}; {hint}")


class MinHash:
    """A `minwise.Signature` of `num_perm` slots, under datasketch's names.

    Items are bytes, arrays, str or int. With a `hashfunc` they are whatever it takes, and its
    result, an int, is the item. `hashvalues` must come from this class's `digest`.

    With one of datasketch's `scheme`s, it has that scheme's values instead, and needs NumPy. Items
    are then bytes, arrays or str, and `hashvalues` and `permutations` may be datasketch's.
    """

    scheme = "minwise"
    # `Values` under one of datasketch's schemes, and else a `Signature`.
    _signature: Any

    def __init__(
        self,
        num_perm: int = 128,
        seed: int | None = 1,
        gpu_mode: str = "disable",
        hashfunc: Callable[[Any], int] | None = None,
        hashobj: None = None,
        hashvalues: Iterable[int] | None = None,
        permutations: Any = None,
        scheme: str | None = None,
    ) -> None:
        if gpu_mode != "disable" and gpu_mode != "detect":
            raise refuse(f"gpu_mode={gpu_mode!r}", "it runs on the CPU")
        if hashobj is not None:
            raise refuse("hashobj", "pass hashfunc, or neither")
        if hashfunc is not None and not callable(hashfunc):
            raise ValueError("hashfunc must be callable")
        self.hashfunc = hashfunc
        self._seed = seed
        if scheme is not None and scheme != "minwise":
            if scheme not in SCHEMES:
                raise refuse(f"scheme={scheme!r}", f"choose from {', '.join(SCHEMES)}")
            self.scheme = scheme
            self._signature = Values.make(scheme, seed, num_perm, hashvalues, permutations)
        elif permutations is not None:
            raise refuse("permutations", "without a scheme, one hash function comes from the seed")
        elif hashvalues is None:
            self._signature = _empty(num_perm, seed).copy()
        else:
            self.hashvalues = hashvalues

    @property
    def seed(self) -> int | None:
        """The seed of the hash function."""
        return self._seed

    @property
    def num_perm(self) -> int:
        """The number of slots."""
        return len(self)

    @property
    def permutations(self) -> NDArray[Any]:
        """Under one of datasketch's schemes, each slot's multiplier and addend, read-only."""
        if not isinstance(self._signature, Values):
            raise AttributeError("a MinHash has permutations only if it is given a scheme")
        return self._signature.maps.permutations

    @property
    def hashvalues(self) -> NDArray[Any]:
        """`digest`, read-only: a change to one of its elements would be lost."""
        if isinstance(self._signature, Values):
            return self._signature.array()
        # Each of datasketch's classes reads this, and before 2.0 none looks at `scheme` first.
        if sys._getframe(1).f_globals.get("__name__", "").partition(".")[0] == "datasketch":
            raise TypeError(f"datasketch cannot use a minwise.datasketch.MinHash: {_DIFFERENT}")
        values = self.digest()
        values.flags.writeable = False
        return values

    @hashvalues.setter
    def hashvalues(self, values: Iterable[int]) -> None:
        old = getattr(self, "_signature", None)
        if isinstance(old, Values):
            self._signature = Values.make(self.scheme, self._seed, old.k, values, old.maps.given)
            return
        # An unpickled sketch whose seed is None has the function of another process.
        function = _function(self._seed) if old is None else old.hash_function
        try:
            self._signature = Signature.from_slots(values, function)
        except Error as error:
            raise refuse("these hashvalues", f"{error}; {_DIFFERENT}") from None

    def update(self, b: Any) -> None:
        """Adds one item."""
        if self.hashfunc is not None:
            b = operator.index(self.hashfunc(b))
            if isinstance(self._signature, Values):
                self._signature.extend_hashed((b,))
                return
        try:
            self._signature._insert(b)
        except TypeError:
            self._signature._insert(_item(b))

    def update_batch(self, b: Iterable[Any]) -> None:
        """Adds each item."""
        if self.hashfunc is not None and not isinstance(b, (str, bytes, bytearray)):
            state = self._signature
            extend = state.extend_hashed if isinstance(state, Values) else state.extend
            extend(map(operator.index, map(self.hashfunc, b)))
        elif type(b) is not list and isinstance(b, Iterator):
            while some := list(itertools.islice(b, _BATCH)):
                self.update_batch(some)
        else:
            try:
                self._signature._extend(b)
            except TypeError as error:
                if "not one string" in str(error) or isinstance(self._signature, Values):
                    raise
                # Items that are in already change nothing by coming again.
                self._signature._extend(map(_item, b))

    def _state_of(self, other: MinHash) -> Any:
        state = state_of(other, self.scheme)
        theirs = state.maps.scheme if isinstance(state, Values) else "minwise"
        if theirs != self.scheme:
            raise ValueError(f"the sketches differ in their scheme: {self.scheme!r} and {theirs!r}")
        return state

    def jaccard(self, other: MinHash) -> float:
        """The estimated Jaccard similarity."""
        if isinstance(self._signature, Values):
            return self._signature.similarity(self._state_of(other))
        return float(self._signature.jaccard(self._state_of(other)).value)

    def count(self) -> float:
        """The estimated number of distinct items."""
        if isinstance(self._signature, Values):
            return self._signature.count()
        return float(self._signature.distinct().value)

    def merge(self, other: MinHash) -> None:
        """Makes this the sketch of the union."""
        self._signature.merge(self._state_of(other))

    def digest(self) -> NDArray[Any]:
        """The slots, as a new array. This needs NumPy."""
        import numpy

        if isinstance(self._signature, Values):
            return self._signature.array().copy()
        return numpy.array(self._signature.slots(), dtype=numpy.uint64)

    def is_empty(self) -> bool:
        """Whether it has no items."""
        return bool(self._signature.is_empty())

    def clear(self) -> None:
        """Forgets every item."""
        self._signature.clear()

    def copy(self) -> Self:
        """A copy that changes independently."""
        return self._with(self._signature.copy())

    __copy__ = copy

    def _with(self, signature: Signature | Values) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._signature = signature
        return twin

    @classmethod
    def union(cls, *mhs: MinHash) -> MinHash:
        """The sketch of the union of two or more."""
        if len(mhs) < 2:
            raise ValueError("a union takes at least two MinHashes")
        merged = state_of(mhs[0], "minwise").copy()
        for other in mhs[1:]:
            merged.merge(mhs[0]._state_of(other))
        return mhs[0]._with(merged)

    @classmethod
    def bulk(cls, b: Iterable[Iterable[Any]], **minhash_kwargs: Any) -> list[Self]:
        """One sketch for each collection of items."""
        like = cls(**minhash_kwargs)
        if like.hashfunc is not None or not like.is_empty() or isinstance(b, Iterator):
            return list(cls.generator(b, **minhash_kwargs))
        try:
            signatures = like._signature._each(b)
        except TypeError:
            # Some items may be arrays. That takes a second reading, which an iterator cannot give.
            if any(isinstance(items, Iterator) for items in b):
                raise
            return list(cls.generator(b, **minhash_kwargs))
        if cls is not MinHash:
            return [like._with(signature) for signature in signatures]
        made, seed = [object.__new__(cls) for _ in signatures], like._seed
        for minhash, signature in zip(made, signatures, strict=True):
            minhash.hashfunc, minhash._seed, minhash._signature = None, seed, signature
        if (scheme := like.scheme) != cls.scheme:
            for minhash in made:
                minhash.scheme = scheme
        return made

    @classmethod
    def generator(cls, b: Iterable[Iterable[Any]], **minhash_kwargs: Any) -> Iterator[Self]:
        """`bulk`, one sketch at a time."""
        like = cls(**minhash_kwargs)
        for items in b:
            minhash = like.copy()
            minhash.update_batch(() if items is None else items)
            yield minhash

    def __len__(self) -> int:
        return int(self._signature.k)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MinHash) and bool(self._signature == other._signature)
