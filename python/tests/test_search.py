"""Signatures, the index and the deduplicator."""

import itertools

import minwise
import numpy as np
import pytest
from minwise import Banding, Deduplicator, LshIndex, PolyHash, Signature


def test_the_matrix_is_lent_read_only_and_outlives_its_owner():
    signed = Signature.from_sets([[1, 2], [], [3]], 16, PolyHash(4))
    rows = [row.slots() for row in signed]
    assert signed[-1] == signed[2] == Signature.from_slots(rows[2], PolyHash(4))
    for index in (3, -4):
        with pytest.raises(IndexError):
            signed[index]
    matrix = np.asarray(signed.slots())
    assert np.shares_memory(matrix, np.asarray(signed.slots())) and not matrix.flags.writeable
    del signed
    assert matrix.dtype == np.uint64 and matrix.tolist() == rows
    assert np.asarray(Signature.from_sets([]).slots()).shape == (0, 128)


def test_an_empty_document_does_not_end_a_batch():
    signed = Signature.from_sets(["a b", "", "a b"], items="words:5")
    index = LshIndex(items="words:5")
    index.insert_all(range(3), signed)
    assert [[it.id for it in found] for found in index.query_all(signed)] == [[0, 2], [1], [0, 2]]
    assert [len(found) for found in index.query_all(signed, 1)] == [1, 1, 1]


def test_candidates_are_verified():
    small, large = Signature.from_sets([[1, 2], range(1, 6)], 1024)
    wide = Banding(1024, 1)
    for threshold, query, expected in [(0, small, [7]), (0.5, small, []), (1, large, [7])]:
        index = LshIndex(1024, threshold=threshold, banding=wide)
        index.insert(7, large)
        assert [it.id for it in index.query(query)] == expected


def test_insert_best_and_remove():
    signed = Signature.from_sets([range(1000), range(50, 1050), range(5000, 6000)])
    index = LshIndex()
    index.insert_all(np.array([5, 2**64 - 1, 7], np.uint64), signed)
    assert (len(index), sorted(index.ids())) == (3, [5, 7, 2**64 - 1])
    first, second = index.query(signed[1])
    assert (first.id, first.jaccard().value) == (2**64 - 1, 1)
    assert second.jaccard().value == signed[0].jaccard(signed[1]).value
    assert index.best(signed[1], 1) == [first]
    assert 5 in index and -1 not in index and "5" not in index
    assert index.remove(5) and not index.remove(5) and 5 not in index
    assert (index.threshold, index.banding) == (0.8, Banding.for_threshold(128, 0.8))


@pytest.mark.parametrize(
    ("ids", "error", "cause"),
    [
        ([1, 9], minwise.Error, "already has the id 9"),
        ([1, 1], minwise.Error, "already has the id 1"),
        ([1], ValueError, "1 ids for 2"),
        ([1, -2], ValueError, "negative"),
        ([1, None], TypeError, "missing"),
    ],
)
def test_a_refused_batch_leaves_the_index_as_it_was(ids, error, cause):
    index = LshIndex()
    index.insert(9, Signature())
    before = index.copy()
    with pytest.raises(error, match=cause):
        index.insert_all(ids, Signature.from_sets([[1], [2]]))
    assert index == before


def test_band_keys_agree_where_bands_do():
    a, b = Signature.from_sets([range(100), range(10, 110)])
    banding = Banding(32, 4)
    agree = (np.array(a.slots(), np.uint64) == np.array(b.slots(), np.uint64)).reshape(32, 4).all(1)
    assert [x == y for x, y in zip(banding.keys(a), banding.keys(b), strict=True)] == agree.tolist()
    assert 0 < agree.sum() < 32 and Banding(1, 2).recall(0.5) == 0.25


def test_a_chain_is_not_a_pair():
    documents = Deduplicator()
    documents.insert_all(range(first, first + 10) for first in (1, 2, 3, 50))
    assert [(a, b, it.value) for a, b, it in documents.pairs()] == [(0, 1, 9 / 11), (1, 2, 9 / 11)]
    clusters = documents.clusters()
    members = [(it.cluster, it.jaccard().value, it.is_chained) for it in clusters.members()]
    assert members == [(0, 1, False), (0, 9 / 11, False), (0, 2 / 3, True), (3, 1, False)]
    assert clusters.is_exhaustive


def test_a_large_cluster_is_not_quadratic():
    documents = Deduplicator(items="words:5")
    documents.insert_all(["the very same text in every one of them"] * 100_000)
    assert {it.cluster for it in documents.clusters().members()} == {0}
    pairs = documents.pairs()
    documents.insert_all(["another"])
    assert [pair[:2] for pair in itertools.islice(pairs, 2)] == [(0, 1), (0, 2)]
    assert len(documents) == 100_001


def test_a_refused_set_adds_no_part_of_itself():
    documents = Deduplicator()
    with pytest.raises(TypeError):
        documents.insert_all([[1, 2], [3, object()], [4]])
    documents.insert_all([[1, 2]])
    assert [it.cluster for it in documents.clusters().members()] == [0, 0]


def test_indexes_merge():
    signed = Signature.from_sets([range(n, n + 50) for n in range(4)])
    whole, a, b = LshIndex(), LshIndex(), LshIndex()
    whole.insert_all(range(4), signed)
    for number, signature in enumerate(signed):
        (a, b)[number % 2].insert(number, signature)
    a.merge(b)
    assert a == whole
    with pytest.raises(minwise.Error, match="id"):
        a.merge(a)
    assert a == whole
