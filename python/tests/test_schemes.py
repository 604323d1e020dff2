"""datasketch's own schemes, with the real datasketch as the judge."""

import pickle
import random
import struct
import zlib

import datasketch
import numpy
import pytest
from minwise.datasketch import LeanMinHash, MinHash, MinHashLSH

SCHEMES = ["legacy", "affine32", "affine64"]
each_scheme = pytest.mark.parametrize("scheme", SCHEMES)


def tokens(first, end):
    return [b"token %d" % number for number in range(first, end)]


def both(items, **settings):
    pair = MinHash(**settings), datasketch.MinHash(**settings)
    for minhash in pair:
        minhash.update_batch(items)
    return pair


def same(ours, theirs):
    return (
        ours.hashvalues.dtype == ours.digest().dtype == theirs.hashvalues.dtype
        and ours.digest().tolist() == theirs.hashvalues.tolist()
        and (ours.seed, ours.scheme, len(ours)) == (theirs.seed, theirs.scheme, len(theirs))
    )


def test_known_values():
    first = [MinHash.bulk([[b"hello"]], scheme=scheme)[0].hashvalues[0] for scheme in SCHEMES]
    assert first == [228630785, 839847764, 11234490911759738934]


@each_scheme
@pytest.mark.parametrize(("num_perm", "seed"), [(128, 1), (1, 0), (33, 2**32 - 1), (500, 42)])
def test_values_are_datasketchs(scheme, num_perm, seed):
    draw = random.Random(15)
    sets = [[], [b""], [bytes(length) for length in range(200)], [b"x" * 100_000]]
    sets += [[draw.randbytes(draw.randrange(56)) for _ in range(n)] for n in (1, 16, 17, 129, 600)]
    settings = {"scheme": scheme, "num_perm": num_perm, "seed": seed}
    theirs = datasketch.MinHash.bulk(sets, **settings)
    for made in (MinHash.bulk(sets, **settings), MinHash.generator(map(iter, sets), **settings)):
        for a, b in zip(made, theirs, strict=True):
            assert same(a, b)
            assert (a.is_empty(), a.count()) == (b.is_empty(), b.count())
    singly = MinHash(**settings)
    for token in sets[-2]:
        singly.update(token)
    assert same(singly, theirs[-2])
    assert singly.permutations.tolist() == theirs[0].permutations.tolist()


@each_scheme
def test_tokens_are_what_hashlib_takes_or_str(scheme):
    items = [*tokens(0, 300), bytearray(b"a"), memoryview(b"bc"), numpy.arange(3), numpy.int32(7)]
    assert same(*both(items, scheme=scheme))
    assert same(*both(numpy.arange(5), scheme=scheme))
    ours = MinHash(scheme=scheme)
    ours.update_batch({"é", "tea"})
    assert same(ours, both(["é".encode(), b"tea"], scheme=scheme)[1])
    before = ours.copy()
    for bad in ([*tokens(0, 300), 5], [None], "one string", b"one string"):
        with pytest.raises(TypeError):
            ours.update_batch(bad)
    assert ours == before


@each_scheme
def test_a_hashfunc_and_permutations_are_honoured(scheme):
    wide = 1 if scheme == "affine32" else 2**32 - 5
    permutations = datasketch.MinHash(40, seed=9, scheme=scheme).permutations
    settings = {"scheme": scheme, "num_perm": 40, "permutations": permutations}
    ours, theirs = both(tokens(0, 50), hashfunc=lambda it: zlib.crc32(it) * wide, **settings)
    for minhash in (ours, theirs):
        minhash.update(b"one more")
    assert same(ours, theirs)
    restored = pickle.loads(pickle.dumps(MinHash(**settings)))
    restored.update_batch(tokens(0, 9))
    assert same(restored, both(tokens(0, 9), **settings)[1])


@each_scheme
def test_digests_load_and_go_on(scheme):
    a, their_a = both(tokens(0, 100), scheme=scheme)
    b, their_b = both(tokens(50, 150), scheme=scheme)
    expected = their_a.jaccard(their_b)
    assert a.jaccard(b) == a.jaccard(their_b) == their_a.jaccard(b) == expected
    union = datasketch.MinHash.union(their_a, their_b)
    assert same(MinHash.union(a, b), union)
    loaded = MinHash(hashvalues=their_a.digest(), scheme=scheme)
    assert loaded == a == pickle.loads(pickle.dumps(a)) != b
    loaded.update_batch(tokens(50, 150))
    a.merge(their_b)
    assert same(loaded, union) and same(a, union)
    a.clear()
    assert a.is_empty() and not loaded.is_empty()
    a.hashvalues = their_b.hashvalues
    assert a == b


@each_scheme
@pytest.mark.parametrize("order", "@=<>!")
def test_lean_bytes_are_datasketchs(scheme, order):
    ours, theirs = both(tokens(0, 30), scheme=scheme, seed=7, num_perm=13)
    ours, theirs = LeanMinHash(ours), datasketch.LeanMinHash(theirs)
    written = [bytearray(lean.bytesize(order)) for lean in (ours, theirs)]
    ours.serialize(written[0], order)
    theirs.serialize(written[1], order)
    assert written[0] == written[1]
    loaded = LeanMinHash.deserialize(bytes(written[1]), order)
    assert same(loaded, theirs)
    assert len({loaded, ours, LeanMinHash(theirs), pickle.loads(pickle.dumps(ours))}) == 1
    for length in range(len(written[0])):
        with pytest.raises(ValueError, match="bytes"):
            LeanMinHash.deserialize(written[0][:length], order)
    with pytest.raises(TypeError, match="cannot update"):
        loaded.update(b"a")


def test_lean_bytes_without_a_scheme_are_ours_alone():
    lean = LeanMinHash(MinHash.bulk([tokens(0, 30)])[0])
    written = bytearray(lean.bytesize())
    lean.serialize(written)
    assert LeanMinHash.deserialize(written) == lean
    with pytest.raises(ValueError, match="scheme"):
        datasketch.LeanMinHash.deserialize(written)


def test_damaged_lean_bytes_are_refused():
    for count, code in [(2**31 - 1, 0), (-(2**31), 1), (-1, 3), (0, 0)]:
        with pytest.raises(ValueError, match=r"LeanMinHash|num_perm"):
            LeanMinHash.deserialize(struct.pack("qiB", 1, count, code) + bytes(64))


@each_scheme
def test_digests_are_indexed_by_either_package(scheme):
    sets = [tokens(10 * first, 10 * first + 100) for first in range(40)]
    theirs = datasketch.MinHash.bulk(sets, scheme=scheme)
    ours = MinHash.bulk(sets, scheme=scheme)
    judge, given = datasketch.MinHashLSH(params=(16, 8)), datasketch.MinHashLSH(params=(16, 8))
    banded, checked = MinHashLSH(params=(16, 8)), MinHashLSH(0.7)
    for key, (a, b) in enumerate(zip(ours, theirs, strict=True)):
        judge.insert(key, b)
        given.insert(key, a)
        banded.insert(key, LeanMinHash(b))
        checked.insert(key, a)
    checked = pickle.loads(pickle.dumps(checked))
    for a, b in zip(ours, theirs, strict=True):
        expected = sorted(judge.query(b))
        assert sorted(banded.query(a)) == sorted(banded.query(b)) == expected
        assert sorted(given.query(a)) == expected
        near = {key for key, other in enumerate(theirs) if b.jaccard(other) >= 0.7}
        close = {key for key, other in enumerate(theirs) if b.jaccard(other) >= 0.8}
        assert close <= set(checked.query(a)) <= near


@pytest.mark.parametrize(
    ("one", "other", "names"),
    [
        ({"scheme": "legacy"}, {"scheme": "affine32"}, "legacy.*affine32"),
        ({"scheme": "legacy"}, {}, "legacy.*minwise"),
        ({}, {"scheme": "affine64"}, "minwise.*affine64"),
        ({"scheme": "legacy"}, {"scheme": "legacy", "seed": 2}, "seed.*1.*2"),
    ],
)
def test_schemes_and_seeds_never_mix(one, other, names):
    a, b = MinHash(**one), MinHash(**other)
    index, second = MinHashLSH(), MinHashLSH()
    index.insert("a", a)
    second.insert("b", b)
    assert a != b
    for call in (a.jaccard, a.merge, index.query, lambda it: index.insert("b", it)):
        with pytest.raises(ValueError, match=names):
            call(b)
    with pytest.raises(ValueError, match=names):
        index.merge(second)
    assert "b" not in index


@pytest.mark.parametrize(
    "settings",
    [
        {"scheme": "affine16"},
        {"scheme": "legacy", "num_perm": 0},
        {"scheme": "legacy", "num_perm": 2**40},
        {"scheme": "legacy", "seed": -1},
        {"scheme": "affine32", "hashvalues": [2**32]},
        {"scheme": "affine64", "hashvalues": [-1]},
        {"scheme": "affine32", "num_perm": 1, "permutations": ([2], [1])},
        {"scheme": "affine32", "permutations": ([1], [1])},
    ],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(ValueError):
        MinHash(**settings)


def test_a_hash_beyond_the_scheme_is_refused():
    for value in (2**32, -1):
        with pytest.raises(ValueError):
            MinHash(scheme="affine32", hashfunc=lambda _, value=value: value).update(b"a")
