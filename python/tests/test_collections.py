"""A collection's members and answers are those of sketches made one at a time."""

import copy
import pickle

import minwise
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from minwise import BottomK, Collection, MinCount, PolyHash, Rarity, Scaled, Signature, Window

ROWS = 6000
NUMBERS = [None if n % 97 == 0 else n * n % 13 for n in range(ROWS)]
NAMES = [None if n is None else f"é\t{n}" for n in NUMBERS]
# These differ only in their length or their last byte, around each length that is packed.
LIKE_NAMES = ["a" * (n % 19) + ["", "\0", "b"][n % 3] for n in range(ROWS)]
VALUES = [None if n % 11 == 0 else f"v{n % 1700}" for n in range(ROWS)]


def fed(like, values):
    sketch = like.copy()
    sketch.extend(values)
    return sketch


def one_by_one(groups, values, like):
    sketches = {}
    for group, value in zip(groups, values, strict=True):
        sketch = sketches.setdefault("" if group is None else str(group), like.copy())
        sketch.extend(value if isinstance(value, list) else [value])
    return sketches


def members(collection):
    return {name: collection[name] for name in collection}


@pytest.mark.parametrize(
    ("groups", "make"),
    [
        (NAMES, iter),
        (NAMES, pa.array),
        (LIKE_NAMES, pa.array),
        (LIKE_NAMES, pl.Series),
        (
            NAMES,
            lambda it: pa.chunked_array(pa.array(x).dictionary_encode() for x in (it[:9], it[9:])),
        ),
        (NAMES, lambda it: pl.Series(it, dtype=pl.Categorical)),
        (NAMES, lambda it: pd.Series(it, dtype="category")),
        (NUMBERS, pl.Series),
        (NUMBERS, lambda it: pd.Series(it, dtype="Int8")),
        ([(n or 0) * 10**15 - 10**16 for n in NUMBERS], np.array),
        ([2**64 - 1 - (n or 0) for n in NUMBERS], lambda it: np.array(it, np.uint64)),
    ],
)
def test_every_column_of_groups(groups, make):
    expected = one_by_one(groups, VALUES, BottomK(64))
    for values in (VALUES, pa.chunked_array([VALUES[:77], VALUES[77:]])):
        collection = Collection.from_groups(make(groups), values, BottomK(64))
        assert members(collection) == expected
        assert collection.names() == list(expected)
        assert collection.distinct() == {name: it.distinct() for name, it in expected.items()}


@pytest.mark.parametrize(
    "like",
    [Scaled(3), Rarity(9, PolyHash(2)), Signature(), MinCount(8, 2), BottomK(items="chars:2")],
    ids=repr,
)
def test_every_kind_of_member(like):
    collection = Collection(fed(like, ["ignored"]))
    collection.extend(NUMBERS[:999], VALUES[:999])
    collection.extend(pa.array(NUMBERS[999:]), pl.Series(VALUES[999:]))
    assert members(collection) == one_by_one(NUMBERS, VALUES, like)
    assert (collection.like, collection.union()) == (like, fed(like, VALUES))
    stored = collection.to_bytes()
    assert stored == Collection.from_groups(NUMBERS[::-1], VALUES[::-1], like).to_bytes()
    for again in (minwise.from_bytes(stored), pickle.loads(pickle.dumps(collection))):
        assert again == collection and members(again) == members(collection)


def test_a_value_may_be_a_list():
    groups, lists = ["a", "b", "a", "c", "b"], [[1, 2], [], None, [3], [2, None, 4]]
    for values in (lists, pa.array(lists), [it and pa.array(it) for it in lists]):
        assert members(Collection.from_groups(groups, values)) == one_by_one(
            groups, lists, BottomK()
        )


@pytest.mark.parametrize(
    ("groups", "values", "error", "cause"),
    [
        (["a", "b"], [1], ValueError, "2 groups, and fewer values"),
        (["a"], np.arange(2), ValueError, "1 groups, and more values"),
        (["a", "b"], [1, 2.5j], TypeError, "not complex"),
        (pa.array([{"a": 1}]), [1], TypeError, "struct"),
        ([b"\xff"], [1], ValueError, "UTF-8"),
        ("ab", [1, 2], TypeError, "not one string"),
    ],
)
def test_a_refused_call_adds_nothing(groups, values, error, cause):
    collection = Collection.from_groups(["a"], [7])
    with pytest.raises(error, match=cause):
        collection.extend(groups, values)
    assert members(collection) == {"a": fed(BottomK(), [7])}


def test_members_by_name():
    one, two = fed(BottomK(), [1]), fed(BottomK(), [2])
    collection = Collection.from_sketches({5: one, "b": two})
    kept = copy.copy(collection)
    assert (collection[5], collection["5"], len(collection)) == (one, one, 2)
    assert 5 in collection and "c" not in collection and 0.5 not in collection
    collection["b"].insert(9)
    collection.merge(Collection.from_sketches({"b": one, "c": two}))
    assert collection.remove(5) and not collection.remove(5)
    assert members(collection) == {"b": fed(one, [2]), "c": two}
    assert members(kept) == {"5": one, "b": two}
    with pytest.raises(KeyError, match="absent"):
        collection["absent"]
    for call, cause in [
        (lambda: collection.insert("b", one), '"b"'),
        (lambda: collection.insert("d", BottomK(8)), "1024 and 8"),
        (lambda: Collection().merge(Collection(BottomK(hash=PolyHash(3)))), "seed"),
        (lambda: Collection(Window(8, 8)), "window"),
    ]:
        with pytest.raises(minwise.Error, match=cause):
            call()


SETS = {f"set {n}": range(100 * n, 100 * n + 200 + 20 * n) for n in range(40)}


@pytest.mark.parametrize("estimator", ["union", "full"])
def test_the_matrix_holds_every_pair(estimator):
    like = BottomK(64).with_items("kmers:21")
    sketches = [fed(BottomK(64), it).with_items(like.items) for it in SETS.values()]
    collection = Collection.from_sketches(dict(zip(SETS, sketches, strict=True)))
    pairs = [[a.compare(b, estimator=estimator) for b in sketches] for a in sketches]
    for measure, answer in [
        ("jaccard", lambda it: it.jaccard()),
        ("containment", lambda it: it.a_in_b()),
        ("distance", lambda it: it.jaccard().mash_distance(21)),
    ]:
        expected = [
            [np.nan if it.is_unknown else it.value for it in map(answer, row)] for row in pairs
        ]
        np.testing.assert_array_equal(collection.matrix(measure, estimator=estimator), expected)


def test_small_matrices():
    reads = Collection.from_groups(range(3), ["ACGTA", "AC", "GG"], BottomK(items="kmers:3"))
    nan = np.nan
    np.testing.assert_array_equal(reads.matrix(), [[1, 0, 0], [0, nan, nan], [0, nan, nan]])
    plain = Collection.from_groups([0, 0, 1], [1, 2, 2]).matrix("distance")
    assert plain.tolist() == [[0, 0.5], [0.5, 0]] and plain.flags.writeable
    assert Collection().matrix().shape == (0, 0)
    with pytest.raises(ValueError, match="at most 20000 sets"):
        Collection.from_groups(np.arange(20_001), np.arange(20_001)).matrix()
    with pytest.raises(TypeError, match="no containment"):
        Collection.from_groups([0], [0], Signature()).matrix("containment")


def test_search_ranks_by_similarity_or_containment():
    sets = {"huge": range(5000), "near": range(10, 110), "half": range(50, 150), "far": [-1]}
    collection = Collection.from_sketches({name: fed(Scaled(1), it) for name, it in sets.items()})
    query = fed(BottomK(), range(100))

    def found(**options):
        return [(hit.name, hit.score) for hit in collection.search(query, **options)]

    assert found() == [("near", 90 / 110), ("half", 50 / 150), ("huge", 100 / 5000)]
    assert found(containment=True, top=2) == [("huge", 1), ("near", 0.9)]
    assert (found(min=0.5), len(found(min=0))) == ([("near", 90 / 110)], 4)
    best = collection.search(query)[0]
    assert best.comparison() == query.compare(collection["near"])
    assert best.jaccard() == query.jaccard(collection["near"])
    with pytest.raises(minwise.Error, match="seed"):
        collection.search(BottomK(hash=PolyHash(1)))


@pytest.mark.parametrize("count", [3, 700])
@pytest.mark.parametrize("like", [BottomK(4), BottomK(), Scaled(20)], ids=repr)
def test_long_columns_with_a_group_that_comes_late(count, like):
    chance = np.random.default_rng(0)
    groups, values = chance.integers(0, count, 200_000), chance.integers(0, 50_000, 200_000)
    groups[-3:] = count
    expected = {str(n): fed(like, values[groups == n]) for n in range(count + 1)}
    assert members(Collection.from_groups(groups, values, like)) == expected
