"""datasketch's `MinHashLSH`, on a `minwise.LshIndex`."""

from __future__ import annotations

import collections
import pickle
import threading
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, Self

from minwise._minwise import Banding, LshIndex, Signature
from minwise.datasketch._bands import least_error, searched
from minwise.datasketch._minhash import MinHash, refuse, state_of
from minwise.datasketch._schemes import Values

_OURS = ("minwise", None)


class MinHashLSH:
    """A `minwise.LshIndex` in memory, under datasketch's names, with keys of any hashable type.

    `query` checks its candidates, and returns only those whose estimated similarity reaches
    `threshold`. With `params`, the threshold is not used and every candidate is returned.

    `b` and `r` are datasketch's bands, which `keys` and `get_counts` describe. Unless `params`
    gave them, queries search bands that miss far fewer pairs.
    """

    buffer_size = 50000
    _queries: tuple[MinHash, ...] = ()
    # The scheme of its sketches, and under one of datasketch's, their seed.
    _origin: tuple[str, int | None] = _OURS
    # `Signature` while the index is known to hold such, which then need no `_signature_of`.
    _ready_for: type | None = None

    def __init__(
        self,
        threshold: float = 0.9,
        num_perm: int = 128,
        weights: tuple[float, float] = (0.5, 0.5),
        params: tuple[int, int] | None = None,
        storage_config: Mapping[str, Any] | None = None,
        prepickle: bool | None = None,
        hashfunc: None = None,
    ) -> None:
        if storage_config and storage_config.get("type") != "dict":
            raise refuse("storage_config", "the index is in memory; pickle it to keep it")
        if hashfunc is not None:
            raise refuse("hashfunc", "the index hashes its bands itself")
        if not 0 <= threshold <= 1:
            raise ValueError(f"threshold must be from 0 to 1, not {threshold}")
        if len(weights) != 2 or min(weights) < 0 or not abs(sum(weights) - 1) < 1e-9:
            raise ValueError(f"weights must be two shares that sum to 1, not {weights}")
        self.h = Signature(num_perm).k
        self.b, self.r = params or least_error(self.h, threshold, tuple(weights))
        self.prepickle = bool(prepickle)
        theirs = Banding(self.b, self.r)
        banding = theirs if params else searched(self.h, threshold, theirs)
        self._index = LshIndex(self.h, None, 0 if params else threshold, banding=banding)
        self._ids: dict[Hashable, tuple[int, ...]] = {}
        self._keys: dict[int, Hashable] = {}
        self._next_id = 0
        self._lock = threading.RLock()

    def _stored(self, key: Any) -> Hashable:
        return pickle.dumps(key) if self.prepickle else key

    def _signature_of(self, minhash: MinHash) -> Signature:
        """What stands for a sketch in the index. The caller holds the lock."""
        state = state_of(minhash, self._origin[0])
        origin: tuple[str, int | None]
        if isinstance(state, Values):
            origin, signature = (state.maps.scheme, state.maps.seed), state.stand_in()
        else:
            origin, signature = _OURS, state
        self._adopt(signature, origin)
        self._ready_for = Signature if self._keys and origin == _OURS else None
        return signature

    def _adopt(self, like: Signature | LshIndex, origin: tuple[str, int | None]) -> None:
        """While the index is empty, it takes the scheme and the seed of whatever comes."""
        if self._keys:
            for name, ours, theirs in zip(("scheme", "seed"), self._origin, origin, strict=True):
                if ours != theirs:
                    raise ValueError(f"the index has the {name} {ours!r}, not {theirs!r}")
            return
        old, self._origin = self._index, origin
        self._index = LshIndex(old.k, like.hash_function, old.threshold, banding=old.banding)

    def insert(self, key: Any, minhash: MinHash, check_duplication: bool = True) -> None:
        """Adds a sketch under a key, which must be new if `check_duplication` is set."""
        signature: Any = minhash._signature if type(minhash) is MinHash else None
        stored = pickle.dumps(key) if self.prepickle else key
        with self._lock:
            ids, number = self._ids.get(stored), self._next_id
            if ids and check_duplication:
                raise ValueError(f"the key {key!r} already exists")
            if type(signature) is not self._ready_for:
                signature = self._signature_of(minhash)
            self._index.insert(number, signature)
            self._ids[stored] = (*ids, number) if ids else (number,)
            self._keys[number] = stored
            self._next_id = number + 1

    def query(self, minhash: MinHash) -> list[Any]:
        """The keys of similar sketches, most similar first."""
        signature: Any = minhash._signature if type(minhash) is MinHash else None
        if type(signature) is not self._ready_for:
            with self._lock:
                signature = self._signature_of(minhash)
                keys: list[Any] = self._index._look_up(signature, self._keys)
        else:
            # This is one step, and skips an id whose key another thread has yet to add.
            keys = self._index._look_up(signature, self._keys)  # type: ignore[arg-type]
        if len(keys) > 1:
            keys = list(dict.fromkeys(keys))
        return [pickle.loads(key) for key in keys] if self.prepickle else keys

    def remove(self, key: Any) -> None:
        """Removes a key, which must be there."""
        with self._lock:
            ids = self._ids.pop(self._stored(key), ())
            if not ids:
                raise ValueError(f"the key {key!r} does not exist")
            self._ready_for = None
            for number in ids:
                self._index.remove(number)
                del self._keys[number]

    def merge(self, other: MinHashLSH, check_overlap: bool = False) -> None:
        """Adds the keys of another index. With `check_overlap`, none may be in both."""
        if type(self) is not type(other):
            raise ValueError(f"cannot merge a MinHashLSH and a {type(other).__name__}")
        if (self.h, self.b, self.r) != (other.h, other.b, other.r):
            raise ValueError("cannot merge indexes that were made with different parameters")
        theirs = other.__getstate__()
        keys = theirs["_keys"]
        if self.prepickle != other.prepickle:
            convert: Any = pickle.dumps if self.prepickle else pickle.loads
            keys = {number: convert(key) for number, key in keys.items()}
        with self._lock:
            # This also refuses, before any change, a key that cannot be hashed.
            shared = self._ids.keys() & set(keys.values())
            if shared and check_overlap:
                raise ValueError("the keys are overlapping: a key is in both indexes")
            if not keys:
                return
            self._adopt(theirs["_index"], theirs.get("_origin", _OURS))
            self._index._merge_above(theirs["_index"], self._next_id)
            for number, key in keys.items():
                self._ids[key] = (*self._ids.get(key, ()), self._next_id + number)
                self._keys[self._next_id + number] = key
            self._next_id += theirs["_next_id"]

    def add_to_query_buffer(self, minhash: MinHash) -> None:
        """Keeps a query for `collect_query_buffer`."""
        self.query(minhash)
        with self._lock:
            self._queries += (minhash.copy(),)

    def collect_query_buffer(self) -> list[Any]:
        """The keys that answer every query that was kept."""
        with self._lock:
            queries, self._queries = self._queries, ()
        first, *others = [self.query(minhash) for minhash in queries] or [[]]
        return [key for key in first if all(key in found for found in others)]

    def is_empty(self) -> bool:
        """Whether it has no keys."""
        return not self._ids

    @property
    def hashranges(self) -> list[tuple[int, int]]:
        """The first slot of each band, and its end."""
        return [(band * self.r, (band + 1) * self.r) for band in range(self.b)]

    @property
    def keys(self) -> _Keys:
        """A read-only mapping from each key to its bucket in each band."""
        return _Keys(self)

    def get_counts(self) -> list[dict[Hashable, int]]:
        """For each band, the number of keys in each bucket."""
        with self._lock:
            return self._counts(self._ids)

    def get_subset_counts(self, *keys: Hashable) -> list[dict[Hashable, int]]:
        """`get_counts` for these keys alone."""
        with self._lock:
            return self._counts({self._stored(key) for key in keys} & self._ids.keys())

    def _counts(self, stored: Iterable[Hashable]) -> list[dict[Hashable, int]]:
        counts = [collections.Counter[Hashable]() for _ in range(self.b)]
        for key in stored:
            buckets = self._buckets(key)
            for band, count in enumerate(counts):
                count.update(set(buckets[band :: self.b]))
        return [dict(count) for count in counts]

    def _buckets(self, stored: Hashable) -> list[bytes]:
        with self._lock:
            rows = [self._index._row(number) for number in self._ids[stored]]
        return [row[4 * start : 4 * end] for row in rows for start, end in self.hashranges]

    def insertion_session(self, buffer_size: int = 50000) -> _Session:
        """An object with `insert`, `remove` and `close`, and a context for it."""
        return _Session(self)

    deletion_session = insertion_session

    def __contains__(self, key: Any) -> bool:
        return self._stored(key) in self._ids

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            copies = {name: getattr(self, name).copy() for name in ("_index", "_ids", "_keys")}
            return {**self.__dict__, **copies, "_lock": None, "_ready_for": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _lock=threading.RLock())


class _Keys(Mapping[Hashable, list[bytes]]):
    """The keys of an index, as they are stored: pickled, if it has `prepickle`."""

    def __init__(self, index: MinHashLSH) -> None:
        self._index = index

    def __getitem__(self, key: Hashable) -> list[bytes]:
        return self._index._buckets(key)

    def __contains__(self, key: object) -> bool:
        return key in self._index._ids

    def __iter__(self) -> Iterator[Hashable]:
        return iter(list(self._index._ids))

    def __len__(self) -> int:
        return len(self._index._ids)

    size = __len__


class _Session:
    """The index itself, which in memory has nothing to buffer, with a `close`."""

    def __init__(self, lsh: MinHashLSH) -> None:
        self.lsh = lsh

    def __getattr__(self, name: str) -> Any:
        return getattr(self.lsh, name)

    def __contains__(self, key: Any) -> bool:
        return key in self.lsh

    def close(self) -> None:
        """Ends the session. Its changes are in already."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
