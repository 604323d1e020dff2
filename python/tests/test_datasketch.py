"""`minwise.datasketch` beside datasketch itself."""

import inspect
from pathlib import Path

import datasketch
import numpy as np
import pytest
from minwise.datasketch import MinHash, MinHashLSH


def test_a_script_changes_only_its_import(capsys):
    script = Path(__file__).with_name("datasketch_script.py").read_text()
    exec(script, {})
    theirs = capsys.readouterr().out
    ours = {}
    exec(script.replace("from datasketch import", "from minwise.datasketch import"), ours)
    assert ours["MinHash"] is MinHash
    assert capsys.readouterr().out == theirs
    assert "estimates True True" in theirs and "query ['a', 'near']" in theirs


@pytest.mark.parametrize("ours", [MinHash, MinHashLSH])
def test_the_constructors_take_the_same_arguments(ours):
    def arguments(kind):
        return [(it.name, it.default) for it in inspect.signature(kind).parameters.values()]

    assert arguments(ours) == arguments(getattr(datasketch, ours.__name__))


def test_mixing_the_packages_is_an_error():
    ours, theirs = MinHash(), datasketch.MinHash()
    theirs.update(b"a")
    for call, argument in [
        (ours.jaccard, theirs),
        (ours.merge, theirs),
        (lambda it: MinHash.union(ours, it), theirs),
        (lambda it: MinHashLSH().insert("key", it), theirs),
        (MinHashLSH().query, theirs),
        (lambda it: MinHash(hashvalues=it), theirs.digest()),
        (theirs.jaccard, ours),
        (theirs.merge, ours),
        (datasketch.LeanMinHash, ours),
        (lambda it: datasketch.MinHashLSH().insert("key", it), ours),
        (datasketch.MinHashLSH().query, ours),
    ]:
        with pytest.raises((TypeError, ValueError), match=r"hash values differ|scheme"):
            call(argument)
    assert ours != theirs


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (MinHash, "gpu_mode", "always"),
        (MinHash, "hashobj", object()),
        (MinHash, "permutations", ([1], [2])),
        (MinHash, "scheme", "affine16"),
        (MinHashLSH, "storage_config", {"type": "redis"}),
        (MinHashLSH, "hashfunc", hash),
    ],
)
def test_an_argument_that_cannot_be_honoured_is_an_error(kind, name, value):
    with pytest.raises(ValueError, match=f"cannot honour {name}"):
        kind(**{name: value})


def test_candidates_are_verified_unless_params_replace_the_threshold():
    small, large = MinHash.bulk([[1, 2], range(1, 6)], num_perm=1024)
    for settings, expected in [({"weights": (0, 1)}, []), ({"params": (1024, 1)}, ["large"])]:
        index = MinHashLSH(0.5, 1024, **settings)
        index.insert("large", large)
        assert index.query(small) == expected


def test_an_index_takes_one_seed():
    index = MinHashLSH()
    index.insert("a", MinHash(seed=5))
    with pytest.raises(ValueError, match="seed: 5 and 1"):
        index.insert("b", MinHash())
    assert "b" not in index


@pytest.mark.parametrize("hashfunc", [None, hash])
def test_a_bare_string_is_not_a_batch(hashfunc):
    with pytest.raises(TypeError, match="not one string"):
        MinHash(hashfunc=hashfunc).update_batch("abc")
    with pytest.raises(TypeError, match="not one string"):
        MinHash.bulk([b"abc"], hashfunc=hashfunc)


def test_pairs_above_the_threshold_are_found():
    # The similarity is 0.94, whose estimate is below 0.9 in about 1 pair of 100. The seed is fixed.
    firsts = range(0, 300_000, 1000)
    index = MinHashLSH(0.9)
    for first, minhash in enumerate(MinHash.bulk([range(n, n + 100) for n in firsts])):
        index.insert(first, minhash)
    queries = MinHash.bulk(range(n + 3, n + 103) for n in firsts)
    assert sum(index.query(minhash) == [n] for n, minhash in enumerate(queries)) >= 290


def test_a_merge_keeps_both_sketches_of_a_key_and_refuses_another_seed():
    a, b = MinHash.bulk([[1], [2]], seed=5)
    index, other, alien = MinHashLSH(), MinHashLSH(prepickle=True), MinHashLSH()
    other.insert("key", a)
    index.merge(other)
    index.insert("key", b, check_duplication=False)
    index.merge(index)
    assert index.query(a) == index.query(b) == ["key"]
    alien.insert("alien", MinHash())
    with pytest.raises(ValueError, match="seed"):
        index.merge(alien)
    assert list(index.keys) == ["key"]


def test_numpys_floats_are_their_bytes_and_booleans_are_integers():
    floats = np.array([1.5, np.nan, 2.0, 4.0, 5.0])
    for values, items in [(floats, [it.tobytes() for it in floats]), ([True, False], [1, 0])]:
        singly, together = MinHash(), MinHash()
        for value in values:
            singly.update(value)
        together.update_batch(values)
        assert [singly, together, *MinHash.bulk([values])] == MinHash.bulk([items] * 3)
